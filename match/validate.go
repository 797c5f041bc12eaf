package match

import (
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/search/fixed"
	"github.com/permopt/permopt/qap"
)

// mostVertices keeps the indices of a graph's rows within 32 bits, over all its layers.
const mostVertices = 1 << 28

func (p *Problem) validate() error {
	if !slices.Contains([]Padding{"", Naive, Adopted}, p.Padding) {
		return fmt.Errorf("unknown padding %q; the paddings are %s and %s", p.Padding, Naive, Adopted)
	}
	if !slices.Contains([]Score{"", Product, Overlap}, p.Score) {
		return fmt.Errorf("unknown score %q; the scores are %s and %s", p.Score, Product, Overlap)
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
	if err := p.validatePairs("fixed", p.Fixed); err != nil {
		return err
	}
	if err := p.validatePairs("forbidden", p.Forbidden); err != nil {
		return err
	}
	return p.validateFixed()
}

func (g *Graph) layers() int { return max(1, len(g.Layers), len(g.Lists)) }

func (g *Graph) validate() error {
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

func (p *Problem) validatePairs(name string, pairs []qap.Pair) error {
	for _, pair := range pairs {
		if pair.Item < 0 || pair.Item >= p.A.Vertices {
			return fmt.Errorf("%s: vertex %d of a is outside 0 to %d", name, pair.Item, p.A.Vertices-1)
		}
		if pair.Location < 0 || pair.Location >= p.B.Vertices {
			return fmt.Errorf("%s: vertex %d of b is outside 0 to %d", name, pair.Location, p.B.Vertices-1)
		}
	}
	return nil
}

// validateFixed refuses fixed pairs that contradict each other or the forbidden ones.
func (p *Problem) validateFixed() error {
	return fixed.Check(p.Fixed, p.Forbidden, fixed.Wording{
		ItemTwice:     "fixed: vertex %d of a is given both %d and %d as its partner",
		LocationTwice: "fixed: vertex %d of b is given both %d and %d as its partner",
		Forbidden:     "the pair of %d and %d is both fixed and forbidden",
	})
}

// validateMatching checks a matching in the form of Result.Permutation against a valid problem.
func (p *Problem) validateMatching(name string, matching []int) error {
	if len(matching) != p.A.Vertices {
		return fmt.Errorf("%s has %d entries, expected one for each of the %d vertices of a", name, len(matching), p.A.Vertices)
	}
	lowest := 0
	if p.A.Vertices > p.B.Vertices {
		lowest = unmatched
	}
	inverse := slices.Repeat([]int{unmatched}, p.B.Vertices)
	for vertex, partner := range matching {
		switch {
		case partner < lowest || partner >= len(inverse):
			return fmt.Errorf("%s: vertex %d has partner %d, outside %d to %d", name, vertex, partner, lowest, len(inverse)-1)
		case partner == unmatched:
		case inverse[partner] != unmatched:
			return fmt.Errorf("%s: partner %d is repeated, for vertices %d and %d", name, partner, inverse[partner], vertex)
		default:
			inverse[partner] = vertex
		}
	}
	if missing := slices.Index(inverse, unmatched); missing >= 0 && lowest == unmatched {
		return fmt.Errorf("%s: vertex %d of b, the smaller graph, has no partner", name, missing)
	}
	for _, pair := range p.Fixed {
		if matching[pair.Item] != pair.Location {
			return fmt.Errorf("%s: vertex %d has partner %d but is fixed to %d", name, pair.Item, matching[pair.Item], pair.Location)
		}
	}
	for _, pair := range p.Forbidden {
		if matching[pair.Item] == pair.Location {
			return fmt.Errorf("%s: the pair of %d and %d is forbidden", name, pair.Item, pair.Location)
		}
	}
	return nil
}
