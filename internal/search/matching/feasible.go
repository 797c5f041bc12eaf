package matching

import (
	"context"

	"github.com/permopt/permopt/internal/base/grow"
)

// Feasible returns the start, or else a placement that obeys the constraints and otherwise keeps each vertex's number.
// If there is none, it returns vertices that have one location too few between them.
func (p *Problem) Feasible() (placement []int, stuck []int32) {
	if len(p.Start) > 0 {
		return p.Start, nil
	}
	m, n := p.Sizes()
	c := completion{location: grow.Filled(nil, m, int32(none)), holder: grow.Filled(nil, n, int32(none))}
	for vertex, location := range p.Fixed {
		if location != none {
			c.pair(int32(vertex), location)
		}
	}
	for vertex := range int32(m) {
		if c.location[vertex] == none && c.holder[vertex] == none && !p.Forbids(vertex, vertex) {
			c.pair(vertex, vertex)
		}
	}
	c.forbids = p.Forbids
	c.fixed = func(vertex int32) bool { return p.Fixed[vertex] != none }
	if stuck := c.finish(context.Background()); stuck != nil {
		return nil, stuck
	}
	placement = make([]int, m)
	for vertex, location := range c.location {
		placement[vertex] = int(location)
	}
	return placement, nil
}

// completion finds locations for the vertices that have none.
type completion struct {
	location, holder []int32
	forbids          func(vertex, location int32) bool
	fixed            func(vertex int32) bool

	vacant, unreached, queue, reachedFrom []int32
}

func (c *completion) pair(vertex, location int32) {
	c.location[vertex], c.holder[location] = location, vertex
}

// finish gives each such vertex, in order, the first vacant location that it may take, and moves others aside where
// there is none. It returns the vertices that prevent that, or all that are left when ctx ends.
func (c *completion) finish(ctx context.Context) (stuck []int32) {
	c.vacant = c.vacant[:0]
	for location := int32(len(c.holder)) - 1; location >= 0; location-- {
		if c.holder[location] == none {
			c.vacant = append(c.vacant, location)
		}
	}
	for vertex := range int32(len(c.location)) {
		if c.location[vertex] != none {
			continue
		}
		if location := c.takeVacant(vertex); location != none {
			c.pair(vertex, location)
		} else if ctx.Err() != nil {
			return []int32{vertex}
		} else if !c.augment(vertex) {
			return c.queue
		}
	}
	return nil
}

func (c *completion) takeVacant(vertex int32) int32 {
	for i := len(c.vacant) - 1; i >= 0; i-- {
		if location := c.vacant[i]; !c.forbids(vertex, location) {
			c.vacant = append(c.vacant[:i], c.vacant[i+1:]...)
			return location
		}
	}
	return none
}

// augment searches the allowed pairs breadth first. A location that is passed over stands for a forbidden pair, so the
// search takes time in proportion to those and the vertices.
func (c *completion) augment(start int32) bool {
	c.unreached = c.unreached[:0]
	c.reachedFrom = grow.To(c.reachedFrom, len(c.holder))
	for location, holder := range c.holder {
		if holder != none && !c.fixed(holder) {
			c.unreached = append(c.unreached, int32(location))
		}
	}
	c.queue = append(c.queue[:0], start)
	for next := 0; next < len(c.queue); next++ {
		vertex, left := c.queue[next], c.unreached[:0]
		for i, location := range c.unreached {
			if c.forbids(vertex, location) {
				left = append(left, c.unreached[i])
				continue
			}
			holder := c.holder[location]
			c.reachedFrom[location] = vertex
			c.queue = append(c.queue, holder)
			if vacant := c.takeVacant(holder); vacant != none {
				c.pair(holder, vacant)
				for location != none {
					vertex = c.reachedFrom[location]
					left := c.location[vertex]
					c.pair(vertex, location)
					location = left
				}
				return true
			}
		}
		c.unreached = left
	}
	return false
}
