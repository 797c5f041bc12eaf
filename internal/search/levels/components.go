package levels

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// Components is a pattern split into connected graphs. Each numbers its vertices from 0 in breadth-first
// order, which keeps neighbours close in memory however the input was numbered.
type Components struct {
	// Original gives the input's index of every vertex, one component after another, and Place is its inverse.
	Original, Place []int32

	connected       multilevel.Connected
	firstArc        []int32 // where each component begins in adjacent, and a last entry for the end
	start, adjacent []int32
	raw             graph.Graph // the input's numbering, with loops and repeated edges
	seenFrom        []int32
}

// Count returns the number of components.
func (c *Components) Count() int { return len(c.connected.Ends) }

// Span returns the part of Original that component k covers.
func (c *Components) Span(k int) (from, to int) { return c.connected.Span(k) }

// Graph returns component k.
func (c *Components) Graph(k int) graph.Graph {
	from, to := c.Span(k)
	return graph.Graph{Start: c.start[from+k : to+k+1], Adjacent: c.adjacent[c.firstArc[k]:c.firstArc[k+1]]}
}

// Load splits the pattern of A + A', where A is n by n and has the entries (row[k], col[k]).
// It reports false if the meter stopped it.
func (c *Components) Load(n int, row, col []int32, meter *clock.Meter) bool {
	if c.raw.Gather(meter.Context(), graph.Edges{Vertices: n, From: row, To: col}) != nil {
		return false
	}
	if !c.connected.Find(&c.raw, meter) {
		return false
	}
	c.Original, c.Place = c.connected.Order, c.connected.Place
	c.seenFrom = grow.Filled(c.seenFrom, n, -1)
	c.start = grow.To(c.start, n+len(c.connected.Ends))[:0]
	c.adjacent = grow.To(c.adjacent, len(c.raw.Adjacent))[:0]
	c.firstArc = append(c.firstArc[:0], 0)
	for k := range c.Count() {
		if !c.renumber(k, meter) {
			return false
		}
	}
	return true
}

// renumber appends the graph of component k, without loops or repeated edges.
func (c *Components) renumber(k int, meter *clock.Meter) bool {
	from, to := c.Span(k)
	firstArc := len(c.adjacent)
	c.start = append(c.start, 0)
	for v := int32(from); v < int32(to); v++ {
		neighbours := c.raw.Neighbours(c.Original[v])
		c.seenFrom[v] = v
		for _, original := range neighbours {
			if u := c.Place[original]; c.seenFrom[u] != v {
				c.seenFrom[u] = v
				c.adjacent = append(c.adjacent, u-int32(from))
			}
		}
		c.start = append(c.start, int32(len(c.adjacent)-firstArc))
		if !meter.Spend(renumberTicks * (1 + len(neighbours))) {
			return false
		}
	}
	c.firstArc = append(c.firstArc, int32(len(c.adjacent)))
	return true
}

// Arcs returns twice the number of edges.
func (c *Components) Arcs() int { return len(c.adjacent) }
