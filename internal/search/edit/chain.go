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
	// The chain ends when its gain falls below floor, which is depth below its highest, or futile swaps after its best prefix.
	floor, depth float64
	futile       int
	// noise is the state of a cheaper generator, which breaks ties between pulls.
	noise uint64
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

// swap is exchange, with a note in the undo log and the change of the gain. It returns the vertices' own part of that.
func (w *worker) swap(u, v int32) (vertexChange float64) {
	x, home := w.holder[v], w.place[u]
	vertexChange = w.vertexChange(u, v)
	w.gain += vertexChange + w.edgeChange(w.place, u, x)
	w.exchange(u, v)
	w.undoLog = append(w.undoLog, move{u, home})
	w.meter.Ticks += swapTicks + arcTicks*int64(w.A.Degree(u)+w.A.Degree(x))
	return vertexChange
}

// allowed reports whether u may trade places with the holder of v.
func (w *worker) allowed(u, v int32) bool { return !w.constrained || w.obeys(u, v) }

// obeys is apart from allowed so that the compiler inlines that.
func (w *worker) obeys(u, v int32) bool {
	x := w.holder[v]
	return w.Fixed[u] == none && w.Fixed[x] == none && !w.Forbids(u, v) && !w.Forbids(x, w.place[u])
}

// vertexChange returns what a swap changes in the gain of the two vertices themselves.
func (w *worker) vertexChange(u, v int32) float64 {
	x, home := w.holder[v], w.place[u]
	ofU, ofX, there, here := w.vertexRow[u], w.vertexRow[x], w.B.VertexKind[v], w.B.VertexKind[home]
	gains := w.VertexGain.Values
	return gains[ofU+there] + gains[ofX+here] - gains[ofU+here] - gains[ofX+there]
}

// advance moves u to v and locks it. If that wastes the label of the location that u has left, up to two further swaps
// bring it a better holder. A vertex whose label is in surplus thus takes over, in a cycle of three or four.
func (w *worker) advance(u, v int32) {
	home := w.place[u]
	change := w.swap(u, v)
	w.stamps[u] = w.stamp
	for repairs := 0; repairs < 2 && change <= -toleratedLoss*w.unit; repairs++ {
		x := w.betterHolder(home)
		if x == none {
			break
		}
		change += w.swap(x, home)
	}
	if w.gain >= w.threshold {
		w.prefix, w.prefixGain, w.threshold = len(w.undoLog), w.gain, w.gain
		w.floor = max(w.floor, w.gain-w.depth)
	}
}

// betterHolder returns a vertex that would raise the vertices' own gain by moving to v, or none. It looks where the
// present holder belongs, if that is wasted on v, and then among the vertices that belong on v.
func (w *worker) betterHolder(v int32) int32 {
	holder := w.holder[v]
	if kind := w.A.VertexKind[holder]; w.vertexGain(holder, v) < w.kinds.leastA[kind] {
		if x := w.bestMover(v, w.locations[kind], true); x != none {
			return x
		}
	}
	return w.bestMover(v, w.vertices[w.B.VertexKind[v]], false)
}

// bestMover returns the best of a few vertices that raise the vertices' own gain by moving to v, or none. The list has
// the vertices to try, or their locations.
func (w *worker) bestMover(v int32, list []int32, ofLocations bool) int32 {
	best, bestChange := int32(none), math.Inf(-1)
	at, scanned, found := int(w.below(len(list))), 0, 0
	for ; found < holderChoices && scanned < min(len(list), holderScan); scanned++ {
		at++
		if at == len(list) {
			at = 0
		}
		x := list[at]
		if ofLocations {
			x = w.holder[x]
		}
		change := w.vertexChange(x, v)
		if change <= 0 || w.locked(x) || !w.allowed(x, v) {
			continue
		}
		found++
		change += w.edgeChange(w.place, x, w.holder[v])
		if change > bestChange {
			best, bestChange = x, change
		}
	}
	w.meter.Ticks += swapTicks*int64(1+found) + arcTicks*int64(scanned)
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
	w.stamp++
	w.undoLog, w.queue = w.undoLog[:0], append(w.queue[:0], u)
	w.prefix, w.prefixGain = 0, w.gain
	w.threshold = w.gain + temperature*roughLog(1-w.random.Float64())
	w.depth = (leastDepth + w.random.Float64()*min(depthPerVertex*float64(len(w.free)), depthRange)) * w.unit
	w.floor, w.futile = w.gain-w.depth, 1+int(w.below(mostFutile))
	w.advance(u, v)
	for next := 0; next < len(w.queue) && w.promising(); next++ {
		w.pullNeighbours(w.queue[next])
	}
	for i := len(w.undoLog) - 1; i >= w.prefix; i-- {
		w.exchange(w.undoLog[i].u, w.undoLog[i].v)
	}
	w.gain = w.prefixGain
}

// promising reports whether the chain is to go on.
func (w *worker) promising() bool {
	return w.gain >= w.floor && len(w.undoLog) <= min(longestChain, w.prefix+w.futile)
}

// roughLog is within 0.06 of the logarithm: it joins the powers of two by straight lines.
func roughLog(x float64) float64 {
	const fractionBits, exponentBias = 52, 1023
	return math.Ln2 * (float64(int64(math.Float64bits(x)))/(1<<fractionBits) - exponentBias)
}
