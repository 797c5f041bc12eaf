// Package ordering puts the vertices of a graph in a line, at the least cost by one of several criteria.
//
// The graph is split into components that can be ordered apart. Small ones are solved exactly. Each other one has a
// population of orders, which the criterion makes, crosses and anneals, and which shrinks as the budget runs out.
package ordering

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/numeric/wide"
)

// Criterion is a cost of orders. Its graphs have weights and no loops, and list each edge from both ends.
type Criterion struct {
	// split lists the vertices component by component, in an order of the components that loses nothing.
	split func(g *graph.Graph) (vertices []int32, ends []int)
	cost  func(g *graph.Graph, position []int32) float64
	// bound is a cost that no order of a component falls below. Where it is finite, it and the cost are sums of terms
	// that are not negative.
	bound func(g *graph.Graph) float64
	// mirrored says that an order costs the same as its reverse.
	mirrored bool
	// step, if not nil, returns the cost of putting v next after a set of vertices, for components that fit a [set].
	// If positiveOnly is set, its sums leave out the negative weights.
	step         func(sums *rowSums, v int, before set) wide.Int
	positiveOnly bool
	// generate makes an order for a task, and leaves it in the worker's line. It reports false if it has none.
	generate func(w *worker, t *task) bool
	// polish, if not nil, improves the order in the worker's line by moves that lower the cost.
	polish func(w *worker)
	// vertexTicks and arcTicks make up the work of one sweep.
	vertexTicks, arcTicks int
	// smallSweeps, if not zero, takes the place of the constant of that name.
	smallSweeps float64
}

func (c *Criterion) sweepTicks(g *graph.Graph) float64 {
	return float64(c.vertexTicks*g.Size() + c.arcTicks*len(g.Adjacent))
}

// lengthBound bounds the sum of w * price(length). At most n - k edges have the length k, so the least weight pays
// for those lengths, and the rest of each weight for a length of 1.
func lengthBound(g *graph.Graph, price func(length float64) float64) (bound float64) {
	if len(g.Weight) == 0 {
		return 0
	}
	least := slices.Min(g.Weight)
	if least < 0 {
		return -unbounded
	}
	for _, weight := range g.Weight {
		bound += weight - least
	}
	bound /= 2
	for length, left := 1, len(g.Weight)/2; left > 0; length++ {
		edges := min(left, g.Size()-length)
		bound += least * float64(edges) * price(float64(length))
		left -= edges
	}
	return bound
}
