package order

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/search/ordering"
	"github.com/permopt/permopt/internal/search/tour"
	"github.com/permopt/permopt/qap"
)

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct {
	run    engine.Run
	search ordering.Search
	band   bandwidth.Solver
}

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best order that the method finds, or the input's or the start's if that is as good. When ctx ends,
// it returns the best order so far, with the reason Interrupted and no error.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.Method, _ = ParseMethod(string(settings.Method))
	c := &call{ctx: ctx, solver: s, problem: &problem, settings: &settings}
	permutation, outcome, err := s.run.Solve(ctx, settings.request(), c)
	if err != nil {
		return Result{}, err
	}
	return Result{
		Permutation: permutation,
		Order:       inverse(permutation),
		ColumnOrder: c.columns,
		Groups:      c.groups,
		Objective:   outcome.Objective,
		Initial:     c.initial,
		Bound:       outcome.Bound,
		Stop:        outcome.Stop,
		Iterations:  outcome.Iterations,
		Elapsed:     outcome.Elapsed,
		Kernel:      outcome.Kernel,
		Warnings:    outcome.Warnings,
	}, nil
}

func inverse(permutation []int) []int {
	order := make([]int, len(permutation))
	for row, position := range permutation {
		order[position] = row
	}
	return order
}

// call is one call of Solve, as an [engine.Instance]. It keeps the best order itself, by the problem's own costs.
type call struct {
	ctx      context.Context // the caller's, which the time limit does not end
	solver   *Solver
	problem  *Problem
	settings *Settings
	*instance

	best, spare        []int
	objective, initial qap.Value
	// rounding is that of the last objective that was compared with the best.
	rounding        float64
	columns, groups []int
	// checking is the time that the problem's check took, which for Blocks finds the neighbours.
	checking time.Duration
}

func (c *call) Prepare(run *engine.Run) (start engine.Start, err error) {
	c.instance, err = c.problem.check(run.Limits())
	if err != nil {
		return start, err
	}
	c.checking = run.Elapsed()
	if err := c.criterion.CheckMethod(c.settings.Method); err != nil {
		return start, err
	}
	for _, warning := range c.warnings {
		run.Warn(warning)
	}
	if c.settings.Bound && c.criterion != Feedback && c.criterion != Bandwidth {
		run.Warn(fmt.Sprintf("bound serves the criterion %s, and is ignored for %s", Feedback, c.criterion))
	}
	if c.problem.Both {
		c.columns, err = c.orderColumns(run)
		if err != nil {
			return start, err
		}
	}
	c.best = grow.Identity(nil, c.N)
	c.initial = c.cost(c.best)
	c.objective = c.initial
	if c.problem.Start != nil {
		c.consider(slices.Clone(c.problem.Start))
	}
	return engine.Start{Label: string(c.settings.Method), Cost: c.bestCost(), Finishing: c.finishing(), Whole: c.whole}, nil
}

// consider takes over a valid permutation, and keeps it if it is better.
func (c *call) consider(permutation []int) {
	c.spare = permutation
	objective := c.cost(permutation)
	c.rounding = 0
	if _, exact := objective.Int64(); !exact {
		c.rounding = 0x1p-52 * math.Abs(objective.Float64())
	}
	if objective.Less(c.objective) {
		c.best, c.spare = permutation, c.best
		c.objective = objective
	}
}

// bestCost is the best objective as the run takes it: an integer only if every order's is one.
func (c *call) bestCost() qap.Value {
	if c.whole {
		return c.objective
	}
	return qap.Float(c.objective.Float64())
}

// Show returns the best order. An answer that is not empty comes from package bandwidth, and renumbers that order.
func (c *call) Show(answer []int) []int {
	if len(answer) == 0 {
		return c.best
	}
	c.spare = grow.To(c.spare, c.N)
	for row, position := range c.best {
		c.spare[row] = answer[position]
	}
	return c.spare
}

func (c *call) Check(name string, permutation []int) error {
	return feasible.Permutation(c.N).Check(name, permutation)
}

// Objective does not cost the best order a second time: consider did that, from the problem's own data.
func (c *call) Objective(permutation []int) qap.Value {
	if slices.Equal(permutation, c.best) {
		return c.objective
	}
	return c.cost(permutation)
}

func (c *call) Search(run *engine.Run) (engine.Stop, error) {
	switch {
	case c.criterion == Path:
		return c.searchPath(run)
	case c.criterion == Bandwidth && c.settings.Method == Auto:
		return c.searchBandwidth(run)
	case c.criterion == Blocks && c.settings.Method == Auto && run.Timed() && run.TimeLeft() < c.checking/2:
		return c.constructLate(run)
	}
	return c.searchGraph(run)
}

