package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/ordering"
	"github.com/permopt/permopt/space"
)

// isArrangement reports whether the problem only asks for an order: the space is a line, and nothing ties items to places.
func (m *model) isArrangement() bool {
	return m.space.Kind() == space.KindGrid && slices.Max(m.space.Sides()) == m.space.Size() && len(m.anchors) == 0 && !m.restricted()
}

// arrange hands the problem to the search for orders, whose insertions suit a line better than swaps do.
func (s *Search) arrange() (engine.Stop, error) {
	run := s.run
	search := ordering.Search{Seed: s.source.Uint64(), Kernel: s.kernel}
	positions := make([]int, len(s.slots))
	take := func() {
		search.Permutation(positions)
		for item, position := range positions {
			s.slots[item] = int32(position)
		}
		s.restore(s.slots)
		s.improved = true
		s.publish()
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
		run.Raise(engine.Rounded(cost, 2*(gap+slack))) // each edge counts in both directions
		run.Review()
	}
	return stop, err
}
