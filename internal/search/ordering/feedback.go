package ordering

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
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
	// A component has a cycle, so some arc points backwards.
	bound: func(g *graph.Graph) float64 {
		least := unbounded
		for _, weight := range g.Weight {
			least = min(least, math.Abs(weight))
		}
		return least
	},
	step:         (*rowSums).over,
	positiveOnly: true,
	generate:     generateFeedback,
	polish:       func(w *worker) { w.quench(&w.feedbackMoves) },
	vertexTicks:  80, arcTicks: 25,
}

// generateFeedback anneals the mean of two parents, or the order by the share of each vertex's weight that leaves it.
func generateFeedback(w *worker, t *task) bool {
	const tieBreak = 1e-6
	l := w.load(t.component)
	for v := range l.x {
		if t.parents[0] != nil {
			l.x[v] = float64(t.parents[0][v]) + float64(t.parents[1][v]) + l.rng.Float64()
			continue
		}
		var net, total float64
		for _, weight := range l.g.Weights(int32(v)) {
			net += weight
			total += math.Abs(weight)
		}
		l.x[v] = -net/total + tieBreak*l.rng.Float64()
	}
	l.sort()
	initial := feedbackFresh
	if t.parents[0] != nil {
		initial = t.rng.LogUniform(feedbackCoolest, feedbackWarmest)
	}
	w.anneal(&w.feedbackMoves, t.deadline, initial, 0)
	return true
}

// feedbackMoves inserts vertices elsewhere. Only the order among neighbours counts, so each vertex has a key, and a move
// changes no other. One prefix sum over its sorted neighbours gives the cost of every place for it.
type feedbackMoves struct {
	*line
	// A key leaves its lowest indexBits free for a neighbour's index, and has at least a slot's room above them.
	key, sorted []uint64
	indexBits   int
	slot        uint64
}

func (r *feedbackMoves) load() {
	const wordBits, floatBits = 63, 52 // keys must also be exact as float64
	n, most := len(r.order), int32(0)
	for v := range int32(n) {
		most = max(most, r.g.Degree(v))
	}
	r.indexBits = bits.Len32(uint32(most))
	r.slot = 1 << (min(wordBits-r.indexBits, floatBits) - bits.Len(uint(n+1)))
	r.key = grow.To(r.key, n)
	r.spread()
}

func (r *feedbackMoves) spread() {
	for v, at := range r.position {
		r.key[v] = uint64(at+1) * r.slot
	}
}

// scale is the mean size of a weight.
func (r *feedbackMoves) scale() (sum float64) {
	for _, weight := range r.g.Weight {
		sum += math.Abs(weight)
	}
	return sum / float64(len(r.g.Weight))
}

// sweep is the heat-bath rule: it draws each vertex's place from the Boltzmann distribution.
func (r *feedbackMoves) sweep(temperature float64, _ bool) {
	temperature = max(temperature, math.SmallestNonzeroFloat64)
	for v := range int32(len(r.order)) {
		r.sortNeighbours(v)
		if low, high := r.drawGap(r.g.Weights(v), temperature); low < high {
			offset, _ := bits.Mul64(r.rng.Uint64(), high-low-1)
			r.key[v] = low + 1 + offset
		}
		if !r.meter.Spend(60 + len(r.sorted)*(5+3*bits.Len(uint(len(r.sorted))))) {
			break
		}
	}
	for v, key := range r.key {
		r.x[v] = float64(key)
	}
	r.sort()
	r.spread()
	r.steps += int64(len(r.order))
}

// sortNeighbours lists v's neighbours by their keys, each as key and index in one word, and then the end of the line.
func (r *feedbackMoves) sortNeighbours(v int32) {
	sorted := r.sorted[:0]
	for k, u := range r.g.Neighbours(v) {
		sorted = append(sorted, r.key[u]<<r.indexBits|uint64(k))
	}
	slices.Sort(sorted)
	end := uint64(len(r.order)+1) * r.slot
	sorted = append(sorted, end<<r.indexBits)
	r.sorted = sorted
}

// drawGap returns the keys on both sides of a gap between the sorted neighbours, or zeros if no gap has room. The gap
// with the least cost - temperature * Gumbel noise has the Boltzmann distribution.
func (r *feedbackMoves) drawGap(weights []float64, temperature float64) (bestLow, bestHigh uint64) {
	noise, state := gumbels(), r.rng.Uint64()
	var cost, bestNoise float64
	var low uint64
	best := unbounded
	for _, word := range r.sorted {
		state = random.Next(state)
		high, gumbel := word>>r.indexBits, noise[draw(state).quantile()]
		noisy := cost - temperature*gumbel
		// Comparing the noise shares out the gaps of equal cost when it is lost in rounding.
		if high-low > 1 && (noisy < best || noisy == best && gumbel > bestNoise) {
			best, bestNoise = noisy, gumbel
			bestLow, bestHigh = low, high
		}
		cost += weights[word&(1<<r.indexBits-1)]
		low = high
	}
	return bestLow, bestHigh
}

// gumbels holds evenly spaced quantiles of the Gumbel distribution.
var gumbels = sync.OnceValue(func() *[quantiles]float64 {
	table := *exponentials()
	for k, exponential := range table {
		table[k] = -math.Log(exponential)
	}
	return &table
})
