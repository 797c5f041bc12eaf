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
	// contribution is the part of the score in which a location's holder takes part. leaveCost is the same rounded, or
	// +Inf if the holder is fixed.
	contribution []float64
	leaveCost    []float32
	// inducedScore is what occupying a location adds to the score, given the other occupied ones, if the model hasInduced.
	inducedScore []float64
	score        float64
}

func (s *state) copyFrom(other *state) {
	s.place = append(s.place[:0], other.place...)
	s.holder = append(s.holder[:0], other.holder...)
	s.contribution = append(s.contribution[:0], other.contribution...)
	s.leaveCost = append(s.leaveCost[:0], other.leaveCost...)
	s.inducedScore = append(s.inducedScore[:0], other.inducedScore...)
	s.score = other.score
}

func (s *state) pair(u, v int32) { s.place[u], s.holder[v] = v, u }

func (s *state) setContribution(v int32, contribution float64) {
	s.contribution[v] = contribution
	if s.leaveCost[v] < math.MaxFloat32 {
		s.leaveCost[v] = float32(contribution)
	}
}

// movable reports whether a location's holder is not fixed.
func (s *state) movable(v int32) bool { return s.leaveCost[v] < math.MaxFloat32 }

// rescore derives the rest of a state from its permutation. The state is garbage if the meter stops.
func (w *worker) rescore(s *state) {
	m := w.m
	s.contribution = grow.To(s.contribution, int(m.size))
	s.leaveCost = grow.To(s.leaveCost, int(m.size))
	w.spread(int(m.size), rescorePart, func(helper *worker, from, to int) {
		for u := int32(from); u < int32(to); u++ {
			v := s.place[u]
			s.contribution[v] = helper.kept(s, u, v, 0) + m.pairScore(u, v)
			s.leaveCost[v] = float32(s.contribution[v])
			if m.fixed[u] != none {
				s.leaveCost[v] = float32(math.Inf(1))
			}
		}
	})
	s.score = 0
	for v, u := range s.holder {
		s.score += (s.contribution[v] + m.pairScore(u, int32(v))) / 2
	}
	if m.hasInduced {
		s.inducedScore = grow.Zeroed(s.inducedScore, int(m.size))
		for _, v := range s.place[:m.real] {
			s.score += s.inducedScore[v]
			w.occupy(s, v, 1)
		}
	}
}

// keptArc is an arc of a and the arc of b that it lies on.
type keptArc struct{ arc, image int32 }

// keptArcs returns the arcs of a row of a whose heads stand on those of a row of b, in the worker's memory.
func (w *worker) keptArcs(s *state, first, end, firstB, endB int32) []keptArc {
	if first == end || firstB == endB {
		return nil
	}
	heads := w.m.a.head[first:end]
	headsB := w.m.b.head[firstB:endB]
	arcTo := w.arcTo
	place := s.place
	w.landed = grow.Amply(w.landed, len(heads))
	landed, count := w.landed, 0
	if len(headsB) > searchSteps*(len(heads)+2) {
		for i, x := range heads {
			at, found := slices.BinarySearch(headsB, place[x])
			landed[count] = keptArc{first + int32(i), firstB + int32(at)}
			count += one(found)
		}
		w.spend(lookupTicks + searchTicks*len(heads))
		return landed[:count]
	}
	for i, y := range headsB {
		arcTo[y] = firstB + int32(i) + 1
	}
	for i, x := range heads {
		image := arcTo[place[x]] - 1 // an older mark is outside the row, or still true
		landed[count] = keptArc{first + int32(i), image}
		count += one(uint32(image-firstB) < uint32(len(headsB)))
	}
	w.spend(rowTicks + scanTicks*len(heads) + len(headsB))
	return landed[:count]
}

