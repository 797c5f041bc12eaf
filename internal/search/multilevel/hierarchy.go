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
	finest.Graph, finest.Mass, finest.Guide = *g, mass, h.Guide
	if g.Weight == nil {
		finest.Weight = h.units(len(g.Adjacent))
	}
	if mass == nil {
		finest.Mass = h.units(g.Size())
	}
	coarsest = max(coarsest, 1)
	heaviest := 0.0
	for _, m := range finest.Mass {
		heaviest += heaviestVertex * m / float64(coarsest)
	}
	for last := 0; h.Levels[last].Size() > coarsest; last++ {
		h.Levels = grow.ByOne(h.Levels)
		fine, coarse := &h.Levels[last], &h.Levels[last+1]
		if !h.coarsen(fine, coarse, heaviest, source, meter) {
			return false
		}
		for skipped := 0; coarse.Size() > coarsest && h.skips(fine, coarse, skipped); skipped++ {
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

// skips reports whether to leave out a coarse level, after so many in a row.
func (h *Hierarchy) skips(fine, coarse *Level, skipped int) bool {
	most, percent := leanSkips, leanPercent
	if h.Leaner {
		most, percent = leanerSkips, leanerPercent
	}
	return h.Lean && skipped < most && 100*len(coarse.Adjacent) > percent*len(fine.Adjacent)
}

func (h *Hierarchy) units(n int) []float64 {
	if len(h.ones) < n {
		h.ones = grow.Filled(h.ones, n, 1)
	}
	return h.ones[:n]
}

// coarsen matches the vertices of a level, into pairs no heavier than given if it can, and contracts the pairs.
func (h *Hierarchy) coarsen(fine, coarse *Level, heaviest float64, source *random.Source, meter *clock.Meter) bool {
	n := fine.Size()
	h.mate = grow.Filled(h.mate, n, none)
	pairs := h.matchNeighbours(fine, heaviest, source, meter)
	if twoHopBelow*pairs < n && !meter.Stopped() {
		pairs += h.matchSiblings(fine, heaviest)
	}
	if anyPairBelow*pairs < n {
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

// matchNeighbours visits the vertices in random order, and pairs each with a free neighbour.
func (h *Hierarchy) matchNeighbours(l *Level, heaviest float64, source *random.Source, meter *clock.Meter) (pairs int) {
	mate := h.mate
	for first := 0; first < len(mate); first += shuffleRun {
		h.visit = grow.To(h.visit, min(shuffleRun, len(mate)-first))
		for i := range h.visit {
			j := source.IntN(i + 1)
			h.visit[i] = h.visit[j]
			h.visit[j] = int32(first + i)
		}
		for _, v := range h.visit {
			switch {
			case mate[v] != none:
			case h.Guide != nil:
				pairs += h.matchNearest(l, v, heaviest, source)
			default:
				pairs += h.matchHeaviest(l, v, heaviest, source.Uint64())
			}
		}
		if !meter.Spend(matchVertexTicks*len(h.visit) + matchArcTicks*int(l.Start[first+len(h.visit)]-l.Start[first])) {
			break
		}
	}
	return pairs
}

// matchHeaviest pairs v with the free neighbour that has most weight for its mass. The bits seed the ratings' noise.
func (h *Hierarchy) matchHeaviest(l *Level, v int32, heaviest float64, bits uint64) (pairs int) {
	const noiseBits = 16
	best, bestWeight, bestMass := int32(none), 0.0, 1.0
	mate, weights, room := h.mate, l.Weights(v), heaviest-l.Mass[v]
	for k, u := range l.Neighbours(v) {
		bits = random.Next(bits)
		if mate[u] != none {
			continue
		}
		noise := ratingNoise / (1 << noiseBits) * float64(int32(bits>>(64-noiseBits)))
		weight, mass := weights[k]*(1+noise), l.Mass[u]
		if weight*bestMass > bestWeight*mass && mass <= room {
			best, bestWeight, bestMass = u, weight, mass
		}
	}
	if best == none {
		return 0
	}
	mate[v], mate[best] = best, v
	return 1
}

// matchNearest pairs v with the free neighbour that has most weight for its distance, unless one that is taken has
// far more.
func (h *Hierarchy) matchNearest(l *Level, v int32, heaviest float64, source *random.Source) (pairs int) {
	var highest, highestFree float64
	free, weights, own := int32(none), l.Weights(v), l.Guide[v]
	for k, u := range l.Neighbours(v) {
		distance := l.Mass[u] + math.Abs(own[0]-l.Guide[u][0]) + math.Abs(own[1]-l.Guide[u][1])
		rating := weights[k] * (1 + guidedNoise*source.Float64()) / distance
		highest = max(highest, rating)
		if rating > highestFree && h.mate[u] == none && l.Mass[u]+l.Mass[v] <= heaviest {
			highestFree, free = rating, u
		}
	}
	if free == none || highestFree < leastRating*highest {
		return 0
	}
	h.mate[v], h.mate[free] = free, v
	return 1
}

// matchSiblings pairs free vertices that have the same heaviest neighbour, such as the leaves of a star, or none.
// This is two-hop matching.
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
			if !meter.Spend(contractVertexTicks + contractArcTicks*len(childWeights)) {
				return false
			}
		}
		start[c+1] = arcs
	}
	coarse.Graph, coarse.Mass = graph.Graph{Start: start, Adjacent: heads[:arcs], Weight: weights[:arcs]}, mass
	return true
}
