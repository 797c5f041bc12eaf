package metropolis

import (
	"math"
	"sync"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
)

// quantiles is the number of distinct thresholds.
const quantiles = 1 << 13

// exponentials holds evenly spaced quantiles of the exponential distribution, shuffled, and repeated for the length of a pass.
// A swap is made with probability exp(-d/T) if it is made when d < T*e, for an exponential e.
var exponentials = sync.OnceValue(func() []float32 {
	values := make([]float32, quantiles+panel*largestSize+kernels.ChainWindow)
	for i := range quantiles {
		values[i] = float32(-math.Log((float64(i) + 0.5) / quantiles))
	}
	source := random.New(0, 0)
	random.Shuffle(&source, values[:quantiles])
	for i := quantiles; i < len(values); i++ {
		values[i] = values[i-quantiles]
	}
	return values
})

// chain is a permutation on its walk, with the best one that it has met.
type chain struct{ kernels.Chain }

// chainBytes is what start takes from an arena.
func (m *Model) chainBytes() int { return m.matrixBytes() + 8*m.stride }

// start puts the chain at p.
func (c *chain) start(m *Model, p []int, memory *arena.Arena) {
	c.Flows, c.N, c.Depth, c.Stride = m.packedFlows, m.n, m.depth, m.stride
	c.Distances = arena.Zeroed[int32](memory, m.depth*m.stride)
	c.P = arena.Zeroed[int32](memory, m.stride)
	c.Best = arena.Take[int32](memory, m.stride)
	var twice int64
	for i, location := range p {
		c.P[i] = int32(location)
		lanes, shift := m.lanesOfRow(c.Distances, i)
		twice += packRow(lanes, shift, p, m.flows.row(i), m.distances.row(location))
	}
	c.Cost = twice / 2
	c.forgetBest()
}

// packRow enters distances[p[j]] in lane j, and returns the row's share of the cost.
func packRow(lanes []int32, shift uint, p []int, flows, distances []uint16) (cost int64) {
	lanes, flows = lanes[:len(p)], flows[:len(p)]
	for j, location := range p {
		distance := distances[location]
		lanes[j] |= int32(distance) << (shift & 31)
		cost += int64(flows[j]) * int64(distance)
	}
	return cost
}

func (c *chain) forgetBest() {
	copy(c.Best, c.P)
	c.BestCost = c.Cost
}

// sweep offers every item all its partners, so each swap is proposed twice. It returns how many it made.
func (c *chain) sweep(m *Model, temperature float64, source *random.Source) (swaps int) {
	scaled := float32(temperature / m.unit)
	c.Swaps = 0
	for window := range m.windows {
		thresholds := exponentials()[source.IntN(quantiles):]
		m.kernel.Pass(&c.Chain, m.partners[window*m.n:], thresholds, m.firstPartner(window), m.windowPanels, scaled)
	}
	return c.Swaps
}

// The work of an item's proposals in one window, of a sweep without its swaps, of a swap, and of a chain's start.
func (m *Model) proposalTicks() int { return 8 + m.depth*(2+m.windowPanels)/3 }
func (m *Model) sweepTicks() int    { return 30 + m.windows*(20+m.n*m.proposalTicks()) }
func (m *Model) swapTicks() int     { return 40 + m.depth + m.n/4 + m.proposalTicks() }
func (m *Model) startTicks() int    { return 100 + m.n*m.n }

// SweepWork returns the work of a typical sweep, which swaps half of the items.
func (m *Model) SweepWork() float64 { return float64(m.sweepTicks() + m.n*m.swapTicks()/2) }

func widen(dst []int, p []int32) {
	for i := range dst {
		dst[i] = int(p[i])
	}
}
