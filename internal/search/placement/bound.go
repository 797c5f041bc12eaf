package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// bound gives each item's heaviest arcs the shortest distances that the space has round any one seat, by the
// rearrangement inequality. Flows is the problem's undirected graph. No term is negative, so the sum so far is a bound
// too if the meter stops.
func (p *Problem) bound(flows *graph.Graph, meter *clock.Meter) engine.Bound {
	mostArcs := int32(0)
	for v := range int32(flows.Size()) {
		mostArcs = max(mostArcs, flows.Degree(v))
	}
	shortest := shortestDistances(p.Space, p.MostSeats(), int(mostArcs))
	var whole int64
	var total sum.Compensated
	var weights []float64
	for v := int32(0); int(v) < flows.Size() && len(shortest) > 0; v++ {
		weights = append(weights[:0], flows.Weights(v)...)
		slices.Sort(weights)
		slices.Reverse(weights)
		for rank, weight := range weights[:min(len(weights), len(shortest))] {
			// Repeated edges may have been rounded up if they add up to more than LargestWhole.
			whole += int64(min(weight, sum.LargestWhole)) * int64(shortest[rank])
			total.AddProduct(weight, shortest[rank])
		}
		if !meter.Spend(modelWork.of(1, len(weights))) {
			break
		}
	}
	least := total.Total()
	if p.Flows.Directed { // each arc has been counted from both of its ends
		whole, least = (whole+1)/2, least/2
	}
	if p.Integer {
		return engine.Exact(qap.Int(whole))
	}
	return engine.Rounded(qap.Float(least), p.roundingShare()*least)
}

// roundingShare bounds the relative error of a cost in the undirected graph's weights. Each of those is a sum of edges
// that are listed at one item. A product, the compensated sum and the user's cost round once more each.
func (p *Problem) roundingShare() float64 {
	const epsilon, laterRoundings = 0x1p-52, 4
	listed := make([]int32, p.Flows.Vertices)
	for k, from := range p.Flows.From {
		listed[from]++
		listed[p.Flows.To[k]]++
	}
	return epsilon * float64(slices.Max(listed)+laterRoundings)
}

// shortestDistances returns, ascending, at most count lower bounds on the distances from any seat to its nearest others,
// where no location has more than the given seats. It knows none but for lattices and trees.
func shortestDistances(s *space.Space, seats, count int) []float64 {
	var between []float64 // locations
	switch s.Kind() {
	case space.KindTree:
		between = shortestInTree(s, count)
	case space.KindGrid, space.KindTorus:
		between = shortestInLattice(s, count)
	}
	slices.Sort(between)
	list := make([]float64, min(count, seats-1))
	for _, distance := range between {
		for range min(seats, count-len(list)) {
			list = append(list, distance)
		}
	}
	return list
}

func shortestInTree(s *space.Space, count int) (list []float64) {
	group := 1
	for level, arity := range s.Sides() {
		others := min(count, group*(arity-1))
		list = append(list, slices.Repeat(s.LevelDistances()[level:level+1], others)...)
		group *= arity
	}
	return list
}

// shortestInLattice adds up the sides. No location of a side has nearer ones than its middle has: 0, 1, 1, 2, 2 and so on.
func shortestInLattice(s *space.Space, count int) []float64 {
	list := []float64{0}
	for _, side := range s.Sides() {
		var next []float64
		for step := range min(side, count+1) {
			useful := min(len(list), (count+1)/(step+1)) // later sums have count+1 that are no larger
			for _, distance := range list[:useful] {
				next = append(next, distance+math.Ceil(float64(step)/2))
			}
		}
		slices.Sort(next)
		list = next
	}
	return list[1:]
}
