package place

import (
	"slices"

	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// neededSides returns the corner of a grid, torus or tree that is sure to hold a best answer, or nil if all of the
// space may be needed. Where nothing ties items to locations and nearness is good, an empty row, or an empty branch,
// can be closed up at no cost. No side then needs more members than there are items.
func (p *Problem) neededSides() []int {
	sides := p.Space.Sides()
	if len(p.Fixed)+len(p.Forbidden)+len(p.Start) > 0 || len(sides) == 0 || slices.Max(sides) <= p.Flows.Vertices || p.multilevelObstacle() != nil {
		return nil
	}
	for axis, side := range sides {
		sides[axis] = min(side, p.Flows.Vertices)
	}
	return sides
}

// neededSize returns the number of locations in that corner.
func (p *Problem) neededSize() int {
	sides, size := p.neededSides(), 1
	if sides == nil {
		return p.Space.Size()
	}
	for _, side := range sides {
		size *= side
	}
	return size
}

// neededLocations lists the corner, or returns nil for the whole space.
func (p *Problem) neededLocations() (locations []int) {
	stride := 1
	for axis, side := range p.neededSides() {
		if axis == 0 {
			locations = []int{0}
		}
		layer := locations
		for step := 1; step < side; step++ {
			for _, k := range layer {
				locations = append(locations, k+step*stride)
			}
		}
		stride *= p.Space.Sides()[axis]
	}
	return locations
}

// cornerSpace returns the corner as a space of its own, or else the whole space. A torus would close up too soon.
func (p *Problem) cornerSpace() *space.Space {
	sides := p.neededSides()
	if sides == nil || p.Space.Kind() == space.KindTorus {
		return p.Space
	}
	smaller, err := space.Grid(sides...)
	if p.Space.Kind() == space.KindTree {
		smaller, err = space.Tree(sides, p.Space.LevelDistances())
	}
	if err != nil { // no part of a valid space is invalid
		return p.Space
	}
	return smaller
}

// corner turns answers in a corner into answers in the whole space. Its zero value changes nothing.
type corner struct{ locations, shown []int }

// Translate returns a slice that is valid until the next call.
func (c *corner) Translate(answer []int, cost qap.Value) ([]int, qap.Value) {
	if c.locations == nil {
		return answer, cost
	}
	c.shown = c.shown[:0]
	for _, k := range answer {
		c.shown = append(c.shown, c.locations[k])
	}
	return c.shown, cost
}

// Maximizes is false: a corner only serves when nearness is good.
func (*corner) Maximizes() bool { return false }
