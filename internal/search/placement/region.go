package placement

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

const none = -1

// region is some locations with the items at them: a problem of its own, in which all other items stand still. Its
// vertices are its items and then its anchors, which are the other ends of the flows that leave it. A slot is an index
// of places.
type region struct {
	// flows has a row for each item, and is symmetric among them.
	flows graph.Graph
	// anchors and places hold locations. The places of a tree ascend.
	anchors, places []int32
	// barred lists each item's forbidden slots, ascending. It has no rows if nothing is forbidden.
	barred graph.Graph
	// centre is a location from which a torus can be unrolled without tearing the region.
	centre int32
}

func (r *region) size() int { return r.flows.Size() }

// location returns where a vertex is, given the items' slots.
func (r *region) location(slots []int32, v int32) int {
	if int(v) < len(slots) {
		return int(r.places[slots[v]])
	}
	return int(r.anchors[int(v)-len(slots)])
}

func (r *region) restricted() bool { return len(r.barred.Adjacent) > 0 }

func (r *region) allows(item, slot int32) bool {
	if !r.restricted() {
		return true
	}
	_, barred := slices.BinarySearch(r.barred.Neighbours(item), slot)
	return !barred
}

// shutOut reports whether all the slots of a range are forbidden to an item.
func (r *region) shutOut(item int32, slots span) bool {
	if !r.restricted() {
		return false
	}
	list := r.barred.Neighbours(item)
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

func counting(list []int32, n int) []int32 {
	list = grow.To(list, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// occupants returns the item in each slot, or none.
func occupants(list, slots []int32, places int) []int32 {
	list = grow.Filled(list, places, none)
	for item, slot := range slots {
		list[slot] = int32(item)
	}
	return list
}
