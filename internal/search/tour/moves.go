package tour

import (
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/search/nearest"
)

// localSearch makes sequential 2-opt and 3-opt moves. In Lin and Kernighan's notation, a move removes the edges
// t1 t2, t3 t4 and t5 t6, and adds t2 t3, t4 t5 and t6 t1. Each partial sum of its gain must be positive.
type localSearch struct {
	cycle
	distances nearest.Distances
	meter     clock.Meter
	steps     int64

	// depot closes the path. It is at depotDistance from all items, and comes first in each list of candidates.
	depot         int32
	depotDistance float64
	candidates    []candidate
	cache         []cached
	cacheShift    int
	distanceTicks int

	// active lists the nodes at which a move may have become possible.
	active   []int32
	isActive []bool
	// journal has the exchanges since the last kick, change their effect on the length, and size the lengths that they removed.
	journal      []exchange
	change, size float64
}

type candidate struct {
	node     int32
	distance float64
}

type cached struct {
	pair     uint64
	distance float64
}

func newLocalSearch(d nearest.Distances, lists *nearest.Lists, order []int32) *localSearch {
	n := len(order)
	l := &localSearch{distances: d, depot: int32(n), isActive: make([]bool, n+1), distanceTicks: moveTicks + d.Ticks()}
	l.nodes, l.position = append(slices.Clone(order), l.depot), make([]int32, n+1)
	for at, v := range l.nodes {
		l.position[v] = int32(at)
	}
	l.depotDistance = d.Distance(0, 1)
	for i := range n {
		_, distances := lists.Of(i)
		l.depotDistance = min(l.depotDistance, distances[0])
	}
	l.candidates = make([]candidate, 0, (n+1)*(candidates+1))
	for i := range n {
		l.candidates = append(l.candidates, candidate{l.depot, l.depotDistance})
		neighbours, distances := lists.Of(i)
		for k, j := range neighbours {
			if j == nearest.None {
				distances[k] = math.Inf(1)
			}
			l.candidates = append(l.candidates, candidate{j, distances[k]})
		}
	}
	l.candidates = append(l.candidates, slices.Repeat([]candidate{{nearest.None, math.Inf(1)}}, candidates+1)...)
	cacheBits := bits.Len(uint(min(cachedForAnItem*n, mostCached) - 1))
	l.cache, l.cacheShift = make([]cached, 1<<cacheBits), 64-cacheBits
	return l
}

func (l *localSearch) candidatesOf(v int32) []candidate {
	return l.candidates[int(v)*(candidates+1):][:candidates+1]
}

// distance looks in a direct-mapped cache first. The nodes must differ, so that no pair has the key 0.
func (l *localSearch) distance(u, v int32) float64 {
	u, v = min(u, v), max(u, v)
	if v == l.depot {
		return l.depotDistance
	}
	pair := uint64(u)<<32 | uint64(v)
	slot := &l.cache[random.Next(pair)>>l.cacheShift]
	if slot.pair != pair {
		*slot = cached{pair, l.distances.Distance(int(u), int(v))}
		l.meter.Ticks += int64(l.distanceTicks)
	}
	return slot.distance
}

// path returns the items in their order.
func (l *localSearch) path() []int32 {
	at := l.position[l.depot]
	return slices.Concat(l.nodes[at+1:], l.nodes[:at])
}

func (l *localSearch) activate(v int32) {
	if !l.isActive[v] {
		l.isActive[v] = true
		l.active = append(l.active, v)
	}
}

// descend makes moves until no active node has one. It keeps the journal only if the moves may be undone.
func (l *localSearch) descend(undoable bool) {
	for len(l.active) > 0 && l.meter.Spend(moveTicks) {
		t1 := l.active[len(l.active)-1]
		l.active = l.active[:len(l.active)-1]
		l.isActive[t1] = false
		if !l.improve(t1, 1) {
			l.improve(t1, -1)
		}
		if !undoable {
			l.journal = l.journal[:0]
		}
	}
}

// improve makes the first move that shortens the tour and removes the edge that leaves t1 in a direction.
func (l *localSearch) improve(t1, direction int32) bool {
	t2 := l.after(t1, direction)
	removed12 := l.distance(t1, t2)
	for _, third := range l.candidatesOf(t2) {
		t3, gain := third.node, removed12-third.distance
		if !(gain > 0) {
			break
		}
		if t3 == t1 || t3 == l.after(t2, direction) {
			continue
		}
		l.steps++
		l.meter.Ticks += 2 * moveTicks
		begun := move{t1: t1, t2: t2, t3: t3, direction: direction, gain: gain, size: math.Abs(removed12)}
		if l.tryReversal(begun) || l.trySegments(begun) {
			return true
		}
	}
	return false
}

