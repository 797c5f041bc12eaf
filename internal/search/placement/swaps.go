package placement

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/space"
)

// swapper anneals a region of a space with coordinates. It proposes to swap an item into a slot beside its own, or
// beside one of its neighbours'.
type swapper struct {
	*tools
	points *atlas

	flows    *graph.Graph
	form     form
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
)

func (s *swapper) load(r *region, slots []int32) {
	rule := s.points.space
	s.flows, s.position, s.occupant = &r.flows, s.position[:0], occupants(s.occupant, slots, len(r.places))
	for _, slot := range slots {
		s.position = append(s.position, s.points.at(slot)...)
	}
	s.position = append(s.position, s.points.anchors()...)
	switch s.form = anyForm; {
	case rule.Dimensions() == 2 && rule.Metric() == space.Euclidean:
		s.form = euclidean2
	case rule.Dimensions() == 2 && rule.Kind() != space.KindTorus:
		s.form = manhattan2
	case rule.Dimensions() == 3 && rule.Kind() != space.KindPoints:
		s.form = lattice3
		for axis, side := range rule.Sides() {
			if s.half[axis] = float64(side); rule.Kind() == space.KindTorus {
				s.half[axis] /= 2
			}
		}
	}
}

// shift returns what moving v costs. The flow to its partner in a swap keeps its length.
func (s *swapper) shift(v, partner int32, from, to []float64) (sum float64) {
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
				sum += weights[k] * (math.Sqrt((toX-x)*(toX-x)+(toY-y)*(toY-y)) - math.Sqrt((fromX-x)*(fromX-x)+(fromY-y)*(fromY-y)))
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
	default:
		for k, u := range heads {
			if x := position[int(u)*len(to):][:len(to)]; u != partner {
				sum += weights[k] * (s.points.space.Between(to, x) - s.points.space.Between(from, x))
			}
		}
	}
	return sum
}

// arcCost returns the mean cost of an arc, which is the unit of temperature.
func arcCost(s *space.Space, r *region, slots []int32) (sum float64) {
	for v := range int32(len(slots)) {
		k, weights := r.location(slots, v), r.flows.Weights(v)
		for i, u := range r.flows.Neighbours(v) {
			sum += weights[i] * s.Distance(k, r.location(slots, u))
		}
	}
	return sum / float64(max(1, len(r.flows.Adjacent)))
}

// anneal makes so many proposals for each item. The temperature falls evenly from hot to 0, unless it is steady.
// The atlas must hold the region.
func (s *swapper) anneal(r *region, slots, near []int32, sweeps int, hot float64, steady bool) {
	const ownOdds = 3 // two proposals in three stay beside the item's own slot
	s.load(r, slots)
	width, dimensions := len(near)/len(r.places), s.points.dimensions
	arcTicks := [...]int{anyForm: 6 + 3*dimensions, manhattan2: 4, euclidean2: 5, lattice3: 7}[s.form]
	source := &s.source
	for sweep := 0; sweep < sweeps && !s.meter.Stopped(); sweep++ {
		temperature := hot
		if !steady {
			temperature = cooled(hot, float64(sweep+1)/float64(sweeps))
		}
		for v := range int32(len(slots)) {
			bits, own, heads := source.Uint64(), slots[v], s.flows.Neighbours(v)
			beside := own
			if pick := int(bits&0xffff) * ownOdds * len(heads) >> 16; pick < len(heads) && int(heads[pick]) < len(slots) {
				beside = slots[heads[pick]]
			}
			slot := near[int(beside)*width+int(bits>>16&0xffff)*width>>16]
			if slot == own {
				continue
			}
			partner, from, to := s.occupant[slot], s.points.at(own), s.points.at(slot)
			rise, arcs := s.shift(v, partner, from, to), len(heads)
			if partner != none {
				rise, arcs = rise+s.shift(partner, v, to, from), arcs+int(s.flows.Degree(partner))
			}
			if !s.meter.Spend(50 + arcTicks*arcs) {
				return
			}
			if rise > temperature*exponential(bits) || !r.allows(v, slot) || partner != none && !r.allows(partner, own) {
				continue
			}
			slots[v], s.occupant[slot], s.occupant[own] = slot, v, partner
			if copy(s.position[int(v)*dimensions:], to); partner != none {
				slots[partner] = own
				copy(s.position[int(partner)*dimensions:], from)
			}
		}
	}
}

// cooled returns the temperature when a share of the work is done. It is 0 towards the end.
func cooled(hot, done float64) float64 { return hot * positive(1-done/0.93) }

// exponential returns a number with the density exp(-x), from the top of some random bits.
func exponential(bits uint64) float64 { return exponentials[bits>>54] }

var exponentials = func() (table [1 << 10]float64) {
	for i := range table {
		table[i] = -math.Log((float64(i) + 0.5) / float64(len(table)))
	}
	return table
}()

// nearWithin returns the model's near slots in a region's terms. local numbers the model's slots there, from 1.
func (m *model) nearWithin(list, members, local []int32) []int32 {
	list = grow.To(list, len(members)*m.width)
	for slot, member := range members {
		for i, other := range m.near[int(member)*m.width:][:m.width] {
			if list[slot*m.width+i] = local[other] - 1; local[other] == 0 {
				list[slot*m.width+i] = int32(slot)
			}
		}
	}
	return list
}
