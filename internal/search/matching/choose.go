package matching

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

const (
	// Growth scans the rows of up to scannedRow arcs, and looks longer ones up. A vertex that has only longer ones
	// scans the shortest, up to lastResortRow.
	scannedRow, lastResortRow = 300, 3000
	// similarityWorth bounds the evidence of one pair's similarity.
	similarityWorth = 4
)

// choose weighs the locations for u by its matched neighbours, which are its witnesses. It also returns how many of
// its neighbours must change before it is worth asking again. It only reads the growth and the state.
func (w *worker) choose(g *growth, s *state, u int32) (_ choice, patience int32) {
	m, t, home := w.m, &w.tally, s.place[u]
	similar, _ := m.byVertex.row(u)
	if g.tries[u] >= mostTries || m.fixed[u] != none || m.a.degree(u) == 1 && m.a.mass == nil && len(similar) == 0 {
		return choice{v: none, level: none}, math.MaxInt32 // a leaf takes what is left at the end
	}
	var witnesses float32
	first := m.a.start[u*m.a.relations]
	for i, x := range m.a.neighbours(u) {
		if s.place[x] != none {
			witnesses += abs(m.a.massOf(first + int32(i)))
		}
	}
	w.spend(30 + 3*int(m.a.degree(u)))
	patience = 1 + int32(witnesses/4)
	if witnesses < margins[g.deepest] && len(similar) == 0 {
		return choice{v: undecided, level: levelOf(witnesses)}, patience
	}
	top, unseen := w.tallyWitnesses(s, u)
	if top+unseen < margins[g.deepest] && len(similar) == 0 {
		return choice{v: undecided, level: levelOf(top + unseen)}, patience
	}

	// The denser graph has arcs to spare, which say less against a pair.
	density := float32(len(m.a.head)) * float32(m.b.connected) / (float32(len(m.b.head)) * float32(m.a.connected))
	lostA, lostB := g.mismatch*min(1, 1/density), g.mismatch*min(1, density)
	best, second := choice{v: none, evidence: -math.MaxFloat32, level: none}, float32(-math.MaxFloat32)
	for _, c := range t.candidates {
		v, kept := c.v, c.score
		if len(similar) == 0 && 2*(kept+unseen) < top && v != home {
			continue
		}
		bonus := float32(m.byVertex.at(u, v) / m.unit)
		if math.IsInf(float64(bonus), -1) {
			continue
		}
		bonus = min(max(bonus, -similarityWorth), similarityWorth) + g.noise
		floor := second
		if v != home && s.holder[v] != none {
			floor = max(floor, g.claim[v])
		}
		evidence := func(kept float32) float32 {
			return bonus + kept - lostA*(witnesses-kept) - lostB*max(g.surround[v]-kept, 0)
		}
		if bonus+kept+unseen <= floor || evidence(kept+unseen) <= floor {
			continue
		}
		score := evidence(kept + w.lookUpSkipped(s, v))
		if score <= floor {
			continue
		}
		w.spend(m.signatures.width)
		score -= g.unlikeness * m.signatures.distance(u, v)
		if v != home {
			score -= g.noise * float32(random.Mix(g.salt+uint64(u)<<32+uint64(v))>>40) / (1 << 24)
		}
		if score > floor {
			if second = score; score > best.evidence {
				best.v, best.evidence, second = v, score, best.evidence
			}
		}
	}
	w.spend(4 * len(t.candidates))
	if best.v != none {
		best.level = levelOf(best.evidence - max(second, 0))
	}
	return best, max(patience, 1+int32(best.evidence/2*float32(one(best.evidence > 0))))
}

func levelOf(margin float32) (level int8) {
	for margin < margins[level] {
		level++
	}
	return level
}

// tallyWitnesses lists the candidates for u, each with the mass that it keeps. It returns the most that one keeps,
// and the mass of the arcs that it skipped.
func (w *worker) tallyWitnesses(s *state, u int32) (top, unseen float32) {
	m, t := w.m, &w.tally
	t.begin()
	rowOf := func(k skippedRow) (from, to int32) {
		return m.b.row(s.place[m.a.head[k.arc]], m.relations[k.relation].reverse)
	}
	add := func(arc, from, to int32) {
		row := m.b.head[from:to]
		if t.noteLocations(row); m.a.mass == nil {
			addConstant(t.at, row, 1)
		} else {
			addAgreements(t.at, row, m.b.mass[from:to], m.a.mass[arc])
		}
	}
	shortest, length := 0, int32(lastResortRow)
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		for arc := first; arc < end && (m.a.mass != nil || m.relations[r].gain > 0); arc++ {
			if s.place[m.a.head[arc]] == none {
				continue
			}
			from, to := rowOf(skippedRow{arc, r})
			if to-from <= scannedRow {
				add(arc, from, to)
				continue
			}
			if to-from < length {
				shortest, length = len(t.skipped), to-from
			}
			t.skipped = append(t.skipped, skippedRow{arc, r})
		}
	}
	if t.volume == 0 && length < lastResortRow {
		from, to := rowOf(t.skipped[shortest])
		add(t.skipped[shortest].arc, from, to)
		t.skipped = append(t.skipped[:shortest], t.skipped[shortest+1:]...)
	}
	for _, k := range t.skipped {
		unseen += abs(m.a.massOf(k.arc))
	}

	// The present location and the similar ones are candidates even without a witness.
	if home := s.place[u]; home != none {
		t.candidates, top, t.at[home] = append(t.candidates, candidate{home, t.at[home]}), t.at[home], 0
	}
	similar, scores := m.byVertex.row(u)
	for i, v := range similar {
		if scores[i] > 0 && v != s.place[u] {
			t.candidates, top, t.at[v] = append(t.candidates, candidate{v, t.at[v]}), max(top, t.at[v]), 0
		}
	}
	at, candidates := t.at, t.candidates
	for _, row := range t.locations {
		for _, v := range row {
			kept := at[v]
			if at[v] = 0; kept > 0 && 2*(kept+unseen) >= top {
				if candidates = append(candidates, candidate{v, kept}); kept > top {
					top = kept
				}
			}
		}
	}
	t.candidates = candidates
	w.spend(3*t.volume + 10*len(t.locations) + 3*len(similar))
	return top, unseen
}

// lookUpSkipped returns the mass that a location keeps of the arcs that the tally skipped.
func (w *worker) lookUpSkipped(s *state, v int32) (kept float32) {
	m := w.m
	for _, k := range w.tally.skipped {
		if image := m.b.find(v, k.relation, s.place[m.a.head[k.arc]]); image != none {
			kept += agreement(m.a.massOf(k.arc), m.b.massOf(image))
		}
	}
	w.spend(15 * len(w.tally.skipped))
	return kept
}
