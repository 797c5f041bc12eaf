package subset

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
)

// quadratic is the [landscape] of linear terms and pairs.
type quadratic struct {
	gains
	journal []int     // the items that have moved since the best set
	due     [64][]int // the items to free, by step modulo the length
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
	if !q.load(set.items) {
		return false
	}
	for size, next := len(set.items), q.cheapest(outside); size < q.K; size++ {
		if next = q.flip(next, outside); q.meter.Stopped() {
			return false
		}
	}
	q.save(set)
	return true
}

func (q *quadratic) save(set *candidate) { set.items, set.cost = q.members(set.items[:0]), q.cost }

// noise is a size that is well above the rounding errors in the gains, and well below their differences.
func (q *quadratic) noise() (size float64) {
	for _, gain := range q.gain {
		size = max(size, math.Abs(gain))
	}
	return 1e-11 * size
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
	// A fresh sum gives one set one cost, whichever way it was reached.
	if q.save(set); moves > 0 && q.load(set.items) {
		set.cost = q.cost
	}
	return steps + moves + 1, true
}

// descend gives each chosen item its best swap, until none lowers the cost.
func (q *quadratic) descend() (moves int64) {
	noise := q.noise()
	for improved := true; improved; {
		improved = false
		for i := 0; i < q.N && !q.meter.Stopped(); i++ {
			if q.place[i] == outside {
				continue
			}
			j := q.flip(i, outside)
			if j >= 0 && q.gain[j] < q.gain[i]-noise {
				q.setBar(i, 0)
				improved, moves = true, moves+1
			} else {
				j = i
			}
			q.flip(j, outside)
			q.setBar(j, 0)
		}
	}
	return moves
}

// tabu drops the dearest item and adds the cheapest, and bars both from moving for a few steps. It leaves the best
// set that it meets in set.
func (q *quadratic) tabu(set *candidate, ticks int64, rng *random.Source) (steps int64) {
	noise := q.noise()
	for i, s := range q.place {
		q.bar[s][i] = noise * rng.Float64()
	}
	q.rank()
	for k := range q.due {
		q.due[k] = q.due[k][:0]
	}
	// The longest bars, which leave each side some item that is free.
	staysIn := min(1+q.K/2, int(rng.LogUniform(3, 16)), q.K)
	staysOut := min(1+(q.N-q.K)/2, int(rng.LogUniform(8, 48)), q.N-q.K)
	rest := func(i, longest int) {
		due := &q.due[(int(steps)+rng.IntN(longest))%len(q.due)]
		*due = append(*due, i)
	}
	best, end := q.cost, q.meter.Ticks+ticks
	q.journal = q.journal[:0]
	for dropped := -1; q.meter.Ticks < end && !q.meter.Stopped(); steps++ {
		if dropped < 0 {
			dropped = q.cheapest(inside)
		}
		added := q.flip(dropped, outside)
		q.journal = append(q.journal, dropped, added)
		rest(dropped, staysOut)
		rest(added, staysIn)
		dropped = q.flip(added, inside)
		due := &q.due[int(steps)%len(q.due)]
		for _, i := range *due {
			q.setBar(i, noise*rng.Float64())
			if q.place[i] == inside && dropped >= 0 && q.key(inside, i) < q.key(inside, dropped) {
				dropped = i
			}
		}
		if *due = (*due)[:0]; q.cost < best-noise {
			best, q.journal = q.cost, q.journal[:0]
		}
	}
	for _, i := range q.journal {
		q.place[i] ^= 1
	}
	q.cost = best
	q.save(set)
	return steps
}

func (q *quadratic) enumerationTicks() float64 {
	return binomial(q.N, q.K-1)*float64(2*q.ticks) + 2*binomial(q.N, q.K)
}

// enumerate adds the items in ascending order, depth first.
func (q *quadratic) enumerate(best *candidate) bool {
	if !q.load(nil) {
		return false
	}
	items := make([]int, q.K)
	var extend func(depth, first int, cost float64)
	extend = func(depth, first int, cost float64) {
		for i := first; i <= q.N-q.K+depth && !q.meter.Stopped(); i++ {
			items[depth] = i
			if depth < q.K-1 {
				q.addRow(q.gain, i, 1)
				extend(depth+1, i+1, cost+q.gain[i])
				q.addRow(q.gain, i, -1)
				q.meter.Spend(2*q.ticks + 2*(q.N-i))
			} else if cost+q.gain[i] < best.cost {
				best.items, best.cost = slices.Clone(items), cost+q.gain[i]
			}
		}
	}
	extend(0, 0, 0)
	return !q.meter.Stopped()
}

// binomial returns n choose k, or +Inf once that is beyond any enumeration.
func binomial(n, k int) float64 {
	count := 1.0
	for i := range min(k, n-k) {
		if count = count * float64(n-i) / float64(i+1); count > 1e18 {
			return math.Inf(1)
		}
	}
	return count
}
