package matching

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

const (
	// Growth scans the rows of up to scannedRow arcs, and looks longer ones up. A vertex that has only longer ones
	// scans the shortest, up to lastResortRow.
	scannedRow, lastResortRow = 300, 3000
	// patientLevel is the level at which a vertex makes do with one witness whose row is longer than crowdedRow.
	patientLevel, crowdedRow = 5, 20
	// similarityWorth bounds the evidence of one pair's similarity.
	similarityWorth = 4
)

// choose weighs the locations for u by its matched neighbours, which are its witnesses. It also returns how many of
// its neighbours must change before it is worth asking again. It only reads the growth and the state.
func (w *worker) choose(g *growth, s *state, u int32) (_ choice, patience int32) {
	m := w.m
	similar, _ := m.byVertex.row(u)
	if g.tries[u] >= mostTries || m.fixed[u] != none || m.a.degree(u) == 1 && m.a.mass == nil && len(similar) == 0 {
		return choice{v: none, level: none}, math.MaxInt32 // a leaf takes what is left at the end
	}
	var witnesses float32
	first, strangers := m.a.start[u*m.a.relations], 0
	for i, x := range m.a.neighbours(u) {
		if s.place[x] != none {
			witnesses += abs(m.a.massOf(first + int32(i)))
		} else {
			strangers++
		}
	}
	w.spend(30 + 3*int(m.a.degree(u)))
	patience = 1 + int32(witnesses/4)
	// A vertex waits while it cannot be confident enough. With one witness among many candidates it seldom is, and
	// would have to compare all their signatures.
	margin := witnesses
	if lone := int(m.a.degree(u))-strangers == 1; lone && strangers > 0 && w.witnessRow(s, u) > crowdedRow {
		margin = min(margin, margins[patientLevel])
	}
	if margin >= margins[g.deepest] || len(similar) > 0 {
		margin = w.tallyWitnesses(g, s, u)
	}
	if margin < margins[g.deepest] && len(similar) == 0 {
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

// pick returns the best of the tally's candidates, of which the first keeps top, the most.
func (w *worker) pick(g *growth, s *state, u int32, witnesses, top float32) choice {
	m, home := w.m, s.place[u]
	similar, _ := m.byVertex.row(u)
	// The denser graph has arcs to spare, which say less against a pair.
	density := float32(len(m.a.head)) * float32(m.b.connected) / (float32(len(m.b.head)) * float32(m.a.connected))
	lostA, lostB := g.mismatch*min(1, 1/density), g.mismatch*min(1, density)
	// Evidence up to second changes neither the choice nor its level.
	best, second := choice{v: none, evidence: -math.MaxFloat32, level: none}, float32(-math.MaxFloat32)
	for _, c := range w.tally.candidates {
		v, kept := c.v, c.score
		evidence, floor := g.noise+kept-lostA*(witnesses-kept), second
		if len(similar) > 0 {
			bonus := float32(m.byVertex.at(u, v) / m.unit)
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
			evidence -= g.noise * float32(random.Mix(g.salt+uint64(u)<<32+uint64(v))>>40) / (1 << 24)
			if s.holder[v] != none && g.claim[v] > floor {
				floor = g.claim[v]
			}
		}
		if w.spend(6); g.surround[v] > kept {
			evidence -= lostB * (g.surround[v] - kept)
		}
		if evidence <= floor {
			continue
		}
		if evidence -= g.unlikeness * w.distance(u, v, (evidence-floor)/g.unlikeness); evidence <= floor {
			continue
		}
		if second = evidence; evidence > best.evidence {
			best.v, best.evidence, second = v, evidence, max(best.evidence, evidence-margins[0], min(evidence, 0))
		}
	}
	w.spend(3 * len(w.tally.candidates))
	if best.v != none && best.evidence < 0 {
		best.level = levelOf(-1)
	} else if best.v != none {
		best.level = levelOf(best.evidence - second)
	}
	return best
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

// scanRows adds the skipped rows of up to a length to the tally. It returns the length of the shortest that is left.
func (w *worker) scanRows(s *state, longest int32) (shortest int32) {
	m, t := w.m, &w.tally
	left, shortest := t.skipped[:0], int32(math.MaxInt32)
	for _, k := range t.skipped {
		from, to := m.witnessRange(s, k)
		if to-from > longest {
			left, shortest = append(left, k), min(shortest, to-from)
			continue
		}
		row := m.b.head[from:to]
		if t.noteLocations(row); m.a.mass == nil {
			addConstant(t.at, row, 1)
		} else {
			addAgreements(t.at, row, m.b.mass[from:to], m.a.mass[k.arc])
		}
	}
	t.skipped = left
	return shortest
}

// tallyWitnesses lists the candidates for u, each with the mass that it keeps. It returns the most that one keeps,
// and lists that one first.
func (w *worker) tallyWitnesses(g *growth, s *state, u int32) (top float32) {
	const manyRows = 6
	m, t := w.m, &w.tally
	t.begin()
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		for arc := first; arc < end && (m.a.mass != nil || m.relations[r].gain > 0); arc++ {
			if s.place[m.a.head[arc]] != none {
				t.skipped = append(t.skipped, skippedRow{arc, r})
			}
		}
	}
	switch shortest := w.scanRows(s, scannedRow); {
	case len(t.skipped) >= max(manyRows, len(t.locations)):
		// In a dense part, most candidates would have to be looked up in most rows.
		w.scanRows(s, 8*min(shortest, math.MaxInt32/8))
	case t.volume > 0 || shortest > lastResortRow:
	case g.deepest < sureLevels && m.byVertex.start == nil:
		return margins[sureLevels] // by then it may have a witness with a shorter row
	default:
		w.scanRows(s, shortest)
	}
	return w.listCandidates(s, u)
}

// listCandidates empties the tally into the list of candidates, and returns the most that one keeps.
func (w *worker) listCandidates(s *state, u int32) (top float32) {
	m, t := w.m, &w.tally
	var unseen float32
	var hubs uint64
	for _, k := range t.skipped {
		unseen, hubs = unseen+abs(m.a.massOf(k.arc)), hubs|hubBit(s.place[m.a.head[k.arc]])
	}
	list := func(v int32, kept float32) {
		if hubs != 0 && m.b.hubs[v]&hubs != 0 {
			kept += w.lookUpSkipped(s, v)
		}
		if t.candidates = append(t.candidates, candidate{v, kept}); kept > top {
			top, t.candidates[0], t.candidates[len(t.candidates)-1] = kept, candidate{v, kept}, t.candidates[0]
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
			if at[v] = 0; kept > 0 && (2*kept >= top || hubs != 0 && 2*(kept+unseen) >= top && m.b.hubs[v]&hubs != 0) {
				list(v, kept)
			}
		}
	}
	w.spend(3*t.volume + 25*len(t.locations) + 3*len(similar) + 3*len(t.candidates))
	return top
}

// lookUpSkipped returns the mass that a location keeps of the arcs that the tally skipped.
func (w *worker) lookUpSkipped(s *state, v int32) (kept float32) {
	m := w.m
	for _, k := range w.tally.skipped {
		if hub := s.place[m.a.head[k.arc]]; m.b.hubs[v]&hubBit(hub) != 0 {
			if image := m.b.find(v, k.relation, hub); image != none {
				kept += agreement(m.a.massOf(k.arc), m.b.massOf(image))
			}
			w.spend(30)
		}
	}
	w.spend(2 * len(w.tally.skipped))
	return kept
}

// hubBit hashes a hub to one bit. The largest 32 have theirs to themselves.
func hubBit(v int32) uint64 { return 1 << min(v, 32+v&31) }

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
