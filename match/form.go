package match

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/matching"
	"github.com/permopt/permopt/qap"
)

const unmatched = -1

// form is a problem in compressed rows, with the smaller graph first. A placement gives each vertex of that one its
// partner, and a matching is in the form of Result.Permutation.
type form struct {
	matching.Problem
	problem  *Problem
	reversed bool  // B is the smaller graph
	shown    []int // the result of the last Show
	// indistinct counts the vertices whose attributes are too common to give a similarity.
	indistinct int
}

// build takes a valid problem, and builds its two graphs on up to two cores. It cannot be interrupted, as no answer
// can be costed without it.
func (f *form) build(cores int) error {
	p := f.problem
	f.reversed = p.A.Vertices > p.B.Vertices
	f.Overlap, f.Minimize, f.Adopted = p.Score == Overlap, p.Minimize, p.adopted()
	var group errgroup.Group
	group.SetLimit(cores)
	for rows, g := range map[*[]graph.Graph]*Graph{&f.A: &p.A, &f.B: &p.B} {
		group.Go(func() (err error) {
			*rows, err = g.rows()
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if f.reversed {
		f.A, f.B = f.B, f.A
	}
	if p.labelled() {
		f.labelVertices()
	}
	m, _ := f.Sizes()
	f.Fixed = slices.Repeat([]int32{unmatched}, m)
	for _, pair := range p.Fixed {
		vertex, location := f.orient(pair.Item, pair.Location)
		f.Fixed[vertex] = location
	}
	var forbidden graph.Edges
	for _, pair := range p.Forbidden {
		f.addPair(&forbidden, pair.Item, pair.Location)
	}
	var err error
	if f.Forbidden, err = f.pairRows(forbidden); err != nil {
		return fmt.Errorf("forbidden: %w", err)
	}
	return nil
}

// scorePairs completes a form that is built, with the similarity and that of the attributes, which may be nil.
func (f *form) scorePairs(nearest *matching.Nearest) (err error) {
	var similarity graph.Edges
	for e := range f.problem.similarities {
		f.addPair(&similarity, e.From, e.To)
		similarity.Weight = append(similarity.Weight, e.Weight)
	}
	if nearest != nil {
		f.addAttributes(nearest, &similarity)
	}
	if f.Similarity, err = f.pairRows(similarity); err != nil {
		return fmt.Errorf("similarity: %w", err)
	}
	return f.Measure()
}

// Check refuses a matching that breaks the problem's rules. The error calls it by the name.
func (f *form) Check(name string, matching []int) error {
	if f.problem.labelled() {
		return f.problem.checkLabelled(name, matching)
	}
	return f.problem.rules().Check(name, matching)
}

// Objective scores a checked matching.
func (f *form) Objective(matching []int) qap.Value { return f.Problem.Objective(f.placement(matching)) }

// rows returns the graph's layers.
func (g *Graph) rows() ([]graph.Graph, error) {
	layers := make([]graph.Graph, g.layers())
	for layer := range layers {
		var err error
		layers[layer], err = graph.New(context.Background(), g.layer(layer))
		if err != nil {
			return nil, err
		}
		layers[layer].Prune()
	}
	return layers, nil
}

// layer returns the edges of one.
func (g *Graph) layer(index int) (list graph.Edges) {
	if index < len(g.Lists) {
		list = g.Lists[index]
	} else if index < len(g.Layers) {
		list = listOf(g.Layers[index])
	}
	list.Vertices, list.Directed = g.Vertices, g.Directed
	return list
}

func listOf(edges []Edge) graph.Edges {
	list := graph.Edges{From: make([]int32, len(edges)), To: make([]int32, len(edges)), Weight: make([]float64, len(edges))}
	for k, e := range edges {
		list.From[k] = int32(e.From)
		list.To[k] = int32(e.To)
		list.Weight[k] = e.Weight
	}
	return list
}

// orient turns a vertex of A and one of B into a vertex of the smaller graph and its location.
func (f *form) orient(inA, inB int) (vertex, location int32) {
	if f.reversed {
		return int32(inB), int32(inA)
	}
	return int32(inA), int32(inB)
}

func (f *form) addPair(list *graph.Edges, inA, inB int) {
	vertex, location := f.orient(inA, inB)
	list.From = append(list.From, vertex)
	list.To = append(list.To, location)
}

// pairRows returns a row of locations for each vertex, or no rows for an empty list.
func (f *form) pairRows(list graph.Edges) (graph.Graph, error) {
	if len(list.From) == 0 {
		return graph.Graph{}, nil
	}
	m, n := f.Sizes()
	list.Vertices, list.Directed = n, true
	rows, err := graph.New(context.Background(), list)
	if err == nil {
		rows.Prune()
		rows.Start = rows.Start[:m+1]
	}
	return rows, err
}

// placement turns the partner of each vertex of A into that of each vertex of the smaller graph.
func (f *form) placement(partners []int) []int {
	m, _ := f.Sizes()
	if f.reversed {
		partners = invert(partners, m)
	} else if f.LabelA != nil {
		partners = slices.Clone(partners)
	}
	matching.PairByLabel(partners, f.LabelA, f.LabelB) // the added locations are the last of their labels
	return partners
}

// Show turns a placement into the partner of each vertex of A. That is valid until the next call.
func (f *form) Show(placement []int) []int {
	if !f.reversed && f.LabelA == nil {
		return placement
	}
	p := f.problem
	f.shown = grow.Filled(f.shown, p.A.Vertices, unmatched)
	for vertex, location := range placement {
		switch {
		case location >= max(p.A.Vertices, p.B.Vertices):
		case f.reversed:
			f.shown[location] = vertex
		default:
			f.shown[vertex] = location
		}
	}
	return f.shown
}

// feasible returns a placement that obeys the constraints: the start, if there is one. See [matching.Problem.Feasible].
func (f *form) feasible(shift int) ([]int, error) {
	const shown = 10
	placement, stuck := f.Feasible(shift)
	if stuck == nil {
		return placement, nil
	}
	slices.Sort(stuck)
	list, side := fmt.Sprint(stuck[:min(len(stuck), shown)]), "a"
	if len(stuck) > shown {
		list += fmt.Sprintf(" and %d more", len(stuck)-shown)
	}
	if f.reversed {
		side = "b"
	}
	const shortage = "%w: the constraints leave the vertices %s of %s only %d partners between them"
	return nil, fmt.Errorf(shortage, qap.ErrInfeasible, list, side, len(stuck)-1)
}
