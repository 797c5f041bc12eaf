package matching

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

// choose weighs the locations for u by its matched neighbours, which are its witnesses. It also returns how many of
// its neighbours must change before it is worth asking again. It only reads the growth and the state.
func (w *worker) choose(g *growth, s *state, u int32) (_ choice, patience int32) {
	m := w.m
	similar := m.hasPairScores(u)
	plainLeaf := m.a.degree(u) == 1 && m.a.mass == nil && !similar // it takes what is left at the end
	if g.tries[u] >= mostTries || m.fixed[u] != none || plainLeaf {
		return choice{v: none, level: none}, math.MaxInt32
	}
	var witnesses float32
	first, unmatched := m.a.start[u*m.a.relations], 0
	for i, x := range m.a.neighbours(u) {
		if s.place[x] != none {
			witnesses += abs(m.a.massOf(first + int32(i)))
		} else {
			unmatched++
		}
	}
	w.spend(searchTicks + scanTicks*int(m.a.degree(u)))
	patience = 1 + int32(witnesses/witnessesPerChange)
	// A vertex waits while it cannot be confident enough. With one witness among many candidates it seldom is, and
	// would have to compare all their signatures.
	margin := witnesses
	oneWitness := int(m.a.degree(u))-unmatched == 1
	if oneWitness && unmatched > 0 && w.witnessRow(s, u) > crowdedRow {
		margin = min(margin, margins[patientLevel])
	}
	if margin >= margins[g.deepest] || similar {
		margin = w.countWitnesses(g, s, u)
	}
	if margin < margins[g.deepest] && !similar {
		return choice{v: undecided, level: levelOf(margin)}, patience
	}
	best := w.pick(g, s, u, witnesses, margin)
	return best, max(patience, 1+int32(max(best.evidence, 0)/2))
}

// witnessRow returns the degree of the location of the first matched neighbour of u.
func (w *worker) witnessRow(s *state, u int32) int32 {
	for _, x := range w.m.a.neighbours(u) {
		if s.place[x] != none {
			return w.m.b.degree(s.place[x])
		}
	}
	return 0
}

// pick returns the best of the accumulator's candidates, of which the first keeps top, the most. The evidence for v is
//
//	kept - mismatch * (arcs of u and of v to matched vertices that are not kept) - signature * distance(u, v)
//
// plus the similarity and noise. The terms that cost most to compute come last, and are skipped for a hopeless v.
func (w *worker) pick(g *growth, s *state, u int32, witnesses, top float32) choice {
	m, home := w.m, s.place[u]
	similar := m.hasPairScores(u)
	// The denser graph has arcs to spare, which say less against a pair.
	density := float32(len(m.a.head)) * float32(m.b.connected) / (float32(len(m.b.head)) * float32(m.a.connected))
	lostA, lostB := g.mismatch*min(1, 1/density), g.mismatch*min(1, density)
	// Evidence up to second changes neither the choice nor its level.
	best := choice{v: none, evidence: -math.MaxFloat32, level: none}
	second := float32(-math.MaxFloat32)
	for _, c := range w.accumulator.candidates {
		v, kept := c.v, c.score
		evidence, floor := g.noise+kept-lostA*(witnesses-kept), second
		if similar {
			bonus := float32(m.pairScore(u, v) / m.unit)
			if math.IsInf(float64(bonus), -1) {
				continue
			}
			evidence += min(max(bonus, -similarityWorth), similarityWorth)
		} else if 2*kept < top && v != home {
			continue
		}
		if evidence <= floor {
			continue
		}
		if v != home {
			evidence -= g.noise * g.pairNoise(u, v)
			if s.holder[v] != none && g.heldEvidence[v] > floor {
				floor = g.heldEvidence[v]
			}
		}
		w.spend(branchTicks)
		if g.matchedMass[v] > kept {
			evidence -= lostB * (g.matchedMass[v] - kept)
		}
		if evidence <= floor {
			continue
		}
		evidence -= g.signature * w.distance(u, v, (evidence-floor)/g.signature)
		if evidence <= floor {
			continue
		}
		second = evidence
		if evidence > best.evidence {
			second = max(best.evidence, evidence-margins[0], min(evidence, 0))
			best.v, best.evidence = v, evidence
		}
	}
	w.spend(scanTicks * len(w.accumulator.candidates))
	if best.v != none && best.evidence < 0 {
		best.level = levelOf(-1)
	} else if best.v != none {
		best.level = levelOf(best.evidence - second)
	}
	return best
}

// pairNoise hashes a pair to a number from 0 to 1.
func (g *growth) pairNoise(u, v int32) float32 {
	const digits = 24 // of a float32
	hash := random.Mix(g.noiseSeed + uint64(u)<<32 + uint64(v))
	return float32(hash>>(64-digits)) / (1 << digits)
}

func levelOf(margin float32) (level int8) {
	for margin < margins[level] {
		level++
	}
	return level
}

