package multilevel

import (
	"context"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// Connected is the connected components of an undirected graph.
type Connected struct {
	// Order lists the vertices breadth first, one component after the other, and Place is its inverse. Numbering a
	// graph in this order keeps neighbours near each other in memory.
	Order, Place []int32
	// Ends says where each component ends in Order.
	Ends []int
}

// Find splits g, and reports false if the meter stopped it. Arcs whose heads lie beyond g's vertices are ignored.
func (c *Connected) Find(g *graph.Graph, meter *clock.Meter) bool {
	n := int32(g.Size())
	c.Order, c.Place, c.Ends = grow.To(c.Order, int(n)), grow.Filled(c.Place, int(n), none), c.Ends[:0]
	order, place := c.Order, c.Place
	reached := int32(0)
	for root := range n {
		if place[root] != none {
			continue
		}
		order[reached], place[root] = root, reached
		reached++
		for next := place[root]; next < reached; next++ {
			neighbours := g.Neighbours(order[next])
			for _, u := range neighbours {
				if u < n && place[u] == none {
					order[reached], place[u] = u, reached
					reached++
				}
			}
			if !meter.Spend(visitTicks * (1 + len(neighbours))) {
				return false
			}
		}
		c.Ends = append(c.Ends, int(reached))
	}
	return true
}

// Span returns the part of Order that component k covers.
func (c *Connected) Span(k int) (from, to int) {
	if k > 0 {
		from = c.Ends[k-1]
	}
	return from, c.Ends[k]
}

// Components returns the Order and Ends of [Connected], for a caller that cannot go on without them.
func Components(g *graph.Graph) (order []int32, ends []int) {
	var meter clock.Meter
	meter.Watch(context.Background())
	var c Connected
	c.Find(g, &meter)
	return c.Order, c.Ends
}

// LargestFirst returns the components of a graph, each breadth first, or nothing if the meter stops.
func LargestFirst(g *graph.Graph, meter *clock.Meter) [][]int32 {
	var c Connected
	if !c.Find(g, meter) {
		return nil
	}
	components := make([][]int32, len(c.Ends))
	for k := range components {
		from, to := c.Span(k)
		components[k] = c.Order[from:to]
	}
	slices.SortStableFunc(components, func(a, b []int32) int { return len(b) - len(a) })
	return components
}
