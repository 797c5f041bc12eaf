package edit

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
)

// worker is one core's workspace. Nothing that it computes depends on what it did before.
type worker struct {
	*model
	meter  clock.Meter
	random random.Source

	// place gives each vertex's location, and holder each location's vertex.
	place, holder []int32
	gain          float64

	// A vertex is locked if its stamp is the present one. A chain locks those that it has moved.
	stamps  []int64
	stamp   int64
	queue   []int32
	undoLog []move
	// The best prefix of the chain has so many swaps. A later one must reach the gain threshold to take its place.
	prefix                int
	prefixGain, threshold float64
}

// move is a vertex and a location.
type move struct{ u, v int32 }

func (w *worker) below(n int) int32 { return int32(w.random.IntN(n)) }

func (w *worker) locked(u int32) bool { return w.stamps[u] == w.stamp }

// exchange lets u trade places with the holder of v.
func (w *worker) exchange(u, v int32) {
	x, home := w.holder[v], w.place[u]
	w.place[u], w.place[x] = v, home
	w.holder[v], w.holder[home] = u, x
}

// swap is exchange, with a note in the undo log and the change of the gain.
func (w *worker) swap(u, v int32) {
	x, home := w.holder[v], w.place[u]
	change := -w.gainAt(w.place, u, home) - w.gainAt(w.place, x, v)
	change += w.mutual(u, x) // which both of those count
	w.exchange(u, v)
	change += w.gainAt(w.place, u, v) + w.gainAt(w.place, x, home)
	w.gain += change - w.mutual(u, x)
	w.undoLog = append(w.undoLog, move{u, home})
	w.meter.Ticks += swapTicks + arcTicks*int64(w.A.Degree(u)+w.A.Degree(x))
}

// mutual returns the gain of the edge between two vertices.
func (w *worker) mutual(u, x int32) float64 {
	if !w.joinedInA(u, x) {
		return 0
	}
	return w.EdgeGain.At(w.A.Between(u, x), w.B.Between(w.place[u], w.place[x]))
}

// allowed reports whether u may trade places with the holder of v.
func (w *worker) allowed(u, v int32) bool {
	x := w.holder[v]
	return w.Fixed[u] == none && w.Fixed[x] == none && !w.Forbids(u, v) && !w.Forbids(x, w.place[u])
}

// vertexChange returns what a swap changes in the gain of the two vertices themselves.
func (w *worker) vertexChange(u, v int32) float64 {
	x, home := w.holder[v], w.place[u]
	return w.vertexGain(u, v) + w.vertexGain(x, home) - w.vertexGain(u, home) - w.vertexGain(x, v)
}

// advance moves u to v and locks it. If that wastes the label of the location that u has left, up to two further swaps
// bring it a better holder. A vertex whose label is in surplus thus takes over, in a cycle of three or four.
func (w *worker) advance(u, v int32) {
	home, change := w.place[u], w.vertexChange(u, v)
	w.swap(u, v)
	w.stamps[u] = w.stamp
	for repairs := 0; repairs < 2 && change <= -toleratedLoss*w.unit; repairs++ {
		x := w.betterHolder(home)
		if x == none {
			break
		}
		change += w.vertexChange(x, home)
		w.swap(x, home)
	}
	if w.gain >= w.threshold {
		w.prefix, w.prefixGain, w.threshold = len(w.undoLog), w.gain, w.gain
	}
}

// betterHolder returns the best of a few vertices that would raise the vertices' own gain by moving to v, or none.
func (w *worker) betterHolder(v int32) int32 {
	n, holder := w.Size(), w.holder[v]
	best, bestChange := int32(none), math.Inf(-1)
	x, scanned := w.below(int(n)), int32(0)
	for found := 0; found < holderChoices && scanned < min(n, holderScan); scanned++ {
		x++
		if x == n {
			x = 0
		}
		if w.vertexChange(x, v) <= 0 || w.locked(x) || !w.allowed(x, v) {
			continue
		}
		found++
		home := w.place[x]
		change := w.gainAt(w.place, x, v) + w.gainAt(w.place, holder, home) - w.gainAt(w.place, x, home)
		if change > bestChange {
			best, bestChange = x, change
		}
	}
	w.meter.Ticks += swapTicks + arcTicks*int64(scanned)
	return best
}

