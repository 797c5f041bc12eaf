package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
)

// gumbel holds quantiles of the Gumbel distribution, in ascending order. Adding such noise, times a temperature, to
// every gain and taking the largest draws from the Boltzmann distribution.
var gumbel = func() (quantiles [256]float32) {
	for i := range quantiles {
		quantiles[i] = float32(-math.Log(-math.Log((float64(i/kCoarse*kCoarse) + 0.5*float64(kCoarse)) / float64(len(quantiles)))))
	}
	return quantiles
}()

// proposal is the outcome of weighing all swaps of one vertex.
type proposal struct {
	// v is the location that was drawn, or none for staying. gain is that swap's, and rival the best of all swaps'.
	v           int32
	gain, rival float32
}

// draw finds the proposal among scores: a swap's score is its gain plus what the vertex owns now.
type draw struct {
	proposal
	random random.Source
	heat   float32
	// key is the largest score with its noise so far. A score matters only if it is above floor.
	key, floor float32
}

func (d *draw) consider(v int32, score float32) {
	d.rival = max(d.rival, score)
	if key := score + d.heat*gumbel[d.random.Uint64()&255]; key > d.key {
		d.v, d.gain, d.key = v, score, key
	}
	d.floor = min(d.rival, d.key-d.heat*gumbel[255])
}

// propose draws a swap for u at a temperature (a heat-bath step). It only reads the state.
func (w *worker) propose(s *state, u int32, heat float32, source random.Source) proposal {
	m, t, home := w.m, &w.tally, s.place[u]
	own := s.hold[home]
	t.begin()
	unseen := w.tallyVertex(s, u) + w.tallyLocation(s, home)
	w.tallyMutual(s, u)
	t.at[home] = float32(math.Inf(-1))

	d := draw{proposal: proposal{v: none}, random: source, heat: heat}
	d.key = own + heat*gumbel[d.random.Uint64()&255]
	d.rival = min(own/3, d.key-heat*gumbel[255])
	d.floor = d.rival
	// A location that no row reaches can be the best, if arcs repel.
	stranger := int32(d.random.IntN(int(m.size)))
	if unseen > 0 || m.crowded {
		w.shortlist(s, u, stranger, &d, unseen)
	} else {
		if score := t.at[stranger] - s.hold[stranger]; score > d.floor && t.at[stranger] == 0 {
			d.consider(stranger, score)
		}
		w.harvest(s, &d)
	}
	t.at[home] = 0
	w.spend(60 + 2*t.volume + 8*(len(t.locations)+len(t.vertices)))
	return proposal{d.v, d.gain - own, d.rival - own}
}

// tallyVertex adds what u would score at each location. It returns the most that skipped rows could add.
func (w *worker) tallyVertex(s *state, u int32) (unseen float32) {
	m, t := w.m, &w.tally
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		gain, reverse := float32(m.relations[r].gain), m.relations[r].reverse
		for arc := first; arc < end; arc++ {
			from, to := m.b.row(s.place[m.a.head[arc]], reverse)
			if to-from > m.longRow {
				if unseen += m.potential[u] / float32(m.a.degree(u)); t.volume > 0 || arc < end-1 {
					continue
				}
				// With nothing else to go by, a piece of the row gives some candidates.
				from += int32(random.Mix(uint64(u)<<32|uint64(s.place[u])) % uint64(to-from-m.longRow))
				to = from + m.longRow
			}
			row := m.b.head[from:to]
			switch t.noteLocations(row); {
			case m.a.weight == nil:
				addConstant(t.at, row, gain)
			case m.overlap:
				addOverlaps(t.at, row, m.b.weight[from:to], gain, m.a.weight[arc])
			default:
				addProducts(t.at, row, m.b.weight[from:to], gain*m.a.weight[arc])
			}
		}
	}
	if row, scores := m.byVertex.row(u); len(row) > 0 {
		t.noteLocations(row)
		addProducts(t.at, row, scores, 1)
	}
	return unseen
}

