// Package feasible checks that an answer gives each item a location of its own, and obeys the fixed and forbidden pairs.
// Its time and memory grow with the items and the pairs, however many locations there are.
package feasible

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// ErrNone is wrapped by the error for constraints that no answer can meet.
var ErrNone = errors.New("no assignment is feasible")

// Unplaced stands in an answer for an item without a location.
const Unplaced = -1

type pair = struct{ Item, Location int }

// Rules says which answers a problem has. P is qap.Pair, whose package lies above this one.
//
// If there are more items than locations, every location gets an item, and the other items are [Unplaced].
type Rules[P ~pair] struct {
	Items, Locations int
	Fixed, Forbidden []P
	// Capacity, if not nil, says how many items each location holds. Every item then needs a location.
	Capacity func(location int) int
	// Item and Location are the problem's own nouns for them, such as "row" and "position". The default is these two.
	Item, Location string
}

// Permutation returns the rules of an order of n rows.
func Permutation(n int) Rules[pair] {
	return Rules[pair]{Items: n, Locations: n, Item: "row", Location: "position"}
}

func (r Rules[P]) item(i int) string { return fmt.Sprintf("%s %d", cmp.Or(r.Item, "item"), i) }

func (r Rules[P]) items() string {
	if r.Item == "vertex" {
		return "vertices"
	}
	return cmp.Or(r.Item, "item") + "s"
}

func (r Rules[P]) location(k int) string {
	return fmt.Sprintf("%s %d", cmp.Or(r.Location, "location"), k)
}

// CheckPairs refuses pairs that are out of range, and fixed ones that contradict each other or the forbidden ones.
func (r Rules[P]) CheckPairs() error {
	locationOf, itemAt := make(map[int]int, len(r.Fixed)), make(map[int]int, len(r.Fixed))
	for _, fixed := range r.Fixed {
		p := pair(fixed)
		if err := r.checkRange("fixed", p); err != nil {
			return err
		}
		if other, seen := locationOf[p.Item]; seen && other != p.Location {
			return fmt.Errorf("fixed: %s is given both %s and %s", r.item(p.Item), r.location(other), r.location(p.Location))
		}
		if other, seen := itemAt[p.Location]; seen && other != p.Item && r.Capacity == nil {
			return fmt.Errorf("fixed: %s is given both %s and %s", r.location(p.Location), r.item(other), r.item(p.Item))
		}
		locationOf[p.Item] = p.Location
		itemAt[p.Location] = p.Item
	}
	if r.Capacity != nil {
		if err := r.checkLoads("fixed", slices.Sorted(maps.Values(locationOf))); err != nil {
			return err
		}
	}
	for _, forbidden := range r.Forbidden {
		p := pair(forbidden)
		if err := r.checkRange("forbidden", p); err != nil {
			return err
		}
		if location, fixed := locationOf[p.Item]; fixed && location == p.Location {
			return fmt.Errorf("%w: %s at %s is both fixed and forbidden", ErrNone, r.item(p.Item), r.location(p.Location))
		}
	}
	return nil
}

func (r Rules[P]) checkRange(list string, p pair) error {
	switch {
	case p.Item < 0 || p.Item >= r.Items:
		return fmt.Errorf("%s: %s is outside 0 to %d", list, r.item(p.Item), r.Items-1)
	case p.Location < 0 || p.Location >= r.Locations:
		return fmt.Errorf("%s: %s is outside 0 to %d", list, r.location(p.Location), r.Locations-1)
	}
	return nil
}

// Check refuses an answer that breaks the rules, whose pairs have passed CheckPairs. The error calls it by the name.
func (r Rules[P]) Check(name string, answer []int) error {
	if len(answer) != r.Items {
		return fmt.Errorf("%s has %d entries, expected %d, one for each %s", name, len(answer), r.Items, cmp.Or(r.Item, "item"))
	}
	if err := r.checkDistinct(name, answer); err != nil {
		return err
	}
	for _, fixed := range r.Fixed {
		if p := pair(fixed); answer[p.Item] != p.Location {
			return fmt.Errorf("%s: %s has %s but is fixed at %s", name, r.item(p.Item), r.location(answer[p.Item]), r.location(p.Location))
		}
	}
	for _, forbidden := range r.Forbidden {
		if p := pair(forbidden); answer[p.Item] == p.Location {
			return fmt.Errorf("%s: %s at %s is forbidden", name, r.item(p.Item), r.location(p.Location))
		}
	}
	return nil
}

func (r Rules[P]) checkDistinct(name string, answer []int) error {
	lowest := 0
	if r.Items > r.Locations && r.Capacity == nil {
		lowest = Unplaced
	}
	taken := newSet(r.Locations, r.Items)
	for item, location := range answer {
		switch {
		case location < lowest || location >= r.Locations:
			return fmt.Errorf("%s: %s has %s, outside %d to %d", name, r.item(item), r.location(location), lowest, r.Locations-1)
		case location != Unplaced && r.Capacity == nil && !taken.add(location):
			first := slices.Index(answer, location)
			return fmt.Errorf("%s: %s is repeated, for %s %d and %d", name, r.location(location), r.items(), first, item)
		}
	}
	if r.Capacity != nil {
		return r.checkLoads(name, slices.Sorted(slices.Values(answer)))
	}
	for location := 0; lowest == Unplaced && location < r.Locations; location++ {
		if taken.add(location) {
			return fmt.Errorf("%s: no %s has %s, though there are enough for all", name, cmp.Or(r.Item, "item"), r.location(location))
		}
	}
	return nil
}

// checkLoads refuses a location that an ascending list has more often than its capacity.
func (r Rules[P]) checkLoads(name string, locations []int) error {
	for len(locations) > 0 {
		location := locations[0]
		load, _ := slices.BinarySearch(locations, location+1)
		if capacity := r.Capacity(location); load > capacity {
			return fmt.Errorf("%s: %s has room for %d, but is given %d", name, r.location(location), capacity, load)
		}
		locations = locations[load:]
	}
	return nil
}

// set holds locations: as bits, or in a map if those would take more memory.
type set struct {
	bits []uint64
	few  map[int]bool
}

func newSet(locations, members int) set {
	const bitsOfAnEntry = 256 // in a map
	if locations/bitsOfAnEntry > members {
		return set{few: make(map[int]bool, members)}
	}
	return set{bits: make([]uint64, locations/64+1)}
}

// add reports whether the location is new.
func (s set) add(location int) bool {
	if s.few != nil {
		isNew := !s.few[location]
		s.few[location] = true
		return isNew
	}
	word, bit := &s.bits[location/64], uint64(1)<<(location%64)
	isNew := *word&bit == 0
	*word |= bit
	return isNew
}
