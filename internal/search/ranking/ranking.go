// Package ranking chooses among the orders of equal feedback. A sparse table of results has very many, and most of them
// put some side that played once at the top. The one to keep follows a Bradley-Terry rating.
package ranking

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/square"
)

// Work is in ticks, about nanoseconds.
const (
	// The ratings have converged once none changes by this share, or after so many iterations.
	tolerance, mostIterations = 1e-4, 200
	// The insertions end after so many passes. The work is expected to last for usualPasses.
	mostPasses, usualPasses = 40, 10
	// The work of one entry in an iteration, of passing one row, and of sorting, for each row.
	entryTicks, passTicks, sortTicks = 8, 4, 400
)

// Work returns the work that Follow can use.
func Work(results *square.Matrix) float64 {
	n := float64(results.N)
	return mostIterations*entryTicks*(float64(results.Count)+n) + n*(sortTicks+usualPasses*passTicks*n)
}

// Follow rearranges a permutation so that it has few inversions against the rating, and no more feedback. results[i][j]
// is how often i beat j, and net is the graph of results[i][j] - results[j][i]. It takes about the given work. It reports
// false if the meter stopped it before it had changed anything.
func Follow(permutation []int, results *square.Matrix, net *graph.Graph, work float64, meter *clock.Meter) bool {
	n := results.N
	iterations := min(max(work/2/(entryTicks*float64(results.Count+n)), 2), mostIterations)
	rating := rate(results, int(iterations), meter)
	if !meter.Spend(sortTicks * n) {
		return false
	}
	order := make([]int, n)
	for row, position := range permutation {
		order[position] = row
	}
	sortAlongArcs(order, permutation, net, rating)
	reach := int(min(work/2/(usualPasses*passTicks*2*float64(n)), float64(n)))
	weights := make([]float64, n)
	for pass, moved := 0, reach > 0; pass < mostPasses && moved; pass++ {
		moved = false
		for v := 0; v < n && meter.Spend(2*passTicks*reach+int(net.Degree(int32(v)))); v++ {
			setWeights(weights, net, v, 1)
			to := bestPlace(order, permutation[v], reach, weights, rating)
			setWeights(weights, net, v, 0)
			moved = moved || to != permutation[v]
			insert(order, permutation, v, to)
		}
		moved = moved && (pass < usualPasses || reach == n) && !meter.Stopped()
	}
	return true
}

// rate returns the strengths s at which i beats j with the chance s[i] / (s[i] + s[j]) and the results are most likely.
// Each row is given one drawn game against a side of strength 1, which keeps them finite. The iteration is Newman's
// (2023), damped because all rows change at once.
func rate(results *square.Matrix, iterations int, meter *clock.Meter) []float64 {
	n := results.N
	strength, wins, losses := grow.Filled([]float64(nil), n, 1), make([]float64, n), make([]float64, n)
	half := min(cmp.Or(max(results.Most, -results.Least), 1), 1) / 2
	for change := math.Inf(1); iterations > 0 && change > tolerance && meter.Spend(entryTicks*(results.Count+n)); iterations-- {
		for i, s := range strength {
			wins[i], losses[i] = half/(s+1), half/(s+1)
		}
		for e := range results.Entries() {
			winner, loser := e.Row, e.Col
			if e.Value < 0 {
				winner, loser = loser, winner
			}
			share := math.Abs(e.Value) / (strength[winner] + strength[loser])
			wins[winner] += share * strength[loser]
			losses[loser] += share
		}
		change = 0
		for i, s := range strength {
			strength[i] = min(max(math.Sqrt(s*wins[i]/losses[i]), 1e-100), 1e100)
			change = max(change, math.Abs(strength[i]/s-1))
		}
	}
	return strength
}

// sortAlongArcs sorts by the rating as far as the forward arcs allow. The least rating among a row and its ancestors
// falls along every such arc, and so does the greatest among it and its descendants. Their product is the key.
func sortAlongArcs(order, position []int, net *graph.Graph, rating []float64) {
	least, greatest := slices.Clone(rating), slices.Clone(rating)
	forward := func(v int, visit func(u int32)) {
		for k, u := range net.Neighbours(int32(v)) {
			if net.Weights(int32(v))[k] > 0 && position[u] > position[v] {
				visit(u)
			}
		}
	}
	for _, v := range order {
		forward(v, func(u int32) { least[u] = min(least[u], least[v]) })
	}
	for _, v := range slices.Backward(order) {
		forward(v, func(u int32) { greatest[v] = max(greatest[v], greatest[u]) })
	}
	slices.SortFunc(order, func(v, u int) int {
		return cmp.Or(cmp.Compare(least[u]*greatest[u], least[v]*greatest[v]), position[v]-position[u])
	})
	for at, v := range order {
		position[v] = at
	}
}

// setWeights writes the weights of v's arcs, times a factor, at their heads.
func setWeights(weights []float64, net *graph.Graph, v int, factor float64) {
	for k, u := range net.Neighbours(int32(v)) {
		weights[u] = factor * net.Weights(int32(v))[k]
	}
}

// bestPlace returns the position within reach at which the row at from has the least feedback, and then the fewest inversions.
func bestPlace(order []int, from, reach int, weights, rating []float64) int {
	own := rating[order[from]]
	best, leastCost, fewest := from, 0.0, 0
	for _, step := range [2]int{1, -1} {
		cost, inversions := 0.0, 0
		for at := from + step; at >= max(from-reach, 0) && at <= min(from+reach, len(order)-1); at += step {
			cost += float64(step) * weights[order[at]]
			inversions += step * cmp.Compare(own, rating[order[at]])
			if cost < leastCost || cost == leastCost && inversions < fewest {
				best, leastCost, fewest = at, cost, inversions
			}
		}
	}
	return best
}

func insert(order, position []int, v, to int) {
	step := cmp.Compare(to, position[v])
	for at := position[v]; at != to; at += step {
		order[at] = order[at+step]
		position[order[at]] = at
	}
	order[to], position[v] = v, to
}
