package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// state is a permutation of the model, with what makes the gain of a swap quick to find.
type state struct {
	// place gives each vertex's location, and holder each location's vertex.
	place, holder []int32
	// own is the part of the score in which a location's holder takes part. hold is the same rounded, and +Inf if
	// the holder is fixed.
	own  []float64
	hold []float32
	// crowd is what occupying a location adds to the score, given the other occupied ones. Only a crowded model has it.
	crowd []float64
	score float64
}

func (s *state) copyFrom(other *state) {
	s.place, s.holder = append(s.place[:0], other.place...), append(s.holder[:0], other.holder...)
	s.own, s.hold = append(s.own[:0], other.own...), append(s.hold[:0], other.hold...)
	s.crowd, s.score = append(s.crowd[:0], other.crowd...), other.score
}

func (s *state) pair(u, v int32) { s.place[u], s.holder[v] = v, u }

func (s *state) setOwn(v int32, own float64) {
	if s.own[v] = own; s.hold[v] < math.MaxFloat32 {
		s.hold[v] = float32(own)
	}
}

// movable reports whether a location's holder is not fixed.
func (s *state) movable(v int32) bool { return s.hold[v] < math.MaxFloat32 }

// rescore derives the rest of a state from its permutation. The state is garbage if the meter stops.
func (w *worker) rescore(s *state) {
	m := w.m
	s.own, s.hold = grow.To(s.own, int(m.size)), grow.To(s.hold, int(m.size))
	w.spread(int(m.size), 4096, func(helper *worker, from, to int) {
		for u := int32(from); u < int32(to); u++ {
			v := s.place[u]
			s.own[v] = helper.kept(s, u, v, 0) + m.byVertex.at(u, v)
			if s.hold[v] = float32(s.own[v]); m.fixed[u] != none {
				s.hold[v] = float32(math.Inf(1))
			}
		}
	})
	s.score = 0
	for v, u := range s.holder {
		s.score += (s.own[v] + m.byVertex.at(u, int32(v))) / 2
	}
	if m.crowded {
		s.crowd = grow.Zeroed(s.crowd, int(m.size))
		for _, v := range s.place[:m.real] {
			s.score += s.crowd[v]
			w.occupy(s, v, 1)
		}
	}
}

// landing is an arc of a and the arc of b that it lies on.
type landing struct{ arc, image int32 }

// landings returns the arcs of a row of a whose heads stand on those of a row of b, in the worker's memory.
func (w *worker) landings(s *state, first, end, firstB, endB int32) []landing {
	const searchSteps = 12 // a binary search costs about as much as marking this many arcs
	if first == end || firstB == endB {
		return nil
	}
	heads, headsB, arcTo, place := w.m.a.head[first:end], w.m.b.head[firstB:endB], w.arcTo, s.place
	w.landed = grow.Amply(w.landed, len(heads))
	landed, count := w.landed, 0
	if len(headsB) > searchSteps*(len(heads)+2) {
		for i, x := range heads {
			at, found := slices.BinarySearch(headsB, place[x])
			landed[count] = landing{first + int32(i), firstB + int32(at)}
			count += one(found)
		}
		w.spend(15 + 40*len(heads))
		return landed[:count]
	}
	for i, y := range headsB {
		arcTo[y] = firstB + int32(i) + 1
	}
	for i, x := range heads {
		image := arcTo[place[x]] - 1 // an older mark is outside the row, or still true
		landed[count] = landing{first + int32(i), image}
		count += one(uint32(image-firstB) < uint32(len(headsB)))
	}
	w.spend(25 + 3*len(heads) + len(headsB))
	return landed[:count]
}

// kept returns the score of the arcs of u if it stood at v, with all others where they are. It adds each arc's score
// times sign to the other end's own.
func (w *worker) kept(s *state, u, v int32, sign float64) (total float64) {
	m := w.m
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		firstB, endB := m.b.row(v, r)
		landed, gain := w.landings(s, first, end, firstB, endB), m.relations[r].gain
		if sign == 0 && m.a.weight == nil {
			total += gain * float64(len(landed))
			continue
		}
		for _, k := range landed {
			score := gain * m.landing(k.arc, k.image)
			if total += score; sign != 0 {
				y := m.b.head[k.image]
				s.setOwn(y, s.own[y]+sign*score)
			}
		}
	}
	return total
}

