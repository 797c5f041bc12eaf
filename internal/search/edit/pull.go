package edit

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

// A promise is a whole number of 1/promiseSteps. A pull whose promise is unsuited is never made.
const promiseSteps, unsuited = 1 << 12, -1 << 30

// fork lists some arcs of one vertex.
type fork struct {
	arcs  [widestFork]int32
	count int
}

// addIf does without a branch, which would be hard to predict.
func (f *fork) addIf(arc int32, locked, kept bool) {
	f.arcs[f.count] = arc
	f.count += bit(!locked) & bit(!kept)
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (f *fork) take(index int) (arc int32) {
	arc = f.arcs[index]
	f.count--
	f.arcs[index] = f.arcs[f.count]
	return arc
}

// pullNeighbours regains lost edges of u, the most promising first, and undoes none that u keeps. The vertices that it
// moves join the queue.
func (w *worker) pullNeighbours(u int32) {
	v := w.place[u]
	var lost, unused fork // the arcs of u and of v
	w.meter.Ticks += pullTicks
	for a, end := w.someArcs(&w.A, u); a < end; a++ {
		x := w.A.Adjacent[a]
		lost.addIf(a, w.locked(x), w.joinedInB(v, w.place[x]))
	}
	if lost.count == 0 {
		return
	}
	for b, end := w.someArcs(&w.B, v); b < end; b++ {
		x := w.holder[w.B.Adjacent[b]]
		unused.addIf(b, w.locked(x), w.joinedInA(u, x))
	}
	for lost.count > 0 && unused.count > 0 && w.promising() {
		inLost, inUnused := w.bestPull(&lost, &unused)
		if inLost == none {
			return
		}
		x, y := w.A.Adjacent[lost.take(inLost)], w.B.Adjacent[unused.take(inUnused)]
		if w.place[x] == y || !w.allowed(x, y) {
			continue
		}
		w.advance(x, y)
		if w.A.Degree(x) > 1 {
			w.queue = append(w.queue, x)
		}
	}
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

// bestPull returns the indices of the two arcs whose promise, plus noise from 0 to 1, is highest, or none.
func (w *worker) bestPull(lost, unused *fork) (inLost, inUnused int) {
	best := int64(math.MinInt64) // the lowest digits of a key are the indices, so that no branch depends on it
	for i, a := range lost.arcs[:lost.count] {
		for k, b := range unused.arcs[:unused.count] {
			w.noise = random.Next(w.noise)
			key := int64(w.promise(a, b)) + int64(w.noise/(1<<64/promiseSteps))
			best = max(best, (key*widestFork+int64(i))*widestFork+int64(k))
		}
	}
	w.meter.Ticks += arcTicks * int64(lost.count*unused.count)
	if best < (unsuited+promiseSteps)*widestFork*widestFork {
		return none, none
	}
	return int(uint64(best) / widestFork % widestFork), int(uint64(best) % widestFork)
}

// promise ranks a pair of arcs by the relaxation, if there is one.
func (m *model) promise(a, b int32) int32 {
	if m.preference != nil {
		return m.preference[int(a)*len(m.B.Adjacent)+int(b)]
	}
	return m.likeness(a, b)
}

// likeness ranks a pair of arcs by their gain, and by how alike their heads are.
func (m *model) likeness(a, b int32) int32 {
	x, y := m.A.Adjacent[a], m.B.Adjacent[b]
	if !m.suited(x, y) {
		return unsuited
	}
	gain := m.EdgeGain.At(m.A.ArcKind[a], m.B.ArcKind[b])/m.unit + labelPromise*m.vertexGain(x, y)/m.unit
	gain += forkPromise * float64(min(m.A.Degree(x), m.B.Degree(y)))
	return int32(max(unsuited/2, min(promiseSteps*gain, math.MaxInt32)))
}
