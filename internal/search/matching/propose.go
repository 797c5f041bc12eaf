package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

const (
	gumbels = 1024
	// gumbelLevels is the number of different values of the noise. It bounds the noise, so that a crowd of poor
	// locations cannot outweigh a good one.
	gumbelLevels = 64
)

// gumbel holds quantiles of the Gumbel distribution in random order, twice over. Adding such noise, times a
// temperature, to every score and taking the largest draws from the Boltzmann distribution.
var gumbel = func() (quantiles [2 * gumbels]float32) {
	for i := range gumbels {
		quantiles[i] = float32(-math.Log(-math.Log((float64(i%gumbelLevels) + (float64(i)+0.5)/gumbels/4 + 0.4) / gumbelLevels)))
	}
	source := random.New(0, 0)
	random.Shuffle(&source, quantiles[:gumbels])
	copy(quantiles[gumbels:], quantiles[:gumbels])
	return quantiles
}()

// proposal is the outcome of weighing all swaps of one vertex.
type proposal struct {
	// v is the location that was drawn, or none for staying, and gain is that swap's.
	v    int32
	gain float32
	// rival is the largest score of a swap, with its noise. A swap's score is its gain plus what the vertex owns now.
	rival float32
}

// draw finds the swap whose score with its noise, which is called its key, is the largest.
type draw struct {
	v                int32
	score, key, heat float32
	shift            int32 // location v gets the noise at v + shift
}

func (d *draw) consider(v int32, score float32) {
	if key := score + d.heat*gumbel[(v+d.shift)&(gumbels-1)]; key > d.key {
		d.v, d.score, d.key = v, score, key
	}
}

// reap considers the locations of a row that are in the tally, and clears them. Few beat the best so far, so its
// branch is predictable.
//
//go:noinline
func (d *draw) reap(at, hold []float32, row []int32) {
	hold = hold[:len(at)]
	heat, shift, key := d.heat, d.shift, d.key
	for _, v := range row {
		tallied := at[v]
		if at[v] = 0; tallied-hold[v]+heat*gumbel[(v+shift)&(gumbels-1)] > key && tallied != 0 {
			d.consider(v, tallied-hold[v])
			key = d.key
		}
	}
}

// mow considers all locations with a positive tally, a vector at a time, and clears the whole tally.
func (d *draw) mow(k kernels.Tally, at, hold []float32) {
	for from := 0; from < len(at); {
		end := min(from+gumbels, len(at))
		start := from + k.ClearUntil(at[from:end], hold[from:], gumbel[(int32(from)+d.shift)&(gumbels-1):], d.heat, d.key)
		if from = start; start == end {
			continue
		}
		for ; from < min(start+kernels.TallyBlock, end); from++ {
			if score := at[from] - hold[from]; score+d.heat*gumbel[(int32(from)+d.shift)&(gumbels-1)] > d.key && at[from] > 0 {
				d.consider(int32(from), score)
			}
			at[from] = 0
		}
	}
}

// propose draws a swap for u at a temperature (a heat-bath step). It only reads the state.
func (w *worker) propose(s *state, u int32, heat float32, source random.Source) proposal {
	m, t, home := w.m, &w.tally, s.place[u]
	own := s.hold[home]
	t.begin()
	unseen := w.tallyVertex(s, u) + w.tallyLocation(s, home)
	w.tallyMutual(s, u)
	t.at[home] = float32(math.Inf(-1))

	bits := source.Uint64()
	stay := own + heat*gumbel[bits%gumbels]
	d := draw{v: none, key: min(stay, own/3), heat: heat, shift: int32(bits / gumbels % gumbels)}
	// A location that no row reaches can be the best, if arcs repel.
	stranger := int32(source.IntN(int(m.size)))
	// The work of the two ways to empty the tally.
	reaping, mowing := 2*t.volume-t.placed, 200+7*int(m.size)/(2*m.tallies.Lanes())
	if unseen > 0 || m.crowded {
		reaping *= 2
		mowing = reaping
		w.shortlist(s, u, stranger, &d, unseen)
	} else if d.consider(stranger, t.at[stranger]-s.hold[stranger]); mowing < reaping {
		d.mow(m.tallies, t.at, s.hold)
	} else {
		for _, row := range t.locations {
			d.reap(t.at, s.hold, row)
		}
		t.clearPlaced(s.place)
	}
	t.at[home] = 0
	w.spend(100 + t.volume + min(reaping, mowing) + 25*(len(t.locations)+len(t.vertices)))
	if d.key <= stay {
		d.v = none
	}
	return proposal{d.v, d.score - own, d.key}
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
			for _, k := range w.landings(s, first, end, firstB, endB) {
				y := m.b.head[k.image]
				t.at[y] += float32(gain * m.landing(k.arc, k.image))
				t.mutual = append(t.mutual, y)
			}
		}
	}
	t.noteLocations(t.mutual)
}

// clearPlaced clears what the rows of vertices added.
func (t *tally) clearPlaced(place []int32) {
	at := t.at
	if t.placed > len(at)/24 {
		clear(at)
		return
	}
	for _, row := range t.vertices {
		for _, x := range row {
			at[place[x]] = 0
		}
	}
}

// shortlist clears a tally that is only an estimate, and lets the draw consider the exact gains of its best few.
func (w *worker) shortlist(s *state, u, stranger int32, d *draw, unseen float32) {
	const length = 4
	m, t, home := w.m, &w.tally, s.place[u]
	floor := d.key - unseen
	for _, row := range t.locations {
		for _, v := range row {
			tallied := t.at[v]
			t.at[v] = 0
			score := tallied - s.hold[v]
			if m.crowded && m.filler(s.holder[v]) {
				score += float32(s.crowd[v] - s.crowd[home])
			}
			if score += d.heat * gumbel[(v+d.shift)&(gumbels-1)]; score > floor && tallied != 0 {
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
		d.consider(c.v, s.hold[home]+float32(w.gain(s, u, c.v)))
	}
}
