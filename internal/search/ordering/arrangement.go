package ordering

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/kernels"
)

// Arrangement is the sum of w * |p[i] - p[j]| over the edges of a graph, which must be connected if a weight is negative.
var Arrangement = &Criterion{
	split: multilevel.Components,
	cost: func(g *graph.Graph, position []int32) (cost float64) {
		for v, at := range position {
			weights := g.Weights(int32(v))
			for k, u := range g.Neighbours(int32(v)) {
				cost += weights[k] * float64(max(position[u]-at, 0))
			}
		}
		return cost
	},
	bound:    func(g *graph.Graph) float64 { return lengthBound(g, func(length float64) float64 { return length }) },
	mirrored: true,
	step: func(sums *rowSums, v int, before set) float64 {
		return float64(before.size()) * (2*sums.over(v, before) - sums.over(v, sums.all))
	},
	breed:       func(w *worker, t *task) bool { return w.cycle(&w.arranger, t) },
	polish:      func(w *worker) { w.quench(&w.arranger) },
	vertexTicks: 30, arcTicks: 2,
}

// arranger inserts vertices elsewhere. The cost is the sum of the cuts, so a move's cost needs only the vertex's own
// edges and the cuts at its two ends:
//
//	sum w * (|y - x[u]| - |x[v] - x[u]|) + mass * (cut there - cut here)
//
// where y is v's centre if nothing else closed up behind it. Making a move takes time in proportion to its length.
// While moves are long they are therefore deferred: x changes at once, and the order and cuts after the sweep.
type arranger struct {
	*line
	scans kernels.Scans
	edge  []float64 // of the gap before each position, for deferred moves
	// travel is the length of the last sweep's moves, over the work of sorting and loading.
	travel float64
}

func (a *arranger) load() {
	const large = 1 << 12 // its first sweep is deferred, to be safe
	if a.travel = 0; len(a.x) > large {
		a.travel = unbounded
	}
	for v, x := range a.x {
		rise, weights := 0.0, a.g.Weights(int32(v))
		for k, u := range a.g.Neighbours(int32(v)) {
			rise += weights[k] * math.Copysign(1, a.x[u]-x)
		}
		a.rise[v] = rise
	}
	a.sumRises()
	a.meter.Spend(5*len(a.x) + 2*len(a.g.Adjacent))
}

// scale is the mean over the vertices of the norm of their edges' costs.
func (a *arranger) scale() (sum float64) {
	for v, x := range a.x {
		squares, weights := 0.0, a.g.Weights(int32(v))
		for k, u := range a.g.Neighbours(int32(v)) {
			cost := weights[k] * (a.x[u] - x)
			squares += cost * cost
		}
		sum += math.Sqrt(squares)
	}
	return sum / float64(len(a.x))
}

func (a *arranger) sweep(temperature float64, exact bool) {
	g, x, mass, thresholds := a.g, a.x, a.mass, exponentials()
	const unaffordable = 25
	n, deferred := int32(len(x)), a.travel > 1 && !exact || a.travel > unaffordable
	if deferred {
		a.edge = grow.To(a.edge, int(n)+1)
		for k, v := range a.order {
			a.edge[k+1] = x[v] + mass[v]/2
		}
		a.edge[0] = 0
	}
	accepted, travelled, work := 0, 0, 0
	for v := range n {
		if work > 1<<14 {
			if !a.meter.Spend(work) {
				break
			}
			work = 0
		}
		bits, from, neighbours := a.rng.Uint64(), a.position[v], g.Neighbours(v)
		to := a.propose(from, neighbours, bits)
		if work += 25; uint32(to) >= uint32(n) || to == from {
			continue
		}
		right := int32(uint32(from-to) >> 31)
		side := float64(right) - 0.5
		var gap float64
		if deferred {
			gap = a.edge[to+right]
		} else {
			gap = x[a.order[to]] + side*mass[a.order[to]]
		}
		here, y := x[v], gap+side*mass[v]
		cost := mass[v] * (a.cut[to+right] - a.cut[from+1-right])
		weights := g.Weights(v)[:len(neighbours)]
		if a.table != nil {
			cost += a.scans.Stretch(a.table.Row(int(v)), x, here, y)
			work += int(n) / 3
		} else {
			for k, u := range neighbours {
				cost += weights[k] * (math.Abs(y-x[u]) - math.Abs(here-x[u]))
			}
			work += len(neighbours)
		}
		if cost > temperature*thresholds[bits>>54] {
			continue
		}
		length := int(max(to-from, from-to))
		if accepted, travelled = accepted+1, travelled+length; deferred {
			x[v], a.position[v] = gap+mass[v]*(float64(bits>>8&0xff)/256-0.5), to
			continue
		}
		a.insert(v, from, to)
		work += 25 + len(neighbours) + length
	}
	a.meter.Spend(work)
	a.adapt(accepted)
	if deferred {
		a.sort()
		a.load()
	}
	a.travel = float64(travelled) / float64(4*int(n)+len(g.Adjacent)/2)
}

// insert turns round the edges from v to the vertices that it passes.
func (a *arranger) insert(v, from, to int32) {
	first, passed, turn := from+1, to-from, 2.0
	if to < from {
		first, passed, turn = to, from-to, -2
	}
	turned := 0.0
	if a.table != nil {
		row := a.table.Row(int(v))
		for _, u := range a.order[first : first+passed] {
			a.rise[u] += turn * row[u]
			turned += row[u]
		}
	} else {
		weights := a.g.Weights(v)
		for k, u := range a.g.Neighbours(v) {
			if uint32(a.position[u]-first) < uint32(passed) {
				a.rise[u] += turn * weights[k]
				turned += weights[k]
			}
		}
	}
	a.rise[v] -= turn * turned
	a.move(from, to)
}
