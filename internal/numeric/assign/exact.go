package assign

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// Exact solves linear assignment problems by shortest augmenting paths (Jonker and Volgenant, 1987).
// The zero value is ready to use.
type Exact[T kernels.Float] struct {
	price, distance        []float64
	owner, from, unscanned []int
}

// Solve sets p to a permutation that minimises sign * sum cost[i][p[i]] and avoids the forbidden pairs.
// It reports false, and leaves garbage in p, if there is none or the meter stops.
func (e *Exact[T]) Solve(p []int, cost kernels.Matrix[T], sign float64, forbidden []bool, meter *clock.Meter) bool {
	n := len(p)
	e.price = grow.Zeroed(e.price, n)
	e.owner = grow.Filled(e.owner, n, None)
	e.from = grow.To(e.from, n)
	for start := range p {
		column, found := e.shortestPath(start, cost, sign, forbidden, meter)
		if !found {
			return false
		}
		for i := None; i != start; {
			i = e.from[column]
			e.owner[column] = i
			p[i], column = column, p[i]
		}
	}
	return true
}

// shortestPath runs Dijkstra's search from a row to the nearest free column, and updates the prices.
func (e *Exact[T]) shortestPath(i int, cost kernels.Matrix[T], sign float64, forbidden []bool, meter *clock.Meter) (int, bool) {
	n := cost.Rows
	e.distance = grow.Filled(e.distance, n, math.Inf(1))
	e.unscanned = grow.Identity(e.unscanned, n)
	distance, price, list := e.distance, e.price, e.unscanned
	offset := 0.0 // the distance to row i, less its own reduced cost
	for left := n; meter.Spend(2 * left); left-- {
		row, nearest, lowest := cost.Row(i), None, math.Inf(1)
		for at, k := range list[:left] {
			if d := offset + sign*float64(row[k]) - price[k]; d < distance[k] && (len(forbidden) == 0 || !forbidden[i*n+k]) {
				distance[k], e.from[k] = d, i
			}
			if distance[k] < lowest || distance[k] == lowest && nearest != None && e.owner[k] == None {
				nearest, lowest = at, distance[k]
			}
		}
		if nearest == None {
			break
		}
		column := list[nearest]
		list[nearest], list[left-1] = list[left-1], column
		i = e.owner[column]
		if i == None {
			for _, k := range list[left:] {
				price[k] += distance[k] - lowest
			}
			return column, true
		}
		offset = lowest - (sign*float64(cost.Row(i)[column]) - price[column])
	}
	return None, false
}
