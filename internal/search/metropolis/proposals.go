package metropolis

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
)

const (
	// The distance between two rows is taken from about so many of their entries.
	sampledColumns = 48
	// The list has at least so many pairs for each item.
	pairsPerItem = 64
	// softening times the longest d^2 that is needed to connect all locations is added to each d^2. Otherwise the swaps within
	// clusters would get all the proposals, and no item would leave its own.
	softening = 1.2
	// evenShare of the proposals go to all pairs alike.
	evenShare = 0.05
)

// proposals is the list of the pairs of locations whose items are offered a swap, over and over.
//
// The cost of a swap grows with the distance d between the two locations' rows of G, and nearly all the swaps that a chain makes
// are between near ones. So a pair stands in the list in proportion to 1 / d^3. The list does not depend on where the items are,
// so the chains still sample Boltzmann's distribution.
type proposals struct {
	weights []float64 // of the pairs (k, l) with l < k, in order
	total   float64
	pairs   []uint8
}

// weigh sets the weights. It returns their concentration, which is 1 if all are equal.
func (p *proposals) weigh(g *operand) (concentration float64) {
	n := g.source.Rows
	step := 1 + n/sampledColumns
	p.weights = grow.To(p.weights, n*(n-1)/2)[:0]
	for k := range n {
		for l := range k {
			p.weights = append(p.weights, squaredDistance(g.row(k), g.row(l), step))
		}
	}
	count := float64(len(p.weights))
	least := 1 + softening*p.bottleneck(n)
	var squares float64
	p.total = 0
	for pair, squared := range p.weights {
		weight := 1 / ((squared + least) * math.Sqrt(squared+least))
		p.weights[pair] = weight
		p.total += weight
		squares += weight * weight
	}
	return count * squares / (p.total * p.total)
}

// bottleneck returns the longest edge of a minimum spanning tree, by Prim's method, while the weights are squared distances.
func (p *proposals) bottleneck(n int) (longest float64) {
	var room [largestSize]float64
	toTree := grow.Filled(room[:], n, math.MaxFloat64) // +Inf once a location is in the tree
	newest := 0
	for range n - 1 {
		toTree[newest] = math.Inf(1)
		nearest := newest
		for k := range toTree {
			if !math.IsInf(toTree[k], 1) {
				high, low := max(k, newest), min(k, newest)
				toTree[k] = min(toTree[k], p.weights[high*(high-1)/2+low])
			}
			if toTree[k] < toTree[nearest] {
				nearest = k
			}
		}
		longest, newest = max(longest, toTree[nearest]), nearest
	}
	return longest
}

func squaredDistance(x, y []uint16, step int) float64 {
	var sum int
	y = y[:len(x)]
	for m := 0; m < len(x); m += step {
		gap := int(x[m]) - int(y[m])
		sum += gap * gap
	}
	return float64(sum)
}

// draw fills the list by systematic sampling. Successive draws land the golden ratio of its length apart, which spreads each pair's
// turns evenly.
func (p *proposals) draw(n int) {
	length := 1
	for length < pairsPerItem*n {
		length *= 2
	}
	p.pairs = grow.To(p.pairs, 2*length)
	hop := int(float64(length)*(math.Phi-1)) | 1 // odd, so it reaches every place
	even, scale := evenShare*float64(length)/float64(len(p.weights)), (1-evenShare)*float64(length)/p.total
	due, drawn, pair := 0.5, 0, 0
	for k := range n {
		for l := range k {
			due += even + scale*p.weights[pair]
			pair++
			for ; drawn < min(int(due), length); drawn++ {
				place := 2 * (drawn * hop % length)
				p.pairs[place], p.pairs[place+1] = uint8(k), uint8(l)
			}
		}
	}
}