// A matrix with up to so many rows and entries is prepared whatever the limit.
const smallMatrix = 100_000

// searchGraph runs a method of package ordering on the problem's form.
func (c *call) searchGraph(run *engine.Run) (engine.Stop, error) {
	search := &c.solver.search
	search.Seed, search.Kernel, search.Improved = c.settings.Seed, c.solver.run.Kernel(), nil
	search.Bound = c.settings.Bound && c.criterion == Feedback
	meter := run.Preparation(c.N+c.Count <= smallMatrix)
	g, rounding, ok := c.form(&meter)
	if !ok || !search.Load(&g, searchCriteria[c.criterion], c.best, &meter) {
		return engine.Budget, nil
	}
	// Only these need the graph again. For the others, its memory is free during the search.
	var kept graph.Graph
	method := c.runMethod
	if c.isRanking() {
		kept, method = g, c.runBeforeTies
		c.findGroups(run, &kept, &meter)
	} else if c.criterion == Blocks {
		kept = g
	}
	fetch := func() { c.fetch(run, &kept) }
	before := c.objective
	if run.Watched() {
		search.Improved = fetch
		fetch()
	}
	stop, err := method(run)
	fetch()
	gap, slack, proven := search.Gap()
	bound := c.boundBelow(gap + slack + rounding(search.Cost()))
	unchanged := c.objective == before
	if c.isRanking() && err == nil {
		c.breakTies(run, &kept)
	}
	if proven {
		run.Raise(bound)
		run.Review()
	}
	if stop == engine.Converged && unchanged && run.Context().Err() == nil {
		run.Warn("the method's order is no better than the one that it was given")
	}
	return stop, err
}

// fetch offers the order of package ordering's search, whose graph Blocks needs.
func (c *call) fetch(run *engine.Run, g *graph.Graph) {
	c.spare = grow.To(c.spare, c.N)
	c.solver.search.Permutation(c.spare)
	if c.criterion == Blocks {
		c.chainBlocks(g, c.spare)
	}
	if !slices.Equal(c.spare, c.best) {
		c.consider(c.spare)
		run.Offer(nil, c.bestCost())
	}
}

func (c *call) runMethod(run *engine.Run) (engine.Stop, error) {
	switch search := &c.solver.search; c.settings.Method {
	case Sloan:
		return search.Construct(run, ordering.Sloan)
	case Spectral:
		return search.Construct(run, ordering.Spectral)
	case RCM:
		return search.Construct(run, ordering.RCM)
	case Lp:
		stop, err := search.Construct(run, lpConstruction(run.Context(), c.criterion, c.settings))
		if err == nil && search.Bound {
			err = search.Prove(run)
		}
		return stop, err
	default:
		return search.Auto(run)
	}
}

// boundBelow is the claim that no order is cheaper than the best by more than the given amount, rounding included.
func (c *call) boundBelow(amount float64) engine.Bound {
	return engine.Rounded(c.bestCost(), amount+c.rounding)
}

// searchBandwidth hands the problem to package bandwidth, with the rows numbered as in the best order.
func (c *call) searchBandwidth(run *engine.Run) (engine.Stop, error) {
	problem := bandwidth.Problem{N: c.N}
	for e := range c.Entries() {
		if e.Row < e.Col || !c.Symmetric {
			problem.Row = append(problem.Row, int32(c.best[e.Row]))
			problem.Col = append(problem.Col, int32(c.best[e.Col]))
		}
	}
	delegation := run.Delegate(false)
	settings := bandwidth.Settings{Seed: c.settings.Seed, Limits: delegation.Limits(), Observer: delegation.Observer(), Kernel: run.Kernel()}
	found, err := c.solver.band.Solve(run.Context(), problem, settings)
	if err != nil {
		return engine.Budget, err
	}
	return delegation.Finish(found.Permutation, found.Outcome()), nil
}

// Memory estimates the bytes that solving takes, the problem's own entries included. entries counts those of the table
// or the arcs of the graph.
func Memory(rows, entries int, settings Settings) int64 {
	shared := 120*int64(rows) + 40*int64(entries)
	method, _ := ParseMethod(string(settings.Method))
	switch method {
	case Sloan, RCM:
		return shared + 100*int64(rows)
	case Spectral:
		return shared + ordering.WorkerMemory(rows, entries)
	case Lp:
		return shared + permopt.Memory(min(rows, mostForLp), 1, permopt.Settings{Method: permopt.Lp, Workers: 1})
	}
	workers := min(settings.request().Limits.Cores(), ordering.MostWorkers(rows, entries))
	search := int64(workers)*ordering.WorkerMemory(rows, entries) + ordering.CycleMemory(rows, entries, workers, settings.Bound)
	return shared + max(search, tour.Memory(rows))
}
