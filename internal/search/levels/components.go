package levels

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// missTicks is the work counted for a visit to memory that is unlikely to be in the cache.
const missTicks = 20

// Components is a pattern split into connected graphs. Each numbers its vertices from 0 in breadth-first
// order, which keeps neighbours close in memory however the input was numbered.
type Components struct {
	// Original gives the input's index of every vertex, one component after another, and Place is its inverse.
	Original, Place []int32

	first           []int32 // where each component begins in Original, and a last entry for the end
	firstArc        []int32 // likewise in adjacent
	start, adjacent []int32
	raw             graph.Graph // the input's numbering, with loops and repeated edges
	seenFrom        []int32
}

// Count returns the number of components.
func (c *Components) Count() int { return len(c.first) - 1 }

// Span returns the part of Original that component k covers.
func (c *Components) Span(k int) (from, to int) { return int(c.first[k]), int(c.first[k+1]) }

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
	c.Place, c.seenFrom = grow.Filled(c.Place, n, -1), grow.Filled(c.seenFrom, n, -1)
	c.Original, c.start = grow.To(c.Original, n)[:0], grow.To(c.start, n+1)[:0]
	c.adjacent = grow.To(c.adjacent, len(c.raw.Adjacent))[:0]
	c.first, c.firstArc = append(c.first[:0], 0), append(c.firstArc[:0], 0)
	for root := range int32(n) {
		if c.Place[root] < 0 && !c.extract(root, meter) {
			return false
		}
	}
	return true
}

// extract appends the component of root.
func (c *Components) extract(root int32, meter *clock.Meter) bool {
	first, firstArc := int32(len(c.Original)), len(c.adjacent)
	c.Place[root], c.Original = first, append(c.Original, root)
	c.start = append(c.start, 0)
	for head := first; int(head) < len(c.Original); head++ {
		neighbours := c.raw.Neighbours(c.Original[head])
		c.seenFrom[head] = head
		for _, u := range neighbours {
			if c.Place[u] < 0 {
				c.Place[u], c.Original = int32(len(c.Original)), append(c.Original, u)
			}
			if place := c.Place[u]; c.seenFrom[place] != head {
				c.seenFrom[place], c.adjacent = head, append(c.adjacent, place-first)
			}
		}
		c.start = append(c.start, int32(len(c.adjacent)-firstArc))
		if !meter.Spend(missTicks * (1 + len(neighbours))) {
			return false
		}
	}
	c.first, c.firstArc = append(c.first, int32(len(c.Original))), append(c.firstArc, int32(len(c.adjacent)))
	return true
}

// Arcs returns twice the number of edges.
func (c *Components) Arcs() int { return len(c.adjacent) }
