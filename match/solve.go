package match

import (
	"context"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

const (
	disagreement = "independent searches disagree on most pairs, so the graphs are unrelated, very noisy or highly symmetric; " +
		"the score is real, but single pairs mean little"
	subgraphHint = "the product draws the smaller graph to the heaviest edges of the larger; to find a copy of it with " +
		"its own weights, use the score overlap with adopted padding"
	commonAttributes = "%d vertices get no similarity from their attributes, as too many others are equally near them"
	adoptedBound     = "there is no bound, as adopted padding searches another objective"
	adoptedStart     = "the start's objective of %v is better, but adopted padding searches another objective, " +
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
	if problem.Score == Edit {
		in := &editInstance{editForm: editForm{problem: &problem}, record: record{settings: settings}}
		return drive(ctx, in, &in.record, in.describeEdges)
	}
	in := &instance{form: &form{problem: &problem}, record: record{settings: settings}}
	result, err := drive(ctx, in, &in.record, in.describeEdges)
	if err == nil {
		in.advise(&result)
	}
	return result, err
}

// drive hands an instance to the driver, and describes the outcome.
func drive(ctx context.Context, in engine.Instance, r *record, describeEdges func(*Result)) (Result, error) {
	request := engine.Request{Limits: r.settings.Limits, Observer: r.settings.Observer, Kernel: r.settings.Kernel}
	var run engine.Run
	matching, outcome, err := run.Solve(ctx, request, in)
	if err != nil {
		return Result{}, err
	}
	result := Result{Result: permopt.Result{
		Permutation: matching, Objective: outcome.Objective, Bound: outcome.Bound, Stop: outcome.Stop,
		Iterations: outcome.Iterations, Nodes: r.nodes, Kernel: outcome.Kernel, Warnings: outcome.Warnings,
	}}
	describeEdges(&result)
	r.describeVotes(&result)
	result.Elapsed = run.Elapsed()
	return result, nil
}

// advise warns of what a result does not mean.
func (in *instance) advise(r *Result) {
	if !in.Minimize && r.Stop != permopt.Optimal && unconfirmed(r) && !in.standsOut(r) {
		r.Warnings = append(r.Warnings, disagreement)
	}
	if in.drawnToHeavyEdges() {
		r.Warnings = append(r.Warnings, subgraphHint)
	}
	if in.indistinct > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(commonAttributes, in.indistinct))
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

// standsOut reports whether a result is a copy that the other searches missed, so that their disagreement says nothing
// against it: it keeps most edges, and they lose far more. The best of the last few may be its own origin.
func (in *instance) standsOut(r *Result) bool {
	const copyCoverage, lead, compared = 0.7, 1.5, 4
	if r.EdgeCoverage < copyCoverage {
		return false
	}
	var losses []float64
	for _, vote := range in.votes[max(0, len(in.votes)-compared):] {
		matching := make([]int, len(vote))
		for vertex, partner := range vote {
			matching[vertex] = int(partner)
		}
		edges := in.CountEdges(in.placement(matching))
		losses = append(losses, 1-share(edges.Kept, edges.A))
	}
	slices.Sort(losses)
	return losses[1] > lead*(1-r.EdgeCoverage)
}

// drawnToHeavyEdges reports whether the product pulls a much smaller graph towards the larger one's heaviest edges.
func (f *form) drawnToHeavyEdges() bool {
	const muchSmaller = 0.9
	m, n := f.Sizes()
	varied := func(g graph.Graph) bool { return len(g.Weight) > 0 && slices.Min(g.Weight) != slices.Max(g.Weight) }
	weighted := slices.ContainsFunc(f.A, varied) && slices.ContainsFunc(f.B, varied)
	return weighted && float64(m) <= muchSmaller*float64(n) && !f.Overlap && !f.Minimize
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
	var result Result
	result.Permutation = matching
	if p.Score == Edit {
		e, err := p.checkedEdits(matching)
		if err != nil {
			return Result{}, err
		}
		result.Objective = e.Objective(matching)
		e.describeEdges(&result)
		return result, nil
	}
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
	nearest, err := f.nearest()
	if err != nil {
		return Result{}, err
	}
	if nearest != nil {
		nearest.FindAll(context.Background(), 1)
	}
	if err := f.scorePairs(nearest); err != nil {
		return Result{}, err
	}
	result.Objective = f.Objective(matching)
	f.describeEdges(&result)
	return result, nil
}
