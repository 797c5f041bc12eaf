package lp

import (
	"context"

	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// Observer follows a run. Either function may be nil.
type Observer struct {
	// Improved receives each better answer. The permutation is valid only during the call.
	Improved func(p []int, cost qap.Value)
	// Round receives the end of each round.
	Round func(Round)
}

// Solver is the workspace of one goroutine for quadratic assignment. The zero value is ready to use.
type Solver struct {
	// Observer follows Solve.
	Observer Observer

	swaps  swapJudge
	runs   [precisions]anyRun
	ball   anyBall
	own    arena.Arena
	shared *twoopt.Search
	steps  int64
	work   int64
}

// anyRun is a quadraticRun of either precision.
type anyRun interface {
	solveTask(ctx context.Context, m *Model, t task, seed uint64) (best *record, steps int64)
}

func (s *Solver) runFor(m *Model) anyRun {
	if s.runs[m.precision] == nil {
		s.runs[m.precision] = m.hessians[m.precision].newRun()
	}
	return s.runs[m.precision]
}

type quadraticRun[T kernels.Float] struct {
	run[T]
	quadratic quadratic[T]
}

func (r *quadraticRun[T]) open(ctx context.Context, m *Model, seed uint64) *hessian[T] {
	h := m.hessians[m.precision].(*hessian[T])
	r.bind(ctx, m.level, m.in.N, m.in.Forbidden, seed)
	r.quadratic.bind(h, &r.passes, &r.meter, &r.gradient)
	r.f = &r.quadratic
	return h
}

// Solve runs a variant on a loaded model, with local search by a [twoopt.Search] that has begun on the same
// instance. It writes the best answer to p and returns its cost, also when ctx ends. The settings must be valid.
func (s *Solver) Solve(ctx context.Context, p []int, m *Model, search *twoopt.Search, variant Variant, settings Settings, seed uint64) qap.Value {
	if !m.prepare(ctx, &m.hasHessian, m.loadHessian) {
		copy(p, m.in.Start)
		s.steps = 0
		return m.in.Cost(p)
	}
	s.swaps.bind(ctx, m.in, search)
	t := task{variant: variant, settings: settings.withDefaults(variant), judge: &s.swaps, scale: m.scale, observer: s.Observer}
	if settings.C1 == 0 && m.in.Integer {
		t.settings.C1 = 1 / m.scale
	}
	best, steps := s.runFor(m).solveTask(ctx, m, t, seed)
	s.steps = steps + s.swaps.helpersSteps()
	copy(p, best.p)
	return best.cost
}

func (r *quadraticRun[T]) solveTask(ctx context.Context, m *Model, t task, seed uint64) (*record, int64) {
	h := r.open(ctx, m, seed)
	r.task = t
	r.bounds = r.curvature(h)
	r.solve()
	return &r.overall, r.steps
}

// curvature returns the extreme eigenvalues of the Hessian, without forming its Kronecker products.
func (r *quadraticRun[T]) curvature(h *hessian[T]) interval {
	if h.symmetric {
		return h.factors[0].left.spectrum.times(h.factors[0].right.spectrum)
	}
	return r.estimateCurvature(false)
}

// Steps counts the gradient steps of the last call, and any swaps that other cores made for its search.
func (s *Solver) Steps() int64 { return s.steps }

// Work estimates the nanoseconds of the last Restart. It is computed from counts, so it repeats exactly.
func (s *Solver) Work() int64 { return s.work }