// kept returns the score of the arcs of u if it stood at v, with all others where they are. It adds each arc's score
// times sign to the other end's contribution.
func (w *worker) kept(s *state, u, v int32, sign float64) (total float64) {
	m := w.m
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		firstB, endB := m.b.row(v, r)
		landed, gain := w.keptArcs(s, first, end, firstB, endB), m.relations[r].gain
		if sign == 0 && m.a.weight == nil {
			total += gain * float64(len(landed))
			continue
		}
		for _, k := range landed {
			score := gain * m.arcScore(k.arc, k.image)
			total += score
			if sign != 0 {
				y := m.b.head[k.image]
				s.setContribution(y, s.contribution[y]+sign*score)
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
				total += m.relations[r].gain * m.arcScore(arc, image)
			}
		}
	}
	return total
}

// gain returns the change of the score if u trades places with the holder of v. It is -Inf if that is not allowed.
func (w *worker) gain(s *state, u, v int32) float64 {
	m, home, x := w.m, s.place[u], s.holder[v]
	if !s.movable(home) || !s.movable(v) || m.mislabelled(u, v) || m.mislabelled(x, home) {
		return math.Inf(-1)
	}
	gain := w.kept(s, u, v, 0) + w.kept(s, x, home, 0) + w.mutual(s, u, x) - s.contribution[home] - s.contribution[v]
	gain += m.pairScore(u, v) + m.pairScore(x, home)
	if m.hasInduced && m.filler(u) != m.filler(x) {
		if m.filler(u) {
			home, v = v, home
		}
		gain += s.inducedScore[v] - s.inducedScore[home]
		for r := range m.b.relations {
			if arc := m.b.find(home, r, v); arc != none {
				gain -= m.relations[r].inducedGain * float64(m.b.weightOf(arc))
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
	if m.hasInduced && m.filler(u) != m.filler(x) {
		left, entered := home, v
		if m.filler(u) {
			left, entered = v, home
		}
		w.occupy(s, left, -1)
		s.score += s.inducedScore[entered] - s.inducedScore[left]
		w.occupy(s, entered, 1)
	}
}

// exchange moves u from home to v and x the other way, and returns the change in the score of arcs and pairs.
func (w *worker) exchange(s *state, u, x, home, v int32) float64 {
	// Once u has let go of its arcs, the contribution of x lacks the arcs between the two. So they count once, then and after.
	before := s.contribution[home]
	w.kept(s, u, home, -1)
	before += s.contribution[v]
	w.kept(s, x, v, -1)
	s.pair(u, v)
	s.pair(x, home)
	s.contribution[home] = 0
	afterU := w.kept(s, u, v, 1) + w.m.pairScore(u, v)
	between := s.contribution[home]
	afterX := w.kept(s, x, home, 1) + w.m.pairScore(x, home)
	s.setContribution(v, afterU)
	s.setContribution(home, afterX)
	w.spend(searchTicks)
	return afterU + afterX - between - before
}

// occupy tells the neighbours of a location that it is now occupied (sign 1) or vacant (sign -1).
func (w *worker) occupy(s *state, v int32, sign float64) {
	b := &w.m.b
	for r := range b.relations {
		first, end := b.row(v, r)
		for arc := first; arc < end; arc++ {
			s.inducedScore[b.head[arc]] += sign * w.m.relations[r].inducedGain * float64(b.weightOf(arc))
		}
	}
	w.spend(2 * int(b.degree(v)))
}

// move is a vertex and a location.
type move struct{ u, v int32 }

// try is swap, with a note in the undo log.
func (w *worker) try(s *state, u, v int32) {
	w.undoLog = append(w.undoLog, move{u, s.place[u]})
	w.swap(s, u, v)
}

// rewind takes back all but the first swaps of the undo log, whose score was the one given, and empties it.
func (w *worker) rewind(s *state, keep int, score float64) {
	for i := len(w.undoLog) - 1; i >= keep; i-- {
		w.swap(s, w.undoLog[i].u, w.undoLog[i].v)
	}
	s.score, w.undoLog = score, w.undoLog[:0]
}
