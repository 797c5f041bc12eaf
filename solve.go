// Package permopt solves quadratic assignment problems: it places items at distinct locations so as to minimise
//
//	sum A[i][j] * B[p[i]][p[j]] + sum Linear[i][p[i]]
//
// [Solve] takes a [Problem] and [Settings]. Its methods are heuristics, but every answer is valid and exactly
// costed. Packages match and bandwidth solve graph matching and bandwidth minimisation, package batch runs
// many jobs at once, and package lp minimises any smooth function of a permutation matrix.
package permopt

import (
	"context"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
)

// Solver is a reusable workspace: after the first solve at a size, its loops allocate nothing. The zero value
// is ready to use. It solves one problem at a time, and must not be copied after use.
type Solver struct{ search search }

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best answer that the method finds. When ctx ends, that is the best answer so far,
// with the reason Interrupted and no error.
func (solver *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	s, started := &solver.search, time.Now()
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	chosen, _ := findMethod(string(settings.Method))
	settings.Kernel, _ = settings.Kernel.Resolve()
	in, err := s.reduction.Load(&problem)
	if err != nil {
		return Result{}, err
	}

	s.ctx, s.cancel = ctx, nil
	if settings.TimeLimit > 0 {
		// Costing the answer at the end takes about as long as checking the problem did.
		s.ctx, s.cancel = clock.WithDeadline(ctx, started.Add(settings.TimeLimit-time.Since(started)))
	} else if settings.Target != nil {
		s.ctx, s.cancel = clock.WithCancel(ctx)
	}
	if s.cancel != nil {
		defer s.cancel()
	}
	s.begin(in, settings, problem.Maximize, started)
	stop := Optimal
	if in.N > 1 && !s.reached {
		pprof.Do(ctx, pprof.Labels("phase", string(chosen.name)), func(context.Context) { stop, err = chosen.run(s) })
	}
	switch {
	case err != nil && s.ctx.Err() == nil:
		return Result{}, err
	case s.reached:
		stop = Target
	case stop == Optimal:
	case ctx.Err() != nil:
		stop = Interrupted
	case s.ctx.Err() != nil:
		stop = Budget
	}
	placement, objective := s.answer()
	return Result{
		Permutation: placement, Objective: objective, Stop: stop,
		Iterations: s.iterations, Elapsed: time.Since(started), Kernel: settings.Kernel,
	}, nil
}

// Memory estimates the bytes that solving takes, the problem's own matrices included, for a problem with
// the given numbers of locations and of quadratic terms (1 without layers).
func Memory(locations, terms int, settings Settings) int64 {
	// Bytes for each entry of an n by n matrix.
	const perTerm, linear, perWorker, perCut = 48, 12, 36, 4
	workers, each := 1, perWorker
	switch name, _ := ParseMethod(string(settings.Method)); name {
	case Auto:
		if workers = settings.Workers; workers <= 0 {
			workers = runtime.GOMAXPROCS(0)
		}
	case TwoOpt, Anneal, RoTS:
		each = 8
	case LpCP, LpCPNegProx:
		each += perCut * (2 + 2*max(settings.Lp.KMax, 10))
	}
	if settings.Lp.Double {
		each *= 2
	}
	side := float64(locations + 16)
	return int64(min(side*side*float64(perTerm*terms+linear+each*workers), 1<<62))
}
