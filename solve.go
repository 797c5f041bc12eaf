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
	"time"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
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
	in, err := s.reduction.LoadContext(run.Context(), &problem, settings.Kernel)
	if in == nil {
		return Result{}, err
	}
	s.in, s.settings, s.maximize, s.nodes, s.p = in, settings, problem.Maximize, 0, append(s.p[:0], in.Start...)
	stop := Budget
	if err == nil {
		stop, err = s.runMethod(chosen, problem.B.Rows)
	} else { // time ran out before the problem was reduced
		run.Begin(s, in.Start, qap.Float(0))
	}
	outcome, err := run.Outcome(stop, err)
	if err != nil {
		return Result{}, err
	}
	result := Result{Stop: outcome.Stop, Iterations: outcome.Steps, Nodes: s.nodes, Warnings: outcome.Warnings, Kernel: settings.Kernel}
	result.Permutation, result.Objective = s.answer()
	result.Bound, result.Elapsed = run.BoundOn(result.Objective), run.Elapsed()
	return result, nil
}

func (s *search) runMethod(chosen method, locations int) (Stop, error) {
	run := &s.run
	before := run.Elapsed()
	cost := s.in.Cost(s.in.Start)
	// A method that is cut short may cost its answer, and the result is costed once more, fixed pairs included.
	whole := float64(locations) / float64(max(s.in.N, 1))
	run.Reserve(min(time.Duration(float64(run.Elapsed()-before)*(1.75+1.25*whole*whole)), 3*run.Elapsed()))
	if run.Begin(s, s.in.Start, cost); s.in.N <= 1 {
		run.Prove(cost)
	}
	return run.Search(string(chosen.name), engine.MethodFunc(func(run *engine.Run) (Stop, error) { return chosen.search(s, run) }))
}
