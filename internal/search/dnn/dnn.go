// Package dnn proves the doubly nonnegative bound of a QAP.
//
// An answer X is lifted to y = (1, vec X), and costs y'Cy = <C, yy'>. The relaxation replaces yy' by any matrix Y with
// entries from 0 to 1, and 0 where two placements clash, that is positive semidefinite and lies in the span of the lifted
// answers. It is solved by ADMM (Oliveira, Wolkowicz and Xu) in float32, with matrix products in place of an
// eigensolver. That only steers: [Solver.Certify] turns any state of it into a bound, in float64 and safe from rounding.
package dnn

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/kernels"
)

type (
	single = kernels.Matrix[float32]
	double = kernels.Matrix[float64]
)

// Solver is a reusable workspace. The zero value is ready to load. Its results do not depend on the number of cores.
type Solver struct {
	problem
	level   kernels.Level
	singles kernels.Floats[float32]
	doubles kernels.Floats[float64]
	team    *team.Team
	meter   clock.Meter
	workers []worker
	// step is the body of the current parallel loop. A method expression, unlike a closure, is not allocated.
	step func(s *Solver, w *worker, part int)

	// These are lifted matrices: row 1 + i*n + k stands for item i at location k. cost is C on the span, over unit.
	// boxed and conic are the two copies of Y that ADMM brings together, and dual prices their difference.
	cost, boxed, conic, dual single
	unit                     float64
	penalty                  float32 // ADMM's beta
	projected                bool    // whether conic belongs to the present boxed and dual
	iterations               int

	basis
	cone
	cuts
	certificate
}

// worker is one core's scratch.
type worker struct {
	singles   kernels.Multiplier[float32]
	doubles   kernels.Multiplier[float64]
	transport assign.Transport
	meter     clock.Meter

	near, far          []float32
	line, costs, block []float64
	means, prices      []float64
}

// Memory bounds the bytes that a problem with n locations takes.
func Memory(n, cores int) float64 {
	const matrixBytes, workerBytes = 9*4 + 8, 1 << 20 // nine lifted matrices in float32, and one in float64
	side, cube := float64(n*n+2*padding), float64(n*n*n)
	return side*side*matrixBytes + 4*cube*float64(mostRegions(n)) + float64(cores)*(workerBytes+16*side*panel+16*cube)
}

// Watch gives the solver the context that stops it, and with it any team of cores. It precedes the other methods.
func (s *Solver) Watch(ctx context.Context) {
	s.team = team.From(ctx)
	s.meter.Watch(ctx)
	for len(s.workers) < s.team.Most() {
		s.workers = append(s.workers, worker{})
	}
	for k := range s.workers {
		s.workers[k].meter.Watch(context.Background()) // its assignments are too short to poll
	}
}

// Do makes the solver a job for its team.
func (s *Solver) Do(member, part int) { s.step(s, &s.workers[member], part) }

// each runs a parallel loop of so much work in all, and reports whether it was finished.
func (s *Solver) each(step func(s *Solver, w *worker, part int), parts int, ticks float64) bool {
	s.step = step
	s.team.Metered(s, parts, &s.meter, 1+int(ticks)/max(parts, 1))
	return !s.meter.Stopped()
}

// Load starts on a problem of a size that it takes. It reports false if the context ends, or if the costs are
// constant or of a size that float64 could not square.
func (s *Solver) Load(form *bound.Form, level kernels.Level) bool {
	s.loadProblem(form)
	s.level, s.singles, s.doubles = level, kernels.NewFloats[float32](level), kernels.NewFloats[float64](level)
	for _, m := range [...]*single{&s.cost, &s.boxed, &s.conic, &s.dual} {
		shape(m, s.lifted, s.lifted)
	}
	s.loadBasis()
	s.loadCone()
	s.loadCuts()
	s.loadCertificate()
	s.penalty, s.projected, s.iterations = penaltyPerItem*float32(s.n), false, 0
	return s.loadCost() && s.each((*Solver).startRow, s.lifted, s.entries())
}

// loadCost sets cost to C on the span, with entries of about 1.
func (s *Solver) loadCost() bool {
	if !s.each((*Solver).projectCostRow, s.lifted, 4*s.entries()) || !s.projectColumns() {
		return false
	}
	squares := 0.0
	for a := range s.lifted {
		lower := s.residual.Row(a)[:a]
		squares += 2 * s.doubles.Dot(lower, lower)
	}
	s.unit = math.Sqrt(squares) / float64(s.n*s.n)
	return s.unit > leastUnit && s.unit < 1/leastUnit
}

