package bandwidth

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth/internal/search"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// defaultRestarts is the paper's number of restarts for IRCM.
const defaultRestarts = 2000

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct {
	record search.Record
	pool   search.Pool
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
	began := time.Now()
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	initial, err := problem.validate()
	if err != nil {
		return Result{}, err
	}
	settings.Method, _ = ParseMethod(string(settings.Method))
	r := Result{Initial: initial, Bandwidth: initial, LowerBound: min(initial, 1), Stop: permopt.Budget}
	r.Permutation, r.Order = grow.Identity(nil, problem.N), make([]int, problem.N)
	r.Kernel, _ = settings.Kernel.Resolve()

	reported := -1
	report := func(width, lower int) {
		if settings.Progress != nil && width != reported {
			reported = width
			settings.Progress(Progress{Bandwidth: width, LowerBound: lower, Elapsed: time.Since(began)})
		}
	}
	s.record.Lower, s.record.Target = r.LowerBound, settings.Target
	s.record.Improved = func() { report(s.record.Width(), s.record.Lower) }
	if initial > 0 {
		if err := s.search(ctx, &problem, &settings, deadline(began, &problem, settings.TimeLimit), &r); err != nil {
			return Result{}, err
		}
	}
	for row, position := range r.Permutation {
		r.Order[position] = row
	}
	switch {
	case r.Bandwidth == r.LowerBound:
		r.Stop = permopt.Optimal
	case r.Bandwidth <= settings.Target:
		r.Stop = permopt.Target
	case r.Stop == permopt.Budget && ctx.Err() != nil:
		r.Stop = permopt.Interrupted
	}
	report(r.Bandwidth, r.LowerBound)
	r.Elapsed = time.Since(began)
	return r, nil
}

// deadline returns when the search must end so that the answer can be written and checked in time,
// or zero without a limit.
func deadline(began time.Time, problem *Problem, limit time.Duration) time.Time {
	if limit == 0 {
		return time.Time{}
	}
	// A few cache misses for each row and entry.
	finishing := time.Duration(100*int64(problem.N) + 60*int64(len(problem.Row)))
	return began.Add(limit - min(finishing, limit/2))
}

// search runs the method and writes its answer, if it had the time to find one.
func (s *Solver) search(ctx context.Context, problem *Problem, settings *Settings, end time.Time, r *Result) (err error) {
	limited := ctx
	if !end.IsZero() {
		var release context.CancelFunc
		limited, release = clock.WithDeadline(ctx, end)
		defer release()
	}
	// A small matrix is ordered by RCM within a few milliseconds, so it gets that much whatever the limit.
	const small = 30_000
	var meter clock.Meter
	if meter.Watch(limited); 4*problem.N+len(problem.Row) <= small {
		meter.Watch(context.WithoutCancel(ctx))
	}
	record := &s.record
	if !record.Load(problem.N, problem.Row, problem.Col, &meter) {
		return nil
	}
	if settings.Method == BiLp || settings.Method == BiRoTS {
		if err := checkDense(record, settings.Method); err != nil {
			return err
		}
	}
	ordered := record.ReverseCuthillMcKee(settings.Method == RCM, &meter)
	record.Improved()

	options := search.Options{Seed: settings.Seed, Deadline: end, Workers: settings.Workers, Spare: settings.Spare}
	switch {
	case !ordered:
	case settings.Method == RCM || record.Done():
		r.Iterations, r.Stop = 1, permopt.Converged
	case settings.Method == Auto:
		r.Iterations, err = s.pool.Auto(ctx, record, cmp.Or(settings.Effort, 1), options)
	case settings.Method == IRCM:
		restarts := int64(math.MaxInt64)
		if end.IsZero() {
			restarts = defaultRestarts
		}
		r.Iterations, err = s.pool.Restarts(ctx, record, cmp.Or(settings.Iterations, restarts), options)
	default:
		if r.Iterations, err = s.dense.run(limited, record, settings); limited.Err() == nil {
			r.Stop = permopt.Converged
		}
	}
	record.Permutation(r.Permutation)
	r.Bandwidth, r.LowerBound = problem.width(r.Permutation), record.Lower
	return err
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
	workers := min(cmp.Or(max(0, settings.Workers), runtime.GOMAXPROCS(0)), search.MostWorkers(rows, 2*entries))
	const layouts = 32 // kept in the population, in flight, or waiting for the collector
	return shared + layouts*4*int64(rows) + int64(workers)*search.WorkerMemory(rows, 2*entries)
}
