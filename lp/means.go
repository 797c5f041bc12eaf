package lp

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// means holds the means of a square matrix's rows and columns, less that of all its entries.
type means struct {
	rows, columns []float32
	all           float32
	ones          []float32
}

// measure finds the means. If asked to level the diagonal, it first gives that the mean of the other entries, which changes
// every permutation's cost alike. But within the polytope a zero diagonal among positive entries acts as a term of its
// own, which leads the path astray.
func (s *means) measure(k kernels.Floats[float32], m kernels.Matrix[float32], levelDiagonal bool) {
	n := float64(m.Rows)
	s.rows = grow.To(s.rows, m.Rows)
	s.columns = grow.Zeroed(s.columns, m.Rows)
	s.ones = grow.Filled(s.ones, m.Rows, 1)
	var all, diagonal float64
	for i := range m.Rows {
		row := m.Row(i)
		sum := k.Dot(row, s.ones)
		k.Axpy(s.columns, s.columns, float32(1/n), row)
		s.rows[i] = float32(sum / n)
		all += sum
		diagonal += float64(row[i])
	}
	subtractMean(s.rows)
	subtractMean(s.columns)
	if levelDiagonal {
		shift := (all-diagonal)/max(n*(n-1), 1) - diagonal/n
		for i := range m.Rows {
			m.Row(i)[i] += float32(shift)
		}
		all += n * shift
	}
	s.all = float32(all / (n * n))
}

// centre subtracts the means from the matrix that they were measured on.
func (s *means) centre(k kernels.Floats[float32], m kernels.Matrix[float32]) {
	for i, mean := range s.rows {
		row := m.Row(i)
		k.Axpy(row, row, -(s.all + mean), s.ones)
		k.Axpy(row, row, -1, s.columns)
	}
}

func subtractMean[T kernels.Float](v []T) {
	var sum float64
	for _, x := range v {
		sum += float64(x)
	}
	mean := T(sum / float64(len(v)))
	for i := range v {
		v[i] -= mean
	}
}

func centreRows[T kernels.Float](m kernels.Matrix[T]) {
	for i := range m.Rows {
		subtractMean(m.Row(i))
	}
}
