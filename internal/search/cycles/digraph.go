// Package cycles treats the feedback arc set as a set that hits every cycle of a graph. There are too many cycles to
// list, so they are found as they are needed (Baharev, Schichl, Neumaier and Achterberg).
//
// A [Cover] looks for a light set, and [Pack] proves a lower bound.
package cycles

import "github.com/permopt/permopt/graph"

// Digraph is a strongly connected graph with positive weights. It is only read, so goroutines share it.
type Digraph struct {
	graph.Graph
	tail []int32
	// essential marks the arcs that a cover needs to consider. Each other arc has an essential one that weighs no
	// more and lies on all its cycles.
	essential []bool
}

// NewDigraph takes the arcs of positive weight.
func NewDigraph(net *graph.Graph) *Digraph {
	n := net.Size()
	g := &Digraph{Graph: graph.Graph{Start: make([]int32, n+1), Directed: true}}
	for v := range int32(n) {
		for k, u := range net.Neighbours(v) {
			if weight := net.Weights(v)[k]; weight > 0 {
				g.tail = append(g.tail, v)
				g.Adjacent = append(g.Adjacent, u)
				g.Weight = append(g.Weight, weight)
			}
		}
		g.Start[v+1] = int32(len(g.Adjacent))
	}
	g.findEssential()
	return g
}

// findEssential uses that every cycle through a vertex with one arc in, or one arc out, has that arc.
func (g *Digraph) findEssential() {
	entering, lastIn := make([]int32, g.Size()), make([]int32, g.Size())
	substitute := make([]int32, len(g.Adjacent))
	for arc, head := range g.Adjacent {
		entering[head]++
		lastIn[head], substitute[arc] = int32(arc), int32(arc)
	}
	replace := func(arc, by int32) {
		for substitute[by] != by {
			substitute[by] = substitute[substitute[by]]
			by = substitute[by]
		}
		if substitute[arc] == arc && g.Weight[by] <= g.Weight[arc] {
			substitute[arc] = by
		}
	}
	for arc, tail := range g.tail {
		if entering[tail] == 1 {
			replace(int32(arc), lastIn[tail])
		}
	}
	for arc, head := range g.Adjacent {
		if g.Degree(head) == 1 {
			replace(int32(arc), g.Start[head])
		}
	}
	g.essential = make([]bool, len(substitute))
	for arc, by := range substitute {
		g.essential[arc] = by == int32(arc)
	}
}

// pool lists cycles, each by its essential arcs.
type pool struct {
	arcs []int32
	ends []int32
}

func (p *pool) len() int { return len(p.ends) }

func (p *pool) cycle(c int32) []int32 {
	if c == 0 {
		return p.arcs[:p.ends[0]]
	}
	return p.arcs[p.ends[c-1]:p.ends[c]]
}

// add lists a cycle, and returns its number.
func (p *pool) add(arcs []int32) int32 {
	p.arcs = append(p.arcs, arcs...)
	p.ends = append(p.ends, int32(len(p.arcs)))
	return int32(len(p.ends) - 1)
}

// trace appends the essential arcs of the cycle that an arc closes, given the arc by which a search from its head
// reached each vertex.
func (g *Digraph) trace(arcs []int32, closing int32, via []int32) []int32 {
	for arc := closing; ; arc = via[g.tail[arc]] {
		if g.essential[arc] {
			arcs = append(arcs, arc)
		}
		if g.tail[arc] == g.Adjacent[closing] {
			return arcs
		}
	}
}

func (p *pool) full(g *Digraph) bool { return len(p.arcs) > poolForAnArc*len(g.Adjacent)+leastPool }

// Memory estimates the bytes of one search on a graph.
func Memory(vertices, arcs int) int64 {
	return 60*int64(vertices) + 100*int64(arcs) + 20*(poolForAnArc*int64(arcs)+leastPool)
}
