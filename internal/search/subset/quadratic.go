package subset

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// quadratic is the [landscape] of linear terms and pairs.
type quadratic struct {
	gains
	moved    []int     // the items that have moved since the best set
	expiring [64][]int // the tabu items, by the step that frees them, modulo the length
}

func (q *quadratic) evaluate(gradient, x []float64) (value float64) {
	clear(gradient)
	for i, share := range x {
		if share != 0 && q.meter.Spend(q.ticks/2) {
			q.addRow(gradient, i, share)
		}
	}
	for i, linear := range q.Linear {
		value += x[i] * (linear + gradient[i]/2)
		gradient[i] += linear
	}
	return value
}

// complete adds the cheapest item again and again.
func (q *quadratic) complete(set *candidate, _ *random.Source) bool {
	return q.load(set.items) && q.moveCheapest(outside, q.K-len(set.items), set)
}

// peel starts from all items, and drops the dearest again and again (Asahiro, Iwama, Tamaki and Tokuyama). In a graph
// that removes the cores from the lowest up, and so finds a dense part that no hub leads to.
func (q *quadratic) peel(set *candidate) bool {
	set.items = grow.Identity(set.items, q.N)
	return q.load(set.items) && q.moveCheapest(inside, q.N-q.K, set)
}

// moveCheapest moves so many items away from a side, the cheapest first, and saves the set.
func (q *quadratic) moveCheapest(from side, count int, set *candidate) bool {
	next := q.cheapest(from)
	for range count {
		next = q.flip(next, from)
		if q.meter.Stopped() {
			return false
		}
	}
	q.save(set)
	return true
}

func (q *quadratic) save(set *candidate) { set.items, set.cost = q.members(set.items[:0]), q.cost }

// tolerance is a size that is well above the rounding errors in the gains, and well below their differences.
func (q *quadratic) tolerance() float64 {
	largest := 0.0
	for _, gain := range q.gain {
		largest = max(largest, math.Abs(gain))
	}
	return gainTolerance * largest
}

func (q *quadratic) improve(set *candidate, ticks int64, rng *random.Source) (steps int64, ok bool) {
	if !q.load(set.items) {
		return 0, false
	}
	if ticks > 0 {
		steps = q.tabu(set, ticks, rng)
		if !q.load(set.items) {
			return steps, true
		}
	}
	moves := q.descend()
	q.save(set)
	// A fresh sum gives one set one cost, whichever way it was reached.
	if moves > 0 && q.load(set.items) {
		set.cost = q.cost
	}
	return steps + moves + 1, true
}

// descend gives each chosen item its best swap, until none lowers the cost.
func (q *quadratic) descend() (moves int64) {
	tolerance := q.tolerance()
	for improved := true; improved; {
		improved = false
		for i := 0; i < q.N && !q.meter.Stopped(); i++ {
			if q.place[i] == outside {
				continue
			}
			j := q.flip(i, outside)
			if j >= 0 && q.gain[j] < q.gain[i]-tolerance {
				q.setBar(i, 0)
				improved = true
				moves++
			} else {
				j = i
			}
			q.flip(j, outside)
			q.setBar(j, 0)
		}
	}
	return moves
}

// tabu drops the dearest item and adds the cheapest, and makes both tabu for a random tenure. It leaves the best set
// that it meets in set.
func (q *quadratic) tabu(set *candidate, ticks int64, rng *random.Source) (steps int64) {
	tolerance := q.tolerance()
	for i, s := range q.place {
		q.bar[s][i] = tolerance * rng.Float64() // breaks ties
	}
	q.buildTrees()
	for k := range q.expiring {
		q.expiring[k] = q.expiring[k][:0]
	}
	// The longest tenures leave each side some item that is free.
	tenureIn := min(1+q.K/2, int(rng.LogUniform(shortestTenureIn, longestTenureIn)), q.K)
	tenureOut := min(1+(q.N-q.K)/2, int(rng.LogUniform(shortestTenureOut, longestTenureOut)), q.N-q.K)
	freeWithin := func(i, tenure int) {
		list := &q.expiring[(int(steps)+rng.IntN(tenure))%len(q.expiring)]
		*list = append(*list, i)
	}
	best, end := q.cost, q.meter.Ticks+ticks
	q.moved = q.moved[:0]
	for dropped := -1; q.meter.Ticks < end && !q.meter.Stopped(); steps++ {
		if dropped < 0 {
			dropped = q.cheapest(inside)
		}
		added := q.flip(dropped, outside)
		q.moved = append(q.moved, dropped, added)
		freeWithin(dropped, tenureOut)
		freeWithin(added, tenureIn)
		dropped = q.flip(added, inside)
		expired := &q.expiring[int(steps)%len(q.expiring)]
		for _, i := range *expired {
			q.setBar(i, tolerance*rng.Float64())
			if q.place[i] == inside && dropped >= 0 && q.key(inside, i) < q.key(inside, dropped) {
				dropped = i
			}
		}
		*expired = (*expired)[:0]
		if q.cost < best-tolerance {
			best, q.moved = q.cost, q.moved[:0]
		}
	}
	for _, i := range q.moved {
		q.place[i] ^= 1
	}
	q.cost = best
	q.save(set)
	return steps
}
