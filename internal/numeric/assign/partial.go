package assign

import (
	"context"
	"slices"
)

// pair has the fields of qap.Pair, which lies above this package.
type pair = struct{ Item, Location int }

// CompleteStart completes a user's partial answer, in which some items have None. The given pairs move only if no
// feasible answer has them all, and fixed pairs take precedence over them. If items outnumber locations, it is the
// locations that all get a partner. Constraints that are out of range are ignored.
//
// If the constraints cannot be met, the answer is completed without them, and CompleteStart reports false. The
// problem's own validation then has the better words for it.
func CompleteStart[P ~pair](locationOf []int, locations int, fixed, forbidden []P) bool {
	inRange := func(p pair) bool {
		return p.Item >= 0 && p.Item < len(locationOf) && p.Location >= 0 && p.Location < locations
	}
	exchanged := len(locationOf) > locations
	orient := func(list []P) (pairs []pair) {
		for _, given := range list {
			p := pair(given)
			switch {
			case !inRange(p):
			case exchanged:
				pairs = append(pairs, pair{p.Location, p.Item})
			default:
				pairs = append(pairs, p)
			}
		}
		return pairs
	}
	if !exchanged {
		return completeStart(locationOf, locations, orient(fixed), orient(forbidden))
	}
	itemAt := invert(locationOf, locations)
	feasible := completeStart(itemAt, len(locationOf), orient(fixed), orient(forbidden))
	copy(locationOf, invert(itemAt, len(locationOf)))
	return feasible
}

func completeStart(locationOf []int, locations int, fixed, forbidden []pair) bool {
	itemAt := invert(locationOf, locations)
	isFixed := make([]bool, len(locationOf))
	for _, p := range fixed {
		if holder := itemAt[p.Location]; holder != None {
			locationOf[holder] = None
		}
		if location := locationOf[p.Item]; location != None {
			itemAt[location] = None
		}
		locationOf[p.Item] = p.Location
		itemAt[p.Location] = p.Item
		isFixed[p.Item] = true
	}
	barred := make(map[pair]bool, len(forbidden))
	for _, p := range forbidden {
		barred[p] = true
	}
	forbids := func(item, location int32) bool { return barred[pair{int(item), int(location)}] }
	var m Matcher
	solves := func(c Constraints) bool {
		stuck, _ := Complete(context.Background(), &m, locationOf, c) // this context never ends
		return stuck == nil
	}
	keepAll := Constraints{Locations: locations, Forbids: forbids, Fixed: func(int32) bool { return true }}
	keepFixed := Constraints{Locations: locations, Forbids: forbids, Fixed: func(item int32) bool { return isFixed[item] }}
	if solves(keepAll) || solves(keepFixed) {
		return !slices.ContainsFunc(fixed, func(p pair) bool { return locationOf[p.Item] != p.Location })
	}
	solves(Constraints{Locations: locations})
	return false
}

// invert returns the item at each location, or None.
func invert(locationOf []int, locations int) []int {
	itemAt := slices.Repeat([]int{None}, locations)
	for item, location := range locationOf {
		if location != None {
			itemAt[location] = item
		}
	}
	return itemAt
}
