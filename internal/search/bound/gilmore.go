package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Solver computes the bounds that end in one linear assignment. The zero value is ready to use.
type Solver struct {
	form  *Form
	level kernels.Level
	meter *clock.Meter

	multiplier kernels.Multiplier[float64]
	transport  assign.Transport
	prices     []float64
	ones       []int

	costs, line               []float64
	flows, distances, product blas64.General
	flowExtents, distExtents  []extent
}

// Bind readies the solver for a form. Once the meter has stopped, its bounds are weaker or -Inf.
func (s *Solver) Bind(form *Form, level kernels.Level, meter *clock.Meter) {
	s.form, s.level, s.meter = form, level, meter
	s.prices, s.ones = grow.Zeroed(s.prices, form.N), grow.Filled(s.ones, form.N, 1)
	if s.multiplier.Abandon == nil {
		s.multiplier.Abandon = func() bool { return !s.meter.Spend(1e5) }
	}
}

func (s *Solver) multiply(c, a, b blas64.General) {
	kernels.Gemm(s.level, &s.multiplier, c, a, b)
	s.meter.Spend(200 + c.Rows*c.Cols*(8+a.Cols)/16)
}

// assign bounds the least assignment of the costs, which it overwrites.
func (s *Solver) assign(costs []float64) float64 {
	if s.meter.Stopped() {
		return math.Inf(-1)
	}
	return s.transport.Solve(costs, s.prices, s.ones, s.meter)
}

// GilmoreLawlerWork estimates the work that [Solver.GilmoreLawler] needs for any bound, and for its best.
func GilmoreLawlerWork(in *qap.Instance) (least, whole float64) {
	n := float64(in.N)
	least = n * n * (100 + n/16) * float64(len(in.Terms))
	return least, least + n*n*n
}

// GilmoreLawler costs item i at location k as the least pairing of row i of A with row k of B (Gilmore, 1962;
// Lawler, 1963). For asymmetric data it takes the better of the rows as they are and the rows of the form.
func (s *Solver) GilmoreLawler() float64 {
	bound := s.leastPairings(s.form.Factors, 0.5)
	terms := s.form.in.Terms
	if slices.ContainsFunc(terms, func(term qap.Term) bool { a, b := term.Symmetric(); return !a || !b }) {
		bound = max(bound, s.leastPairings(terms, 1))
	}
	return bound
}

func (s *Solver) leastPairings(terms []qap.Term, weight float64) float64 {
	s.costs = append(s.costs[:0], s.form.Linear...)
	for _, term := range terms {
		s.addLeastPairings(s.costs, term, weight)
	}
	// The columns' means are a fair guess at the prices, should the assignment be cut short.
	clear(s.prices)
	for line := range slices.Chunk(s.costs, s.form.N) {
		for k, cost := range line {
			if cost <= math.MaxFloat64 {
				s.prices[k] += cost / float64(len(line))
			}
		}
	}
	return s.assign(s.costs)
}

// addLeastPairings adds, rounded down, the weight times the least scalar product of each row of A with each of B,
// off their diagonals.
func (s *Solver) addLeastPairings(costs []float64, term qap.Term, weight float64) {
	n := s.form.N
	s.flows, s.distances, s.product = matrix(s.flows.Data, n, n-1), matrix(s.distances.Data, n-1, n), square(s.product.Data, n)
	s.flowExtents, s.distExtents = grow.To(s.flowExtents, n), grow.To(s.distExtents, n)
	for i := range n {
		if !s.meter.Spend(80 * n) {
			return
		}
		s.flowExtents[i] = measure(sortOthers(row(s.flows, i)[:0], term.A, i))
		s.line = sortOthers(s.line[:0], term.B, i)
		s.distExtents[i] = measure(s.line)
		for rank, v := range s.line {
			s.distances.Data[(n-2-rank)*n+i] = v
		}
	}
	s.multiply(s.product, s.flows, s.distances)
	for i, a := range s.flowExtents {
		for k, b := range s.distExtents {
			cost, product := &costs[i*n+k], s.product.Data[i*n+k]
			if math.IsInf(*cost, 1) {
				continue
			}
			// The products' magnitudes add up to that of their sum, unless their signs differ.
			size := math.Abs(product)
			if a.low < 0 && a.high > 0 || b.low < 0 && b.high > 0 {
				size = min(a.total*b.largest, b.total*a.largest)
			}
			*cost += weight*product - Rounding*(float64(n)*size+math.Abs(*cost))
		}
	}
}

// sortOthers appends row i without its diagonal entry, in ascending order.
func sortOthers(dst []float64, m blas64.General, i int) []float64 {
	dst = append(append(dst, row(m, i)[:i]...), row(m, i)[i+1:]...)
	slices.Sort(dst)
	return dst
}
