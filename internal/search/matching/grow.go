package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/assign"
)

const (
	// undecided is the location of a choice that was put off, because it could not be confident enough yet.
	undecided = -2
	// everyone is more vertices than any graph has.
	everyone = math.MaxInt32
)

// growth extends a partial matching from its pairs to their neighbours, the most confident choices first. A choice
// with more evidence may take a location from one with less. This is percolation graph matching, in which the matched
// neighbours that support a pair are called its witnesses.
type growth struct {
	weighting
	// By location: the evidence for its holder, and the mass of its arcs to held locations.
	heldEvidence, matchedMass []float32
	// By vertex: its pending choice, how many neighbours must change before it chooses again, and its tries.
	choices  []choice
	patience []int32
	tries    []uint8

	waiting [len(margins)][]int32 // the vertices with a pending choice, by level
	deepest int                   // the least confident level that was reached
	changed []int32               // the vertices that must choose again
	portion []int32
	matched int
	// visited lists the vertices that have chosen, while probing is set.
	visited []int32
	probing bool

	matcher assign.Matcher
	cursor  []int32
}

// weighting says how evidence is weighed. Restarts vary it.
type weighting struct {
	// mismatch is the cost of an arc between matched vertices that is not kept, and signature that of the distance
	// between signatures. A kept arc counts 1. Up to noise is added at random.
	mismatch, signature, noise float32
	noiseSeed                  uint64
}

// choice is a vertex's best location. level is none if it has no choice pending.
type choice struct {
	v        int32
	evidence float32
	level    int8
}

// clearMatching leaves only the fixed pairs in a state.
func (m *model) clearMatching(s *state) {
	s.place = grow.Filled(s.place, int(m.size), none)
	s.holder = grow.Filled(s.holder, int(m.size), none)
	for u, v := range m.fixed {
		if v != none {
			s.pair(int32(u), v)
		}
	}
}

// beginGrowth takes over a partial matching, in which each pair is worth the given share of its vertex's arcs.
func (w *worker) beginGrowth(s *state, weighting weighting, trust float32) {
	m, g, size := w.m, &w.growth, int(w.m.size)
	g.weighting, g.deepest, g.matched, g.changed = weighting, 1, 0, g.changed[:0]
	g.heldEvidence = grow.Zeroed(g.heldEvidence, size)
	g.matchedMass = grow.Zeroed(g.matchedMass, size)
	g.choices = grow.Filled(g.choices, size, choice{level: none})
	g.patience = grow.Filled(g.patience, size, 1)
	g.tries = grow.Zeroed(g.tries, size)
	for level := range g.waiting {
		g.waiting[level] = g.waiting[level][:0]
	}
	for u, v := range s.place {
		if v != none {
			g.heldEvidence[v] = trust * float32(m.a.degree(int32(u)))
			g.patience[u] = math.MaxInt32
			if m.fixed[u] != none {
				g.heldEvidence[v] = math.MaxFloat32
			}
		}
	}
	for u := range m.real {
		if v := s.place[u]; v != none {
			w.notifyNeighbours(u, v, 1)
		} else if row, _ := m.byVertex.row(u); len(row) > 0 {
			g.wake(u)
		}
	}
	for u, v := range s.place {
		if v != none && m.fixed[u] == none {
			g.patience[u] = 1 + int32(g.heldEvidence[v]/2)
		}
	}
	w.spend(visitTicks * size)
}

// wake makes a vertex choose again, unless it is about to.
func (g *growth) wake(u int32) {
	if g.patience[u] > 0 {
		g.patience[u] = 0
		g.changed = append(g.changed, u)
	}
}

