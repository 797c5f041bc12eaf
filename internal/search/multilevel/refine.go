package multilevel

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// refiner improves a bisection of one level by the passes of Fiduccia and Mattheyses (1982).
type refiner struct {
	level       *Level
	bias        []float64
	side        []uint8
	least, most float64 // the mass that side 0 may have
	mass, cost  float64
	noise       float64 // smaller gains are rounding errors

	gain         []float64 // what moving a vertex saves
	interiorGain []float64 // a vertex that gains no more than this is not on the boundary
	locked       []bool
	heaps        [2]heap
	moves        []int32
}

// load takes a bisection, which the refiner then changes in place.
func (r *refiner) load(l *Level, bias []float64, side []uint8, meter *clock.Meter) {
	n := l.Size()
	r.level, r.bias, r.side = l, bias, side
	r.mass, r.cost, r.noise = 0, 0, 0
	r.gain, r.interiorGain, r.locked = grow.To(r.gain, n), grow.To(r.interiorGain, n), grow.Zeroed(r.locked, n)
	place := grow.Filled(r.heaps[0].place, n, none)
	r.heaps[0].place, r.heaps[1].place = place, place
	for v, own := range side {
		var all, across float64
		weights := l.Weights(int32(v))
		for k, u := range l.Neighbours(int32(v)) {
			all += weights[k]
			across += weights[k] * float64(side[u]^own)
		}
		r.gain[v], r.interiorGain[v] = 2*across-all, -all*(1-boundaryShare)
		r.noise += gainNoise * (all + math.Abs(bias[v]))
		if own == 0 {
			r.mass += l.Mass[v]
			r.gain[v] -= bias[v]
		} else {
			r.cost += across + bias[v]
			r.gain[v] += bias[v]
		}
	}
	meter.Spend(loadTicks + loadVertexTicks*n + loadArcTicks*len(l.Adjacent))
}

// excess is how far side 0 is from a mass that it may have.
func (r *refiner) excess() float64 {
	switch {
	case r.mass > r.most:
		return r.mass - r.most
	case r.mass < r.least:
		return r.least - r.mass
	}
	return 0
}

// refine makes passes while they gain. The first restores the balance, even if the meter has stopped.
func (r *refiner) refine(meter *clock.Meter) {
	for range mostRefinements {
		if !r.pass(meter) || meter.Stopped() {
			return
		}
	}
}

// pass moves vertices, each at most once, and goes back to the best bisection that it met.
func (r *refiner) pass(meter *clock.Meter) (improved bool) {
	n := len(r.side)
	for v, gain := range r.gain {
		if gain > r.interiorGain[v] {
			r.heaps[r.side[v]].set(int32(v), gain)
		}
	}
	meter.Spend(scanTicks*n + pushTicks*(len(r.heaps[0].entries)+len(r.heaps[1].entries)))
	patience := min(n/2+1, basePatience+int(rootPatience*math.Sqrt(float64(n))))
	kept, bestCost, bestExcess := 0, r.cost, r.excess()
	var unseen [2]int // no earlier vertex of that side is free
	r.moves = r.moves[:0]
	for len(r.moves)-kept < patience {
		v := r.next(&unseen)
		if v == none {
			break
		}
		r.locked[v] = true
		r.moves = append(r.moves, v)
		r.move(v, true)
		if excess := r.excess(); excess < bestExcess || excess == bestExcess && r.cost < bestCost-r.noise {
			kept, bestCost, bestExcess = len(r.moves), r.cost, excess
		}
		if !meter.Spend(moveTicks+moveArcTicks*int(r.level.Degree(v))) && bestExcess == 0 {
			break
		}
	}
	r.heaps[0].clear()
	r.heaps[1].clear()
	for i := len(r.moves) - 1; i >= 0; i-- {
		r.locked[r.moves[i]] = false
		if i >= kept {
			r.move(r.moves[i], false)
		}
	}
	r.cost = bestCost
	return kept > 0
}

// next takes the best vertex of the side that is too heavy, or else of either side.
func (r *refiner) next(unseen *[2]int) int32 {
	from := uint8(0)
	first, second := r.heaps[0].entries, r.heaps[1].entries
	switch {
	case r.mass > r.most:
	case r.mass < r.least:
		from = 1
	case len(first)+len(second) == 0:
		return none
	case len(first) == 0 || len(second) > 0 && second[0].key > first[0].key:
		from = 1
	}
	if len(r.heaps[from].entries) > 0 {
		return r.heaps[from].pop()
	}
	for v := &unseen[from]; *v < len(r.side); *v++ { // the side has no boundary, so one is begun
		if r.side[*v] == from && !r.locked[*v] {
			return int32(*v)
		}
	}
	return none
}

// move takes v to the other side, and updates its neighbours' gains, and their places in the heaps if queue is set.
func (r *refiner) move(v int32, queue bool) {
	side, gain, l := r.side, r.gain, r.level
	from := side[v]
	r.mass += l.Mass[v] * float64(2*int(from)-1)
	r.cost -= gain[v]
	side[v], gain[v] = 1-from, -gain[v]
	weights := l.Weights(v)
	for k, u := range l.Neighbours(v) {
		gain[u] += weights[k] * float64(2-4*int(side[u]^from))
		if queue && !r.locked[u] {
			r.heaps[side[u]].set(u, gain[u])
		}
	}
}
