package match

import (
	"context"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/qap"
)

// Solve matches the two graphs. The settings are those of a QAP, and callbacks see matchings.
//
// The method Auto searches in sparse form, unless the graphs are small or dense. The other methods hold them as dense matrices.
func Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	now := clock.Source(ctx)
	started := now()
	if err := problem.validate(); err != nil {
		return Result{}, err
	}
	if len(problem.Start) > 0 {
		if err := problem.validateMatching("start", problem.Start); err != nil {
			return Result{}, err
		}
	}
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	f, err := newForm(&problem, limitsOf(&settings).Cores())
	if err != nil {
		return Result{}, err
	}
	if settings.Target != nil && f.Adopted {
		return Result{}, fmt.Errorf("a target cannot be used with %s padding, which searches another objective", Adopted)
	}
	f.Start = f.placement(problem.Start)
	start, err := f.feasible()
	if err != nil {
		return Result{}, err
	}

	var result Result
	var answers votes
	vote := func(placement []int) { answers.add(f.matching(placement)) }
	dense := f.size().dense(&settings)
	if dense {
		result.Result, err = f.solveDense(ctx, settings, started, vote)
	} else {
		result.Result, err = f.solveSparse(ctx, settings, started, start, vote)
	}
	if err != nil {
		return Result{}, err
	}
	f.describeEdges(&result)
	result.Permutation = slices.Clone(f.matching(result.Permutation))
	result.Restarts, result.Agreement = answers.agreement(result.Permutation)
	if !dense && !f.Minimize && result.Stop != permopt.Optimal && unconfirmed(&result) {
		result.Warnings = append(result.Warnings, "independent searches disagree on most pairs, so the graphs are unrelated, "+
			"very noisy or highly symmetric; the score is real, but single pairs mean little")
	}
	if f.Adopted && proves(&settings) && result.Stop != permopt.Optimal {
		result.Warnings = append(result.Warnings, fmt.Sprintf("there is no bound, as %s padding searches another objective", Adopted))
	}
	result.Elapsed = now().Sub(started)
	return result, nil
}

// describeEdges fills in the counts of a result that still holds a placement.
func (f *form) describeEdges(r *Result) {
	edges := f.CountEdges(r.Permutation)
	r.EdgesKept, r.EdgesA, r.EdgesB = edges.Kept, edges.A, edges.B
	r.EdgeCoverage = share(edges.Kept, edges.A)
	r.S3 = share(edges.Kept, edges.A+edges.Induced-edges.Kept)
	if f.reversed {
		r.EdgesA, r.EdgesB = r.EdgesB, r.EdgesA
	}
}

// Objective checks the problem and a matching in the form of Result.Permutation, and returns the matching's objective.
func (p *Problem) Objective(matching []int) (qap.Value, error) {
	result, err := p.Evaluate(matching)
	return result.Objective, err
}

// Evaluate is Objective, with the counts of edges too. The result's other fields are empty.
func (p *Problem) Evaluate(matching []int) (Result, error) {
	plain := *p
	plain.Padding = Naive
	if err := plain.validate(); err != nil {
		return Result{}, err
	}
	if err := plain.validateMatching("the matching", matching); err != nil {
		return Result{}, err
	}
	f, err := newForm(&plain, 1)
	if err != nil {
		return Result{}, err
	}
	var result Result
	result.Permutation = f.placement(matching)
	result.Objective = f.Objective(result.Permutation)
	f.describeEdges(&result)
	result.Permutation = matching
	return result, nil
}
