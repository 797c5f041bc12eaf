// Package assign turns matrices into permutations, by exact linear assignment or greedily, and completes or repairs
// answers so that they keep fixed pairs and avoid forbidden ones.
package assign

import (
	"context"
	"math/bits"

	"github.com/permopt/permopt/internal/base/grow"
)

// None is the location of an item that has none.
const None = -1

// Matcher completes answers along shortest augmenting paths. The zero value is ready to use, and later calls reuse
// its memory.
//
// It never lists the allowed pairs. A location that a search passes over stands for a forbidden pair, so with F of
// those, one search takes O(F + locations/64) steps. An item needs a search only if every vacant location is forbidden
// to it, so at most sqrt(F) items do.
type Matcher struct {
	locationOf, itemAt []int32
	// reachedFrom gives, for each location that a search has reached, the item that would move there.
	reachedFrom []int32
	queue       []int
	// movable holds the locations whose items may make way, and unreached those that a search has yet to visit.
	vacant, movable, unreached locationSet

	forbids func(item, location int32) bool // or nil, and then table is set
	table   bitTable
}

// Constraints say which answers are feasible.
type Constraints struct {
	// Locations is their number, which is at least that of the items.
	Locations int
	// Fixed reports whether an item must keep the location that it has. Nil fixes none.
	Fixed func(item int32) bool
	// Forbids reports whether a pair is forbidden. Nil forbids none.
	Forbids func(item, location int32) bool
}

// Complete gives a location to each item that has None, or a forbidden one. In order, each takes the lowest vacant
// location that it may. Where there is none, the fewest other items make way. No location may be given twice.
//
// If no answer is feasible, Complete returns items that have one location too few between them (Hall's condition),
// which are valid until the next call. The error is that of ctx. In both cases locationOf is unchanged.
func Complete[T int | int32](ctx context.Context, m *Matcher, locationOf []T, c Constraints) (stuck []int, err error) {
	m.forbids = c.Forbids
	if c.Forbids == nil {
		m.forbids = func(_, _ int32) bool { return false }
	}
	return complete(ctx, m, locationOf, c)
}

// Repair is [Complete] for a permutation p, where item i may not have location k if forbidden[i*n+k] is set. It tests
// 64 pairs at a time.
func (m *Matcher) Repair(p []int, forbidden []bool) (stuck []int) {
	if len(forbidden) == 0 {
		return nil
	}
	m.forbids = nil
	m.table.reset(forbidden, len(p))
	stuck, _ = complete(context.Background(), m, p, Constraints{Locations: len(p)}) // this context never ends
	return stuck
}

func complete[T int | int32](ctx context.Context, m *Matcher, locationOf []T, c Constraints) (stuck []int, err error) {
	m.locationOf = grow.Filled(m.locationOf, len(locationOf), None)
	m.itemAt = grow.Filled(m.itemAt, c.Locations, None)
	m.vacant.fill(c.Locations)
	m.movable.fill(c.Locations)
	for i, k := range locationOf {
		item, location := int32(i), int32(k)
		if location == None || m.forbidden(item, location) {
			continue
		}
		m.locationOf[item], m.itemAt[location] = location, item
		m.vacant.remove(location)
		if c.Fixed != nil && c.Fixed(item) {
			m.movable.remove(location)
		}
	}
	for item := range int32(len(locationOf)) {
		if m.locationOf[item] != None || m.settle(item) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !m.augment(item) {
			return m.queue, nil
		}
	}
	for item, location := range m.locationOf {
		locationOf[item] = T(location)
	}
	return nil, nil
}

// augment searches breadth first for a chain of moves that frees a location for an item, and makes them.
func (m *Matcher) augment(start int32) bool {
	m.reachedFrom = grow.To(m.reachedFrom, len(m.itemAt))
	m.unreached.copy(&m.movable)
	m.queue = append(m.queue[:0], int(start))
	for next := 0; next < len(m.queue); next++ {
		// Every vacant location is forbidden to the items of the queue, so those that they reach have holders.
		item := int32(m.queue[next])
		for location := m.take(&m.unreached, item, 0); location != None; location = m.take(&m.unreached, item, location) {
			holder := m.itemAt[location]
			m.reachedFrom[location] = item
			if m.settle(holder) {
				return true
			}
			m.queue = append(m.queue, int(holder))
		}
	}
	return false
}

// settle moves an item to a vacant location, if it may have one, and then each item of the chain that reached it to
// the location of the next.
func (m *Matcher) settle(item int32) bool {
	location := m.take(&m.vacant, item, 0)
	if location == None {
		return false
	}
	for {
		freed := m.locationOf[item]
		m.locationOf[item], m.itemAt[location] = location, item
		if freed == None {
			return true
		}
		item, location = m.reachedFrom[freed], freed
	}
}

// take removes and returns the lowest location of a set, no lower than from, that an item may have, or returns none.
func (m *Matcher) take(set *locationSet, item, from int32) int32 {
	for w := set.nextWord(from / 64); int(w) < len(set.words); w = set.nextWord(w + 1) {
		candidates := set.words[w]
		if w == from/64 {
			candidates &= ^uint64(0) << (from % 64)
		}
		if m.forbids == nil {
			candidates &= m.table.allowed(item)[w]
		}
		for ; candidates != 0; candidates &= candidates - 1 {
			location := 64*w + int32(bits.TrailingZeros64(candidates))
			if !m.forbidden(item, location) {
				set.remove(location)
				return location
			}
		}
	}
	return None
}

func (m *Matcher) forbidden(item, location int32) bool {
	if m.forbids == nil {
		return m.table.forbidden[int(item)*m.table.n+int(location)]
	}
	return m.forbids(item, location)
}
