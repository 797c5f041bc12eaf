package choose

import (
	"context"
	"math"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/subset"
	"github.com/permopt/permopt/qap"
)

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct {
	run    engine.Run
	search subset.Search
}

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best set that the method finds. When ctx ends, that is the best set so far, with the reason
// Interrupted and no error.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return s.solve(ctx, &settings, func() (statement, error) {
		in, err := problem.check()
		if err != nil {
			return statement{}, err
		}
		st := statement{rules: &in.rules, start: in.Start, maximize: !in.Minimize, worth: in.worth, model: in.model}
		st.entries = in.Points.Rows * min(in.Points.Rows, mostStored) * in.Points.Cols
		if m := in.matrix; m != nil {
			if st.entries = m.Count; !m.Mirrored && !m.OneSided {
				s.run.Warn("the matrix is not symmetric, and only its entries above the diagonal count")
			}
		}
		return st, nil
	})
}

// statement is a checked problem of either kind, and its [engine.Problem].
type statement struct {
	*rules
	start    []int
	maximize bool
	entries  int // of the model, roughly
	worth    func(chosen []int) permopt.Value
	model    func(m *subset.Model, meter *clock.Meter) bool
	shown    []int
}

func (st *statement) Translate(numbers []int, _ qap.Value) ([]int, qap.Value) {
	st.shown = st.widen(st.shown, numbers)
	return st.shown, st.worth(st.shown)
}

func (st *statement) Maximizes() bool { return st.maximize }

// first returns the start, or else the first items, in the search's numbers.
func (st *statement) first() []int {
	if st.start != nil {
		return st.narrow(st.start)
	}
	return grow.Identity(nil, st.open())
}

func (s *Solver) solve(ctx context.Context, settings *Settings, state func() (statement, error)) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	run := &s.run
	run.Start(ctx, settings.limits(), settings.observer())
	defer run.Close()
	st, err := state()
	if err != nil {
		return Result{}, err
	}
	run.Reserve(min(time.Duration(100*st.k+10*min(st.k*st.k, st.entries)), settings.TimeLimit/2))
	outcome, err := run.Outcome(s.searchFor(&st, settings))
	if err != nil {
		return Result{}, err
	}
	chosen, objective := st.Translate(run.Best())
	r := Result{Chosen: append([]int{}, chosen...), Objective: objective, Stop: outcome.Stop, Iterations: outcome.Steps, Warnings: outcome.Warnings}
	r.Kernel, _ = settings.Kernel.Resolve()
	r.Elapsed = run.Elapsed()
	return r, nil
}

func (s *Solver) searchFor(st *statement, settings *Settings) (permopt.Stop, error) {
	// A small model is built within a few milliseconds, so it gets that much whatever the limit.
	const small = 300_000
	run, first := &s.run, st.first()
	model := subset.Model{N: len(st.free), K: st.open(), Kernel: settings.Kernel}
	var meter clock.Meter
	if meter.Watch(run.Context()); st.entries+model.N <= small {
		meter.Watch(context.WithoutCancel(run.Context()))
	}
	if forced := model.K == 0 || model.K == model.N; forced || !st.model(&model, &meter) {
		if run.Begin(st, first, qap.Int(0)); forced {
			return permopt.Optimal, nil
		}
		return permopt.Budget, nil
	}
	var start []int
	if st.start != nil {
		start = first
	}
	set, cost, err := s.search.Begin(run, &model, start, settings.Seed)
	if set == nil || err != nil {
		run.Begin(st, first, qap.Float(math.Inf(1)))
		return permopt.Budget, err
	}
	run.Begin(st, set, cost)
	method, _ := ParseMethod(string(settings.Method))
	return run.Search(string(method), engine.MethodFunc(func(*engine.Run) (permopt.Stop, error) {
		if method == Lp {
			return s.search.Lp(subset.PathSettings(settings.Lp))
		}
		return s.search.Auto()
	}))
}