// tallyLocation adds what each location's holder would score at home. It returns the most that skipped rows could add.
func (w *worker) tallyLocation(s *state, home int32) (unseen float32) {
	m, t := w.m, &w.tally
	for r := range m.b.relations {
		first, end := m.b.row(home, r)
		gain, reverse := float32(m.relations[r].gain), m.relations[r].reverse
		for arc := first; arc < end; arc++ {
			from, to := m.a.row(s.holder[m.b.head[arc]], reverse)
			if from == to {
				continue
			} else if to-from > m.longRow {
				unseen += float32(m.unit)
				continue
			}
			row := m.a.head[from:to]
			switch t.noteVertices(row); {
			case m.a.weight == nil:
				addConstantPlaced(t.at, s.place, row, gain)
			case m.overlap:
				addOverlapsPlaced(t.at, s.place, row, m.a.weight[from:to], gain, m.b.weight[arc])
			default:
				addProductsPlaced(t.at, s.place, row, m.a.weight[from:to], gain*m.b.weight[arc])
			}
		}
	}
	if row, scores := m.byLocation.row(home); len(row) > 0 {
		t.noteVertices(row)
		addProductsPlaced(t.at, s.place, row, scores, 1)
	}
	return unseen
}

// tallyMutual corrects the swaps with u's own neighbours. The rows miss the arcs between the two after the swap, and
// those before it are in the own of both.
func (w *worker) tallyMutual(s *state, u int32) {
	m, t, home := w.m, &w.tally, s.place[u]
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		reverse := m.relations[r].reverse
		gain := m.relations[r].gain * float64(1+one(reverse == r))
		for _, direction := range []int32{r, reverse}[one(reverse == r):] {
			firstB, endB := m.b.row(home, direction)
			for i, y := range m.b.head[firstB:endB] {
				w.arcTo[y] = firstB + int32(i) + 1
			}
			for arc := first; arc < end; arc++ {
				y := s.place[m.a.head[arc]]
				if image := w.arcTo[y] - 1; uint32(image-firstB) < uint32(endB-firstB) {
					t.at[y] += float32(gain * m.landing(arc, image))
				}
			}
		}
	}
	t.noteLocations(m.b.neighbours(home))
}

// harvest lets the draw consider the tallied locations, and clears the tally.
func (w *worker) harvest(s *state, d *draw) {
	t := &w.tally
	at, hold := t.at, s.hold[:len(t.at)]
	if t.volume > len(at) {
		for v, tallied := range at {
			if score := tallied - hold[v]; score > d.floor && tallied != 0 {
				d.consider(int32(v), score)
			}
		}
		clear(at)
		return
	}
	for _, row := range t.locations {
		for _, v := range row {
			tallied := at[v]
			if at[v] = 0; tallied-hold[v] > d.floor && tallied != 0 {
				d.consider(v, tallied-hold[v])
			}
		}
	}
	t.clearPlaced(s.place)
}

func (t *tally) clearPlaced(place []int32) {
	at := t.at
	if t.volume > len(at)/8 {
		clear(at)
		return
	}
	for _, row := range t.vertices {
		for _, x := range row {
			at[place[x]] = 0
		}
	}
}

// shortlist is harvest for a tally that is only an estimate: the draw considers the exact gains of the best few.
func (w *worker) shortlist(s *state, u, stranger int32, d *draw, unseen float32) {
	const length = 4
	m, t, home := w.m, &w.tally, s.place[u]
	floor := d.floor - unseen
	for _, row := range t.locations {
		for _, v := range row {
			tallied := t.at[v]
			t.at[v] = 0
			score := tallied - s.hold[v]
			if m.crowded && m.filler(s.holder[v]) {
				score += float32(s.crowd[v] - s.crowd[home])
			}
			if score <= floor-d.heat || tallied == 0 {
				continue
			}
			if score += d.heat * float32(d.random.Float64()); score > floor {
				at := len(t.candidates)
				for at > 0 && t.candidates[at-1].score < score {
					at--
				}
				if t.candidates = slices.Insert(t.candidates, at, candidate{v, score}); len(t.candidates) > length {
					t.candidates, floor = t.candidates[:length], t.candidates[length-1].score
				}
			}
		}
	}
	t.clearPlaced(s.place)
	if stranger != home && (m.crowded || !m.attracts) {
		t.candidates = append(t.candidates, candidate{v: stranger})
	}
	for _, c := range t.candidates {
		if score := s.hold[home] + float32(w.gain(s, u, c.v)); score > d.floor {
			d.consider(c.v, score)
		}
	}
}
