package match

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/qap"
)

// mostLabelLayers bounds the edge labels that the scores other than Edit turn into layers.
const mostLabelLayers = 256

// labelled reports whether the vertices have labels.
func (p *Problem) labelled() bool { return len(p.A.VertexLabels) > 0 }

func (p *Problem) validateLabels() error {
	for side, g := range [2]*Graph{&p.A, &p.B} {
		if err := g.validateLabels(); err != nil {
			return fmt.Errorf("%c: %w", 'a'+side, err)
		}
	}
	if p.labelled() != (len(p.B.VertexLabels) > 0) {
		return errors.New("only one of the graphs has vertex labels")
	}
	for _, pair := range p.Fixed {
		if p.Score != Edit && p.labelled() && p.A.VertexLabels[pair.Item] != p.B.VertexLabels[pair.Location] {
			return fmt.Errorf("%w: vertex %d is fixed at partner %d, but their labels are %q and %q",
				qap.ErrInfeasible, pair.Item, pair.Location, p.A.VertexLabels[pair.Item], p.B.VertexLabels[pair.Location])
		}
	}
	return nil
}

func (g *Graph) validateLabels() error {
	switch {
	case len(g.VertexLabels) > 0 && len(g.VertexLabels) != g.Vertices:
		return fmt.Errorf("the graph has %d vertices but %d vertex labels", g.Vertices, len(g.VertexLabels))
	case len(g.EdgeLabels) == 0:
	case g.layers() > 1:
		return errors.New("the graph has both layers and edge labels; give one")
	case len(g.EdgeLabels) != len(g.layer(0).From):
		return fmt.Errorf("the graph has %d edges but %d edge labels", len(g.layer(0).From), len(g.EdgeLabels))
	}
	return nil
}

// checkPartial refuses a matching that breaks the rules, where any vertex may be unmatched. Those that are pass for
// having partners of their own beyond the last.
func (p *Problem) checkPartial(name string, matching []int) error {
	rules, whole := p.rules(), slices.Clone(matching)
	rules.Locations += len(matching)
	for vertex, partner := range matching {
		if partner < unmatched || partner >= p.B.Vertices {
			return fmt.Errorf("%s: vertex %d has partner %d, outside %d to %d", name, vertex, partner, unmatched, p.B.Vertices-1)
		}
		if partner == unmatched {
			whole[vertex] = p.B.Vertices + vertex
		}
	}
	for _, pair := range p.Fixed {
		if pair.Item < len(matching) && matching[pair.Item] == unmatched {
			return fmt.Errorf("%s: vertex %d has no partner but is fixed at partner %d", name, pair.Item, pair.Location)
		}
	}
	return rules.Check(name, whole)
}

// checkLabelled refuses a matching that pairs different labels, or leaves a label over in both graphs.
func (p *Problem) checkLabelled(name string, matching []int) error {
	if err := p.checkPartial(name, matching); err != nil {
		return err
	}
	leftOver := map[string]int{}
	for vertex, partner := range matching {
		label := p.A.VertexLabels[vertex]
		if partner == unmatched {
			leftOver[label] = vertex
		} else if other := p.B.VertexLabels[partner]; other != label {
			return fmt.Errorf("%s: vertex %d has partner %d, but their labels are %q and %q", name, vertex, partner, label, other)
		}
	}
	for partner, vertex := range invert(matching, p.B.Vertices) {
		if other, found := leftOver[p.B.VertexLabels[partner]]; found && vertex == unmatched {
			return fmt.Errorf("%s: vertex %d has no partner, though partner %d has its label and is free", name, other, partner)
		}
	}
	return nil
}

// labelVertices numbers the labels. Where the smaller graph has more vertices of one, the larger gets as many more
// without edges, and a vertex that lands on those is unmatched.
func (f *form) labelVertices() {
	smaller, larger := f.problem.A.VertexLabels, f.problem.B.VertexLabels
	if f.reversed {
		smaller, larger = larger, smaller
	}
	var labels numbering[string]
	for _, label := range smaller {
		f.LabelA = append(f.LabelA, labels.of(label))
	}
	for _, label := range larger {
		f.LabelB = append(f.LabelB, labels.of(label))
	}
	vacant := make([]int, len(labels.values))
	for _, label := range f.LabelB {
		vacant[label]++
	}
	for _, label := range f.LabelA {
		if vacant[label] == 0 {
			f.LabelB = append(f.LabelB, label)
		} else {
			vacant[label]--
		}
	}
	for layer := range f.B {
		b := &f.B[layer]
		b.Start = append(b.Start, slices.Repeat(b.Start[b.Size():], len(f.LabelB)-len(larger))...)
	}
}

// layerByLabel gives both graphs a layer for each edge label, so that an edge is only kept on one of its own label.
func (p *Problem) layerByLabel() error {
	var labels numbering[string]
	for _, g := range [2]*Graph{&p.A, &p.B} {
		list := g.layer(0)
		g.Layers, g.Lists = nil, nil
		for k := range list.From {
			number := int(labels.of(labelAt(g.EdgeLabels, k)))
			if number == mostLabelLayers {
				return fmt.Errorf("the edges have more than %d different labels, which only the score %s takes", mostLabelLayers, Edit)
			}
			for len(g.Lists) <= number {
				g.Lists = append(g.Lists, graph.Edges{})
			}
			layer := &g.Lists[number]
			layer.From = append(layer.From, list.From[k])
			layer.To = append(layer.To, list.To[k])
			if list.Weight != nil {
				layer.Weight = append(layer.Weight, list.Weight[k])
			}
		}
	}
	for _, g := range [2]*Graph{&p.A, &p.B} {
		g.Lists = append(g.Lists, make([]graph.Edges, len(labels.values)-len(g.Lists))...)
		g.EdgeLabels = nil
	}
	return nil
}