// witnessRange returns the row of b in which an arc of a can be kept.
func (m *model) witnessRange(s *state, k skippedRow) (from, to int32) {
	return m.b.row(s.place[m.a.head[k.arc]], m.relations[k.relation].reverse)
}

// scanRows adds the skipped rows of up to a length to the accumulator. It returns the length of the shortest that is left.
func (w *worker) scanRows(s *state, longest int32) (shortest int32) {
	m, t := w.m, &w.accumulator
	left, shortest := t.skipped[:0], int32(math.MaxInt32)
	for _, k := range t.skipped {
		from, to := m.witnessRange(s, k)
		if to-from > longest {
			left = append(left, k)
			shortest = min(shortest, to-from)
			continue
		}
		row := m.b.head[from:to]
		t.noteLocations(row)
		if m.a.mass == nil {
			addConstant(t.at, row, 1)
		} else {
			addAgreements(t.at, row, m.b.mass[from:to], m.a.mass[k.arc])
		}
	}
	t.skipped = left
	return shortest
}

// countWitnesses lists the candidates for u, each with the mass that it keeps. It returns the most that one keeps,
// and lists that one first.
func (w *worker) countWitnesses(g *growth, s *state, u int32) (top float32) {
	m, t := w.m, &w.accumulator
	t.begin()
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		for arc := first; arc < end && (m.a.mass != nil || m.relations[r].gain > 0); arc++ {
			if s.place[m.a.head[arc]] != none {
				t.skipped = append(t.skipped, skippedRow{arc, r})
			}
		}
	}
	shortest := w.scanRows(s, scannedRow)
	switch {
	case len(t.skipped) >= max(manyLongRows, len(t.locations)):
		// In a dense part, most candidates would have to be looked up in most rows.
		w.scanRows(s, longRowRatio*min(shortest, math.MaxInt32/longRowRatio))
	case t.volume > 0 || shortest > lastResortRow:
	case g.deepest < sureLevels && !m.scoresPairs():
		return margins[sureLevels] // by then it may have a witness with a shorter row
	default:
		w.scanRows(s, shortest)
	}
	return w.listCandidates(s, u)
}

// listCandidates empties the accumulator into the list of candidates, and returns the most that one keeps.
func (w *worker) listCandidates(s *state, u int32) (top float32) {
	m, t := w.m, &w.accumulator
	var unseen float32
	var hubs uint64
	for _, k := range t.skipped {
		unseen += abs(m.a.massOf(k.arc))
		hubs |= hubBit(s.place[m.a.head[k.arc]])
	}
	list := func(v int32, kept float32) {
		if m.mislabelled(u, v) {
			return
		}
		if hubs != 0 && m.b.hubs[v]&hubs != 0 {
			kept += w.lookUpSkipped(s, v)
		}
		t.candidates = append(t.candidates, candidate{v, kept})
		if kept > top {
			last := len(t.candidates) - 1
			t.candidates[0], t.candidates[last] = t.candidates[last], t.candidates[0]
			top = kept
		}
	}

	// The present location and the similar ones are candidates even without a witness.
	at := t.at
	if home := s.place[u]; home != none {
		list(home, at[home])
		at[home] = 0
	}
	similar, scores := m.byVertex.row(u)
	for i, v := range similar {
		if scores[i] > 0 && v != s.place[u] {
			list(v, at[v])
			at[v] = 0
		}
	}
	for _, row := range t.locations {
		for _, v := range row {
			kept := at[v]
			at[v] = 0
			if kept > 0 && (2*kept >= top || m.classes.At(u, v) > 0 || hubs != 0 && 2*(kept+unseen) >= top && m.b.hubs[v]&hubs != 0) {
				list(v, kept)
			}
		}
	}
	w.spend(scanTicks*t.volume + rowTicks*len(t.locations) + scanTicks*len(similar) + scanTicks*len(t.candidates))
	return top
}

// lookUpSkipped returns the mass that a location keeps of the arcs that the accumulator skipped.
func (w *worker) lookUpSkipped(s *state, v int32) (kept float32) {
	m := w.m
	for _, k := range w.accumulator.skipped {
		if hub := s.place[m.a.head[k.arc]]; m.b.hubs[v]&hubBit(hub) != 0 {
			if image := m.b.find(v, k.relation, hub); image != none {
				kept += agreement(m.a.massOf(k.arc), m.b.massOf(image))
			}
			w.spend(searchTicks)
		}
	}
	w.spend(2 * len(w.accumulator.skipped))
	return kept
}

// hubBit hashes a hub to one bit. The largest 32 have theirs to themselves.
func hubBit(v int32) uint64 {
	const half = 32
	return 1 << min(v, half+v%half)
}

// findHubs gives each vertex the bits of its neighbours whose rows are too long to scan, which spares most searches of
// those rows.
func (s *side) findHubs() {
	for v := int32(0); v < s.connected && s.degree(v) > scannedRow; v++ {
		if s.hubs == nil {
			s.hubs = make([]uint64, len(s.original))
		}
		for _, x := range s.neighbours(v) {
			s.hubs[x] |= hubBit(v)
		}
	}
}
