package matching

import (
	"context"
	"slices"

	"github.com/permopt/permopt/internal/numeric/assign"
)

// Feasible returns the start, or else a placement that obeys the constraints and otherwise adds a shift to each
// vertex's number. If there is none, it returns vertices that have one location too few between them.
func (p *Problem) Feasible(shift int) (placement, stuck []int) {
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
		location := (vertex + shift) % n
		if placement[vertex] == none && !taken[location] && !p.Forbids(int32(vertex), int32(location)) {
			placement[vertex] = location
		}
	}
	if stuck := p.complete(placement); stuck != nil {
		return nil, stuck
	}
	return placement, nil
}

// complete gives a location to each vertex that has none, or returns vertices that prevent that.
func (p *Problem) complete(placement []int) (stuck []int) {
	_, n := p.Sizes()
	PairByLabel(placement, p.LabelA, p.LabelB)
	fixed := func(vertex int32) bool { return p.Fixed[vertex] != none }
	constraints := assign.Constraints{Locations: n, Fixed: fixed, Forbids: p.Forbids}
	stuck, _ = assign.Complete(context.Background(), new(assign.Matcher), placement, constraints) // this context never ends
	return stuck
}

// PairByLabel gives each vertex that has a label and no location the last vacant one of that label, if there is one.
// It spares [assign.Complete] a look at every location of another label.
func PairByLabel[T int | int32](placement []T, labelA, labelB []int32) {
	if labelA == nil {
		return
	}
	// The vacant locations of each label form a stack.
	top, below := slices.Repeat([]int32{none}, int(slices.Max(labelB))+1), make([]int32, len(labelB))
	taken := make([]bool, len(labelB))
	for _, location := range placement {
		if location != none {
			taken[location] = true
		}
	}
	for location, label := range labelB {
		if !taken[location] {
			below[location], top[label] = top[label], int32(location)
		}
	}
	for vertex, label := range labelA {
		if placement[vertex] == none && label != none && top[label] != none {
			placement[vertex] = T(top[label])
			top[label] = below[top[label]]
		}
	}
}