// drawLocation picks a location for u: one that the relaxation favours, one next to a neighbour's, or one of its label.
func (w *worker) drawLocation(u int32) int32 {
	if w.candidates != nil && w.random.Float64() < candidateShare {
		return w.candidates[u*candidateCount+w.below(candidateCount)]
	}
	choices := w.locations[w.A.VertexKind[u]]
	if neighbours := w.A.Neighbours(u); len(neighbours) > 0 && w.random.Float64() < neighbourShare {
		choices = w.B.Neighbours(w.place[neighbours[w.below(len(neighbours))]])
	} else if w.below(anywhereRarity) == 0 {
		choices = nil
	}
	if len(choices) == 0 {
		return w.below(int(w.Size()))
	}
	return choices[w.below(len(choices))]
}

// runChain moves a random vertex, and then pulls its neighbours after it, breadth first. A branch of a molecule cannot
// move one vertex at a time, because the first step tears it. The best prefix of the chain is kept by Metropolis's rule.
func (w *worker) runChain(temperature float64) {
	w.meter.Spend(chainTicks)
	u := w.free[w.below(len(w.free))]
	v := w.drawLocation(u)
	if v == w.place[u] || !w.suited(u, v) && w.below(unsuitedRarity) > 0 || !w.allowed(u, v) {
		return
	}
	start := w.gain
	w.stamp++
	w.undoLog, w.queue = w.undoLog[:0], append(w.queue[:0], u)
	w.prefix, w.prefixGain = 0, start
	w.threshold = start + temperature*math.Log(1-w.random.Float64())
	w.advance(u, v)
	futile := 1 + int(w.below(mostFutile))
	for next := 0; next < len(w.queue) && len(w.undoLog) <= w.prefix+futile; {
		x, y := w.nextPull(w.queue[next])
		if x == none {
			next++
			continue
		}
		w.advance(x, y)
		if w.A.Degree(x) > 1 {
			w.queue = append(w.queue, x)
		}
		if w.gain < max(start, w.prefixGain)-deepestLoss*w.unit || len(w.undoLog) > longestChain {
			break
		}
	}
	for i := len(w.undoLog) - 1; i >= w.prefix; i-- {
		w.exchange(w.undoLog[i].u, w.undoLog[i].v)
	}
	w.gain = w.prefixGain
}

// nextPull returns the most promising move that regains a lost edge of u, and undoes none that u keeps.
func (w *worker) nextPull(u int32) (vertex, location int32) {
	v := w.place[u]
	firstA, endA := w.someArcs(&w.A, u)
	firstB, endB := w.someArcs(&w.B, v)
	vertex, bestKey := none, float32(-math.MaxFloat32)
	for a := firstA; a < endA; a++ {
		x := w.A.Adjacent[a]
		if w.locked(x) || w.joinedInB(v, w.place[x]) {
			continue
		}
		w.meter.Ticks += arcTicks * int64(endB-firstB)
		for b := firstB; b < endB; b++ {
			y := w.B.Adjacent[b]
			if w.locked(w.holder[y]) || w.joinedInA(u, w.holder[y]) || !w.suited(x, y) || !w.allowed(x, y) {
				continue
			}
			key := w.promise(a, b) + float32(w.random.Float64())
			if key > bestKey {
				vertex, location, bestKey = x, y, key
			}
		}
	}
	w.meter.Ticks += pullTicks
	return vertex, location
}

// someArcs returns the range of a vertex's arcs, or a random part of a long one.
func (w *worker) someArcs(g *Graph, v int32) (first, end int32) {
	first, end = g.Start[v], g.Start[v+1]
	if end-first > widestFork {
		first += w.below(int(end - first - widestFork + 1))
		end = first + widestFork
	}
	return first, end
}

// promise ranks a pair of arcs: by the relaxation, or else by their gain and by how alike their heads are.
func (w *worker) promise(a, b int32) float32 {
	if w.preference != nil {
		return w.preference[int(a)*len(w.B.Adjacent)+int(b)]
	}
	x, y := w.A.Adjacent[a], w.B.Adjacent[b]
	gain := w.EdgeGain.At(w.A.ArcKind[a], w.B.ArcKind[b])/w.unit + labelPromise*w.vertexGain(x, y)/w.unit
	return float32(gain) + forkPromise*float32(min(w.A.Degree(x), w.B.Degree(y)))
}
