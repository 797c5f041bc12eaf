package match

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

const unmatched = -1

// Solve matches the two graphs. The settings are those of a QAP, and callbacks see matchings.
func Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	started := time.Now()
	if err := problem.validate(); err != nil {
		return Result{}, err
	}
	form := newForm(&problem)
	if err := form.build(); err != nil {
		return Result{}, err
	}

	votes := make([]map[int]int, problem.A.Vertices)
	for vertex := range votes {
		votes[vertex] = map[int]int{}
	}
	restarts := 0
	vote := func(matching []int) {
		restarts++
		for vertex, partner := range matching {
			votes[vertex][partner]++
		}
	}
	inner := settings
	inner.Restart = func(found permopt.Progress) {
		found = form.progress(found, started)
		vote(found.Permutation)
		if settings.Restart != nil {
			settings.Restart(found)
		}
	}
	if settings.Progress != nil {
		inner.Progress = func(found permopt.Progress) { settings.Progress(form.progress(found, started)) }
	}
	if settings.Target != nil && form.adopted() {
		return Result{}, fmt.Errorf("a target cannot be used with %s padding, which searches another objective", Adopted)
	}
	if settings.TimeLimit > 0 {
		inner.TimeLimit = max(1, settings.TimeLimit-time.Since(started))
	}

	found, err := permopt.Solve(ctx, form.qap, inner)
	if err != nil {
		return Result{}, form.explain(err)
	}
	result := Result{Result: found}
	result.Objective = form.objective(found.Permutation, found.Objective)
	result.EdgesKept, result.EdgesA, result.EdgesB = form.countEdges(found.Permutation)
	result.Permutation = form.matching(found.Permutation)
	if restarts == 0 {
		vote(result.Permutation)
	}
	result.Restarts, result.Agreement = restarts, make([]float64, len(votes))
	for vertex, partner := range result.Permutation {
		result.Agreement[vertex] = float64(votes[vertex][partner]) / float64(restarts)
	}
	result.Elapsed = time.Since(started)
	return result, nil
}

// Memory estimates the bytes that [Solve] takes for graphs of these sizes.
func Memory(verticesA, verticesB, layers int, settings permopt.Settings) int64 {
	return permopt.Memory(max(verticesA, verticesB), layers, settings)
}

func (p *Problem) validate() error {
	if !slices.Contains([]Padding{"", Naive, Adopted}, p.Padding) {
		return fmt.Errorf("unknown padding %q; the paddings are %s and %s", p.Padding, Naive, Adopted)
	}
	if err := p.A.validate(); err != nil {
		return fmt.Errorf("a: %w", err)
	}
	if err := p.B.validate(); err != nil {
		return fmt.Errorf("b: %w", err)
	}
	if a, b := max(1, len(p.A.Layers)), max(1, len(p.B.Layers)); a != b {
		return fmt.Errorf("a has %d layers but b has %d", a, b)
	}
	s := p.Similarity
	if s.Rows != 0 && (s.Rows != p.A.Vertices || s.Cols != p.B.Vertices) {
		return fmt.Errorf("similarity is %d by %d, expected %d by %d", s.Rows, s.Cols, p.A.Vertices, p.B.Vertices)
	}
	if s.Rows != 0 && (s.Stride < s.Cols || len(s.Data) < s.Cols || (len(s.Data)-s.Cols)/s.Stride < s.Rows-1) {
		return fmt.Errorf("similarity: %d values with stride %d do not hold %d rows of %d", len(s.Data), s.Stride, s.Rows, s.Cols)
	}
	if len(p.Start) > 0 && len(p.Start) != p.A.Vertices {
		return fmt.Errorf("start has %d entries, expected one for each of the %d vertices of a", len(p.Start), p.A.Vertices)
	}
	return nil
}

// mostVertices bounds a graph: its dense adjacency matrix alone takes 32 GiB there.
const mostVertices = 1 << 16

func (g *Graph) validate() error {
	if g.Vertices < 1 || g.Vertices > mostVertices {
		return fmt.Errorf("the graph has %d vertices; matching takes 1 to %d", g.Vertices, mostVertices)
	}
	for layer, edges := range g.Layers {
		for index, e := range edges {
			if min(e.From, e.To) < 0 || max(e.From, e.To) >= g.Vertices {
				return fmt.Errorf("layer %d, edge %d joins %d and %d, outside 0 to %d", layer, index, e.From, e.To, g.Vertices-1)
			}
			if math.IsNaN(e.Weight) || math.IsInf(e.Weight, 0) {
				return fmt.Errorf("layer %d, edge %d has weight %v; weights must be finite", layer, index, e.Weight)
			}
		}
	}
	return nil
}

// Objective checks the problem and a matching in the form of Result.Permutation, and returns the matching's objective.
func (p *Problem) Objective(matching []int) (qap.Value, error) {
	checked := *p
	checked.Start, checked.Padding = nil, Naive
	if err := checked.validate(); err != nil {
		return qap.Value{}, err
	}
	if len(matching) != p.A.Vertices {
		return qap.Value{}, fmt.Errorf("the matching has %d entries, expected one for each of the %d vertices of a", len(matching), p.A.Vertices)
	}
	form := newForm(&checked)
	if err := form.build(); err != nil {
		return qap.Value{}, err
	}
	placement, err := form.placement("permutation", matching)
	if err != nil {
		return qap.Value{}, err
	}
	objective, err := form.plain.Objective(placement)
	if err != nil {
		return qap.Value{}, form.explain(err)
	}
	return objective, nil
}