// move is a move that has been begun. gain is what its edges have gained so far, and size sums those that it removes.
type move struct {
	t1, t2, t3, direction int32
	gain, size            float64
}

func (m move) removing(length float64) move {
	m.gain += length
	m.size += math.Abs(length)
	return m
}

// closes reports whether the edge from last back to t1 leaves a gain, and then counts that.
func (l *localSearch) closes(m move, last int32) bool {
	l.meter.Ticks += moveTicks
	gain := m.gain - l.distance(last, m.t1)
	if !(gain > gainTolerance*m.size) {
		return false
	}
	l.change -= gain
	l.size += m.size
	return true
}

// tryReversal takes t4 before t3, which makes a 2-opt move, and may add a second one.
func (l *localSearch) tryReversal(m move) bool {
	t4 := l.after(m.t3, -m.direction)
	m = m.removing(l.distance(m.t3, t4))
	reversal := exchange{m.t1, m.t2, t4, m.t3}
	if l.closes(m, t4) {
		l.make(reversal)
		return true
	}
	for _, fifth := range l.candidatesOf(t4) {
		t5, longer := fifth.node, m
		longer.gain -= fifth.distance
		if !(longer.gain > 0) {
			break
		}
		if t5 == m.t1 || t5 == m.t3 {
			continue
		}
		t6 := l.after(t5, -m.direction)
		if l.between(m.t2, t5, t4, m.direction) {
			t6 = l.after(t5, m.direction)
		}
		if t6 != t4 && l.closes(longer.removing(l.distance(t5, t6)), t6) {
			l.make(reversal, exchange{m.t1, t4, t6, t5})
			return true
		}
	}
	return false
}

// trySegments takes t4 after t3, and cuts the way from t2 to t3 in two. The segments then trade places, or both turn round.
func (l *localSearch) trySegments(m move) bool {
	t4 := l.after(m.t3, m.direction)
	if t4 == m.t1 {
		return false
	}
	m = m.removing(l.distance(m.t3, t4))
	for _, fifth := range l.candidatesOf(t4) {
		t5, longer := fifth.node, m
		longer.gain -= fifth.distance
		if !(longer.gain > 0) {
			break
		}
		if t5 == m.t3 || !l.between(m.t2, t5, m.t3, m.direction) {
			continue
		}
		if t6 := l.after(t5, m.direction); l.closes(longer.removing(l.distance(t5, t6)), t6) {
			l.swapSegments(m.t1, m.t2, t5, t6, m.t3, t4)
			return true
		}
		if t6 := l.after(t5, -m.direction); t5 != m.t2 && l.closes(longer.removing(l.distance(t5, t6)), t6) {
			l.make(exchange{m.t1, m.t2, t6, t5}, exchange{m.t2, t5, m.t3, t4})
			return true
		}
	}
	return false
}

// swapSegments turns a [b..c] [d..e] f into a [d..e] [b..c] f.
func (l *localSearch) swapSegments(a, b, c, d, e, f int32) {
	l.make(exchange{a, b, e, f}, exchange{a, e, d, c}, exchange{e, c, b, f})
}

func (l *localSearch) make(exchanges ...exchange) {
	for _, e := range exchanges {
		l.meter.Spend(moveTicks + l.apply(e))
		l.journal = append(l.journal, e)
		for _, v := range [...]int32{e.a, e.b, e.c, e.d} {
			l.activate(v)
		}
	}
}

// kick swaps two short neighbouring segments and descends. It undoes all that unless the tour is no longer than before,
// and reports whether it is shorter.
func (l *localSearch) kick(rng *random.Source) bool {
	longest := min(longestKick, (len(l.nodes)-2)/2)
	at := int32(rng.IntN(len(l.nodes)))
	var ends [6]int32
	for k := 0; k < len(ends); k += 2 {
		ends[k], ends[k+1] = l.nodes[at], l.nodes[l.wrap(at+1)]
		at = l.wrap(at + 1 + int32(rng.IntN(longest)))
	}
	l.journal, l.change, l.size = l.journal[:0], 0, 0
	for k := 0; k < len(ends); k += 2 {
		removed, added := l.distance(ends[k], ends[k+1]), l.distance(ends[k], ends[(k+3)%len(ends)])
		l.change += added - removed
		l.size += math.Abs(removed) + math.Abs(added)
	}
	l.swapSegments(ends[0], ends[1], ends[2], ends[3], ends[4], ends[5])
	l.descend(true)
	shorter := l.change < -gainTolerance*l.size
	// Beside a huge length, a change that seems to be zero may be a loss.
	if !shorter && (l.change > 0 || l.size >= sum.LargestWhole) {
		for _, e := range slices.Backward(l.journal) {
			l.meter.Spend(moveTicks + l.apply(e.inverse()))
		}
	}
	return shorter
}
