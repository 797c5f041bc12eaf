package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/search/ordering"
	"github.com/permopt/permopt/space"
)

// isArrangement reports whether the problem only asks for an order: the space is a line, and nothing ties items to
// locations, and each has one seat.
func (m *model) isArrangement() bool {
	line := m.space.Kind() == space.KindGrid && slices.Max(m.space.Sides()) == m.space.Size()
	gapless := int(m.locations[m.size()-1]-m.locations[0]) == m.size()-1
	return line && gapless && m.seats == nil && len(m.terminals) == 0 && !m.restricted()
}

// arrange hands the problem to the search for orders, whose insertions suit a line better than swaps do.
func (s *Search) arrange() (engine.Stop, error) {
	run := s.run
	search := ordering.Search{Seed: s.source.Uint64(), Kernel: run.Kernel()}
	positions := make([]int, len(s.slots))
	take := func() {
		search.Permutation(positions)
		for item, position := range positions {
			s.slots[item] = int32(position)
		}
		s.restore(s.slots)
		s.improved = true
		s.offer()
	}
	if run.Watched() {
		search.Improved = take
	}
	position := 0
	for _, item := range s.occupant {
		if item != none {
			positions[item] = position
			position++
		}
	}
	meter := run.Preparation(false)
	if !search.Load(&s.model.flows, ordering.Arrangement, positions, &meter) {
		return engine.Budget, nil
	}
	stop, err := search.Auto(run)
	take()
	if gap, slack, ok := search.Gap(); ok {
		_, cost := run.Best()
		slack = (gap + slack) * s.model.unit
		if p := s.model.problem; !p.Integer || cost.Float64() >= sum.LargestWhole {
			slack += p.roundingShare() * cost.Float64()
		}
		run.Raise(engine.Rounded(cost, slack))
		run.Review()
	}
	return stop, err
}
