package qap

import "gonum.org/v1/gonum/blas/blas64"

// Symmetric reports which of the term's matrices equal their transposes.
func (t Term) Symmetric() (a, b bool) { return symmetric(t.A), symmetric(t.B) }

// symmetric compares in tiles, so that the columns it reads stay in cache.
func symmetric(m blas64.General) bool {
	const tile = 16
	for left := 0; left < m.Rows; left += tile {
		for i := left + 1; i < m.Rows; i++ {
			for j, v := range row(m, i)[left:min(left+tile, i)] {
				if v != m.Data[(left+j)*m.Stride+i] {
					return false
				}
			}
		}
	}
	return true
}
