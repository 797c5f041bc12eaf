package ordering

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/kernels"
)

// TwoSum is the sum of w * (p[i] - p[j])^2 over the edges of a graph, which must be connected if a weight is negative.
var TwoSum = &Criterion{
	split: multilevel.Components,
	cost: func(g *graph.Graph, position []int32) (cost float64) {
		for v, at := range position {
			weights := g.Weights(int32(v))
			for k, u := range g.Neighbours(int32(v)) {
				length := float64(max(position[u]-at, 0))
				cost += weights[k] * length * length
			}
		}
		return cost
	},
	bound: func(g *graph.Graph) float64 {
		return lengthBound(g, func(length float64) float64 { return length * length })
	},
	mirrored:    true,
	generate:    func(w *worker, t *task) bool { return w.vCycle(&w.twoSumMoves, t) },
	polish:      func(w *worker) { w.quench(&w.twoSumMoves) },
	vertexTicks: 30, arcTicks: 1,
}

// twoSumMoves swaps vertices, since under squares an insertion changes the cost of every edge that it passes in its own
// way. It works on positions, as if a coarse level's masses were equal. Swapping v at a with u at b costs
//
//	(b - a) * ((degree[v] - degree[u]) * (a + b) - 2*(moment[v] - moment[u])) + 2*w[v][u] * (b - a)^2
type twoSumMoves struct {
	*line
	floats kernels.Floats[float64]
	// degree sums a vertex's weights, and moment its weights times its neighbours' positions.
	degree, moment []float64
	signed         bool
}

func (e *twoSumMoves) load() {
	n := len(e.order)
	e.degree, e.moment, e.signed = grow.To(e.degree, n), grow.To(e.moment, n), false
	for v := range int32(n) {
		var degree, moment float64
		weights := e.g.Weights(v)
		for k, u := range e.g.Neighbours(v) {
			degree += weights[k]
			moment += weights[k] * float64(e.position[u])
			e.signed = e.signed || weights[k] < 0
		}
		e.degree[v], e.moment[v] = degree, moment
	}
	e.meter.Spend(5*n + 2*len(e.g.Adjacent))
}

// scale is the mean over the vertices of their edges' cost over the root of their number, halved.
func (e *twoSumMoves) scale() (sum float64) {
	for v, at := range e.position {
		cost, weights := 0.0, e.g.Weights(int32(v))
		for k, u := range e.g.Neighbours(int32(v)) {
			length := float64(e.position[u] - at)
			cost += math.Abs(weights[k]) * length * length
		}
		sum += cost / math.Sqrt(float64(max(len(weights), 1)))
	}
	return sum / 2 / float64(len(e.position))
}

func (e *twoSumMoves) sweep(temperature float64, _ bool) {
	n, thresholds := int32(len(e.order)), exponentials()
	accepted, work := 0, 0
	for v := range n {
		if work > batchTicks {
			if !e.meter.Spend(work) {
				break
			}
			work = 0
		}
		bits, from := draw(e.rng.Uint64()), e.position[v]
		to := e.propose(from, e.g.Neighbours(v), bits)
		work += 20
		if uint32(to) >= uint32(n) || to == from {
			continue
		}
		u, step, allowed := e.order[to], float64(to-from), temperature*thresholds[bits.quantile()]
		cost := step * ((e.degree[v]-e.degree[u])*float64(from+to) - 2*(e.moment[v]-e.moment[u]))
		if cost > allowed && !e.signed || cost+2*e.between(v, u)*step*step > allowed {
			continue
		}
		e.order[from], e.order[to] = u, v
		e.position[v], e.position[u] = to, from
		work += e.shift(v, step)
		work += e.shift(u, -step)
		accepted++
	}
	e.meter.Spend(work)
	e.adapt(accepted)
}

func (e *twoSumMoves) between(v, u int32) float64 {
	if e.table != nil {
		return e.table.Row(int(v))[u]
	}
	if e.g.Degree(u) < e.g.Degree(v) {
		v, u = u, v
	}
	return weightBetween(e.g, v, u)
}

// shift tells v's neighbours that it has moved.
func (e *twoSumMoves) shift(v int32, step float64) (ticks int) {
	if e.table != nil {
		e.floats.Axpy(e.moment, e.moment, step, e.table.Row(int(v)))
		return 15 + len(e.moment)/4
	}
	weights := e.g.Weights(v)
	for k, u := range e.g.Neighbours(v) {
		e.moment[u] += step * weights[k]
	}
	return 15 + 2*len(weights)
}
