package ordering

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/wide"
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
	// An edge's length is its later position less its earlier one.
	step: func(sums *rowSums, v int, before set) wide.Int {
		return sums.over(v, before).Sub(sums.over(v, sums.all&^before)).Times(before.size())
	},
	generate:    func(w *worker, t *task) bool { return w.vCycle(&w.arrangementMoves, t) },
	polish:      func(w *worker) { w.quench(&w.arrangementMoves) },
	vertexTicks: 30, arcTicks: 2,
}

// Blocks is Arrangement with less work on a small graph. That suits a graph of near neighbours, whose groups show long
// before its cost settles.
var Blocks = func() *Criterion {
	c := *Arrangement
	c.smallSweeps = blockSweeps
	return &c
}()

// arrangementMoves inserts vertices elsewhere. The cost is the sum of the cuts, so a move's cost needs only the vertex's own
// edges and the cuts at its two ends:
//
//	sum w * (|y - x[u]| - |x[v] - x[u]|) + mass * (cut there - cut here)
//
// where y is v's centre if nothing else closed up behind it. Making a move takes time in proportion to its length.
// While moves are long they are therefore deferred: x changes at once, and the order and cuts after the sweep.
type arrangementMoves struct {
	*line
	scans kernels.Scans
	gaps  []float64 // the coordinate of the gap before each position, for deferred moves
	// travel is the length of the last sweep's moves, over the work of sorting and loading.
	travel float64
}

func (a *arrangementMoves) load() {
	a.travel = 0
	if len(a.x) > deferFrom {
		a.travel = unbounded
	}
	for v, x := range a.x {
		cutStep, weights := 0.0, a.g.Weights(int32(v))
		for k, u := range a.g.Neighbours(int32(v)) {
			cutStep += weights[k] * math.Copysign(1, a.x[u]-x)
		}
		a.cutStep[v] = cutStep
	}
	a.sumCuts()
	a.meter.Spend(5*len(a.x) + 2*len(a.g.Adjacent))
}

// scale is the mean over the vertices of the norm of their edges' costs.
func (a *arrangementMoves) scale() (sum float64) {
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

func (a *arrangementMoves) sweep(temperature float64, exact bool) {
	g, x, mass, thresholds := a.g, a.x, a.mass, exponentials()
	n := int32(len(x))
	deferred := a.travel > 1 && !exact || a.travel > unaffordableTravel
	if deferred {
		a.markGaps()
	}
	accepted, travelled, work := 0, 0, 0
	for v := range n {
		if work > batchTicks {
			if !a.meter.Spend(work) {
				break
			}
			work = 0
		}
		work += 25
		bits, from, neighbours := draw(a.rng.Uint64()), a.position[v], g.Neighbours(v)
		to := a.propose(from, neighbours, bits)
		if uint32(to) >= uint32(n) || to == from {
			continue
		}
		right := int32(uint32(from-to) >> 31) // 1 if v moves right, and else 0
		side := float64(right) - 0.5
		var gap float64
		if deferred {
			gap = a.gaps[to+right]
		} else {
			gap = x[a.order[to]] + side*mass[a.order[to]]
		}
		here, y := x[v], gap+side*mass[v]
		cost := mass[v] * (a.cut[to+right] - a.cut[from+1-right])
		if a.table != nil {
			cost += a.scans.Stretch(a.table.Row(int(v)), x, here, y)
			work += int(n) / 3
		} else {
			weights := g.Weights(v)[:len(neighbours)]
			for k, u := range neighbours {
				cost += weights[k] * (math.Abs(y-x[u]) - math.Abs(here-x[u]))
			}
			work += len(neighbours)
		}
		if cost > temperature*thresholds[bits.quantile()] {
			continue
		}
		length := int(max(to-from, from-to))
		accepted++
		travelled += length
		if deferred {
			x[v] = gap + mass[v]*bits.offset()
			a.position[v] = to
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

func (a *arrangementMoves) markGaps() {
	a.gaps = grow.To(a.gaps, len(a.order)+1)
	a.gaps[0] = 0
	for k, v := range a.order {
		a.gaps[k+1] = a.x[v] + a.mass[v]/2
	}
}

// insert turns round the edges from v to the vertices that it passes.
func (a *arrangementMoves) insert(v, from, to int32) {
	first, passed, turn := from+1, to-from, 2.0
	if to < from {
		first, passed, turn = to, from-to, -2
	}
	turned := 0.0
	if a.table != nil {
		row := a.table.Row(int(v))
		for _, u := range a.order[first : first+passed] {
			a.cutStep[u] += turn * row[u]
			turned += row[u]
		}
	} else {
		weights := a.g.Weights(v)
		for k, u := range a.g.Neighbours(v) {
			if uint32(a.position[u]-first) < uint32(passed) {
				a.cutStep[u] += turn * weights[k]
				turned += weights[k]
			}
		}
	}
	a.cutStep[v] -= turn * turned
	a.move(from, to)
}
