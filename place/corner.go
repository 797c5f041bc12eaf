package place

import "slices"

// neededSides returns the corner of a grid, torus or tree that is sure to hold a best answer, or nil if all of the
// space may be needed. Where nothing ties items to locations and nearness is good, an empty row, or an empty branch,
// can be closed up at no cost. No side then needs more members than there are items.
func (c *checked) neededSides() []int {
	sides, items := c.Space.Sides(), c.Flows.Vertices
	tied := len(c.Fixed)+len(c.Forbidden)+len(c.Start) > 0 || len(c.Capacity) > 1
	if tied || len(sides) == 0 || slices.Max(sides) <= items || c.multilevelObstacle() != nil {
		return nil
	}
	for axis, side := range sides {
		sides[axis] = min(side, items)
	}
	return sides
}

// neededSeats returns the number of seats in that corner.
func (c *checked) neededSeats() int {
	sides, size := c.neededSides(), 1
	if sides == nil {
		size = c.Space.Size()
	}
	for _, side := range sides {
		size *= side
	}
	return c.seatsAmong(size)
}

// neededLocations lists the corner, ascending.
func (c *checked) neededLocations() []int {
	needed, sides := c.neededSides(), c.Space.Sides()
	if needed == nil {
		needed = []int{c.Space.Size()}
		sides = needed
	}
	locations, stride := []int{0}, 1
	for axis, side := range needed {
		layer := locations
		for step := 1; step < side; step++ {
			for _, k := range layer {
				locations = append(locations, k+step*stride)
			}
		}
		stride *= sides[axis]
	}
	return locations
}
