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

	"github.com/permopt/permopt/internal/engine"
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
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	s, run := &solver.search, &solver.search.run
	run.Start(ctx, settings.limits(), engine.Observer{Improved: settings.Progress, Proved: settings.Proof})
	defer run.Close()
	chosen := findMethod(settings.Method)
	settings.Kernel, _ = settings.Kernel.Resolve()
	in, err := s.reduction.Load(&problem)
	if err != nil {
		return Result{}, err
	}
	// Costing the answer at the end takes about as long as checking the problem did.
	run.Reserve(run.Elapsed())
	s.in, s.settings, s.maximize, s.nodes, s.p = in, settings, problem.Maximize, 0, append(s.p[:0], in.Start...)
	cost := in.Cost(in.Start)
	if run.Begin(s, in.Start, cost); in.N <= 1 {
		run.Prove(cost)
	}
	outcome, err := run.Outcome(run.Search(string(chosen.name), engine.MethodFunc(func(run *engine.Run) (Stop, error) {
		return chosen.search(s, run)
	})))
	if err != nil {
		return Result{}, err
	}
	result := Result{Stop: outcome.Stop, Iterations: outcome.Steps, Nodes: s.nodes, Warnings: outcome.Warnings, Kernel: settings.Kernel}
	result.Permutation, result.Objective = s.answer()
	result.Bound, result.Elapsed = run.BoundOn(result.Objective), run.Elapsed()
	return result, nil
}

// Memory estimates the bytes that solving takes, the problem's own matrices included, for a problem with
// the given numbers of locations and of quadratic terms (1 without layers).
func Memory(locations, terms int, settings Settings) int64 {
	// Bytes for each entry of an n by n matrix.
	const perTerm, linear, perWorker, perCut = 48, 12, 36, 4
	workers, each := 1, perWorker
	switch name, _ := ParseMethod(string(settings.Method)); name {
	case Auto:
		workers = settings.limits().Cores()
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
