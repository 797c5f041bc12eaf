package place

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/space"
)

// capacityOf checks a problem's capacities, and returns them with 0 for a network's junctions. It returns nil if each
// location holds one item.
func capacityOf(given []int, s *space.Space) ([]int, error) {
	if len(given) > 1 && len(given) != s.Size() {
		return nil, fmt.Errorf("capacity has %d entries, expected one for all or one for each of the %d locations", len(given), s.Size())
	}
	if k := slices.IndexFunc(given, func(items int) bool { return items < 0 }); k >= 0 {
		return nil, fmt.Errorf("capacity: entry %d is %d; it must not be negative", k, given[k])
	}
	capacity := given
	if len(given) == 0 {
		capacity = []int{1}
	}
	if s.Kind() == space.KindTable {
		capacity = slices.Repeat(capacity, s.Size()/len(capacity))
		for k := range capacity {
			if s.Junction(k) {
				capacity[k] = 0
			}
		}
	}
	switch least := slices.Min(capacity); {
	case least < slices.Max(capacity):
		return capacity, nil
	case least == 1:
		return nil, nil
	}
	return capacity[:1], nil
}

// seatsAmong counts the seats of the first so many locations. Unless all have one capacity, those must be all.
func (c *checked) seatsAmong(locations int) (seats int) {
	if len(c.Capacity) <= 1 {
		return locations * c.Seats(0)
	}
	for k := range c.Capacity {
		seats += c.Seats(k)
	}
	return seats
}

// checkRoom refuses more items than seats.
func (c *checked) checkRoom() error {
	items, seats := c.Flows.Vertices, c.seatsAmong(c.Space.Size())
	switch {
	case items <= seats:
		return nil
	case c.Capacity == nil:
		return fmt.Errorf("there are %d items, but only %d locations in %v", items, seats, c.Space)
	}
	return fmt.Errorf("there are %d items, but the %d locations have room for only %d", items, c.Space.Size(), seats)
}
