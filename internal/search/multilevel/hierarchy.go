// Package multilevel holds what the multilevel searches share: the coarsening of a graph, the lowest eigenvectors of
// its Laplacian, and its bisection.
//
// Graphs are undirected, without loops, and their weights are positive or nil. Each type is the reusable workspace of
// one goroutine, whose zero value is ready to use. Work is counted on the caller's meter.
package multilevel

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

const none = -1

// Level is a graph whose vertices stand for groups of the finest graph's. It always has weights.
type Level struct {
	graph.Graph
	// Mass sums the masses of each vertex's group.
	Mass []float64
	// Parent gives each vertex's vertex in the next coarser level. It means nothing in the coarsest.
	Parent []int32
	// Guide is the centre of mass of each vertex's group, if the hierarchy has a guide.
	Guide [][2]float64
}

// Hierarchy is a graph and its contractions along heavy edges (Karypis and Kumar, 1998).
type Hierarchy struct {
	// Lean leaves out levels that keep nearly all the edges of the one before, as those of random and social graphs
	// do. That saves memory, but a vertex may then have up to eight children, and not just two.
	Lean bool
	// Leaner makes Lean leave out more, so that a vertex may have up to 64 children.
	Leaner bool
	// Guide, if not nil, places each vertex in the plane, as two earlier orders do. Edges that are short there are
	// contracted first, with lengths in units of mass.
	Guide [][2]float64
	// Levels begins with the graph itself. Each has from half to 90% of the vertices of the one before, unless Lean.
	Levels []Level

	ones                       []float64
	mate, waiting, slot, visit []int32
	spare                      Level
}

// Build coarsens g until at most the given number of vertices remain. If mass is nil, each vertex has mass 1.
// It reports false if the meter stopped first.
func (h *Hierarchy) Build(g *graph.Graph, mass []float64, coarsest int, source *random.Source, meter *clock.Meter) bool {
	h.Levels = grow.ByOne(h.Levels[:0])
	finest := &h.Levels[0]
	if finest.Graph, finest.Mass, finest.Guide = *g, mass, h.Guide; g.Weight == nil {
		finest.Weight = h.units(len(g.Adjacent))
	}
	if mass == nil {
		finest.Mass = h.units(g.Size())
	}
	coarsest = max(coarsest, 1)
	heaviest := 0.0
	for _, m := range finest.Mass {
		heaviest += 3 * m / float64(coarsest)
	}
	mostSkipped, twentieths := 2, 17
	if h.Leaner {
		mostSkipped, twentieths = 5, 13
	}
	for last := 0; h.Levels[last].Size() > coarsest; last++ {
		h.Levels = grow.ByOne(h.Levels)
		fine, coarse := &h.Levels[last], &h.Levels[last+1]
		if !h.coarsen(fine, coarse, heaviest, source, meter) {
			return false
		}
		for skipped := 0; h.Lean && skipped < mostSkipped && coarse.Size() > coarsest && 20*len(coarse.Adjacent) > twentieths*len(fine.Adjacent); skipped++ {
			if !h.coarsen(coarse, &h.spare, heaviest, source, meter) {
				return false
			}
			for v, parent := range fine.Parent {
				fine.Parent[v] = coarse.Parent[parent]
			}
			*coarse, h.spare = h.spare, *coarse
		}
	}
	return true
}

func (h *Hierarchy) units(n int) []float64 {
	if len(h.ones) < n {
		h.ones = grow.Filled(h.ones, n, 1)
	}
	return h.ones[:n]
}

func (h *Hierarchy) coarsen(fine, coarse *Level, heaviest float64, source *random.Source, meter *clock.Meter) bool {
	n := fine.Size()
	h.mate = grow.Filled(h.mate, n, none)
	pairs := h.matchNeighbours(fine, heaviest, source, meter)
	if 4*pairs < n && !meter.Stopped() {
		pairs += h.matchSiblings(fine, heaviest)
	}
	if 10*pairs < n {
		h.matchAny()
	}
	if meter.Stopped() || !h.contract(fine, coarse, meter) {
		return false
	}
	if h.Guide != nil {
		coarse.Guide = grow.Zeroed(coarse.Guide, coarse.Size())
		for v, parent := range fine.Parent {
			share, centre := fine.Mass[v]/coarse.Mass[parent], &coarse.Guide[parent]
			centre[0], centre[1] = centre[0]+share*fine.Guide[v][0], centre[1]+share*fine.Guide[v][1]
		}
	}
	return true
}

