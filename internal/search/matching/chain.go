package matching

import "math"

// chains is the workspace of ejection chains, which move connected pieces. A branch of a road network, say, cannot get
// to its place one vertex at a time, because the first step tears it. A chain moves one vertex, pulls its neighbours
// after it, and keeps the best prefix of those swaps, as Lin and Kernighan's search does.
type chains struct {
	// frontier lists the swaps that would join a vertex to one that has moved.
	frontier  []pull
	displaced []int32
	loose     []int32
}

type pull struct {
	move
	priority float32
}

// runChains tries chains from the given vertices until the work is done.
func (w *worker) runChains(s *state, vertices []int32, work int64) {
	for end := w.meter.Ticks + work; w.meter.Ticks < end && len(vertices) > 0 && !w.stopped(); {
		u := vertices[w.random.IntN(len(vertices))]
		w.spend(visitTicks)
		if s.leaveCost[s.place[u]] >= w.m.potential[u]*fullScore && w.m.a.weight == nil || u >= w.m.a.connected {
			continue
		}
		if v := w.chainStart(s, u); v != none && v != s.place[u] && w.allowed(s, u, v) {
			w.steps++
			w.runChain(s, u, v)
		}
	}
}

// chainStart picks a location for u: mostly one where it regains a lost edge, and otherwise one that looks like it.
func (w *worker) chainStart(s *state, u int32) int32 {
	m := w.m
	var row []int32
	samples := jumpSamples
	if w.below(jumpRarity) > 0 {
		neighbours, lost := m.a.neighbours(u), int32(none)
		for try, at := 0, w.random.IntN(len(neighbours)); try < min(len(neighbours), siteTries) && lost == none; try++ {
			if y := s.place[neighbours[(at+try)%len(neighbours)]]; !m.b.joins(y, s.place[u]) {
				lost = y
			}
			w.spend(rowTicks)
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
			for try := 0; try < siteTries && s.leaveCost[v] >= float32(m.unit*fullScore)*float32(m.b.degree(v)); try++ {
				v = w.below(m.b.connected)
			}
		}
		if distance := w.distance(u, v, least); distance < least {
			best, least = v, distance
		}
	}
	w.spend(samples * rowTicks)
	return best
}

// runChain moves u to v, and goes on from there.
func (w *worker) runChain(s *state, u, v int32) {
	m, g := w.m, &w.chains
	g.frontier, g.displaced = g.frontier[:0], g.displaced[:0]
	w.marks.reset(m.size)
	temperatureUnit := float64(m.temperatureUnit[u])
	longest := int(w.random.LogUniform(shortestFutile, longestFutile))
	depth := deepestLoss * temperatureUnit
	if w.gain(s, u, v) < -depth {
		return
	}
	start := s.score
	// A prefix must reach this score, which is Metropolis's rule.
	best := start + chainTemperature*temperatureUnit*math.Log(1-w.random.Float64()) - tieMargin*temperatureUnit
	bestLength := 0
	kept := start
	for next := 0; ; {
		w.marks.add(u)
		if v != s.place[u] {
			g.displaced = append(g.displaced, s.holder[v])
			w.try(s, u, v)
		}
		if s.score >= best {
			best, kept, bestLength = s.score, s.score, len(w.undoLog)
		}
		if len(w.undoLog) >= longest+bestLength || len(w.undoLog) > longestChain || s.score < max(best, start)-depth {
			break
		}
		w.pullNeighbours(s, u)
		// When the piece is whole, those that it displaced pull their own neighbours, or are pulled by them.
		for u, v = w.nextPull(s); u == none && next < len(g.displaced); u, v = w.nextPull(s) {
			w.reattach(s, g.displaced[next])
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
	m, g, v := w.m, &w.chains, s.place[u]
	if m.a.degree(u) > pullingDegree || m.b.degree(v) > pullingDegree {
		return
	}
	g.loose = g.loose[:0]
	for _, x := range m.a.neighbours(u) {
		if len(g.loose) < widestFork && !w.marks.has(x) && !m.b.joins(v, s.place[x]) {
			g.loose = append(g.loose, x)
		}
	}
	w.spend(lookupTicks * int(m.a.degree(u)))
	w.pullTo(s, u, g.loose)
}

// pullTo adds the swaps that put one of the loose vertices next to u.
func (w *worker) pullTo(s *state, u int32, loose []int32) {
	m, g := w.m, &w.chains
	row, open := m.b.neighbours(s.place[u]), 0
	for i := len(row) - 1; i >= max(0, len(row)-pullingDegree) && open < widestFork && len(loose) > 0; i-- {
		y := row[i]
		w.spend(lookupTicks)
		if w.marks.has(s.holder[y]) || m.a.joins(u, s.holder[y]) {
			continue
		}
		open++
		for _, x := range loose {
			if y == s.place[x] || !w.allowed(s, x, y) {
				continue
			}
			gain := w.kept(s, x, y, 0) - pullInertia*(s.contribution[s.place[x]]+s.contribution[y])
			priority := float32(gain)/m.temperatureUnit[x] - pullSignatureCost*w.distance(x, y, math.MaxFloat32)
			priority += pullNoise * float32(w.random.Float64())
			g.frontier = append(g.frontier, pull{move{x, y}, priority})
			w.spend(rowTicks)
		}
	}
}

// reattach adds the swaps that would regain the edges of a displaced vertex.
func (w *worker) reattach(s *state, u int32) {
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
	g := &w.chains
	best, standing := none, g.frontier[:0]
	w.spend(scanTicks * len(g.frontier))
	for _, p := range g.frontier {
		if !w.marks.has(p.u) && !w.marks.has(s.holder[p.v]) && w.allowed(s, p.u, p.v) {
			if best == none || p.priority > standing[best].priority {
				best = len(standing)
			}
			standing = append(standing, p)
		}
	}
	g.frontier = standing
	if best == none {
		return none, none
	}
	return standing[best].u, standing[best].v
}