func (s *Solver) projectCostRow(w *worker, a int) {
	row := s.residual.Row(a)
	s.costRow(row, a)
	s.project(w, row)
}

// startRow fills in a row of cost, and of the mean of all lifted answers.
func (s *Solver) startRow(_ *worker, a int) {
	cost, boxed := s.cost.Row(a), s.boxed.Row(a)
	n := float32(s.n)
	for b := range cost {
		cost[b] = float32(s.residual.Row(max(a, b))[min(a, b)] / s.unit)
		switch {
		case a == 0 && b == 0:
			boxed[b] = 1
		case a == 0 || b == 0 || a == b:
			boxed[b] = 1 / n
		case !s.clash(a, b):
			boxed[b] = 1 / (n * (n - 1))
		}
	}
}

// Iterations counts the finished iterations.
func (s *Solver) Iterations() int { return s.iterations }

// Iterate takes one step of ADMM, and reports whether the context let it finish. A later call goes on from there.
func (s *Solver) Iterate() bool {
	if s.projected {
		// This pass is short, and a part of it would leave the matrices inconsistent.
		s.step = (*Solver).updateItem
		s.team.Each(s, s.n+1)
		s.separate()
	}
	s.projected = s.projectOnCone()
	if s.projected {
		s.iterations++
	}
	return s.projected
}

// updateItem takes the rows of one item, or for the part n the first row, through the two entrywise steps:
//
//	boxed = clip(conic - (cost - cuts + dual) / beta),  dual += gamma * beta * (boxed - conic)
func (s *Solver) updateItem(w *worker, i int) {
	n := s.n
	if i == n {
		s.updateRun(0, 1, s.zeros[:n*n], true)
		s.dual.Data[0] += overRelaxation * s.penalty * (1 - s.conic.Data[0])
		return
	}
	pushes := s.pushes(w, i)
	for k := range n {
		a := 1 + i*n + k
		s.updateRun(a, 0, s.zeros[:1], true)
		for j := range n {
			run := pushes.Row(j)[k*n:][:n]
			s.updateRun(a, 1+j*n, run, j != i)
			if j == i {
				s.updateRun(a, a, run[k:k+1], true)
			}
			copy(run, s.boxed.Row(a)[1+j*n:])
		}
	}
	s.measureRegions(w, i, pushes)
}

// updateRun updates as many entries of row a as there are pushes, which are the cuts' terms over beta. Unless the run is
// open, its entries are the clashes of one item, and the diagonal among them is left out.
func (s *Solver) updateRun(a, from int, pushes []float32, open bool) {
	at, count := a*s.cost.Stride+from, len(pushes)
	cost, conic := s.cost.Data[at:][:count], s.conic.Data[at:][:count]
	boxed, dual := s.boxed.Data[at:][:count], s.dual.Data[at:][:count]
	ceilings := s.ceilings[from:][:count]
	ceiling, inverse, stride := s.ceilings[a], 1/s.penalty, overRelaxation*s.penalty
	skipped, clash := -1, -1
	if !open {
		ceiling, skipped = 0, a-from
	} else if a > 0 && count > 1 {
		clash = (a - 1) % s.n // the same location
	}
	for b, push := range pushes {
		if b == skipped {
			continue
		}
		y := conic[b] - (cost[b]+dual[b])*inverse + push
		y = clip(y, ceiling*ceilings[b])
		if b == clash {
			y = 0
		}
		boxed[b] = y
		dual[b] += stride * (y - conic[b])
	}
}

// clip returns v within 0 and a ceiling. It compares bits, which needs no branch: they rise with a float that is not negative.
func clip(v, ceiling float32) float32 {
	bits := min(max(int32(math.Float32bits(v)), 0), int32(math.Float32bits(ceiling)))
	return math.Float32frombits(uint32(bits))
}

// shape makes m a zero matrix. Its stride keeps the rows of a column apart in the cache.
func shape[T kernels.Float](m *kernels.Matrix[T], rows, cols int) {
	stride := roundUp(cols, 2*padding) + padding
	*m = kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: stride, Data: grow.Zeroed(m.Data, rows*stride)}
}

// part returns the block of m that has so many rows and columns from a corner on.
func part[T kernels.Float](m kernels.Matrix[T], top, left, rows, cols int) kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[top*m.Stride+left:]}
}

// scratch returns a matrix without gaps in a worker's memory, whose entries are left over.
func scratch[T kernels.Float](memory *[]T, rows, cols int) kernels.Matrix[T] {
	*memory = grow.To(*memory, rows*cols)
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: cols, Data: *memory}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// panels counts the blocks of so many columns.
func panels(columns int) int { return (columns + panel - 1) / panel }
