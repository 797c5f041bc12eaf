// Package grow resizes the scratch slices of reusable workspaces.
package grow

// To returns a slice of length n, in s's memory when that is large enough. Its contents are unspecified.
func To[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// Zeroed is To with every element cleared.
func Zeroed[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}

// Filled is To with every element set to value.
func Filled[T any](s []T, n int, value T) []T {
	s = To(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// Identity returns 0, 1, ..., n-1.
func Identity(s []int, n int) []int {
	s = To(s, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// ByOne lengthens s by one element. Unlike append it keeps what an earlier use left there, so that the
// element's own slices are reused.
func ByOne[T any](s []T) []T {
	if len(s) < cap(s) {
		return s[:len(s)+1]
	}
	return append(s, *new(T))
}

// Amply is To for lengths that keep changing: when it has to allocate, it takes twice as much.
func Amply[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, 2*n)
	}
	return s[:n]
}
