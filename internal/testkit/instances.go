package testkit

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/blas/blas64"
)

// Matrix returns a matrix with the given entries, and a gap between its rows.
func Matrix(rows, cols int, entry func(i, j int) float64) blas64.General {
	m := blas64.General{Rows: rows, Cols: cols, Stride: cols + 1, Data: make([]float64, rows*(cols+1))}
	for i := range rows {
		for j := range cols {
			m.Data[i*m.Stride+j] = entry(i, j)
		}
	}
	return m
}

// Style describes a random matrix.
type Style struct {
	// Entries are whole numbers up to Largest, times Unit if that is set.
	Largest int64
	Unit    float64
	// Zeros is the share of entries that are zero.
	Zeros                     float64
	Symmetric, Signed, Hollow bool
	// Kinds, if positive, is the number of distinct rows and columns.
	Kinds int
}

// RandomStyle draws a style for entries up to largest.
func RandomStyle(r *rand.Rand, largest int64) Style {
	return Style{
		Largest: largest, Zeros: []float64{0, 0.5, 0.93}[r.IntN(3)], Kinds: []int{0, 0, 2, 5}[r.IntN(4)],
		Symmetric: r.IntN(2) == 0, Signed: r.IntN(2) == 0, Hollow: r.IntN(2) == 0,
	}
}

// Square draws an n by n matrix.
func (s Style) Square(r *rand.Rand, n int) blas64.General {
	kind, size := r.Perm(n), n
	if s.Kinds > 0 {
		size = s.Kinds
		for i := range kind {
			kind[i] = r.IntN(size)
		}
	}
	base := s.Rectangle(r, size, size)
	return Matrix(n, n, func(i, j int) float64 {
		row, column := kind[i], kind[j]
		switch {
		case s.Hollow && i == j:
			return 0
		case s.Symmetric && row < column:
			row, column = column, row
		}
		return base.Data[row*base.Stride+column]
	})
}

// Rectangle draws a matrix of independent entries.
func (s Style) Rectangle(r *rand.Rand, rows, cols int) blas64.General {
	return Matrix(rows, cols, func(int, int) float64 {
		if r.Float64() < s.Zeros {
			return 0
		}
		v := float64(r.Int64N(s.Largest + 1))
		if s.Signed && r.IntN(2) == 0 {
			v = -v
		}
		if s.Unit != 0 {
			v *= s.Unit
		}
		return v
	})
}

// Placements calls visit with every placement of the items at distinct locations.
func Placements(items, locations int, visit func(p []int)) {
	p, taken := make([]int, items), make([]bool, locations)
	var place func(item int)
	place = func(item int) {
		if item == items {
			visit(p)
			return
		}
		for location := range taken {
			if !taken[location] {
				p[item], taken[location] = location, true
				place(item + 1)
				taken[location] = false
			}
		}
	}
	place(0)
}
