package matching

import (
	"context"
	"slices"

	"github.com/permopt/permopt/internal/numeric/assign"
)

// Feasible returns the start, or else a placement that obeys the constraints and otherwise keeps each vertex's number.
// If there is none, it returns vertices that have one location too few between them.
func (p *Problem) Feasible() (placement, stuck []int) {
	if len(p.Start) > 0 {
		return p.Start, nil
	}
	m, n := p.Sizes()
	placement = slices.Repeat([]int{none}, m)
	taken := make([]bool, n)
	for vertex, location := range p.Fixed {
		if location != none {
			placement[vertex], taken[location] = int(location), true
		}
	}
	for vertex := range m {
		if placement[vertex] == none && !taken[vertex] {
			placement[vertex] = vertex
		}
	}
	fixed := func(vertex int32) bool { return p.Fixed[vertex] != none }
	constraints := assign.Constraints{Locations: n, Fixed: fixed, Forbids: p.Forbids}
	stuck, _ = assign.Complete(context.Background(), new(assign.Matcher), placement, constraints) // this context never ends
	if stuck != nil {
		return nil, stuck
	}
	return placement, nil
}
