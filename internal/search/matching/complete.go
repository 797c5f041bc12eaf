package matching

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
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
		} else if s.place[u] == none {
			s.pair(u, vacant)
		}
		for _, x := range m.a.neighbours(u) {
			if s.place[x] == none {
				beside(x)
			}
		}
	}
	w.spend(20 * int(m.size))
	w.fillUp(s)
}

// fillUp gives the vertices without a location any that they may take.
func (w *worker) fillUp(s *state) {
	m, c := w.m, &w.growth.completion
	c.location, c.holder, c.forbids = s.place, s.holder, m.forbids
	c.fixed = func(u int32) bool { return m.fixed[u] != none }
	if stuck := c.finish(w.ctx); stuck != nil { // the problem is feasible, so the context has ended
		w.meter.Poll()
	}
}
