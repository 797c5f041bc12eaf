package placement

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

const (
	none = -1
	// tiny stands in for a divisor of 0.
	tiny = 1e-300
)

// region is some slots with the items in them: a problem of its own, in which all other items stand still. Its
// vertices are its items and then its terminals, which are the other ends of the flows that leave it.
type region struct {
	// flows has a row for each item, and is symmetric among them.
	flows graph.Graph
	// locations gives that of each slot, and terminals that of each terminal. In a tree the slots' ascend.
	locations, terminals []int32
	// seats gives, for each slot, all the slots of its location. It is nil if no location has two.
	seats []span
	// forbidden lists each item's forbidden slots, ascending. It has no rows if nothing is forbidden.
	forbidden graph.Graph
	// centre is a location from which a torus can be unrolled without tearing the region.
	centre int32
}

func (r *region) size() int { return r.flows.Size() }

func (r *region) arcs() int { return len(r.flows.Adjacent) }

// taskTicks is the work of extracting the region, and of costing its new layout.
func (r *region) taskTicks() int { return taskWork.of(len(r.locations), r.arcs()) }

// listSeats fills in seats from the locations.
func (r *region) listSeats() {
	shared := false
	for slot := 1; slot < len(r.locations) && !shared; slot++ {
		shared = r.locations[slot] == r.locations[slot-1]
	}
	if !shared {
		r.seats = nil
		return
	}
	r.seats = r.seats[:0]
	for len(r.seats) < len(r.locations) {
		seats := span{int32(len(r.seats)), int32(len(r.seats))}
		for int(seats.to) < len(r.locations) && r.locations[seats.to] == r.locations[seats.from] {
			seats.to++
		}
		for range seats.size() {
			r.seats = append(r.seats, seats)
		}
	}
}

// seatsOf returns all the slots of a slot's location.
func (r *region) seatsOf(slot int32) span {
	if r.seats == nil {
		return span{slot, slot + 1}
	}
	return r.seats[slot]
}

// location returns where a vertex is, given the items' slots.
func (r *region) location(slots []int32, v int32) int {
	if int(v) < len(slots) {
		return int(r.locations[slots[v]])
	}
	return int(r.terminals[int(v)-len(slots)])
}

func (r *region) restricted() bool { return len(r.forbidden.Adjacent) > 0 }

func (r *region) allows(item, slot int32) bool {
	if !r.restricted() {
		return true
	}
	_, forbidden := slices.BinarySearch(r.forbidden.Neighbours(item), slot)
	return !forbidden
}

// forbidsAll reports whether all the slots of a range are forbidden to an item.
func (r *region) forbidsAll(item int32, slots span) bool {
	if !r.restricted() {
		return false
	}
	list := r.forbidden.Neighbours(item)
	first, _ := slices.BinarySearch(list, slots.from)
	last := first + slots.size() - 1
	return last < len(list) && list[last] == slots.to-1
}

// span is a range of indices.
type span struct{ from, to int32 }

func (s span) size() int             { return int(s.to - s.from) }
func (s span) of(l []int32) []int32  { return l[s.from:s.to] }
func (s span) contains(i int32) bool { return s.from <= i && i < s.to }

func (s span) split(first int) [2]span {
	return [2]span{{s.from, s.from + int32(first)}, {s.from + int32(first), s.to}}
}

// counting returns 0, 1, ..., n-1.
func counting(list []int32, n int) []int32 {
	list = grow.To(list, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// occupants returns the item in each slot, or none.
func occupants(list, slots []int32, count int) []int32 {
	list = grow.Filled(list, count, none)
	for item, slot := range slots {
		list[slot] = int32(item)
	}
	return list
}
