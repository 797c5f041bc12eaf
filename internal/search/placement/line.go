package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/ordering"
	"github.com/permopt/permopt/space"
)

// isArrangement reports whether the problem only asks for an order: the space is a line, and nothing ties items to places.
func (m *model) isArrangement() bool {
	return m.space.Kind() == space.KindGrid && slices.Max(m.space.Sides()) == m.space.Size() && len(m.anchors) == 0 && !m.restricted()
}

// arrange hands the problem to the search for orders, whose insertions suit a line better than swaps do. That search
// has costs of its own, and so a run of its own within ours.
func (s *Search) arrange() (engine.Stop, error) {
	outer, limits := s.run, s.run.Limits()
	if limits.Target = nil; outer.Timed() {
		limits.Time = max(1, outer.TimeLeft())
	}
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
	var observer engine.Observer
	if outer.Watched() {
		observer.Improved = func(engine.Progress) { take() }
	}
	var run engine.Run
	run.Start(outer.Context(), limits, observer)
	defer run.Close()

	position := 0
	for _, item := range s.occupant {
		if item != none {
			positions[item] = position
			position++
		}
	}
	var meter clock.Meter
	if meter.Watch(run.Context()); !search.Load(&s.model.flows, ordering.Arrangement, positions, &meter) {
		return engine.Budget, nil
	}
	run.Begin(engine.Direct{}, nil, search.Cost())
	outcome, err := run.Outcome(search.Auto(&run))
	if err != nil {
		return "", err
	}
	take()
	for _, warning := range outcome.Warnings {
		outer.Warn(warning)
	}
	if outer.Count(outcome.Steps); outcome.Stop == engine.Optimal {
		_, cost := outer.Best()
		outer.Prove(cost)
	}
	return engine.Budget, nil
}
