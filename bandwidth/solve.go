package bandwidth

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/band"
	"github.com/permopt/permopt/qap"
)

// defaultRestarts is the paper's number of restarts for IRCM.
const defaultRestarts = 2000

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct {
	run    engine.Run
	record band.Record
	pool   band.Pool
	dense  bisection
}

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best order that the method finds. When ctx ends, that is the best order so far,
// with the reason Interrupted and no error.
//
// Every method but RCM is at least as good as both RCM and the input's order. Only on a large matrix can
// the search end before RCM has run, and leave the input's order.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	run := &s.run
	run.Start(ctx, settings.limits(), settings.observer())
	defer run.Close()
	initial, err := problem.validate()
	if err != nil {
		return Result{}, err
	}
	// Writing and checking the answer takes a few cache misses for each row and entry.
	run.Reserve(min(time.Duration(100*int64(problem.N)+60*int64(len(problem.Row))), settings.TimeLimit/2))
	settings.Method, _ = ParseMethod(string(settings.Method))
	r := Result{Initial: initial, Bandwidth: initial, Permutation: grow.Identity(nil, problem.N), Order: make([]int, problem.N)}
	r.Kernel, _ = settings.Kernel.Resolve()
	run.Prove(qap.Int(int64(min(initial, 1))))

	outcome, err := run.Outcome(s.search(&problem, &settings, &r))
	if err != nil {
		return Result{}, err
	}
	for row, position := range r.Permutation {
		r.Order[position] = row
	}
	bound, _ := run.Bound()
	r.Stop, r.Iterations, r.Warnings, r.LowerBound = outcome.Stop, outcome.Steps, outcome.Warnings, int(bound.Float64())
	if r.Bandwidth == r.LowerBound {
		r.Stop = permopt.Optimal // even if the target was reached too
	}
	r.Elapsed = run.Elapsed()
	return r, nil
}

// search runs the method and writes its answer, if it had the time to find one.
func (s *Solver) search(problem *Problem, settings *Settings, r *Result) (stop permopt.Stop, err error) {
	run, record := &s.run, &s.record
	// A small matrix is ordered by RCM within a few milliseconds, so it gets that much whatever the limit.
	const small = 30_000
	var meter clock.Meter
	if meter.Watch(run.Context()); 4*problem.N+len(problem.Row) <= small {
		meter.Watch(context.WithoutCancel(run.Context()))
	}
	if r.Initial == 0 || !record.Load(problem.N, problem.Row, problem.Col, &meter) {
		run.Begin(engine.Direct{}, nil, qap.Int(int64(r.Initial)))
		return permopt.Budget, nil
	}
	if settings.Method == BiLp || settings.Method == BiRoTS {
		if err := checkDense(record, settings.Method); err != nil {
			return "", err
		}
	}
	ordered := record.ReverseCuthillMcKee(settings.Method == RCM, &meter)
	record.Begin(run)
	switch {
	case !ordered:
		stop = permopt.Budget
	case settings.Method == RCM || run.Settled():
		run.Count(1)
		stop = permopt.Converged
	default:
		stop, err = run.Search(string(settings.Method), engine.MethodFunc(func(*engine.Run) (permopt.Stop, error) { return s.improve(settings) }))
	}
	record.Permutation(r.Permutation)
	r.Bandwidth = problem.width(r.Permutation)
	return stop, err
}

// improve runs the methods that go on from RCM's order.
func (s *Solver) improve(settings *Settings) (permopt.Stop, error) {
	switch settings.Method {
	case Auto:
		return permopt.Budget, s.pool.Auto(&s.record, settings.Seed)
	case IRCM:
		restarts := int64(defaultRestarts)
		if s.run.Timed() {
			restarts = math.MaxInt64
		}
		return permopt.Budget, s.pool.Restarts(&s.record, cmp.Or(settings.Iterations, restarts), settings.Seed)
	default:
		return permopt.Converged, s.dense.search(&s.run, &s.record, settings)
	}
}

// Memory estimates the bytes that solving takes, the problem's own entries included.
func Memory(rows, entries int, settings Settings) int64 {
	shared := 80*int64(rows) + 24*int64(entries)
	switch method, _ := ParseMethod(string(settings.Method)); method {
	case RCM:
		return shared
	case BiLp, BiRoTS:
		return shared + permopt.Memory(min(rows, maxDense), 1, permopt.Settings{Method: subproblemMethod(method), Workers: 1})
	}
	workers := min(settings.limits().Cores(), band.MostWorkers(rows, 2*entries))
	const layouts = 32 // kept in the population, in flight, or waiting for the collector
	return shared + layouts*4*int64(rows) + int64(workers)*band.WorkerMemory(rows, 2*entries)
}
