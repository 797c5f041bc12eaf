package batch

import (
	"context"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/solve"
)

type matchProblem struct {
	in *Instance
	match.Problem
}

func (p *matchProblem) digest(d *digest) {
	for _, g := range [...]match.Graph{p.A, p.B} {
		d.number("vertices", uint64(g.Vertices))
		for _, edges := range g.Layers {
			d.number("layer", uint64(sumOf(edges, g.Directed)))
		}
		for _, list := range g.Lists {
			list.Directed = g.Directed
			d.number("layer", uint64(sumOfList(list)))
		}
	}
	similarity := sumOf(p.SparseSimilarity, true)
	if s := p.Similarity; wellFormed(s) {
		for e := range format.FromDense(s).Stored() {
			similarity.add(e.Row, e.Col, e.Value)
		}
	}
	d.number("similarity", uint64(similarity))
	d.flag("adopted", p.Padding == match.Adopted && p.A.Vertices != p.B.Vertices)
	d.flag("overlap", p.Score == match.Overlap)
	d.flag("minimize", p.Minimize)
	d.pairSet("fixed", p.Fixed)
	d.pairSet("forbidden", p.Forbidden)
	d.labels("a", &p.A)
	d.labels("b", &p.B)
	if p.Score == match.Edit {
		d.costs("vertex_costs", p.VertexCosts, p.A.VertexLabels, p.B.VertexLabels)
		d.costs("edge_costs", p.EdgeCosts, p.A.EdgeLabels, p.B.EdgeLabels)
	}
}

func sumOf(edges []match.Edge, directed bool) (sum entrySum) {
	for _, e := range edges {
		sum.addEdge(e.From, e.To, e.Weight, directed)
	}
	return sum
}

func (p *matchProblem) objective(matching []int) (permopt.Value, error) { return p.Objective(matching) }

func (p *matchProblem) measure(matching []int, r *Result) error {
	found, err := p.Evaluate(matching)
	if err == nil {
		p.count(&found, matching, r)
	}
	return err
}

// count fills in what a matching keeps and finds.
func (p *matchProblem) count(found *match.Result, matching []int, r *Result) {
	r.Maximize, r.Directed = !p.Minimize && p.Score != match.Edit, new(p.A.Directed || p.B.Directed)
	r.EdgesKept, r.EdgesA, r.EdgesB = new(found.EdgesKept), new(found.EdgesA), new(found.EdgesB)
	r.EdgeCoverage, r.S3 = new(found.EdgeCoverage), new(found.S3)
	if data, _ := p.in.extra.(matchData); data.truth != nil {
		recovery := p.Recovered(matching, data.truth)
		r.TruthFound, r.TruthPairs, r.TruthShare = new(recovery.Found), new(recovery.Known), new(recovery.Share())
	}
}

func (p *matchProblem) solve(ctx context.Context, _ workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	found, err := match.Solve(ctx, p.Problem, *settings)
	if err != nil {
		return solve.Outcome{}, err
	}
	p.count(&found, found.Permutation, r)
	r.Permutation, r.Pairs = found.Permutation, p.in.pairs(found.Permutation)
	if p.Score == match.Edit && found.Bound != nil { // which is close enough to be worth showing unasked
		r.SetBound(*found.Bound)
	}
	r.Nodes, r.Restarts = found.Nodes, found.Restarts
	r.Agreement = make([]float64, 0, len(found.Agreement))
	for vertex, partner := range found.Permutation {
		if partner >= 0 {
			r.Agreement = append(r.Agreement, found.Agreement[vertex])
		}
	}
	if found.Restarts == 1 && !slices.Contains(r.Agreement, 1) { // nothing was measured
		r.Agreement = nil
	}
	return found.Outcome(), nil
}
