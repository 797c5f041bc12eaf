package graph

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// MaxEdges lets both directions of every edge have 32-bit offsets.
const MaxEdges = math.MaxInt32 / 2

// missTicks is the work counted for a visit to memory that is unlikely to be in the cache.
const missTicks = 20

// Edges is a graph as a list, in any order. Edge k joins From[k] and To[k], counted from 0.
type Edges struct {
	Vertices int
	From, To []int32
	// Weight may be nil, for a graph without weights.
	Weight []float64
	// Directed says that an edge leads from From to To alone.
	Directed bool
}

// Validate reports an edge that does not fit the graph.
func (e *Edges) Validate() error {
	switch {
	case e.Vertices < 0 || e.Vertices >= math.MaxInt32:
		return fmt.Errorf("the graph has %d vertices; it must have from 0 to %d", e.Vertices, math.MaxInt32-1)
	case len(e.From) != len(e.To) || e.Weight != nil && len(e.Weight) != len(e.From):
		return fmt.Errorf("the edges have %d tails, %d heads and %d weights", len(e.From), len(e.To), len(e.Weight))
	case len(e.From) > MaxEdges:
		return fmt.Errorf("the graph has %d edges; the most is %d", len(e.From), MaxEdges)
	}
	for k, from := range e.From {
		if to := e.To[k]; min(from, to) < 0 || int(max(from, to)) >= e.Vertices {
			return fmt.Errorf("edge %d joins %d and %d, outside 0 to %d", k, from, to, e.Vertices-1)
		}
	}
	for k, weight := range e.Weight {
		if math.IsNaN(weight) || math.IsInf(weight, 0) {
			return fmt.Errorf("edge %d has weight %v; weights must be finite", k, weight)
		}
	}
	return nil
}

// New checks a list of edges and returns its graph, with each vertex's neighbours in ascending order. Repeated edges
// become one, and their weights add up. If ctx ends first, the error is the context's.
func New(ctx context.Context, edges Edges) (Graph, error) {
	var g Graph
	if err := edges.Validate(); err != nil {
		return g, err
	}
	if err := g.Gather(ctx, edges); err != nil {
		return Graph{}, err
	}
	if err := g.merge(ctx); err != nil {
		return Graph{}, err
	}
	return g, nil
}

// Gather makes g the graph of a valid list, in g's own memory. Unlike [New] it keeps repeated edges apart, and
// lists each vertex's arcs from the last to the first. If ctx ends first, the error is the context's.
func (g *Graph) Gather(ctx context.Context, edges Edges) error {
	var meter clock.Meter
	meter.Watch(ctx)
	n, end := edges.Vertices, grow.Zeroed(g.Start, edges.Vertices+1)
	for k, from := range edges.From {
		end[from]++
		if !edges.Directed && edges.To[k] != from {
			end[edges.To[k]]++
		}
		if !meter.Spend(missTicks) {
			return ctx.Err()
		}
	}
	for v := range n {
		end[v+1] += end[v]
	}
	g.Start, g.Adjacent, g.Directed = end, grow.To(g.Adjacent, int(end[n])), edges.Directed
	if edges.Weight == nil {
		g.Weight = nil
	} else {
		g.Weight = grow.To(g.Weight, len(g.Adjacent))
	}
	add := func(k int, from, to int32) {
		end[from]--
		g.Adjacent[end[from]] = to
		if g.Weight != nil {
			g.Weight[end[from]] = edges.Weight[k]
		}
	}
	for k, from := range edges.From {
		to := edges.To[k]
		add(k, from, to)
		if !edges.Directed && to != from {
			add(k, to, from)
		}
		if !meter.Spend(2 * missTicks) {
			return ctx.Err()
		}
	}
	return nil
}

// merge sorts each vertex's arcs and joins the repeated ones, in place.
func (g *Graph) merge(ctx context.Context) error {
	type arc struct {
		head   int32
		weight float64
	}
	var meter clock.Meter
	meter.Watch(ctx)
	var arcs []arc
	kept := int32(0)
	for v := range int32(g.Size()) {
		heads, weights, first := g.Neighbours(v), g.Weights(v), kept
		g.Start[v] = first
		if weights == nil {
			slices.Sort(heads)
			kept += int32(copy(g.Adjacent[kept:], slices.Compact(heads)))
		}
		arcs = arcs[:0]
		for k, weight := range weights {
			arcs = append(arcs, arc{heads[k], weight})
		}
		// Sorting the weights too makes both directions of an edge add them in one order.
		slices.SortFunc(arcs, func(a, b arc) int { return cmp.Or(cmp.Compare(a.head, b.head), cmp.Compare(a.weight, b.weight)) })
		for _, a := range arcs {
			if kept > first && g.Adjacent[kept-1] == a.head {
				g.Weight[kept-1] += a.weight
				continue
			}
			g.Adjacent[kept], g.Weight[kept] = a.head, a.weight
			kept++
		}
		if !meter.Spend(missTicks * (1 + len(heads))) {
			return ctx.Err()
		}
	}
	g.Start[g.Size()], g.Adjacent = kept, g.Adjacent[:kept]
	if g.Weight != nil {
		g.Weight = g.Weight[:kept]
	}
	return nil
}
