package matching

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/assign"
)

// complete turns a partial matching into a permutation. Each vertex goes next to a neighbour's location if it can,
// and otherwise to the best-connected vacant one.
func (w *worker) complete(s *state) {
	m, g := w.m, &w.growth
	g.cursor = grow.Zeroed(g.cursor, int(m.size))
	beside := func(u int32) bool {
		for _, x := range slices.Backward(m.a.neighbours(u)) {
			if y := s.place[x]; y != none {
				// The least connected are taken first, as leaves are what is usually left.
				for row := m.b.neighbours(y); int(g.cursor[y]) < len(row); {
					g.cursor[y]++
					if v := row[len(row)-int(g.cursor[y])]; s.holder[v] == none && !m.forbids(u, v) {
						s.pair(u, v)
						return true
					}
				}
			}
		}
		return false
	}
	for u := int32(0); u < m.a.connected && m.attracts; u++ {
		if s.place[u] == none {
			beside(u)
		}
	}
	vacant := int32(0)
	for u := int32(0); u < m.a.connected && m.attracts; u++ {
		for s.holder[vacant] != none && vacant < m.size-1 {
			vacant++
		}
		if s.place[u] != none || !beside(u) && m.forbids(u, vacant) {
			continue
		}
		if s.place[u] == none {
			s.pair(u, vacant)
		}
		for _, x := range m.a.neighbours(u) {
			if s.place[x] == none {
				beside(x)
			}
		}
	}
	w.spend(rowTicks * int(m.size))
	w.fillUp(s)
}

// fillUp gives the vertices without a location any that they may take. The state is garbage if the meter stops.
func (w *worker) fillUp(s *state) {
	m := w.m
	PairByLabel(s.place, m.a.label, m.b.label)
	fixed := func(u int32) bool { return m.fixed[u] != none }
	constraints := assign.Constraints{Locations: int(m.size), Fixed: fixed, Forbids: m.forbids}
	// The problem is feasible, so only the end of the context can prevent this.
	if _, err := assign.Complete(w.ctx, &w.growth.matcher, s.place, constraints); err != nil {
		w.meter.Poll()
		return
	}
	for u, v := range s.place {
		s.holder[v] = int32(u)
	}
}
