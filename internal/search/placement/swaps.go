package placement

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/space"
)

// swapAnnealer anneals a region of any space but a tree. It proposes to swap an item into a slot beside its own, or
// beside one of its neighbours'.
type swapAnnealer struct {
	*taskState
	geometry *geometry

	flows    *graph.Graph
	form     form
	arcTicks int
	position []float64  // of each vertex
	half     [3]float64 // of each side of a torus; for a grid, more than any difference
	occupant []int32
}

// form selects the loop that measures distances.
type form int

const (
	anyForm form = iota
	manhattan2
	euclidean2
	lattice3
	lookUp
)

func (s *swapAnnealer) load(r *region, slots []int32) {
	rule := s.geometry.space
	s.flows, s.position = &r.flows, s.position[:0]
	s.occupant = occupants(s.occupant, slots, len(r.locations))
	for _, slot := range slots {
		s.position = append(s.position, s.geometry.at(slot)...)
	}
	s.position = append(s.position, s.geometry.terminals()...)
	s.form, s.arcTicks = anyForm, generalArcTicks+dimensionArcTicks*rule.Dimensions()
	switch {
	case s.geometry.tabled:
		s.form, s.arcTicks = lookUp, generalArcTicks
	case rule.Dimensions() == 2 && rule.Metric() == space.Euclidean:
		s.form, s.arcTicks = euclidean2, euclideanArcTicks
	case rule.Dimensions() == 2 && rule.Kind() != space.KindTorus && rule.Metric() == space.Manhattan:
		s.form, s.arcTicks = manhattan2, manhattanArcTicks
	case rule.Dimensions() == 3 && rule.Kind() != space.KindPoints:
		s.form, s.arcTicks = lattice3, latticeArcTicks
		for axis, side := range rule.Sides() {
			s.half[axis] = float64(side)
			if rule.Kind() == space.KindTorus {
				s.half[axis] /= 2
			}
		}
	}
}

// shift returns what moving v costs. The flow to its partner in a swap keeps its length.
func (s *swapAnnealer) shift(v, partner int32, from, to []float64) (sum float64) {
	heads, weights, position := s.flows.Neighbours(v), s.flows.Weights(v), s.position
	weights = weights[:len(heads)]
	switch s.form {
	case manhattan2:
		fromX, fromY, toX, toY := from[0], from[1], to[0], to[1]
		for k, u := range heads {
			if x, y := position[2*u], position[2*u+1]; u != partner {
				sum += weights[k] * (math.Abs(toX-x) + math.Abs(toY-y) - math.Abs(fromX-x) - math.Abs(fromY-y))
			}
		}
	case euclidean2:
		fromX, fromY, toX, toY := from[0], from[1], to[0], to[1]
		for k, u := range heads {
			if x, y := position[2*u], position[2*u+1]; u != partner {
				after := math.Sqrt((toX-x)*(toX-x) + (toY-y)*(toY-y))
				before := math.Sqrt((fromX-x)*(fromX-x) + (fromY-y)*(fromY-y))
				sum += weights[k] * (after - before)
			}
		}
	case lattice3: // a difference d counts as half - |half - |d||
		for axis, half := range s.half {
			if a, b := from[axis], to[axis]; a != b {
				for k, u := range heads {
					if x := position[3*int(u)+axis]; u != partner {
						sum += weights[k] * (math.Abs(half-math.Abs(a-x)) - math.Abs(half-math.Abs(b-x)))
					}
				}
			}
		}
	case lookUp:
		table, before, after := s.geometry.space, int(from[0]), int(to[0])
		for k, u := range heads {
			if x := int(position[u]); u != partner {
				sum += weights[k] * (table.Distance(after, x) - table.Distance(before, x))
			}
		}
	default:
		for k, u := range heads {
			if x := position[int(u)*len(to):][:len(to)]; u != partner {
				sum += weights[k] * (s.geometry.space.Between(to, x) - s.geometry.space.Between(from, x))
			}
		}
	}
	return sum
}

