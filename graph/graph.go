// Package graph holds sparse graphs in compressed rows. It is the form that the file readers give and that
// place, match, order, bandwidth and choose take, and needs memory in proportion to the vertices and edges.
package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
)

// Graph is a graph on the vertices 0 to Size()-1. An undirected edge is listed from both of its ends, and a loop once.
// Searches only read a Graph, so goroutines may share one.
type Graph struct {
	// Adjacent[Start[v]:Start[v+1]] lists the heads of the arcs from v. Start[0] is 0.
	Start, Adjacent []int32
	// Weight gives the weight of each arc in Adjacent. If it is nil, they all weigh 1.
	Weight []float64
	// Directed says that an arc does not imply its reverse.
	Directed bool
}

// Validate reports a field that does not fit the others.
func (g *Graph) Validate() error {
	n := g.Size()
	switch {
	case len(g.Start) == 0 && len(g.Adjacent) == 0:
		return nil
	case len(g.Start) == 0 || g.Start[0] != 0 || int(g.Start[n]) != len(g.Adjacent) || !slices.IsSorted(g.Start):
		return fmt.Errorf("the graph's Start must rise from 0 to its %d arcs", len(g.Adjacent))
	case g.Weight != nil && len(g.Weight) != len(g.Adjacent):
		return fmt.Errorf("the graph has %d arcs but %d weights", len(g.Adjacent), len(g.Weight))
	}
	var imbalance uint64 // the two directions of an edge cancel, and other arcs have a chance of 2^-64
	for v := range int32(n) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			u, weight := g.Adjacent[arc], g.ArcWeight(arc)
			if u < 0 || int(u) >= n {
				return fmt.Errorf("vertex %d has the neighbour %d, outside 0 to %d", v, u, n-1)
			}
			if math.IsNaN(weight) || math.IsInf(weight, 0) {
				return fmt.Errorf("the arc from %d to %d has weight %v; weights must be finite", v, u, weight)
			}
			hash := random.Mix(random.Mix(uint64(min(u, v))<<32|uint64(max(u, v))) + math.Float64bits(weight+0))
			imbalance += uint64(cmp.Compare(u, v)) * hash
		}
	}
	if !g.Directed && imbalance != 0 {
		return errors.New("the graph is not directed, but some edge is not listed from both ends with one weight")
	}
	return nil
}

// Size returns the number of vertices.
func (g *Graph) Size() int { return max(len(g.Start)-1, 0) }

// Neighbours returns the heads of the arcs from v.
func (g *Graph) Neighbours(v int32) []int32 { return g.Adjacent[g.Start[v]:g.Start[v+1]] }

// Weights returns the weights of the arcs from v, or nil if the graph has none.
func (g *Graph) Weights(v int32) []float64 {
	if g.Weight == nil {
		return nil
	}
	return g.Weight[g.Start[v]:g.Start[v+1]]
}

// ArcWeight returns the weight of the arc at an index of Adjacent.
func (g *Graph) ArcWeight(arc int32) float64 {
	if g.Weight == nil {
		return 1
	}
	return g.Weight[arc]
}

// Degree returns the number of arcs from v.
func (g *Graph) Degree(v int32) int32 { return g.Start[v+1] - g.Start[v] }

// Edges lists each arc of a directed graph, and each edge of an undirected one once.
func (g *Graph) Edges() Edges {
	list := Edges{Vertices: g.Size(), Directed: g.Directed}
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if u := g.Adjacent[arc]; g.Directed || v <= u {
				list.From, list.To = append(list.From, v), append(list.To, u)
				if g.Weight != nil {
					list.Weight = append(list.Weight, g.Weight[arc])
				}
			}
		}
	}
	return list
}

// Transpose returns the graph with every arc reversed, and each vertex's neighbours in ascending order.
func (g *Graph) Transpose() Graph {
	n := g.Size()
	t := Graph{Start: make([]int32, n+2), Adjacent: make([]int32, len(g.Adjacent)), Directed: g.Directed}
	if g.Weight != nil {
		t.Weight = make([]float64, len(g.Weight))
	}
	for _, u := range g.Adjacent {
		t.Start[u+2]++
	}
	for v := range n {
		t.Start[v+2] += t.Start[v+1]
	}
	for v := range int32(n) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			next := &t.Start[g.Adjacent[arc]+1]
			t.Adjacent[*next] = v
			if g.Weight != nil {
				t.Weight[*next] = g.Weight[arc]
			}
			*next++
		}
	}
	t.Start = t.Start[:n+1]
	return t
}

// Prune removes the arcs of weight 0, in place, and then the weights if they are all 1.
func (g *Graph) Prune() {
	if g.Weight == nil {
		return
	}
	kept, uniform := int32(0), true
	for v := range g.Size() {
		first, end := g.Start[v], g.Start[v+1]
		g.Start[v] = kept
		for arc := first; arc < end; arc++ {
			if weight := g.Weight[arc]; weight != 0 {
				g.Adjacent[kept], g.Weight[kept], uniform = g.Adjacent[arc], weight, uniform && weight == 1
				kept++
			}
		}
	}
	g.Start[g.Size()] = kept
	g.Adjacent, g.Weight = g.Adjacent[:kept], g.Weight[:kept]
	if uniform {
		g.Weight = nil
	}
}
