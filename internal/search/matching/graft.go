package matching

import "math"

// grafting moves connected pieces. A branch of a road network, say, cannot get to its place one vertex at a time,
// because the first step tears it. A graft moves one vertex, drags its neighbours after it, and keeps the best prefix
// of that chain of swaps, as Lin and Kernighan's search does.
type grafting struct {
	// frontier lists the swaps that would join a vertex to one that has moved.
	frontier  []pull
	displaced []int32
	loose     []int32
}

type pull struct {
	move
	priority float32
}

const (
	// A chain ends after up to longestFutile swaps without a gain, or deepestLoss edges below its best.
	longestFutile, deepestLoss = 40, 5
	// graftHeat is the temperature at which a chain that loses is kept.
	graftHeat = 0.15
	// A pull's priority is the edges that it gains, less anchoring times those that the two vertices have now, less
	// unlikeness times the distance of the signatures, plus up to jitter.
	anchoring, unlikeness, jitter = 0.3, 0.3, 0.7
	// widestFork bounds the neighbours that a vertex pulls, and the locations that it offers them.
	widestFork = 6
)

// graftAll tries grafts from the given vertices until the work is done.
func (w *worker) graftAll(s *state, vertices []int32, work int64) {
	for end := w.meter.Ticks + work; w.meter.Ticks < end && len(vertices) > 0 && !w.stopped(); {
		u := vertices[w.random.IntN(len(vertices))]
		w.spend(10)
		if s.hold[s.place[u]] >= w.m.potential[u]*0.999 && w.m.a.weight == nil || u >= w.m.a.connected {
			continue
		}
		if v := w.graftSite(s, u); v != none && v != s.place[u] && w.allowed(s, u, v) {
			w.steps++
			w.graft(s, u, v)
		}
	}
}

// graftSite picks a location for u: mostly one where it regains a lost edge, and otherwise one that looks like it.
func (w *worker) graftSite(s *state, u int32) int32 {
	m := w.m
	var row []int32
	samples := 24
	if w.below(8) > 0 {
		neighbours, lost := m.a.neighbours(u), int32(none)
		for try, at := 0, w.random.IntN(len(neighbours)); try < min(len(neighbours), 8) && lost == none; try++ {
			if y := s.place[neighbours[(at+try)%len(neighbours)]]; !m.b.joins(y, s.place[u]) {
				lost = y
			}
			w.spend(20)
		}
		if lost == none || m.b.degree(lost) == 0 {
			return none
		}
		row, samples = m.b.neighbours(lost), 2
	}
	best, least := int32(none), float32(math.MaxFloat32)
	for range samples {
		v := w.below(m.b.connected)
		if row != nil {
			v = row[w.random.IntN(len(row))]
		} else { // a location whose holder fits badly
			for try := 0; try < 8 && s.hold[v] >= float32(m.unit*0.999)*float32(m.b.degree(v)); try++ {
				v = w.below(m.b.connected)
			}
		}
		if distance := w.distance(u, v, least); distance < least {
			best, least = v, distance
		}
	}
	w.spend(samples * 20)
	return best
}

func (w *worker) graft(s *state, u, v int32) {
	m, g := w.m, &w.grafting
	g.frontier, g.displaced = g.frontier[:0], g.displaced[:0]
	w.marks.reset(m.size)
	grain := float64(m.grain[u])
	longest, depth := int(w.random.LogUniform(4, longestFutile)), deepestLoss*grain
	if w.gain(s, u, v) < -depth {
		return
	}
	start := s.score
	best, bestLength := start+graftHeat*grain*math.Log(1-w.random.Float64())-1e-9*grain, 0
	kept := start
	for next := 0; ; {
		if w.marks.add(u); v != s.place[u] {
			g.displaced = append(g.displaced, s.holder[v])
			w.try(s, u, v)
		}
		if s.score >= best {
			best, kept, bestLength = s.score, s.score, len(w.journal)
		}
		if len(w.journal) >= longest+bestLength || len(w.journal) > 1000 || s.score < max(best, start)-depth {
			break
		}
		w.pullNeighbours(s, u)
		// When the piece is whole, those that it displaced pull their own neighbours, or are pulled by them.
		for u, v = w.nextPull(s); u == none && next < len(g.displaced); u, v = w.nextPull(s) {
			w.rehouse(s, g.displaced[next])
			next++
		}
		if u == none {
			break
		}
	}
	w.rewind(s, bestLength, kept)
}

// pullNeighbours adds to the frontier the swaps that would regain a lost edge of u.
func (w *worker) pullNeighbours(s *state, u int32) {
	m, g, v := w.m, &w.grafting, s.place[u]
	if m.a.degree(u) > 8*widestFork || m.b.degree(v) > 8*widestFork {
		return
	}
	g.loose = g.loose[:0]
	for _, x := range m.a.neighbours(u) {
		if len(g.loose) < widestFork && !w.marks.has(x) && !m.b.joins(v, s.place[x]) {
			g.loose = append(g.loose, x)
		}
	}
	w.spend(15 * int(m.a.degree(u)))
	w.pullTo(s, u, g.loose)
}

// pullTo adds the swaps that put one of the loose vertices next to u.
func (w *worker) pullTo(s *state, u int32, loose []int32) {
	m, g := w.m, &w.grafting
	row, open := m.b.neighbours(s.place[u]), 0
	for i := len(row) - 1; i >= max(0, len(row)-8*widestFork) && open < widestFork && len(loose) > 0; i-- {
		y := row[i]
		if w.spend(15); w.marks.has(s.holder[y]) || m.a.joins(u, s.holder[y]) {
			continue
		}
		open++
		for _, x := range loose {
			if y == s.place[x] || !w.allowed(s, x, y) {
				continue
			}
			priority := float32(w.kept(s, x, y, 0)-anchoring*(s.own[s.place[x]]+s.own[y]))/m.grain[x] -
				unlikeness*w.distance(x, y, math.MaxFloat32) + jitter*float32(w.random.Float64())
			g.frontier = append(g.frontier, pull{move{x, y}, priority})
			w.spend(20)
		}
	}
}

// rehouse adds the swaps that would regain the edges of a displaced vertex.
func (w *worker) rehouse(s *state, u int32) {
	m := w.m
	if w.marks.has(u) || m.a.degree(u) > widestFork {
		return
	}
	for _, x := range m.a.neighbours(u) {
		if !m.b.joins(s.place[u], s.place[x]) {
			w.pullTo(s, x, []int32{u})
		}
	}
	w.pullNeighbours(s, u)
}

// nextPull takes the best swap that still stands from the frontier.
func (w *worker) nextPull(s *state) (u, v int32) {
	g := &w.grafting
	best, standing := none, g.frontier[:0]
	w.spend(4 * len(g.frontier))
	for _, p := range g.frontier {
		if !w.marks.has(p.u) && !w.marks.has(s.holder[p.v]) && w.allowed(s, p.u, p.v) {
			if best == none || p.priority > standing[best].priority {
				best = len(standing)
			}
			standing = append(standing, p)
		}
	}
	if g.frontier = standing; best == none {
		return none, none
	}
	return standing[best].u, standing[best].v
}