// matchNeighbours pairs each vertex with the free neighbour that has most weight for its mass.
func (h *Hierarchy) matchNeighbours(l *Level, heaviest float64, source *random.Source, meter *clock.Meter) (pairs int) {
	const (
		run   = 512 // vertices are shuffled within runs, which keeps a well-numbered graph in the cache
		noise = 0.2 / (1 << 16)
	)
	mate := h.mate
	for first := 0; first < len(mate); first += run {
		h.visit = grow.To(h.visit, min(run, len(mate)-first))
		for i := range h.visit {
			j := source.IntN(i + 1)
			h.visit[i] = h.visit[j]
			h.visit[j] = int32(first + i)
		}
		for _, v := range h.visit {
			if mate[v] != none {
				continue
			}
			if h.Guide != nil {
				pairs += h.matchNearest(l, v, heaviest, source)
				continue
			}
			best, bestWeight, bestMass := int32(none), 0.0, 1.0
			room, weights, bits := heaviest-l.Mass[v], l.Weights(v), source.Uint64()
			for k, u := range l.Neighbours(v) {
				bits = bits*6364136223846793005 + 1
				if mate[u] != none {
					continue
				}
				if w, m := weights[k]*(1+noise*float64(int32(bits>>48))), l.Mass[u]; w*bestMass > bestWeight*m && m <= room {
					best, bestWeight, bestMass = u, w, m
				}
			}
			if best != none {
				mate[v], mate[best] = best, v
				pairs++
			}
		}
		if !meter.Spend(15*len(h.visit) + 4*int(l.Start[first+len(h.visit)]-l.Start[first])) {
			break
		}
	}
	return pairs
}

// matchNearest pairs v with the free neighbour that has most weight for its distance, unless one that is taken has
// far more.
func (h *Hierarchy) matchNearest(l *Level, v int32, heaviest float64, source *random.Source) (pairs int) {
	const noise, secondBest = 0.5, 0.3
	var highest, highestFree float64
	free, weights, own := int32(none), l.Weights(v), l.Guide[v]
	for k, u := range l.Neighbours(v) {
		distance := l.Mass[u] + math.Abs(own[0]-l.Guide[u][0]) + math.Abs(own[1]-l.Guide[u][1])
		rating := weights[k] * (1 + noise*source.Float64()) / distance
		if highest = max(highest, rating); rating > highestFree && h.mate[u] == none && l.Mass[u]+l.Mass[v] <= heaviest {
			highestFree, free = rating, u
		}
	}
	if free == none || highestFree < secondBest*highest {
		return 0
	}
	h.mate[v], h.mate[free] = free, v
	return 1
}

// matchSiblings pairs free vertices that have the same heaviest neighbour, such as the leaves of a star, or none.
func (h *Hierarchy) matchSiblings(l *Level, heaviest float64) (pairs int) {
	n := int32(l.Size())
	h.waiting = grow.Filled(h.waiting, int(n)+1, none)
	for v := range n {
		if h.mate[v] != none || 2*l.Mass[v] > heaviest {
			continue
		}
		hub, most := n, 0.0
		for k, w := range l.Weights(v) {
			if w > most {
				hub, most = l.Neighbours(v)[k], w
			}
		}
		if u := h.waiting[hub]; u != none {
			h.mate[v], h.mate[u], h.waiting[hub] = u, v, none
			pairs++
		} else {
			h.waiting[hub] = v
		}
	}
	return pairs
}

// matchAny pairs the free vertices as they come, so that coarsening always ends.
func (h *Hierarchy) matchAny() {
	waiting := int32(none)
	for v, mate := range h.mate {
		switch {
		case mate != none:
		case waiting == none:
			waiting = int32(v)
		default:
			h.mate[v], h.mate[waiting], waiting = waiting, int32(v), none
		}
	}
}

// contract merges the mates. Coarse vertices keep the order of their first children.
func (h *Hierarchy) contract(fine, coarse *Level, meter *clock.Meter) bool {
	parent, n := grow.To(fine.Parent, fine.Size()), int32(0)
	for v, mate := range h.mate {
		if mate == none || int(mate) > v {
			parent[v] = n
			n++
		} else {
			parent[v] = parent[mate]
		}
	}
	fine.Parent, h.slot = parent, grow.Filled(h.slot, int(n), none)
	start, mass := grow.Zeroed(coarse.Start, int(n)+1), grow.Zeroed(coarse.Mass, int(n))
	heads, weights := grow.To(coarse.Adjacent, len(fine.Adjacent)), grow.To(coarse.Weight, len(fine.Adjacent))
	slot, arcs := h.slot, int32(0)
	for v, mate := range h.mate {
		if mate != none && int(mate) < v {
			continue
		}
		c, first := parent[v], arcs
		for _, child := range [2]int32{int32(v), mate} {
			if child == none {
				break
			}
			mass[c] += fine.Mass[child]
			childWeights := fine.Weights(child)
			for k, u := range fine.Neighbours(child) {
				if head := parent[u]; slot[head] >= first {
					weights[slot[head]] += childWeights[k]
				} else if head != c {
					slot[head], heads[arcs], weights[arcs] = arcs, head, childWeights[k]
					arcs++
				}
			}
			if !meter.Spend(10 + 7*len(childWeights)) {
				return false
			}
		}
		start[c+1] = arcs
	}
	coarse.Graph, coarse.Mass = graph.Graph{Start: start, Adjacent: heads[:arcs], Weight: weights[:arcs]}, mass
	return true
}
