package twoopt

import (
	"unsafe"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

const none = -1

// state keeps the costs of swaps current as its walker moves.
type state[T kernels.Lane] interface {
	// reset computes everything from the walker's permutation, and the walker's cost with it.
	reset()
	// delta returns the cost of swapping two items of different classes.
	delta(i, j int) T
	// swap swaps two such items.
	swap(i, j int)
	// descend swaps until no swap gains.
	descend()
	// worthSwaps is the number of swaps that cost as much as a reset.
	worthSwaps() int
	// heat proposes about that many swaps, makes those that cost less than their limits, and returns how
	// many it proposed.
	heat(limits *thresholds[T], proposals int) int
}

// walker is a search in one type of lane. Its triangle has the permutation of ranked items, its cost and the best so far,
// whichever state is current.
type walker[T kernels.Lane, S kernels.Sum] struct {
	*factors[T]
	triangle[T, S]
	search *Search
	model  *Model

	state state[T] // the one that is current, or nil
	swaps int      // since its reset

	wanted []int32 // scratch: a class per location

	// The record is the best answer that the current method has announced, in the instance's own numbering.
	record, draft []int
	recordCost    qap.Value
	hasRecord     bool
	announced     S // BestCost at the last announcement
	nextCosting   int64

	table      table[T, S]
	field      field[T, S]
	pattern    pattern[T, S]
	blocks     blocks[T, S]
	thresholds thresholds[T]
}

func (w *walker[T, S]) bind(s *Search, loaded anyFactors) {
	d := &loaded.(*summed[T, S]).factors
	w.factors, w.search, w.model, w.state = d, s, s.model, nil
	w.table.walker, w.field.walker, w.pattern.walker, w.blocks.walker = w, w, w, w
	w.tables = kernels.NewTables[T, S](s.model.level, d.packing)
	w.resize(d.n)
	w.wanted, w.record, w.draft = grow.To(w.wanted, d.n), grow.To(w.record, d.n), grow.To(w.draft, d.n)
}

func (w *walker[T, S]) location(item int) int   { return int(w.P[item]) }
func (w *walker[T, S]) itemAt(location int) int { return int(w.Owner[location]) }

// claimMemory takes the search's memory for a new state. It asks for enough for any.
func (w *walker[T, S]) claimMemory() *arena.Arena {
	lanes := kernels.Entries(w.n, w.n) + scratchLanes(len(w.list), w.stride) + w.blocks.lanes()
	table := int(unsafe.Sizeof(T(0)))*lanes + 4*kernels.MemoryEntries(w.n, w.n)
	w.search.memory.Claim(w, max(table, arena.Square(w.n)))
	return &w.search.memory
}

// squareInMemory returns a zero matrix for a new state.
func (w *walker[T, S]) squareInMemory() kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: w.n, Cols: w.n, Stride: w.stride, Data: arena.Zeroed[T](w.claimMemory(), w.n*w.stride)}
}

// local returns the state that suits descent and annealing.
func (w *walker[T, S]) local() state[T] {
	switch {
	case w.twoClasses:
		return &w.pattern
	case w.model.Sparse():
		return &w.field
	}
	return &w.table
}

// start moves to p, and reports whether there is anything to search and time to do it.
func (w *walker[T, S]) start(p []int, s state[T]) bool {
	if w.model.Classes() < 2 || w.search.meter.Stopped() {
		return false
	}
	if w.near(p, s) {
		w.approach()
	} else {
		w.place(p)
		w.state = s
		w.recompute()
	}
	if w.search.meter.Stopped() {
		w.state = nil
		return false
	}
	copy(w.Best, w.P)
	w.BestCost, w.announced, w.hasRecord, w.nextCosting = w.Cost, w.Cost, false, w.search.meter.Ticks+50*w.costingTicks()
	return true
}

func (w *walker[T, S]) place(p []int) {
	for rank, item := range w.model.item {
		w.P[rank], w.Owner[p[item]] = int32(p[item]), int32(rank)
	}
}

// recompute resets the state. If time runs out it drops the state, leaves the cost as it was, and reports false.
func (w *walker[T, S]) recompute() bool {
	before := w.Cost
	w.swaps = 0
	w.state.reset()
	if w.search.meter.Stopped() {
		w.state, w.Cost = nil, before
	}
	return w.state != nil
}

// Real costs drift, so a state is recomputed after so many swaps for each item: between calls, and within one.
const shortRun, longRun = 100, 1000

