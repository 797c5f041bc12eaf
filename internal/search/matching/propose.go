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
// temperature, to every score and taking the largest draws from the Boltzmann distribution (the Gumbel-max trick).
var gumbel = func() (quantiles [2 * gumbels]float32) {
	// Each level is spread over a quarter of its width, so that equal scores seldom tie.
	const offset, spread = 0.4, 0.25
	for i := range gumbels {
		withinLevel := offset + spread*(float64(i)+0.5)/gumbels
		probability := (float64(i%gumbelLevels) + withinLevel) / gumbelLevels
		quantiles[i] = float32(-math.Log(-math.Log(probability)))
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
	// alternative is the largest score of a swap, with its noise. That score is the gain plus the vertex's contribution.
	alternative float32
}

// draw finds the swap whose score with its noise, which is called its key, is the largest.
type draw struct {
	v                       int32
	score, key, temperature float32
	shift                   int32 // location v gets the noise at v + shift
	// Unless labels is nil, only the locations that have this label count.
	labels []int32
	label  int32
}

func (d *draw) consider(v int32, score float32) {
	if d.labels != nil && d.labels[v] != d.label {
		return
	}
	if key := score + d.temperature*gumbel[(v+d.shift)&(gumbels-1)]; key > d.key {
		d.v, d.score, d.key = v, score, key
	}
}

// scanRow considers the locations of a row that are in the accumulator, and clears them. Few beat the best so far, so its
// branch is predictable.
//
//go:noinline
func (d *draw) scanRow(at, leaveCost []float32, row []int32) {
	leaveCost = leaveCost[:len(at)]
	temperature, shift, key := d.temperature, d.shift, d.key
	for _, v := range row {
		sum := at[v]
		at[v] = 0
		if sum-leaveCost[v]+temperature*gumbel[(v+shift)&(gumbels-1)] > key && sum != 0 {
			d.consider(v, sum-leaveCost[v])
			key = d.key
		}
	}
}

// scanAll considers all locations with a positive sum, a vector at a time, and clears the whole accumulator.
func (d *draw) scanAll(k kernels.Tally, at, leaveCost []float32) {
	for from := 0; from < len(at); {
		end := min(from+gumbels, len(at))
		start := from + k.ClearUntil(at[from:end], leaveCost[from:], gumbel[(int32(from)+d.shift)&(gumbels-1):], d.temperature, d.key)
		from = start
		if start == end {
			continue
		}
		for ; from < min(start+kernels.TallyBlock, end); from++ {
			if at[from] > 0 {
				d.consider(int32(from), at[from]-leaveCost[from])
			}
			at[from] = 0
		}
	}
}

// propose draws a swap for u with a probability proportional to exp(gain / temperature), which is a heat-bath step.
// It only reads the state. The gain of trading places with x, the holder of v, is
//
//	(u's score at v) + (x's score at u's location) - contribution[u's location] - contribution[v]
//
// with a correction for the arcs between u and x. The accumulator gathers the first two terms for all v at once.
func (w *worker) propose(s *state, u int32, temperature float32, source random.Source) proposal {
	m, t, home := w.m, &w.accumulator, s.place[u]
	contribution := s.leaveCost[home]
	t.begin()
	unseen := w.accumulateVertex(s, u) + w.accumulateLocation(s, home)
	w.accumulateMutual(s, u)
	t.at[home] = float32(math.Inf(-1))

	bits := source.Uint64()
	stay := contribution + temperature*gumbel[bits%gumbels]
	d := draw{v: none, key: min(stay, contribution/alternativeFloor), temperature: temperature, shift: int32(bits / gumbels % gumbels)}
	if m.a.label != nil {
		d.labels, d.label = m.b.label, m.a.label[u]
	}
	// A location that no row reaches can be the best, if arcs repel or by its class.
	sampled := w.sampleLocation(s, u, &source)
	// The work of the two ways to empty the accumulator.
	rowWork := 2*t.volume - t.placed
	vectorWork := vectorSetup + vectorTicks*int(m.size)/(2*m.vectors.Lanes())
	switch {
	case unseen > 0 || m.hasInduced || m.classes.Of != nil:
		rowWork *= 2
		vectorWork = rowWork
		w.shortlist(s, u, sampled, &d, unseen)
	case vectorWork < rowWork:
		d.consider(sampled, t.at[sampled]-s.leaveCost[sampled])
		d.scanAll(m.vectors, t.at, s.leaveCost)
	default:
		d.consider(sampled, t.at[sampled]-s.leaveCost[sampled])
		for _, row := range t.locations {
			d.scanRow(t.at, s.leaveCost, row)
		}
		t.clearPlaced(s.place)
	}
	t.at[home] = 0
	w.spend(drawTicks + t.volume + min(rowWork, vectorWork) + rowTicks*(len(t.locations)+len(t.vertices)))
	if d.key <= stay {
		d.v = none
	}
	return proposal{d.v, d.score - contribution, d.key}
}

// accumulateVertex adds what u would score at each location. It returns the most that skipped rows could add.
func (w *worker) accumulateVertex(s *state, u int32) (unseen float32) {
	m, t := w.m, &w.accumulator
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		gain, reverse := float32(m.relations[r].gain), m.relations[r].reverse
		for arc := first; arc < end; arc++ {
			from, to := m.b.row(s.place[m.a.head[arc]], reverse)
			if to-from > m.longRow {
				unseen += m.potential[u] / float32(m.a.degree(u))
				if t.volume > 0 || arc < end-1 {
					continue
				}
				// With nothing else to go by, a piece of the row gives some candidates.
				from += int32(random.Mix(uint64(u)<<32|uint64(s.place[u])) % uint64(to-from-m.longRow))
				to = from + m.longRow
			}
			row := m.b.head[from:to]
			t.noteLocations(row)
			switch {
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

// accumulateLocation adds what each location's holder would score at home. It returns the most that skipped rows could add.
func (w *worker) accumulateLocation(s *state, home int32) (unseen float32) {
	m, t := w.m, &w.accumulator
	for r := range m.b.relations {
		first, end := m.b.row(home, r)
		gain, reverse := float32(m.relations[r].gain), m.relations[r].reverse
		for arc := first; arc < end; arc++ {
			from, to := m.a.row(s.holder[m.b.head[arc]], reverse)
			if from == to {
				continue
			}
			if to-from > m.longRow {
				unseen += float32(m.unit)
				continue
			}
			row := m.a.head[from:to]
			t.noteVertices(row)
			switch {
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

// accumulateMutual corrects the swaps with u's own neighbours. The rows miss the arcs between the two after the swap, and
// those before it are in the contributions of both.
func (w *worker) accumulateMutual(s *state, u int32) {
	m, t, home := w.m, &w.accumulator, s.place[u]
	for r := range m.a.relations {
		first, end := m.a.row(u, r)
		reverse := m.relations[r].reverse
		gain := m.relations[r].gain * float64(1+one(reverse == r))
		directions := []int32{r, reverse}
		if reverse == r {
			directions = directions[:1]
		}
		for _, direction := range directions {
			firstB, endB := m.b.row(home, direction)
			for _, k := range w.keptArcs(s, first, end, firstB, endB) {
				y := m.b.head[k.image]
				t.at[y] += float32(gain * m.arcScore(k.arc, k.image))
				t.mutual = append(t.mutual, y)
			}
		}
	}
	t.noteLocations(t.mutual)
}

// clearPlaced clears what the rows of vertices added.
func (t *accumulator) clearPlaced(place []int32) {
	at := t.at
	if t.placed > len(at)/clearRatio {
		clear(at)
		return
	}
	for _, row := range t.vertices {
		for _, x := range row {
			at[place[x]] = 0
		}
	}
}

// shortlist clears an accumulator that is only an estimate, and lets the draw consider the exact gains of its best few.
func (w *worker) shortlist(s *state, u, sampled int32, d *draw, unseen float32) {
	m, t, home := w.m, &w.accumulator, s.place[u]
	floor := d.key - unseen
	for _, row := range t.locations {
		for _, v := range row {
			sum := t.at[v]
			t.at[v] = 0
			score := sum - s.leaveCost[v]
			if m.hasInduced && m.filler(s.holder[v]) {
				score += float32(s.inducedScore[v] - s.inducedScore[home])
			}
			if m.classes.Of != nil && sum != 0 {
				score += float32(m.classes.At(u, v) + m.classes.At(s.holder[v], home))
			}
			score += d.temperature * gumbel[(v+d.shift)&(gumbels-1)]
			if score > floor && sum != 0 && !m.mislabelled(u, v) {
				at := len(t.candidates)
				for at > 0 && t.candidates[at-1].score < score {
					at--
				}
				t.candidates = slices.Insert(t.candidates, at, candidate{v, score})
				if len(t.candidates) > shortlisted {
					t.candidates = t.candidates[:shortlisted]
					floor = t.candidates[shortlisted-1].score
				}
			}
		}
	}
	t.clearPlaced(s.place)
	if sampled != home && (m.hasInduced || !m.attracts || m.classes.favours(u)) {
		t.candidates = append(t.candidates, candidate{v: sampled})
	}
	for _, c := range t.candidates {
		d.consider(c.v, s.leaveCost[home]+float32(w.gain(s, u, c.v)))
	}
}