// notifyNeighbours tells the neighbours of a pair that it was made (sign 1) or undone (sign -1).
func (w *worker) notifyNeighbours(u, v int32, sign float32) {
	m, g := w.m, &w.growth
	g.matched += int(sign)
	first := m.b.start[v*m.b.relations]
	for i, y := range m.b.neighbours(v) {
		g.matchedMass[y] += sign * abs(m.b.massOf(first+int32(i)))
	}
	for _, x := range m.a.neighbours(u) {
		if g.patience[x] == 1 {
			g.wake(x)
		} else if g.patience[x] > 1 {
			g.patience[x]--
		}
	}
	w.spend(rowTicks + scanTicks*int(m.a.degree(u)+m.b.degree(v)))
}

// addSeeds makes the pairs of seeds whose vertex and location are both free. They have no evidence, so any choice
// overrules them.
func (w *worker) addSeeds(s *state, seeds []seed) {
	for _, seed := range seeds {
		if s.place[seed.u] == none && s.holder[seed.v] == none {
			s.pair(seed.u, seed.v)
			w.growth.heldEvidence[seed.v], w.growth.choices[seed.u].level = 0, none
			w.notifyNeighbours(seed.u, seed.v, 1)
		}
	}
}

// percolate makes choices until none is left of the first levels, or enough vertices are matched.
func (w *worker) percolate(s *state, levels, enough int) {
	g := &w.growth
	for !w.stopped() && g.matched < enough {
		w.chooseAgain(s)
		level := slices.IndexFunc(g.waiting[:levels], func(list []int32) bool { return len(list) > 0 })
		if level < 0 {
			return
		}
		// Guesses are made a few at a time, as each may settle others.
		list, keep := g.waiting[level], 0
		g.deepest = max(g.deepest, level)
		if level >= sureLevels {
			keep = len(list) - 1 - len(list)/guessPortion
		}
		g.portion = append(g.portion[:0], list[keep:]...)
		g.waiting[level] = list[:keep]
		g.portion = slices.DeleteFunc(g.portion, func(u int32) bool { return int(g.choices[u].level) != level })
		slices.SortFunc(g.portion, func(u, x int32) int {
			return cmp.Or(cmp.Compare(g.choices[x].evidence, g.choices[u].evidence), cmp.Compare(u, x))
		})
		w.spend(sortTicks + drawTicks*len(g.portion))
		for _, u := range g.portion {
			if w.stopped() {
				return
			}
			if g.choices[u].level != none {
				w.commit(s, u)
			}
		}
	}
}

// chooseAgain renews the choices of the vertices whose surroundings have changed, and files them by level.
func (w *worker) chooseAgain(s *state) {
	g := &w.growth
	w.spread(len(g.changed), choicePart, func(helper *worker, from, to int) {
		for _, u := range g.changed[from:to] {
			if !helper.stopped() {
				g.choices[u], g.patience[u] = helper.choose(g, s, u)
			}
		}
	})
	for _, u := range g.changed {
		switch c := &g.choices[u]; {
		case c.v != none && c.v == s.place[u]:
			g.heldEvidence[c.v], c.level = c.evidence, none
		case c.level != none:
			g.waiting[c.level] = append(g.waiting[c.level], u)
		}
	}
	w.steps += int64(len(g.changed))
	if g.probing {
		g.visited = append(g.visited, g.changed...)
	}
	g.changed = g.changed[:0]
}

// commit carries out the choice of u, if it still stands.
func (w *worker) commit(s *state, u int32) {
	g := &w.growth
	c := g.choices[u]
	g.choices[u].level = none
	if c.v == undecided {
		g.wake(u)
		return
	}
	g.tries[u]++
	if holder := s.holder[c.v]; holder != none {
		if g.heldEvidence[c.v] >= c.evidence {
			g.wake(u)
			return
		}
		w.unpair(s, holder)
		g.wake(holder)
	}
	if s.place[u] != none {
		w.unpair(s, u)
	}
	s.pair(u, c.v)
	g.heldEvidence[c.v] = c.evidence
	w.notifyNeighbours(u, c.v, 1)
}

func (w *worker) unpair(s *state, u int32) {
	v := s.place[u]
	s.place[u], s.holder[v] = none, none
	w.notifyNeighbours(u, v, -1)
}
