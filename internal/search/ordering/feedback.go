package ordering

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

// Feedback is the weight of the arcs that point backwards. Its graphs hold net weights: the arc from v to u weighs
// a[v][u] - a[u][v], and costs that much if it is positive and v comes after u.
var Feedback = &Criterion{
	split: strongComponents,
	cost: func(g *graph.Graph, position []int32) (cost float64) {
		for v, at := range position {
			weights := g.Weights(int32(v))
			for k, u := range g.Neighbours(int32(v)) {
				if weights[k] > 0 && position[u] < at {
					cost += weights[k]
				}
			}
		}
		return cost
	},
	// A piece has a cycle, so some arc points backwards.
	bound: func(g *graph.Graph) float64 {
		least := unbounded
		for _, weight := range g.Weight {
			least = min(least, math.Abs(weight))
		}
		return least
	},
	step:        func(sums *rowSums, v int, before set) float64 { return sums.positive(v, before) },
	breed:       breedFeedback,
	polish:      func(w *worker) { w.quench(&w.ranker) },
	vertexTicks: 80, arcTicks: 25,
}

// breedFeedback anneals the mean of two parents, or the order by the share of each vertex's weight that leaves it.
func breedFeedback(w *worker, t *task) bool {
	l, heat := w.load(t.piece), 1.2
	for v := range l.x {
		if t.parents[0] != nil {
			l.x[v] = float64(t.parents[0][v]) + float64(t.parents[1][v]) + l.rng.Float64()
			continue
		}
		var net, total float64
		for _, weight := range l.g.Weights(int32(v)) {
			net, total = net+weight, total+math.Abs(weight)
		}
		l.x[v] = -net/total + 1e-6*l.rng.Float64()
	}
	if l.sort(); t.parents[0] != nil {
		heat = t.rng.LogUniform(0.2, 1)
	}
	w.anneal(&w.ranker, t.pace, heat, 0)
	return true
}

// ranker inserts vertices elsewhere. Only the order among neighbours counts, so each vertex has a key, and a move
// changes no other. One prefix sum over its sorted neighbours gives the cost of every place for it.
type ranker struct {
	*line
	// A key leaves its lowest indexBits free for a neighbour's index, and has at least a slot's room above them.
	key, sorted []uint64
	indexBits   int
	slot        uint64
}

func (r *ranker) load() {
	const keyBits = 63
	n, most := len(r.order), int32(0)
	for v := range int32(n) {
		most = max(most, r.g.Degree(v))
	}
	r.indexBits = bits.Len32(uint32(most))
	// Keys must also be exact as float64.
	r.slot, r.key = 1<<(min(keyBits-r.indexBits, 52)-bits.Len(uint(n+1))), grow.To(r.key, n)
	r.spread()
}

func (r *ranker) spread() {
	for v, at := range r.position {
		r.key[v] = uint64(at+1) * r.slot
	}
}

// scale is the mean size of a weight.
func (r *ranker) scale() (sum float64) {
	for _, weight := range r.g.Weight {
		sum += math.Abs(weight)
	}
	return sum / float64(len(r.g.Weight))
}

// sweep draws each vertex's place from the Boltzmann distribution, by adding Gumbel noise to the costs.
func (r *ranker) sweep(temperature float64, _ bool) {
	n, noise := int32(len(r.order)), gumbels()
	end := uint64(n+1) * r.slot
	temperature = max(temperature, math.SmallestNonzeroFloat64)
	for v := range n {
		weights, sorted := r.g.Weights(v), r.sorted[:0]
		for k, u := range r.g.Neighbours(v) {
			sorted = append(sorted, r.key[u]<<r.indexBits|uint64(k))
		}
		slices.Sort(sorted)
		sorted = append(sorted, end<<r.indexBits)
		r.sorted = sorted
		random := r.rng.Uint64()
		var cost float64
		var low, bestLow, bestHigh uint64
		best, bestNoise := unbounded, 0.0
		for _, word := range r.sorted {
			random = random*6364136223846793005 + 1442695040888963407
			high, luck := word>>r.indexBits, noise[random>>54]
			// The second test shares out the places of equal cost when the noise is lost in rounding.
			if noisy := cost - temperature*luck; high-low > 1 && (noisy < best || noisy == best && luck > bestNoise) {
				best, bestNoise, bestLow, bestHigh = noisy, luck, low, high
			}
			cost, low = cost+weights[word&(1<<r.indexBits-1)], high
		}
		if best < unbounded {
			offset, _ := bits.Mul64(r.rng.Uint64(), bestHigh-bestLow-1)
			r.key[v] = bestLow + 1 + offset
		}
		if !r.meter.Spend(60 + len(sorted)*(5+3*bits.Len(uint(len(sorted))))) {
			break
		}
	}
	for v, key := range r.key {
		r.x[v] = float64(key)
	}
	r.sort()
	r.spread()
	r.steps += int64(n)
}

var gumbels = sync.OnceValue(func() *[1 << 10]float64 {
	table := *exponentials()
	for k, exponential := range table {
		table[k] = -math.Log(exponential)
	}
	return &table
})
