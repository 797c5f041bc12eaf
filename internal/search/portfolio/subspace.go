package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// subspace is an orthonormal basis that grows by Gram and Schmidt's method. Its first vector is constant.
type subspace struct {
	kernel  kernels.Floats[float64]
	n, rank int
	basis   []float64 // with room for one vector more
	order   []int
}

// negligible is a share of a squared length that rounding may leave.
const negligible = 1e-10

func (s *subspace) reset(n int, level kernels.Level) {
	s.kernel, s.n, s.rank, s.basis = kernels.NewFloats[float64](level), n, 1, grow.To(s.basis, n*(n+1))
	grow.Filled(s.basis, n, 1/math.Sqrt(float64(n)))
}

func (s *subspace) vector(index int) []float64 { return s.basis[index*s.n:][:s.n] }

// include adds the part of x that is not yet spanned, unless that is no more than rounding.
func (s *subspace) include(x []float64) {
	rest := s.vector(s.rank)
	copy(rest, x)
	for index := range s.rank {
		s.kernel.Axpy(rest, rest, -s.kernel.Dot(rest, s.vector(index)), s.vector(index))
	}
	if squares := s.kernel.Dot(rest, rest); squares > negligible*s.kernel.Dot(x, x) && s.rank < s.n {
		for i := range rest {
			rest[i] /= math.Sqrt(squares)
		}
		s.rank++
	}
}

// spanRows makes the subspace that of a matrix's rows, or of the first ones if their rank is high.
func (s *subspace) spanRows(m blas64.General, level kernels.Level) {
	s.reset(m.Rows, level)
	for k := 0; k < s.n && 2*s.rank < s.n; k++ {
		s.include(row(m, k))
	}
}

// sortByLeverage orders the coordinates by the diagonal of the projection onto the subspace, which it returns.
func (s *subspace) sortByLeverage() (leverage []float64) {
	leverage = s.vector(s.rank)
	clear(leverage)
	for index := range s.rank {
		for i, v := range s.vector(index) {
			leverage[i] += v * v
		}
	}
	s.order = grow.Identity(s.order, s.n)
	slices.SortStableFunc(s.order, func(i, j int) int { return cmp.Compare(leverage[i], leverage[j]) })
	return leverage
}

func (s *subspace) distinctLeverages() int {
	leverage, count := s.sortByLeverage(), 1
	for place, i := range s.order[1:] {
		if leverage[i]-leverage[s.order[place]] > negligible {
			count++
		}
	}
	return count
}
