package match

import (
	"context"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/matching"
	"github.com/permopt/permopt/qap"
)

const tooLargeToProve = "the graphs are too large for a search that proves; the only bound is the one from their sorted weights"

// solveSparse runs the sparse search from a feasible placement.
func (f *form) solveSparse(ctx context.Context, settings permopt.Settings, started time.Time, start []int, vote func([]int)) (permopt.Result, error) {
	// Preparing has taken this long, and cannot be left out.
	prepared := clock.Source(ctx)().Sub(started)
	translated := func(report func(permopt.Progress)) func(permopt.Progress) {
		if report == nil {
			return nil
		}
		return func(found permopt.Progress) {
			found.Elapsed += prepared
			if f.Adopted {
				found.Bound = nil
			}
			report(found)
		}
	}
	limits := limitsOf(&settings)
	if limits.Time > 0 {
		limits.Time = max(1, limits.Time-prepared)
	}
	var run engine.Run
	run.Start(ctx, limits, engine.Observer{Improved: translated(settings.Progress), Proved: translated(settings.Proof)})
	defer run.Close()
	cost := f.Cost(start)
	// Completing the answer, costing it and counting its edges take a few passes like that one.
	run.Reserve(6 * run.Elapsed())
	run.Begin(f, start, cost)

	options := matching.Options{Seed: settings.Seed}
	restart := translated(settings.Restart)
	options.Kernel, _ = settings.Kernel.Resolve()
	options.Restarted = func(placement []int) {
		vote(placement)
		if restart != nil {
			restart(run.Describe(placement, f.Cost(placement)))
		}
	}
	outcome, err := run.Outcome(run.Search("match", engine.MethodFunc(func(run *engine.Run) (permopt.Stop, error) {
		return matching.Search(run, &f.Problem, options)
	})))
	if err != nil {
		return permopt.Result{}, err
	}
	result := permopt.Result{Stop: outcome.Stop, Iterations: outcome.Steps, Warnings: outcome.Warnings, Kernel: options.Kernel}
	result.Permutation, cost = run.Best()
	_, result.Objective = f.Translate(result.Permutation, cost)
	if !f.Adopted {
		result.Bound = run.BoundOn(result.Objective)
	}
	if proves(&settings) && result.Stop != permopt.Optimal {
		result.Warnings = append(result.Warnings, tooLargeToProve)
	}
	return result, nil
}

func limitsOf(s *permopt.Settings) engine.Limits {
	return engine.Limits{Time: s.TimeLimit, Effort: s.Effort, Target: s.Target, Workers: s.Workers, Spare: s.Spare}
}

// Translate returns the matching and the objective of a placement.
func (f *form) Translate(placement []int, cost qap.Value) ([]int, qap.Value) {
	whole, exact := cost.Int64()
	switch {
	case f.Adopted:
		cost = f.Objective(placement)
	case f.Minimize:
	case exact:
		cost = qap.Int(-whole)
	default:
		cost = qap.Float(-cost.Float64())
	}
	return f.matching(placement), cost
}

// Maximizes reports whether a larger objective is the better.
func (f *form) Maximizes() bool { return !f.Minimize }
