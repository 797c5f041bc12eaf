package placement

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// seating numbers the seats that fixed items leave free. These are the slots. Those of one location come together, and
// slots with near numbers are mostly near.
type seating struct {
	problem *Problem
	// locationOf gives each slot's location. It ascends, unless the space is points.
	locationOf []int32
	// firstOf gives the first slot of each point. Other spaces have none, and are bisected.
	firstOf []int32
	// fixedAt gives the location of each of the user's items, or none if it is not fixed.
	fixedAt []int32
	// forbiddenTo lists the forbidden slots of each of the user's items, ascending. It has no rows if there are none.
	forbiddenTo graph.Graph
}

// newSeating has slots at the locations of a layout too, which may be nil.
func newSeating(p *Problem, layout []int) *seating {
	s := &seating{problem: p, fixedAt: grow.Filled([]int32(nil), p.Flows.Vertices, none)}
	taken := make(map[int32]int, len(p.Fixed))
	for _, pair := range p.Fixed {
		if s.fixedAt[pair.Item] == none {
			s.fixedAt[pair.Item] = int32(pair.Location)
			taken[int32(pair.Location)]++
		}
	}
	locations := p.usedLocations(layout)
	if p.Space.Kind() == space.KindPoints {
		locations = sortPoints(p.Space, locations)
		s.firstOf = make([]int32, p.Space.Size())
	}
	s.locationOf = make([]int32, 0, len(locations))
	for _, location := range locations {
		if s.firstOf != nil {
			s.firstOf[location] = int32(len(s.locationOf))
		}
		for range p.Seats(int(location)) - taken[location] {
			s.locationOf = append(s.locationOf, location)
		}
	}
	s.listForbidden()
	return s
}

// slotsAt returns the slots of a location, which may have none.
func (s *seating) slotsAt(location int) span {
	if s.firstOf == nil {
		return slotsBetween(s.locationOf, int32(location), int32(location)+1)
	}
	slots := span{s.firstOf[location], s.firstOf[location]}
	for int(slots.to) < len(s.locationOf) && int(s.locationOf[slots.to]) == location {
		slots.to++
	}
	return slots
}

// slotsBetween returns the part of an ascending list that has the locations from first to end-1.
func slotsBetween(locations []int32, first, end int32) span {
	from, _ := slices.BinarySearch(locations, first)
	count, _ := slices.BinarySearch(locations[from:], end)
	return span{int32(from), int32(from + count)}
}

func (s *seating) listForbidden() {
	items := len(s.fixedAt)
	pairs := graph.Edges{Vertices: max(items, len(s.locationOf)), Directed: true}
	for _, pair := range s.problem.Forbidden {
		slots := s.slotsAt(pair.Location)
		for slot := slots.from; slot < slots.to && s.fixedAt[pair.Item] == none; slot++ {
			pairs.From = append(pairs.From, int32(pair.Item))
			pairs.To = append(pairs.To, slot)
		}
	}
	if len(pairs.From) > 0 {
		s.forbiddenTo, _ = graph.New(context.Background(), pairs) // the pairs are in range, and the context never ends
	}
}

// forbiddenRows returns the rows of forbiddenTo for some items, or no rows if nothing is forbidden.
func (s *seating) forbiddenRows(items []int32) (rows graph.Graph) {
	if s.forbiddenTo.Size() == 0 {
		return rows
	}
	rows.Start = make([]int32, len(items)+1)
	for i, item := range items {
		rows.Adjacent = append(rows.Adjacent, s.forbiddenTo.Neighbours(item)...)
		rows.Start[i+1] = int32(len(rows.Adjacent))
	}
	return rows
}

// slotsOf gives some free items a slot each at their locations, or none where no slot is left.
func (s *seating) slotsOf(items []int32, locations []int) []int32 {
	slots := make([]int32, len(items))
	taken := make([]int32, len(s.locationOf)+1) // by the first slot of a location
	for i, item := range items {
		slots[i] = none
		if seats := s.slotsAt(locations[item]); int(taken[seats.from]) < seats.size() {
			slots[i] = seats.from + taken[seats.from]
			taken[seats.from]++
		}
	}
	return slots
}

// firstAnswer returns the user's start, or else the items in their order, clear of the forbidden pairs.
func (s *seating) firstAnswer() ([]int, error) {
	if len(s.problem.Start) > 0 {
		return s.problem.Start, nil
	}
	answer := make([]int, len(s.fixedAt))
	var free []int32
	for item, location := range s.fixedAt {
		answer[item] = int(location)
		if location == none {
			free = append(free, int32(item))
		}
	}
	slots := counting(nil, len(free))
	all := region{locations: s.locationOf, forbidden: s.forbiddenRows(free)}
	if stuck := new(repairer).repair(&all, slots); stuck != nil {
		return nil, infeasible(free, stuck)
	}
	for i, item := range free {
		answer[item] = int(s.locationOf[slots[i]])
	}
	return answer, nil
}

// infeasible names the items that have too little room, given as indices of a list.
func infeasible(items []int32, stuck []int) error {
	const shown = 8
	slices.Sort(stuck)
	if len(stuck) == 1 {
		return fmt.Errorf("%w: the constraints leave item %d no location", qap.ErrInfeasible, items[stuck[0]])
	}
	var names []string
	for _, i := range stuck[:min(shown, len(stuck))] {
		names = append(names, fmt.Sprint(items[i]))
	}
	list := strings.Join(names, ", ")
	if len(stuck) > shown {
		list += fmt.Sprintf(" and %d more", len(stuck)-shown)
	}
	return fmt.Errorf("%w: the constraints leave items %s one place too few between them", qap.ErrInfeasible, list)
}
