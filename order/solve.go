package order

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/ordering"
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
	run := &s.run
	run.Start(ctx, settings.limits(), settings.observer())
	defer run.Close()
	in, err := problem.check()
	if err != nil {
		return Result{}, err
	}
	settings.Method, _ = ParseMethod(string(settings.Method))
	if err := in.criterion.CheckMethod(settings.Method); err != nil {
		return Result{}, err
	}
	if doubt := in.doubt(); doubt != "" {
		run.Warn(doubt)
	}

	best := &answer{instance: in, permutation: grow.Identity(nil, in.N)}
	best.objective = in.cost(best.permutation)
	r := Result{Initial: best.objective, Order: make([]int, in.N)}
	if problem.Start != nil {
		best.consider(slices.Clone(problem.Start))
	}
	var stop permopt.Stop
	if in.criterion == Bandwidth && settings.Method == Auto {
		stop, err = s.narrow(ctx, best, &settings, &r)
	} else {
		stop, err = s.improve(best, &settings)
	}
	outcome, err := run.Outcome(stop, err)
	if err != nil {
		return Result{}, err
	}
	r.Permutation, r.Objective = best.permutation, best.objective
	for row, position := range r.Permutation {
		r.Order[position] = row
	}
	if r.Stop, r.Iterations, r.Warnings = outcome.Stop, outcome.Steps, outcome.Warnings; r.Stop == permopt.Optimal {
		r.Bound = new(r.Objective)
	}
	r.Kernel, _ = settings.Kernel.Resolve()
	r.Elapsed = run.Elapsed()
	return r, nil
}

// answer is the best order by the problem's own costs. As an [engine.Problem] it fetches the search's order.
type answer struct {
	*instance
	permutation, spare []int
	objective          permopt.Value

	search  *ordering.Search // nil until it has an order
	fetched qap.Value        // the search's cost at the last look
}

// consider takes over a valid permutation, and keeps it if it is better.
func (a *answer) consider(permutation []int) {
	if objective := a.cost(permutation); objective.Less(a.objective) {
		a.permutation, a.spare, a.objective = permutation, a.permutation, objective
	}
}

func (a *answer) fetch() {
	if a.search != nil && a.search.Cost() != a.fetched {
		a.spare, a.fetched = grow.To(a.spare, a.N), a.search.Cost()
		a.search.Permutation(a.spare)
		a.consider(a.spare)
	}
}

func (a *answer) Translate([]int, qap.Value) ([]int, qap.Value) {
	a.fetch()
	return a.permutation, a.objective
}

func (*answer) Maximizes() bool { return false }

func (s *Solver) improve(best *answer, settings *Settings) (permopt.Stop, error) {
	// A small matrix is split within a few milliseconds, so it gets that much whatever the limit.
	const small = 100_000
	run, search, in := &s.run, &s.search, best.instance
	// Costing the last order in the search's terms and in the problem's takes a few cache misses for each row and entry.
	finishing := 150*int64(in.N) + 25*int64(in.Count)
	if in.Dense() {
		finishing = 15 * int64(in.N) * int64(in.N)
	}
	run.Reserve(min(time.Duration(finishing), settings.TimeLimit/2))
	var meter clock.Meter
	if meter.Watch(run.Context()); in.N+in.Count <= small {
		meter.Watch(context.WithoutCancel(run.Context()))
	}
	unknown := qap.Float(math.Inf(1))
	run.Begin(best, nil, unknown)
	search.Seed, search.Kernel = settings.Seed, settings.Kernel
	if g, ok := in.form(&meter); !ok || !search.Load(&g, searchCriteria[in.criterion], best.permutation, &meter) {
		return permopt.Budget, nil
	}
	before := best.objective
	best.search, best.fetched = search, unknown
	run.Offer(nil, search.Cost())
	stop, err := run.Search(string(settings.Method), engine.MethodFunc(func(*engine.Run) (permopt.Stop, error) {
		switch settings.Method {
		case Sloan:
			return search.Construct(run, ordering.Sloan)
		case Spectral:
			return search.Construct(run, ordering.Spectral)
		case RCM:
			return search.Construct(run, ordering.RCM)
		case Lp:
			return search.Construct(run, lpConstruction(run.Context(), in.criterion, settings))
		}
		return search.Auto(run)
	}))
	if best.fetch(); stop == permopt.Converged && best.objective == before && run.Context().Err() == nil {
		run.Warn("the method's order is no better than the one that it was given, which is returned")
	}
	return stop, err
}

// narrow hands the search for the least bandwidth to its own package, with the rows numbered as in the best order.
func (s *Solver) narrow(ctx context.Context, best *answer, settings *Settings, r *Result) (permopt.Stop, error) {
	run := &s.run
	if run.Begin(engine.Direct{}, nil, best.objective); run.Settled() {
		return permopt.Target, nil
	}
	problem := bandwidth.Problem{N: best.N}
	for e := range best.Entries() {
		if e.Row < e.Col || !best.Symmetric {
			problem.Row, problem.Col = append(problem.Row, int32(best.permutation[e.Row])), append(problem.Col, int32(best.permutation[e.Col]))
		}
	}
	sub := bandwidth.Settings{Seed: settings.Seed, Effort: settings.Effort, Workers: settings.Workers, Spare: settings.Spare, Kernel: settings.Kernel}
	sub.Progress = func(p bandwidth.Progress) { run.Offer(nil, qap.Int(int64(p.Bandwidth))) }
	if run.Timed() {
		sub.TimeLimit = max(run.TimeLeft()-time.Duration(20*best.N+10*best.Count), 1)
	}
	if settings.Target != nil {
		sub.Target = int(min(max(settings.Target.Float64(), 0), float64(best.N)))
	}
	found, err := s.band.Solve(ctx, problem, sub)
	if err != nil {
		return "", err
	}
	permutation := make([]int, best.N)
	for row, number := range best.permutation {
		permutation[row] = found.Permutation[number]
	}
	best.consider(permutation)
	run.Count(found.Iterations)
	r.Bound = new(qap.Int(int64(found.LowerBound)))
	return found.Stop, nil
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
	return shared + int64(min(settings.limits().Cores(), ordering.MostWorkers(rows, entries)))*ordering.WorkerMemory(rows, entries)
}
