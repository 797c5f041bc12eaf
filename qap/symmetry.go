package qap

import "gonum.org/v1/gonum/blas/blas64"

// Symmetric reports which of the term's matrices equal their transposes.
func (t Term) Symmetric() (a, b bool) { return symmetric(t.A), symmetric(t.B) }

// symmetric compares eight rows at a time with the cache lines across the diagonal, in tiles whose pages stay in the TLB.
func symmetric(m blas64.General) bool {
	const rows, tile = 8, 256
	for left := 0; left < m.Rows; left += tile {
		for top := left; top < m.Rows; top += rows {
			bottom := min(top+rows, m.Rows)
			for j := left; j < min(left+tile, bottom); j++ {
				at := top*m.Stride + j
				for _, v := range m.Data[j*m.Stride+top : j*m.Stride+bottom] {
					if v != m.Data[at] {
						return false
					}
					at += m.Stride
				}
			}
		}
	}
	return true
}