// mutual returns the score of the arcs between two vertices, as they stand plus after they trade places.
func (w *worker) mutual(s *state, u, x int32) (total float64) {
	m := w.m
	u, x = max(u, x), min(u, x)
	for r := range m.a.relations {
		arc := m.a.find(u, r, x)
		if arc == none {
			continue
		}
		for _, direction := range [2]int32{r, m.relations[r].reverse} {
			if image := m.b.find(s.place[u], direction, s.place[x]); image != none {
				total += m.relations[r].gain * m.landing(arc, image)
			}
		}
	}
	return total
}

// gain returns the change of the score if u trades places with the holder of v. It is -Inf if that is not allowed.
func (w *worker) gain(s *state, u, v int32) float64 {
	m, home, x := w.m, s.place[u], s.holder[v]
	if !s.movable(home) || !s.movable(v) {
		return math.Inf(-1)
	}
	gain := w.kept(s, u, v, 0) + w.kept(s, x, home, 0) + w.mutual(s, u, x) - s.own[home] - s.own[v]
	gain += m.byVertex.at(u, v) + m.byVertex.at(x, home)
	if m.crowded && m.filler(u) != m.filler(x) {
		if m.filler(u) {
			home, v = v, home
		}
		gain += s.crowd[v] - s.crowd[home]
		for r := range m.b.relations {
			if arc := m.b.find(home, r, v); arc != none {
				gain -= m.relations[r].crowding * float64(m.b.weightOf(arc))
			}
		}
	}
	return gain
}

// allowed reports whether u may trade places with the holder of v.
func (w *worker) allowed(s *state, u, v int32) bool {
	home := s.place[u]
	return s.movable(home) && s.movable(v) && !w.m.forbids(u, v) && !w.m.forbids(s.holder[v], home)
}

// swap lets u trade places with the holder of v, which must be allowed.
func (w *worker) swap(s *state, u, v int32) {
	m, home, x := w.m, s.place[u], s.holder[v]
	s.score += w.exchange(s, u, x, home, v)
	if m.crowded && m.filler(u) != m.filler(x) {
		left, entered := home, v
		if m.filler(u) {
			left, entered = v, home
		}
		w.occupy(s, left, -1)
		s.score += s.crowd[entered] - s.crowd[left]
		w.occupy(s, entered, 1)
	}
}

// exchange moves u from home to v and x the other way, and returns the change in the score of arcs and pairs.
func (w *worker) exchange(s *state, u, x, home, v int32) float64 {
	// Once u has let go of its arcs, the own of x lacks the arcs between the two. So they count once, then and after.
	before := s.own[home]
	w.kept(s, u, home, -1)
	before += s.own[v]
	w.kept(s, x, v, -1)
	s.pair(u, v)
	s.pair(x, home)
	s.own[home] = 0
	ownU := w.kept(s, u, v, 1) + w.m.byVertex.at(u, v)
	between := s.own[home]
	ownX := w.kept(s, x, home, 1) + w.m.byVertex.at(x, home)
	s.setOwn(v, ownU)
	s.setOwn(home, ownX)
	w.spend(30)
	return ownU + ownX - between - before
}

// occupy tells the neighbours of a location that it is now occupied (sign 1) or vacant (sign -1).
func (w *worker) occupy(s *state, v int32, sign float64) {
	b := &w.m.b
	for r := range b.relations {
		first, end := b.row(v, r)
		for arc := first; arc < end; arc++ {
			s.crowd[b.head[arc]] += sign * w.m.relations[r].crowding * float64(b.weightOf(arc))
		}
	}
	w.spend(2 * int(b.degree(v)))
}

// move is a vertex and a location.
type move struct{ u, v int32 }

// try is swap, with a note in the journal.
func (w *worker) try(s *state, u, v int32) {
	w.journal = append(w.journal, move{u, s.place[u]})
	w.swap(s, u, v)
}

// rewind takes back all but the first swaps of the journal, whose score was the one given, and empties it.
func (w *worker) rewind(s *state, keep int, score float64) {
	for i := len(w.journal) - 1; i >= keep; i-- {
		w.swap(s, w.journal[i].u, w.journal[i].v)
	}
	s.score, w.journal = score, w.journal[:0]
}
