package placement

import (
	"context"

	"github.com/permopt/permopt/internal/numeric/assign"
)

// repairer takes items out of their forbidden slots.
type repairer struct {
	occupant []int32
	matcher  assign.Matcher
}

// repair changes slots until they avoid the forbidden pairs. If none do, it returns items that have too few slots
// between them.
func (f *repairer) repair(r *region, slots []int32) (stuck []int) {
	if !r.restricted() {
		return nil
	}
	f.occupant = occupants(f.occupant, slots, len(r.locations))
	for item := range int32(len(slots)) {
		if !r.allows(item, slots[item]) {
			f.swapNearby(r, slots, item)
		}
	}
	return f.complete(r, slots)
}

// complete gives a slot to each item that has none, or a forbidden one.
func (f *repairer) complete(r *region, slots []int32) (stuck []int) {
	constraints := assign.Constraints{
		Locations: len(r.locations),
		Forbids:   func(item, slot int32) bool { return !r.allows(item, slot) },
	}
	stuck, _ = assign.Complete(context.Background(), &f.matcher, slots, constraints) // this context never ends
	return stuck
}

// swapNearby tries the slots on either side of an item's own, which do least harm.
func (f *repairer) swapNearby(r *region, slots []int32, item int32) {
	own := slots[item]
	for step := int32(1); step < repairReach; step++ {
		for _, slot := range [2]int32{own + step, own - step} {
			if slot < 0 || int(slot) >= len(r.locations) || !r.allows(item, slot) {
				continue
			}
			other := f.occupant[slot]
			if other != none && !r.allows(other, own) {
				continue
			}
			slots[item], f.occupant[slot], f.occupant[own] = slot, item, other
			if other != none {
				slots[other] = own
			}
			return
		}
	}
}
