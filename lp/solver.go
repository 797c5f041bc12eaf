package lp

import (
	"context"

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

	swaps   swapJudge
	singles quadraticRun[float32]
	doubles quadraticRun[float64]
	steps   int64
	work    int64
}

type quadraticRun[T kernels.Float] struct {
	run[T]
	quadratic quadratic[T]
}

func (r *quadraticRun[T]) open(ctx context.Context, m *Model, h *hessian[T], seed uint64) {
	r.bind(ctx, m.level, m.in.N, m.in.Forbidden, seed)
	r.quadratic.bind(h, &r.path)
	r.f = &r.quadratic
}

// Solve runs a variant on a loaded model, with local search by a [twoopt.Search] that has begun on the same
// instance. It writes the best answer to p and returns its cost, also when ctx ends. The settings must be valid.
func (s *Solver) Solve(ctx context.Context, p []int, m *Model, search *twoopt.Search, variant Variant, settings Settings, seed uint64) qap.Value {
	s.swaps = swapJudge{ctx, m.in, search}
	t := task{variant: variant, settings: settings.withDefaults(variant), judge: &s.swaps, scale: m.scale, observer: s.Observer}
	if settings.C1 == 0 && m.in.Integer {
		t.settings.C1 = 1 / m.scale
	}
	var best *record
	if m.double {
		best, s.steps = s.doubles.solveTask(ctx, m, &m.doubles, t, seed)
	} else {
		best, s.steps = s.singles.solveTask(ctx, m, &m.singles, t, seed)
	}
	copy(p, best.p)
	return best.cost
}

func (r *quadraticRun[T]) solveTask(ctx context.Context, m *Model, h *hessian[T], t task, seed uint64) (*record, int64) {
	r.open(ctx, m, h, seed)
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

// Steps counts the gradient steps of the last call.
func (s *Solver) Steps() int64 { return s.steps }

// Work estimates the nanoseconds of the last Restart. It is computed from counts, so it repeats exactly.
func (s *Solver) Work() int64 { return s.work }

// swapJudge costs permutations exactly, and searches them on the swap kernels.
type swapJudge struct {
	ctx    context.Context
	in     *qap.Instance
	search *twoopt.Search
}

func (j *swapJudge) cost(p []int) qap.Value    { return j.in.Cost(p) }
func (j *swapJudge) descend(p []int) qap.Value { return j.search.Descend(j.ctx, p) }
