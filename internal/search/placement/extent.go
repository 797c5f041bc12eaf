package placement

import (
	"slices"

	"github.com/permopt/permopt/space"
)

// extent is the part of a grid, torus or tree that the search uses: the product of some coordinates on each axis.
// The coordinates of a tree's location are its indices on each level.
type extent [][]int

// wantedSlots is how many slots give the items ample room. No item has more forbidden locations than there are such
// pairs, so the extent has an answer if the space has one.
func (p *Problem) wantedSlots() int {
	items := p.Flows.Vertices
	room := min(fewSlots+slotsPerFew*items, manySlots+slotsPerMany*items)
	return room + min(slotsPerFixed*len(p.Fixed), mostFixedSlots) + len(p.Forbidden)*p.MostSeats()
}

// findExtent grows the coordinates round those of the fixed items, or else from 0, until there is ample room. It
// returns nil for a space that is given location by location, which is then in proportion to the input.
//
// Closing up an empty row or branch costs nothing, so coordinates further than the items from all others are useless.
func (p *Problem) findExtent() extent {
	sides := p.Space.Sides()
	if len(sides) == 0 || len(p.Capacity) > 1 {
		return nil
	}
	centres := p.fixedCoordinates(sides)
	mostRadius := p.Flows.Vertices - 1 + len(p.Forbidden)
	wanted := p.wantedSlots() / p.MostSeats()
	radii, e := make([]int, len(sides)), make(extent, len(sides))
	widen := func(axis, radius int) {
		radii[axis] = min(radius, mostRadius)
		wraps := p.Space.Kind() == space.KindTorus && len(p.Fixed) > 0
		e[axis] = within(centres[axis], radii[axis], sides[axis], wraps)
	}
	for axis := range sides {
		widen(axis, 0)
	}
	for e.size() < wanted {
		// A lattice grows evenly. A tree fills its lower levels first, since they are the nearer.
		next := none
		for axis, side := range sides {
			grows := len(e[axis]) < side && radii[axis] < mostRadius
			if grows && (next == none || p.Space.Kind() != space.KindTree && radii[axis] < radii[next]) {
				next = axis
			}
		}
		if next == none {
			break
		}
		widen(next, radii[next]+1+radii[next]/extentSteps)
	}
	return e
}

// fixedCoordinates lists the coordinates of the fixed items on each axis, ascending, or else 0.
func (p *Problem) fixedCoordinates(sides []int) [][]int {
	centres := make([][]int, len(sides))
	stride := 1
	for axis, side := range sides {
		for _, pair := range p.Fixed {
			centres[axis] = append(centres[axis], pair.Location/stride%side)
		}
		if len(p.Fixed) == 0 {
			centres[axis] = []int{0}
		}
		slices.Sort(centres[axis])
		centres[axis] = slices.Compact(centres[axis])
		stride *= side
	}
	return centres
}

// within lists, ascending, the coordinates of a side that are within a radius of some ascending centres.
func within(centres []int, radius, side int, wraps bool) (list []int) {
	if wraps {
		centres = slices.Concat([]int{centres[len(centres)-1] - side}, centres, []int{centres[0] + side})
	}
	x := 0
	for _, centre := range centres {
		for x = max(x, centre-radius); x <= min(centre+radius, side-1); x++ {
			list = append(list, x)
		}
	}
	return list
}

func (e extent) size() int {
	size := 1
	for _, coordinates := range e {
		size *= len(coordinates)
	}
	return size
}

// locations lists the extent, ascending.
func (e extent) locations(sides []int) []int32 {
	list, stride := []int32{0}, 1
	for axis, coordinates := range e {
		layer := list
		list = make([]int32, 0, len(layer)*len(coordinates))
		for _, x := range coordinates {
			for _, location := range layer {
				list = append(list, location+int32(x*stride))
			}
		}
		stride *= sides[axis]
	}
	return list
}

// usedLocations lists, ascending, the locations that the search uses. Those of the start are among them, and those of
// another layout, which may leave items without.
func (p *Problem) usedLocations(layout []int) []int32 {
	e := p.findExtent()
	if e == nil || e.size() == p.Space.Size() {
		all := counting(nil, p.Space.Size())
		return slices.DeleteFunc(all, func(location int32) bool { return p.Seats(int(location)) == 0 })
	}
	list := e.locations(p.Space.Sides())
	for _, location := range slices.Concat(p.Start, layout) {
		if location != none {
			list = append(list, int32(location))
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// countSlots returns at least the number of the search's slots.
func (p *Problem) countSlots() (slots int) {
	if e := p.findExtent(); e != nil {
		return min(e.size()+len(p.Start)+p.Flows.Vertices, p.Space.Size()) * p.MostSeats()
	}
	for location := range p.Space.Size() {
		slots += p.Seats(location)
	}
	return slots
}
