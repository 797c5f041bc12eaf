package dnn

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/bound"
)

// certificate splits C into M + D, where M is whatever the iteration suggests. Every answer y costs
//
//	y'Cy >= y'(M - cuts)y + y'Dy
//
// since no cut is negative. The first term is bounded by linear assignments, as Gilmore and Lawler do. As y is on the
// span and y'y = n + 1, the second is at least n + 1 times the least eigenvalue of D on the span.
type certificate struct {
	// residual has D on the span in its lower triangle.
	residual double
	// cutWeights has a row for each region: the weights that its multipliers give, in the units of C.
	cutWeights double
	// leaders has the least cost of each placement with its pairs, and magnitudes the largest entry of each row of M.
	leaders, magnitudes []float64
	ones                []int
	cholesky
}

func (s *Solver) loadCertificate() {
	shape(&s.residual, s.lifted, s.lifted)
	shape(&s.cutWeights, len(s.regions), s.n*s.n)
	s.leaders, s.magnitudes = grow.To(s.leaders, s.lifted), grow.To(s.magnitudes, s.lifted)
	s.ones = grow.Filled(s.ones, s.n, 1)
	s.shift = firstShift
}

// squaredLength is that of every lifted answer.
func (p *problem) squaredLength() float64 { return float64(p.n + 1) }

// Certify returns a lower bound on the cost of every answer, or -Inf if the context ends. It follows an iteration.
func (s *Solver) Certify() float64 {
	cutSize := s.weighCuts()
	if !s.each((*Solver).splitRow, s.lifted, splitWork(s.n, len(s.regions))) || !s.projectColumns() {
		return math.Inf(-1)
	}
	w := &s.workers[0]
	w.prices = grow.Zeroed(w.prices, s.n)
	assigned := w.transport.Solve(s.leaders[1:], w.prices, s.ones, &w.meter)
	curvature := s.squaredLength() * s.leastEigenvalue()

	// An answer meets (n+1)^2 entries. Each has come through the sums of C's terms, of the cuts, and of two projections,
	// which each take means of n numbers twice and at most quintuple the entries.
	size := s.largest + slices.Max(s.magnitudes)
	operations := float64(s.n + len(s.factors))
	entryError := bound.Rounding * (64*operations*size + float64(s.n*s.n+len(s.regions))*cutSize)
	margin := s.squaredLength()*s.squaredLength()*entryError + bound.Rounding*(math.Abs(assigned)+math.Abs(curvature))
	if total := s.leaders[0] + assigned + curvature - margin; math.Abs(total) <= math.MaxFloat64 {
		return total
	}
	return math.Inf(-1)
}

// weighCuts computes the weights again from the multipliers, and returns a bound on the terms of any entry of their sum.
func (s *Solver) weighCuts() (size float64) {
	n, unit := s.n, s.unit*float64(s.penalty)
	for g := range s.regions {
		weights, multipliers := s.cutWeights.Row(g), s.multipliers.Row(g)
		clear(weights)
		for k := range n {
			for j := range n {
				for i, multiplier := range multipliers[:j] {
					if multiplier > 0 {
						addCut(weights, n, i, j, k, unit*float64(multiplier))
						size += 3 * unit * float64(multiplier) // no entry of a region's vector is above 1
					}
				}
				multipliers = multipliers[j:]
			}
		}
	}
	return size
}

// splitRow takes row a of M = cost + dual + beta (boxed - conic), from the lower triangles so that M is symmetric.
// It bounds the row's share of the first term, and leaves the row of D, projected.
func (s *Solver) splitRow(w *worker, a int) {
	w.line = grow.To(w.line, s.lifted)
	m, residual := w.line, s.residual.Row(a)
	s.costRow(residual, a)
	largest := 0.0
	for b := range m {
		m[b] = s.suggested(max(a, b), min(a, b))
		residual[b] -= m[b]
		largest = max(largest, math.Abs(m[b]))
	}
	s.magnitudes[a] = largest
	s.project(w, residual)
	switch {
	case a == 0:
		s.leaders[a] = m[0]
	case s.ceilings[a] == 0:
		s.leaders[a] = math.Inf(1)
	default:
		s.subtractCuts(m, a)
		s.leaders[a] = 2*m[0] + m[a] + s.leastFollowers(w, m, a)
	}
}

func (s *Solver) suggested(a, b int) float64 {
	at := a*s.cost.Stride + b
	return s.unit * float64(s.cost.Data[at]+s.dual.Data[at]+s.penalty*(s.boxed.Data[at]-s.conic.Data[at]))
}

func (s *Solver) subtractCuts(m []float64, a int) {
	n := s.n
	i, k := (a-1)/n, (a-1)%n
	for g := range s.regions {
		r := s.vectors.Row(g)
		for j, weight := range s.cutWeights.Row(g)[i*n:][:n] {
			if weight == 0 {
				continue
			}
			run, factor := m[1+j*n:][:n], weight*float64(r[k])
			for l, v := range r {
				run[l] -= factor * float64(v)
			}
		}
	}
}

// leastFollowers bounds the sum of row a of M over the other items' placements, given the placement a.
func (s *Solver) leastFollowers(w *worker, m []float64, a int) float64 {
	w.costs = w.costs[:0]
	for b := 1; b < s.lifted; b++ {
		switch {
		case s.clash(a, b):
		case s.ceilings[b] == 0:
			w.costs = append(w.costs, math.Inf(1))
		default:
			w.costs = append(w.costs, m[b])
		}
	}
	w.prices = grow.Zeroed(w.prices, s.n-1)
	return w.transport.Solve(w.costs, w.prices, s.ones[:s.n-1], &w.meter)
}

// project replaces a lifted vector by the nearest on the span: its matrix loses the means of its rows and columns, and
// what lies along (1, 1/n, ..., 1/n) is kept.
func (s *Solver) project(w *worker, v []float64) {
	n := s.n
	w.means = grow.To(w.means, n)
	along := (v[0] + double{Rows: n, Cols: n, Stride: n, Data: v[1:]}.Centre(w.means)) / 2
	v[0] = along
	for b := 1; b < len(v); b++ {
		v[b] += along / float64(n)
	}
}

// projectColumns projects residual from the left, once its rows have been projected.
func (s *Solver) projectColumns() bool {
	return s.each((*Solver).projectStrip, (s.lifted+strip-1)/strip, columnTicks*s.entries())
}

func (s *Solver) projectStrip(w *worker, index int) {
	left := index * strip
	columns := scratch(&w.block, min(strip, s.lifted-left), s.lifted)
	for a := range s.lifted {
		for c, v := range s.residual.Row(a)[left:][:columns.Rows] {
			columns.Data[c*s.lifted+a] = v
		}
	}
	for c := range columns.Rows {
		s.project(w, columns.Row(c))
	}
	for a := left; a < s.lifted; a++ {
		for c := range columns.Rows {
			s.residual.Row(a)[left+c] = columns.Data[c*s.lifted+a]
		}
	}
}
