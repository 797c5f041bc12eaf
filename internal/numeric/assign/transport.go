package assign

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// Transport gives each row of a cost matrix a column, where a column may take several rows, by shortest augmenting
// paths. It is for proofs: it starts from given prices, and bounds the optimum safely against rounding.
// The zero value is ready to use.
type Transport struct {
	// Column holds each row's column after Solve.
	Column []int

	distance        []float64
	from, unscanned []int
	// Column j holds the rows seats[first[j]:next[j]], and is full when next[j] is first[j+1]. seat is each row's place.
	seats, seat, first, next []int
}

// Solve minimises the sum of cost[row*len(prices)+Column[row]], where column j takes exactly counts[j] rows.
// A cost of +Inf bars a pair. The prices may start anywhere, and end as optimal duals of the columns.
//
// It replaces the costs by reduced costs, and returns a bound such that, in exact arithmetic, every assignment costs
// at least the bound plus its reduced costs. That is +Inf if there is no assignment, and -Inf if a number has
// overflowed. If the meter stops, the bound is weaker and Column is incomplete.
func (t *Transport) Solve(cost, prices []float64, counts []int, meter *clock.Meter) float64 {
	if overflowed(cost, prices) {
		return math.Inf(-1)
	}
	width := len(prices)
	rows := len(cost) / width
	t.Column = grow.Filled(t.Column, rows, None)
	t.seats = grow.To(t.seats, rows)
	t.seat = grow.To(t.seat, rows)
	t.first = grow.Zeroed(t.first, width+1)
	t.next = grow.To(t.next, width)
	t.distance = grow.To(t.distance, width)
	t.from = grow.To(t.from, width)
	for j, count := range counts {
		t.next[j], t.first[j+1] = t.first[j], t.first[j]+count
	}
	for start := range rows {
		column := t.shortestPath(start, cost, prices, meter)
		if meter.Stopped() {
			break
		} else if column == None {
			return math.Inf(1)
		}
		seat := t.next[column]
		for t.next[column]++; column != None; {
			row := t.from[column]
			t.seats[seat] = row
			t.Column[row], column = column, t.Column[row]
			t.seat[row], seat = seat, t.seat[row]
		}
	}
	return reduce(cost, prices, counts)
}

func overflowed(cost, prices []float64) bool {
	const largest = 1e304 // so that sums of a few thousand stay finite
	return slices.ContainsFunc(cost, func(c float64) bool { return !(c > -largest) || c > largest && !math.IsInf(c, 1) }) ||
		slices.ContainsFunc(prices, func(p float64) bool { return !(math.Abs(p) < largest) })
}

// shortestPath runs Dijkstra's search from a row to the nearest column with room, and updates the prices.
func (t *Transport) shortestPath(start int, cost, prices []float64, meter *clock.Meter) int {
	width := len(prices)
	t.unscanned = grow.Identity(t.unscanned, width)
	distance, from, list := t.distance[:width], t.from[:width], t.unscanned
	for j, c := range cost[start*width:][:width] {
		distance[j], from[j] = c-prices[j], start
	}
	for left := width; left > 0; left-- {
		nearest, lowest := None, math.Inf(1)
		for at, j := range list[:left] {
			if d := distance[j]; d < lowest || d == lowest && nearest != None && t.next[j] < t.first[j+1] {
				nearest, lowest = at, d
			}
		}
		if nearest == None {
			break
		}
		column := list[nearest]
		list[nearest], list[left-1] = list[left-1], column
		if t.next[column] < t.first[column+1] {
			for _, j := range list[left:] {
				prices[j] += distance[j] - lowest
			}
			return column
		}
		seated := t.seats[t.first[column]:t.next[column]]
		if !meter.Spend(left * (2 + len(seated))) {
			break
		}
		for _, row := range seated {
			costs := cost[row*width:][:width]
			offset := lowest - (costs[column] - prices[column])
			for _, j := range list[:left-1] {
				if d := offset + costs[j] - prices[j]; d < distance[j] {
					distance[j], from[j] = d, row
				}
			}
		}
	}
	return None
}

// reduce subtracts the prices and then each row's least entry. It holds for any prices, so rounding in the search
// cannot make the bound wrong.
func reduce(cost, prices []float64, counts []int) float64 {
	const unit = 0x1p-50 // eight times the relative error of one operation
	var sum, size float64
	for j, price := range prices {
		sum += float64(counts[j]) * price
		size += float64(counts[j]) * math.Abs(price)
	}
	rows := len(cost) / len(prices)
	for row := range rows {
		costs, least := cost[row*len(prices):][:len(prices)], math.Inf(1)
		for j, price := range prices {
			costs[j] -= price
			if costs[j] < least {
				least = costs[j]
			}
		}
		if least > math.MaxFloat64 {
			return least
		}
		for j, c := range costs {
			costs[j] = (c - least) * (1 - unit)
		}
		sum += least
		size += math.Abs(least)
	}
	return sum - unit*float64(rows)*size
}