// meanArcCost returns the mean cost of an arc, which is the unit of temperature.
func meanArcCost(s *space.Space, r *region, slots []int32) (sum float64) {
	for v := range int32(len(slots)) {
		k, weights := r.location(slots, v), r.flows.Weights(v)
		for i, u := range r.flows.Neighbours(v) {
			sum += weights[i] * s.Distance(k, r.location(slots, u))
		}
	}
	return sum / float64(max(1, len(r.flows.Adjacent)))
}

// anneal makes one proposal for each item in each of a task's sweeps. The temperature falls evenly to 0, unless the task
// is to equilibrate. The geometry must hold the region.
func (s *swapAnnealer) anneal(t *task, hottest float64) {
	s.load(t.region, t.slots)
	for sweep := 0; sweep < t.sweeps && !s.meter.Stopped(); sweep++ {
		temperature := hottest
		if t.operation != equilibrate {
			temperature = cooled(hottest, float64(sweep+1)/float64(t.sweeps))
		}
		s.sweep(t.region, t.slots, t.near, temperature)
	}
}

func (s *swapAnnealer) sweep(r *region, slots, near []int32, temperature float64) {
	width, dimensions := len(near)/len(r.locations), s.geometry.dimensions
	for v := range int32(len(slots)) {
		bits, own, heads := s.source.Uint64(), slots[v], s.flows.Neighbours(v)
		beside := own
		if k := below(bits, neighbourOdds*len(heads)); k < len(heads) && int(heads[k]) < len(slots) {
			beside = slots[heads[k]]
		}
		slot := near[int(beside)*width+below(bits>>fieldBits, width)]
		if r.seats != nil {
			slot = s.chooseSeat(r, own, beside, slot)
		}
		if slot == own {
			continue
		}
		partner, from, to := s.occupant[slot], s.geometry.at(own), s.geometry.at(slot)
		rise, arcs := s.shift(v, partner, from, to), len(heads)
		if partner != none {
			rise += s.shift(partner, v, to, from)
			arcs += int(s.flows.Degree(partner))
		}
		if !s.meter.Spend(proposalTicks + s.arcTicks*arcs) {
			return
		}
		if rise > temperature*exponential(bits) || !r.allows(v, slot) || partner != none && !r.allows(partner, own) {
			continue
		}
		slots[v], s.occupant[slot], s.occupant[own] = slot, v, partner
		copy(s.position[int(v)*dimensions:], to)
		if partner != none {
			slots[partner] = own
			copy(s.position[int(partner)*dimensions:], from)
		}
	}
}

// chooseSeat turns a proposal into one for locations with several seats. An item joins a neighbour that sits elsewhere,
// and takes any seat. It never changes seats within its location: own then stands for no proposal.
func (s *swapAnnealer) chooseSeat(r *region, own, beside, slot int32) int32 {
	if !r.seats[own].contains(beside) {
		slot = beside
	}
	seats := r.seats[slot]
	if seats.contains(own) {
		return own
	}
	return seats.from + int32(s.source.IntN(seats.size()))
}

// cooled returns the temperature when a share of the work is done. It is 0 towards the end.
func cooled(hottest, done float64) float64 { return hottest * positive(1-done/frozenAt) }

// One random word serves a whole proposal: its low bits as fields for choices, and its top bits for the threshold.
const fieldBits, thresholdBits = 16, 10

// below returns a number from 0 to n-1, or 0, from the lowest field of some random bits.
func below(bits uint64, n int) int { return int(bits&(1<<fieldBits-1)) * n >> fieldBits }

// exponential returns a number with the density exp(-x), from the top of some random bits. Metropolis accepts a rise
// of up to the temperature times that.
func exponential(bits uint64) float64 { return exponentials[bits>>(64-thresholdBits)] }

var exponentials = func() (table [1 << thresholdBits]float64) {
	for i := range table {
		table[i] = -math.Log((float64(i) + 0.5) / float64(len(table)))
	}
	return table
}()
