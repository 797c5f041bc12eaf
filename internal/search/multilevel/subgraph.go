package multilevel

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

// Subgraph is the part of a graph that some of its vertices induce. It always has weights.
type Subgraph struct {
	graph.Graph
	number []int32 // of each vertex of the whole graph here, from 1; all zero between calls
}

// Induce makes s the graph on the given vertices of g, numbered in that order. Arcs whose heads lie beyond g's
// vertices are left out too.
func (s *Subgraph) Induce(g *graph.Graph, vertices []int32) {
	if len(s.number) < g.Size() {
		s.number = make([]int32, g.Size())
	}
	number, most := s.number, 0
	for i, v := range vertices {
		number[v] = int32(i + 1)
		most += int(g.Degree(v))
	}
	start, heads, weights := grow.To(s.Start, len(vertices)+1), grow.To(s.Adjacent, most), grow.To(s.Weight, most)
	arcs := int32(0)
	for i, v := range vertices {
		start[i] = arcs
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if u := g.Adjacent[arc]; int(u) < len(number) && number[u] != 0 {
				heads[arcs], weights[arcs] = number[u]-1, g.ArcWeight(arc)
				arcs++
			}
		}
	}
	start[len(vertices)] = arcs
	for _, v := range vertices {
		number[v] = 0
	}
	s.Graph = graph.Graph{Start: start, Adjacent: heads[:arcs], Weight: weights[:arcs]}
}
