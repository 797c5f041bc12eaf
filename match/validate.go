package match

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/qap"
)

// mostVertices keeps the indices of a graph's rows within 32 bits, over all its layers.
const mostVertices = 1 << 28

// validate checks the problem, and puts its graphs in one form: compressed rows become lists, and edge labels layers.
func (p *Problem) validate() error {
	if !slices.Contains([]Padding{"", Naive, Adopted}, p.Padding) {
		return fmt.Errorf("unknown padding %q; the paddings are %s and %s", p.Padding, Naive, Adopted)
	}
	if !slices.Contains([]Score{"", Product, Overlap, Edit}, p.Score) {
		return fmt.Errorf("unknown score %q; the scores are %s, %s and %s", p.Score, Product, Overlap, Edit)
	}
	if err := p.A.validate(); err != nil {
		return fmt.Errorf("a: %w", err)
	}
	if err := p.B.validate(); err != nil {
		return fmt.Errorf("b: %w", err)
	}
	if a, b := p.A.layers(), p.B.layers(); a != b {
		return fmt.Errorf("a has %d layers but b has %d", a, b)
	}
	if err := p.validateSimilarity(); err != nil {
		return err
	}
	if err := p.rules().CheckPairs(); err != nil {
		return err
	}
	if err := cmp.Or(p.validateLabels(), p.validateAttributes()); err != nil {
		return err
	}
	if p.Score == Edit {
		return p.validateEdit()
	}
	if len(p.A.EdgeLabels)+len(p.B.EdgeLabels) > 0 {
		return p.layerByLabel()
	}
	return nil
}

func (p *Problem) rules() feasible.Rules[qap.Pair] {
	return feasible.Rules[qap.Pair]{
		Items: p.A.Vertices, Locations: p.B.Vertices, Fixed: p.Fixed, Forbidden: p.Forbidden, Item: "vertex", Location: "partner",
	}
}

// adopted reports whether adopted padding has an effect.
func (p *Problem) adopted() bool { return p.Padding == Adopted && p.A.Vertices != p.B.Vertices }

func (g *Graph) layers() int { return max(1, len(g.Layers), len(g.Lists)) }

// list replaces compressed rows by their edges.
func (g *Graph) list() error {
	if len(g.Layers) > 0 || len(g.Lists) > 0 {
		return errors.New("the graph has both compressed rows and lists of edges; give one")
	}
	if err := g.Graph.Validate(); err != nil {
		return err
	}
	g.Vertices, g.Directed = g.Graph.Size(), g.Graph.Directed
	g.Lists = []graph.Edges{g.Graph.Edges()}
	g.Graph = nil
	return nil
}

func (g *Graph) validate() error {
	if g.Graph != nil {
		if err := g.list(); err != nil {
			return err
		}
	}
	if most := mostVertices / g.layers(); g.Vertices < 1 || g.Vertices > most {
		return fmt.Errorf("the graph has %d vertices; matching takes 1 to %d", g.Vertices, most)
	}
	if len(g.Layers) > 0 && len(g.Lists) > 0 {
		return fmt.Errorf("the graph has %d Layers and %d Lists; it takes one or the other", len(g.Layers), len(g.Lists))
	}
	total := 0
	for layer, edges := range g.Layers {
		total += len(edges)
		for index, e := range edges {
			if min(e.From, e.To) < 0 || max(e.From, e.To) >= g.Vertices {
				return fmt.Errorf("layer %d, edge %d joins %d and %d, outside 0 to %d", layer, index, e.From, e.To, g.Vertices-1)
			}
			if !finite(e.Weight) {
				return fmt.Errorf("layer %d, edge %d has weight %v; weights must be finite", layer, index, e.Weight)
			}
		}
	}
	for layer, list := range g.Lists {
		total += len(list.From)
		list.Vertices = g.Vertices
		if err := list.Validate(); err != nil {
			return fmt.Errorf("layer %d: %w", layer, err)
		}
	}
	// An undirected edge that meets a directed graph is four arcs to the search.
	if most := graph.MaxEdges / 2; total > most {
		return fmt.Errorf("the graph has %d edges; matching takes up to %d", total, most)
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (p *Problem) validateSimilarity() error {
	s := p.Similarity
	if s.Rows != 0 && (s.Rows != p.A.Vertices || s.Cols != p.B.Vertices) {
		return fmt.Errorf("similarity is %d by %d, expected %d by %d", s.Rows, s.Cols, p.A.Vertices, p.B.Vertices)
	}
	if s.Rows != 0 && !dense.Holds(s) {
		return fmt.Errorf("similarity: %d values with stride %d do not hold %d rows of %d", len(s.Data), s.Stride, s.Rows, s.Cols)
	}
	for e := range p.similarities {
		if e.From < 0 || e.From >= p.A.Vertices || e.To < 0 || e.To >= p.B.Vertices {
			return fmt.Errorf("similarity: row %d, column %d is outside its %d rows and %d columns", e.From, e.To, p.A.Vertices, p.B.Vertices)
		}
		if !finite(e.Weight) {
			return fmt.Errorf("similarity: row %d, column %d is %v; entries must be finite", e.From, e.To, e.Weight)
		}
	}
	return nil
}

// similarities yields the entries of both forms of the similarity.
func (p *Problem) similarities(yield func(Edge) bool) {
	s := p.Similarity
	for row := range s.Rows {
		for column, value := range s.Data[row*s.Stride:][:s.Cols] {
			if value != 0 && !yield(Edge{row, column, value}) {
				return
			}
		}
	}
	for _, e := range p.SparseSimilarity {
		if !yield(e) {
			return
		}
	}
}
