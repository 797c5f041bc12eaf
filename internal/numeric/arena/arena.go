// Package arena lets workspaces that are never in use together take turns with one block of memory.
package arena

import "unsafe"

// line is the alignment of every slice.
const line = 64

// Arena is a block of memory and who has it. The zero value is ready to use.
type Arena struct {
	block         []byte
	used, touched int // bytes; the block beyond touched is still zero, and costs no memory yet
	holder        any
}

// Square is the room for an n by n matrix of 8 bytes an entry, with padded rows and a quarter more for scratch. Holders that
// all claim at least that seldom make the arena replace its block, which would stay in memory until the next collection.
// What they do not use costs nothing.
func Square(n int) int { return 10 * n * (n + 16) }

// Claim takes the arena from its last holder, with room for at least so many bytes in a few slices.
func (a *Arena) Claim(holder any, bytes int) {
	bytes += 8 * line
	if len(a.block) < bytes {
		block := make([]byte, bytes+line)
		a.block, a.touched = block[-uintptr(unsafe.Pointer(&block[0]))%line:], 0
	}
	a.holder, a.used = holder, 0
}

// HeldBy reports whether the holder's slices are still as it left them.
func (a *Arena) HeldBy(holder any) bool { return a.holder == holder }

// Number is what an arena can hold: nothing that the garbage collector has to see.
type Number interface {
	int32 | int64 | float32 | float64
}

// Take returns the next n numbers, whose values are unspecified.
func Take[T Number](a *Arena, n int) []T {
	size := (n*int(unsafe.Sizeof(T(0))) + line - 1) / line * line
	part := a.block[a.used:][:size]
	a.used += size
	a.touched = max(a.touched, a.used)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(part))), n)
}

// Zeroed is Take with every number zero.
func Zeroed[T Number](a *Arena, n int) []T {
	stale := (a.touched - a.used) / int(unsafe.Sizeof(T(0)))
	part := Take[T](a, n)
	clear(part[:min(n, stale)])
	return part
}
