package multilevel

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// symmetric is a small symmetric matrix, diagonalised by Jacobi's rotations. Unlike LAPACK it allocates nothing.
type symmetric struct {
	n                int
	entries, vectors []float64 // by rows
	ascending        []int
}

func (s *symmetric) reset(n int) {
	s.n, s.entries, s.vectors = n, grow.Zeroed(s.entries, n*n), grow.Zeroed(s.vectors, n*n)
	for i := range n {
		s.vectors[i*n+i] = 1
	}
}

func (s *symmetric) row(i int) []float64    { return s.entries[i*s.n:][:s.n] }
func (s *symmetric) vector(i int) []float64 { return s.vectors[i*s.n:][:s.n] }

// pair returns an eigenvalue, counting from the least, and its vector.
func (s *symmetric) pair(rank int) (float64, []float64) {
	i := s.ascending[rank]
	return s.entries[i*s.n+i], s.vector(i)
}

func (s *symmetric) diagonalise() {
	for sweep, turned := 0, true; turned && sweep < mostJacobiSweeps; sweep++ {
		turned = false
		for p := range s.n {
			for q := p + 1; q < s.n; q++ {
				pp, pq, qq := s.row(p)[p], s.row(p)[q], s.row(q)[q]
				if !(math.Abs(pq) > negligibleEntry*(math.Abs(pp)+math.Abs(qq))) {
					continue
				}
				sin, cos := math.Sincos(math.Atan(2*pq/(pp-qq)) / 2)
				Rotate(s.row(p), s.row(q), sin, cos)
				Rotate(s.vector(p), s.vector(q), sin, cos)
				for i := range s.n {
					row := s.row(i)
					row[p], row[q] = cos*row[p]+sin*row[q], cos*row[q]-sin*row[p]
				}
				turned = true
			}
		}
	}
	s.ascending = grow.Identity(s.ascending, s.n)
	slices.SortStableFunc(s.ascending, func(a, b int) int { return cmp.Compare(s.row(a)[a], s.row(b)[b]) })
}

// Rotate turns the axes x and y by an angle, from x towards y.
func Rotate(x, y []float64, sin, cos float64) {
	for i := range x {
		x[i], y[i] = cos*x[i]+sin*y[i], cos*y[i]-sin*x[i]
	}
}
