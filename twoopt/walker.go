package twoopt

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// sum is the type of a whole objective, which may not fit in a lane.
type sum interface{ int64 | float64 }

// state keeps the costs of swaps current as its walker moves.
type state[T kernels.Lane] interface {
	// reset computes everything from the walker's permutation, and the walker's cost with it.
	reset()
	// delta returns the cost of swapping two items of different classes.
	delta(i, j int) T
	// swap swaps two such items.
	swap(i, j int)
	// worthSwaps is the number of swaps that cost as much as a reset.
	worthSwaps() int
	// heat proposes about that many swaps, makes those that cost less than their limits, and returns how
	// many it proposed.
	heat(limits *thresholds[T], proposals int) int
}

// walker is a search in one type of lane: a permutation of ranked items, its cost, and the best so far.
type walker[T kernels.Lane, S sum] struct {
	*factors[T]
	search *Search
	model  *Model

	p, owner []int // the location of each item, and the item at each location
	cost     S
	state    state[T] // the one that is current, or nil
	swaps    int      // since its reset

	best         []int
	bestCost     S
	unannounced  bool
	wanted       []int32 // scratch: a class per location
	announcement []int

	table      table[T, S]
	field      field[T, S]
	pattern    pattern[T, S]
	tabu       tabu[T, S]
	thresholds thresholds[T]
}

func (w *walker[T, S]) bind(s *Search, loaded anyFactors) {
	d := &loaded.(*summed[T, S]).factors
	w.factors, w.search, w.model, w.state = d, s, s.model, nil
	w.table.walker, w.field.walker, w.pattern.walker, w.tabu.table = w, w, w, &w.table
	w.p, w.owner, w.best = grow.To(w.p, d.n), grow.To(w.owner, d.n), grow.To(w.best, d.n)
	w.wanted, w.announcement = grow.To(w.wanted, d.n), grow.To(w.announcement, d.n)
}

// local returns the state that suits descent.
func (w *walker[T, S]) local() state[T] {
	if w.model.Sparse() {
		return &w.field
	}
	return &w.table
}

// start moves to p, and reports whether there is anything to search and time to do it.
func (w *walker[T, S]) start(p []int, s state[T]) bool {
	meter := &w.search.meter
	if w.model.Classes() < 2 || meter.Stopped() {
		return false
	}
	if w.state != s || !w.approach(p) {
		for rank, item := range w.model.item {
			w.p[rank], w.owner[p[item]] = p[item], rank
		}
		w.state, w.swaps = s, 0
		s.reset()
	}
	if meter.Stopped() {
		w.state = nil
		return false
	}
	copy(w.best, w.p)
	w.bestCost, w.unannounced = w.cost, false
	return true
}

// approach reaches p, or a permutation that differs only between twins, by swaps if that beats a reset.
func (w *walker[T, S]) approach(p []int) bool {
	class, wrong := w.model.class, 0
	for item, location := range p {
		w.wanted[location] = w.model.classOf[item]
		if w.wanted[location] != class[w.owner[location]] {
			wrong++
		}
	}
	if drifted := w.slack > 0 && w.swaps > 100*w.n; drifted || 3*wrong > 4*w.state.worthSwaps() {
		return false
	}
	for location, want := range w.wanted {
		if class[w.owner[location]] != want && w.search.meter.Spend(0) {
			misplaced := w.model.classStart[want]
			for w.wanted[w.p[misplaced]] == want {
				misplaced++
			}
			w.state.swap(misplaced, w.owner[location])
		}
	}
	return true
}

// moved records a swap, whose state has spent the given work on it.
func (w *walker[T, S]) moved(i, j int, delta T, ticks int) {
	p := w.p
	p[i], p[j] = p[j], p[i]
	w.owner[p[i]], w.owner[p[j]] = i, j
	w.cost += S(delta)
	w.swaps++
	w.search.meter.Ticks += int64(ticks)
}

// keep remembers the permutation if it is the best so far. Methods call it before they go uphill.
func (w *walker[T, S]) keep() {
	if w.cost < w.bestCost-S(w.slack) {
		copy(w.best, w.p)
		w.bestCost, w.unannounced = w.cost, true
	}
}

// proceed reports whether a method may go on. Now and then it announces the best answer.
func (w *walker[T, S]) proceed() bool {
	meter := &w.search.meter
	if meter.Due() {
		w.announce()
		meter.Poll()
	}
	return !meter.Stopped()
}

func (w *walker[T, S]) announce() {
	if w.search.Improved == nil {
		return
	}
	// Fractional answers are costed anew, so those wait until the method has passed them.
	if w.model.in.Integer {
		w.keep()
	}
	if w.unannounced {
		w.unannounced = false
		w.search.Improved(w.announcement, w.writeBest(w.announcement))
	}
}

// finish writes the best answer to p and returns its cost.
func (w *walker[T, S]) finish(p []int) qap.Value {
	w.keep()
	return w.writeBest(p)
}

func (w *walker[T, S]) writeBest(p []int) qap.Value {
	for rank, item := range w.model.item {
		p[item] = w.best[rank]
	}
	if w.model.in.Integer {
		return qap.Int(int64(w.bestCost))
	}
	w.search.meter.Ticks += int64(3 * w.n * w.n)
	return w.model.in.Cost(p)
}

// ownCost returns twice an item's share of the objective, given its H at its own location.
func (w *walker[T, S]) ownCost(i int, h T) S {
	if w.linear.Rows == 0 {
		return S(h)
	}
	return S(h) + S(w.linear.Data[w.p[i]*w.stride+i])
}

func (w *walker[T, S]) descend(p []int) qap.Value {
	if !w.start(p, w.local()) {
		return w.model.in.Cost(p)
	}
	if w.model.Sparse() {
		w.field.descend()
	} else {
		w.table.descend()
	}
	return w.finish(p)
}

// descending reports whether a descent may go on. Rounding could make one circle, so inexact ones have a cap.
func (w *walker[T, S]) descending() bool {
	return w.proceed() && (w.slack == 0 || w.swaps < w.n*(w.n+200))
}
