package match

import (
	"context"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

const (
	disagreement = "independent searches disagree on most pairs, so the graphs are unrelated, very noisy or highly symmetric; " +
		"the score is real, but single pairs mean little"
	adoptedBound = "there is no bound, as adopted padding searches another objective"
	adoptedStart = "the start's objective of %v is better, but adopted padding searches another objective, " +
		"by which the answer is no worse"
)

// Solve matches the two graphs. The settings are those of a QAP, and callbacks see matchings.
//
// The method Auto searches in sparse form, unless the graphs are small or dense. The other methods hold them as dense matrices.
func Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings = settings.Folded()
	request := engine.Request{Limits: settings.Limits, Observer: settings.Observer, Kernel: settings.Kernel}
	in := &instance{form: &form{problem: &problem}, settings: settings}
	var run engine.Run
	matching, outcome, err := run.Solve(ctx, request, in)
	if err != nil {
		return Result{}, err
	}
	result := Result{Result: permopt.Result{
		Permutation: matching, Objective: outcome.Objective, Bound: outcome.Bound, Stop: outcome.Stop,
		Iterations: outcome.Iterations, Nodes: in.nodes, Kernel: outcome.Kernel, Warnings: outcome.Warnings,
	}}
	in.describeEdges(&result)
	in.describeVotes(&result)
	in.advise(&result)
	result.Elapsed = run.Elapsed()
	return result, nil
}

func (in *instance) describeVotes(r *Result) {
	r.Restarts = max(len(in.votes), 1)
	r.Agreement = in.votes.agreement(r.Permutation)
	if r.Restarts == 1 && (r.Stop == permopt.Optimal || named(&in.settings)) {
		r.Agreement = slices.Repeat([]float64{1}, len(r.Permutation))
	}
}

// advise warns of what a result does not mean.
func (in *instance) advise(r *Result) {
	if !in.Minimize && r.Stop != permopt.Optimal && unconfirmed(r) {
		r.Warnings = append(r.Warnings, disagreement)
	}
	if in.Adopted && proves(&in.settings) {
		r.Warnings = append(r.Warnings, adoptedBound)
	}
	if in.Adopted && len(in.Start) > 0 {
		start := in.Objective(in.problem.Start)
		if start != r.Objective && start.Less(r.Objective) == in.Minimize {
			r.Warnings = append(r.Warnings, fmt.Sprintf(adoptedStart, start))
		}
	}
}

// describeEdges fills in the counts of a result.
func (f *form) describeEdges(r *Result) {
	edges := f.CountEdges(f.placement(r.Permutation))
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
	f := &form{problem: &plain}
	if err := f.build(1); err != nil {
		return Result{}, err
	}
	if err := f.Check("the matching", matching); err != nil {
		return Result{}, err
	}
	var result Result
	result.Permutation = matching
	result.Objective = f.Objective(matching)
	f.describeEdges(&result)
	return result, nil
}
