package placement

import (
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
)

// repairer takes items out of their forbidden slots. It never lists the allowed pairs, which are nearly all.
type repairer struct {
	occupant, vacant, homeless []int32
	unreached, reachedFrom     []int32
	queue                      []int32
}

// repair changes slots until they avoid the forbidden pairs. If none do, it returns items that have too few slots
// between them, and leaves garbage.
func (f *repairer) repair(r *region, slots []int32) (stuck []int32) {
	if !r.restricted() {
		return nil
	}
	f.occupant, f.homeless = occupants(f.occupant, slots, len(r.places)), f.homeless[:0]
	for item := range int32(len(slots)) {
		if !r.allows(item, slots[item]) && !f.swapNearby(r, slots, item) {
			f.occupant[slots[item]], slots[item], f.homeless = none, none, append(f.homeless, item)
		}
	}
	f.vacant, f.unreached = f.vacant[:0], counting(f.unreached, len(r.places))
	for slot, item := range f.occupant {
		if item == none {
			f.vacant = append(f.vacant, int32(slot))
		}
	}
	f.reachedFrom = grow.To(f.reachedFrom, len(r.places))
	for _, item := range f.homeless {
		if !f.augment(r, slots, item) {
			return f.queue
		}
	}
	return nil
}

// swapNearby tries the slots on either side of an item's own, which do least harm.
func (f *repairer) swapNearby(r *region, slots []int32, item int32) bool {
	const reach = 128
	own := slots[item]
	for step := int32(2); step < 2*reach; step++ {
		slot := own + step/2*(1-step%2*2)
		if slot < 0 || int(slot) >= len(r.places) || !r.allows(item, slot) {
			continue
		}
		if other := f.occupant[slot]; other == none || r.allows(other, own) {
			if slots[item], f.occupant[slot], f.occupant[own] = slot, item, other; other != none {
				slots[other] = own
			}
			return true
		}
	}
	return false
}

// augment seats an item along a shortest chain of moves that ends in a vacant slot.
func (f *repairer) augment(r *region, slots []int32, first int32) bool {
	if f.queue = append(f.queue[:0], first); f.settle(r, slots, first) {
		return true
	}
	left := len(f.unreached)
	for next := 0; next < len(f.queue); next++ {
		item := f.queue[next]
		for i := left - 1; i >= 0; i-- {
			slot := f.unreached[i]
			if !r.allows(item, slot) {
				continue
			}
			left--
			f.unreached[i], f.unreached[left], f.reachedFrom[slot] = f.unreached[left], slot, item
			if f.queue = append(f.queue, f.occupant[slot]); f.settle(r, slots, f.occupant[slot]) {
				return true
			}
		}
	}
	return false
}

// settle moves an item to a vacant slot if it may have one, and then each item of the chain to the slot of the next.
func (f *repairer) settle(r *region, slots []int32, item int32) bool {
	for i, slot := range slices.Backward(f.vacant) {
		if !r.allows(item, slot) {
			continue
		}
		last := len(f.vacant) - 1
		f.vacant[i], f.vacant = f.vacant[last], f.vacant[:last]
		for {
			f.occupant[slot] = item
			if slot, slots[item] = slots[item], slot; slot == none {
				return true
			}
			item = f.reachedFrom[slot]
		}
	}
	return false
}

func (m *model) infeasible(stuck []int32) error {
	const shown = 8
	var items []int32
	for _, item := range stuck {
		items = append(items, m.original[item])
	}
	if slices.Sort(items); len(items) == 1 {
		return fmt.Errorf("%w: the constraints leave item %d no location", qap.ErrInfeasible, items[0])
	}
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(items[:min(shown, len(items))]), "[]"), " ", ", ")
	if len(items) > shown {
		list += fmt.Sprintf(" and %d more", len(items)-shown)
	}
	return fmt.Errorf("%w: the constraints leave items %s one location too few between them", qap.ErrInfeasible, list)
}