func (w *walker[T, S]) drifted(run int) bool { return w.slack > 0 && w.swaps > run*w.n }

// near reports whether the state is current, and swaps would reach p sooner than a reset.
func (w *walker[T, S]) near(p []int, s state[T]) bool {
	if w.state != s || !w.search.memory.HeldBy(w) || w.drifted(shortRun) {
		return false
	}
	class, wrong := w.model.class, 0
	for item, location := range p {
		w.wanted[location] = w.model.classOf[item]
		if w.wanted[location] != class[w.Owner[location]] {
			wrong++
		}
	}
	return 3*wrong <= 4*s.worthSwaps()
}

// approach swaps until each location has the class that near found wanted.
func (w *walker[T, S]) approach() {
	for location, want := range w.wanted {
		if w.model.class[w.Owner[location]] != want && w.search.meter.Spend(0) {
			misplaced := int(w.model.classStart[want])
			for w.wanted[w.P[misplaced]] == want {
				misplaced++
			}
			w.state.swap(misplaced, w.itemAt(location))
		}
	}
}

// moved records a swap, whose state has spent the given work on it.
func (w *walker[T, S]) moved(i, j int, delta T, ticks int) {
	p := w.P
	p[i], p[j] = p[j], p[i]
	w.Owner[p[i]], w.Owner[p[j]] = int32(i), int32(j)
	w.Cost += S(delta)
	w.swaps++
	w.search.meter.Ticks += int64(ticks)
}

// keep remembers the permutation if it is the best so far. Methods call it before every swap that does not gain, so the
// best is always the first that the walk met at its cost, however often it is called besides.
func (w *walker[T, S]) keep() {
	if w.Cost < w.BestCost-S(w.slack) {
		copy(w.Best, w.P)
		w.BestCost = w.Cost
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

// announce does the same whether or not anyone listens, so that listening cannot change the answer. Real costs drift, so
// it costs a real answer anew, as seldom as makes that cheap, and keeps the best for finish.
func (w *walker[T, S]) announce() {
	in, meter := w.model.in, &w.search.meter
	if in.Integer {
		w.keep()
	}
	if w.BestCost >= w.announced || !in.Integer && meter.Ticks < w.nextCosting {
		return
	}
	w.announced, w.nextCosting = w.BestCost, meter.Ticks+50*w.costingTicks()
	cost := w.writeBest(w.draft)
	if w.hasRecord && !cost.Less(w.recordCost) {
		return
	}
	w.record, w.draft, w.recordCost, w.hasRecord = w.draft, w.record, cost, true
	if w.search.Improved != nil {
		copy(w.draft, w.record)
		w.search.Improved(w.draft, cost)
	}
}

func (w *walker[T, S]) costingTicks() int64 { return int64(2 * w.n * w.n * len(w.model.in.Terms)) }

// finish writes the best answer to p and returns its cost.
func (w *walker[T, S]) finish(p []int) qap.Value {
	w.keep()
	cost := w.writeBest(p)
	if w.hasRecord && !cost.Less(w.recordCost) {
		copy(p, w.record)
		return w.recordCost
	}
	return cost
}

func (w *walker[T, S]) writeBest(p []int) qap.Value {
	for rank, item := range w.model.item {
		p[item] = int(w.Best[rank])
	}
	if w.model.in.Integer {
		return qap.Int(int64(w.BestCost))
	}
	w.search.meter.Ticks += w.costingTicks()
	return w.model.in.Cost(p)
}

// ownCost returns twice an item's share of the objective, given its H at its own location.
func (w *walker[T, S]) ownCost(i int, h T) S {
	if w.linear.Rows == 0 {
		return S(h)
	}
	return S(h) + S(w.linear.Data[w.location(i)*w.stride+i])
}

func (w *walker[T, S]) descend(p []int) qap.Value {
	if !w.twoClasses && w.blocks.suits() && !w.search.meter.Stopped() && !w.near(p, &w.table) {
		w.blocks.descend(p)
	}
	if !w.start(p, w.local()) {
		return w.model.in.Cost(p)
	}
	w.state.descend()
	return w.finish(p)
}

// descending reports whether a descent may go on. Rounding could make one circle, so inexact ones have a cap.
func (w *walker[T, S]) descending() bool {
	return w.proceed() && (w.slack == 0 || w.swaps < w.n*(w.n+200))
}
