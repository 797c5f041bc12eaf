package band

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/levels"
)

// shuffledOrder leaves in w.levels a Cuthill-McKee order with random ties, from a random vertex or from
// a peripheral one.
func (w *worker) shuffledOrder(peripheral bool, rng *random.Source) bool {
	g := &w.graph
	root, salt := int32(rng.IntN(g.Size())), rng.Uint64()
	byChance := func(u, v int32) int {
		if byDegree := g.Degree(u) - g.Degree(v); byDegree != 0 {
			return int(byDegree)
		}
		return cmp.Compare(random.Mix(salt+uint64(u)), random.Mix(salt+uint64(v)))
	}
	if peripheral {
		var ok bool
		root, ok = w.levels.Peripheral(g, &w.meter, root)
		if !ok {
			return false
		}
	}
	return w.levels.WalkSorted(g, &w.meter, byChance, root)
}

// sideOrder leaves in w.levels a Cuthill-McKee order that starts from a whole side of a mesh, whose levels are rows
// where those of a corner are arcs. It takes two opposite corners, a third far from both, and the shortest path
// from that to the first. Of such paths it takes the one with the least sum of degrees, which keeps to the boundary.
func (w *worker) sideOrder(rng *random.Source) bool {
	g, walk := &w.graph, &w.levels
	farthest := func() int32 { return slices.MinFunc(walk.Last(), levels.ByDegree(g)) }
	first, ok := walk.Peripheral(g, &w.meter, int32(rng.IntN(g.Size())))
	if !ok || !walk.Walk(g, &w.meter, first, farthest()) || !walk.Walk(g, &w.meter, farthest()) {
		return false
	}
	w.spare, w.order = grow.To(w.spare, g.Size()), grow.To(w.order, g.Size())
	sum, previous, third := w.spare, w.order, walk.Order[0]
	sum[third] = 0
	for _, v := range walk.Order[1:] {
		sum[v] = math.MaxInt32
		for _, u := range g.Neighbours(v) {
			if walk.Distance[u] < walk.Distance[v] && sum[u]+g.Degree(v) < sum[v] {
				sum[v], previous[v] = sum[u]+g.Degree(v), u
			}
		}
		if !w.meter.Spend(vertexTicks + walkArcTicks*int(g.Degree(v))) {
			return false
		}
	}
	side := sum[:1] // the sums have served their purpose
	side[0] = first
	for v := first; v != third; {
		v = previous[v]
		side = append(side, v)
	}
	return walk.WalkSorted(g, &w.meter, levels.ByDegree(g), side...)
}

// adopt makes l the reverse of the order in w.levels.
func (w *worker) adopt(l *Layout) {
	slices.Reverse(w.levels.Order)
	levels.Invert(l.Position, w.levels.Order)
	w.measure(l)
}

func (w *worker) measure(l *Layout) {
	l.Width = levels.Width(&w.graph, l.Position)
	w.meter.Spend(scanArcTicks*len(w.graph.Adjacent) + scanVertexTicks*len(l.Position))
}

// sweep replaces l with the best of some breadth-first orders that run back and forth. Each starts from the first few
// vertices of the one before, and breaks ties as that one would. On meshes and products of graphs they settle
// into the row-by-row and diagonal orders, which local moves rarely assemble.
func (w *worker) sweep(l *Layout, sweeps int, rng *random.Source) {
	n := w.graph.Size()
	w.spare, w.order = grow.To(w.spare, n), grow.To(w.order, n)
	current := Layout{Position: w.spare, Width: l.Width}
	copy(current.Position, l.Position)
	earlier := func(u, v int32) int { return int(current.Position[u] - current.Position[v]) }
	roots := 1
	if rng.IntN(2) == 0 {
		roots += rng.IntN(l.Width + 1)
	}
	for sweep := range sweeps {
		levels.Invert(w.order, current.Position)
		if !w.levels.WalkSorted(&w.graph, &w.meter, earlier, w.order[:min(roots, n)]...) {
			return
		}
		w.adopt(&current)
		if sweep == 0 || current.Width <= l.Width {
			copy(l.Position, current.Position)
			l.Width = current.Width
		}
	}
}

// shortenLongest is the improvement pass of the iterated Cuthill-McKee method. It takes the last of the longest edges,
// (low, high), and the last vertex between them that has no neighbour at or before low. Moving that vertex
// behind high shortens the edge. The pass ends when there is no such vertex, or after the given ticks.
func (w *worker) shortenLongest(l *Layout, ticks int64) (moves int64) {
	g, position := &w.graph, l.Position
	w.order, w.spare = grow.To(w.order, len(position)), grow.To(w.spare, len(position))
	at, first := w.order, w.spare // first[v] is the earliest of v's neighbours
	levels.Invert(at, position)
	earlier := func(u, v int32) int { return int(position[u] - position[v]) }
	for v := range first {
		neighbours := g.Neighbours(int32(v))
		first[v] = slices.MinFunc(neighbours, earlier)
		if !w.meter.Spend(scanVertexTicks + walkArcTicks*len(neighbours)) {
			return 0
		}
	}
	last, end := int32(len(at)-1), w.meter.Ticks+ticks
	high, tries := last, 0
	for tries < movesPerVertex*len(at) && w.meter.Ticks < end && !w.meter.Stopped() {
		if high < int32(l.Width) {
			l.Width--
			high, tries = last, 0
			w.meter.Spend(positionTicks * len(at))
			continue
		}
		low := position[first[at[high]]]
		if high-low < int32(l.Width) {
			high--
			continue
		}
		from := high - 1
		for from > low && position[first[at[from]]] <= low {
			from--
		}
		if from == low {
			break
		}
		w.meter.Spend(rotateTicks + positionTicks*l.Width)
		v := at[from]
		copy(at[from:], at[from+1:high+1])
		at[high] = v
		for p := from; p <= high; p++ {
			position[at[p]] = p
		}
		for _, u := range g.Neighbours(v) {
			if first[u] == v {
				first[u] = slices.MinFunc(g.Neighbours(u), earlier)
			}
		}
		high = min(last, high+int32(l.Width))
		tries++
		moves++
	}
	return moves
}
