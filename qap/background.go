package qap

import "gonum.org/v1/gonum/blas/blas64"

// background returns the value that fills at least three quarters of a matrix off its diagonal, or 0 if none
// does, and the number of entries there that differ from it. Subtracting it changes every permutation's cost
// alike, and leaves a sparse matrix.
func background(m blas64.General, nonzeros int) (value float64, others int) {
	const smallest = 16 // below this nothing gains from sparsity
	n := m.Rows
	if n < smallest || 4*nonzeros < 3*n*(n-1) {
		return 0, nonzeros
	}
	// Boyer and Moore's majority vote, which gives up when no majority is building.
	lead := 0
	for i := range n {
		for j, v := range row(m, i) {
			switch {
			case j == i:
			case v == value:
				lead++
			case lead > 0:
				lead--
			default:
				value, lead = v, 1
			}
		}
		if i == smallest-1 && lead < n {
			return 0, nonzeros
		}
	}
	for i := range n {
		for j, v := range row(m, i) {
			if v != value && j != i {
				others++
			}
		}
	}
	if 4*others > n*(n-1) {
		return 0, nonzeros
	}
	return value, others
}
