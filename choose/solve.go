package choose

import (
	"context"
	"slices"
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
	return s.solve(ctx, &settings, problem.state)
}

// stater checks a problem for a method.
type stater func(*engine.Run, Method) (statement, error)

func (s *Solver) solve(ctx context.Context, settings *Settings, state stater) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.Method, _ = ParseMethod(string(settings.Method))
	c := &choice{solver: s, settings: settings, state: state}
	chosen, outcome, err := s.run.Solve(ctx, settings.request(), c)
	if err != nil {
		return Result{}, err
	}
	if c.doubt != nil && outcome.Iterations > 0 {
		if doubt := c.doubt(chosen, outcome.Objective); doubt != "" {
			outcome.Warnings = append(outcome.Warnings, doubt)
		}
	}
	return Result{
		Chosen:     append([]int{}, chosen...),
		Objective:  outcome.Objective,
		Bound:      outcome.Bound,
		Stop:       outcome.Stop,
		Iterations: outcome.Iterations,
		Elapsed:    outcome.Elapsed,
		Kernel:     outcome.Kernel,
		Warnings:   outcome.Warnings,
	}, nil
}

// statement is a checked problem of any kind.
type statement struct {
	*rules
	start           []int
	maximize, whole bool
	// size is about the number of entries in the model, and worthTime the time that worth takes.
	size      int
	worthTime time.Duration
	worth     func(chosen []int) permopt.Value
	// model fills in the problem over the free items, and reports false if the meter stopped it.
	model func(m *subset.Model, meter *clock.Meter) bool
	// search, if not nil, takes the place of the model and its searches.
	search func(run *engine.Run, seed uint64, meter *clock.Meter) (engine.Stop, error)
	// doubt, if not nil, says why an answer may not be what the user wants, or returns "".
	doubt func(chosen []int, objective permopt.Value) string
}

// first returns the start, or else the first items, in the search's numbers.
func (st *statement) first() []int {
	if st.start != nil {
		return st.narrow(st.start)
	}
	return grow.Identity(nil, st.open())
}

// choice is one call of Solve, as an [engine.Instance]. Its answers number the free items.
type choice struct {
	solver   *Solver
	settings *Settings
	state    stater
	statement
	shown []int
}

func (c *choice) Prepare(run *engine.Run) (start engine.Start, err error) {
	c.statement, err = c.state(run, c.settings.Method)
	if err != nil {
		return start, err
	}
	start = engine.Start{
		Label: string(c.settings.Method), Answer: c.first(), Cost: engine.Uncosted,
		Finishing: c.worthTime, Maximize: c.maximize, Whole: c.whole,
	}
	if c.start != nil {
		start.Given = slices.Sorted(slices.Values(c.start))
	}
	return start, nil
}

func (c *choice) Show(numbers []int) []int {
	c.shown = c.widen(c.shown, numbers)
	return c.shown
}

func (c *choice) Check(name string, chosen []int) error { return c.checkSet(name, chosen) }

func (c *choice) Objective(chosen []int) qap.Value { return c.worth(chosen) }

// cost is the objective of a search's answer, with the sign that makes less better.
func (c *choice) cost(numbers []int) qap.Value {
	sign, objective := int64(1), c.worth(c.Show(numbers))
	if c.maximize {
		sign = -1
	}
	if whole, exact := objective.Int64(); exact && c.whole {
		return qap.Int(sign * whole)
	}
	return qap.Float(float64(sign) * objective.Float64())
}

func (c *choice) Search(run *engine.Run) (engine.Stop, error) {
	const smallModel = 300_000 // entries
	model := subset.Model{N: len(c.free), K: c.open(), Kernel: run.Kernel()}
	if model.K == 0 || model.K == model.N { // there is only one set
		cost := c.cost(c.first())
		run.Offer(c.first(), cost)
		run.Raise(engine.Exact(cost))
		return engine.Converged, nil
	}
	meter := run.Preparation(c.size+model.N <= smallModel)
	if c.search != nil {
		return c.search(run, c.settings.Seed, &meter)
	}
	if !c.model(&model, &meter) {
		return engine.Budget, nil
	}
	search := &c.solver.search
	search.Seed, search.Start, search.Cost = c.settings.Seed, c.narrow(c.start), c.cost
	if c.settings.Method == Lp {
		return search.Lp(run, &model, subset.PathSettings(c.settings.Lp))
	}
	return search.Auto(run, &model)
}
