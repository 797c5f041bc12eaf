package twoopt

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
)

// table is the state that keeps the walker's triangle current. Swaps of twins carry a bar.
type table[T kernels.Lane, S kernels.Sum] struct {
	*walker[T, S]

	cursor, cursorPanel int // where annealing goes on
}

func (t *table[T, S]) delta(i, j int) T { return t.D[t.at(i, j)] }
func (t *table[T, S]) worthSwaps() int  { return t.n * t.fillTicks / t.swapTicks }

// open lays the triangle out, with columns for so many items.
func (t *table[T, S]) open(columns int) {
	t.Factors, t.Stride, t.Linear = t.Factors[:0], t.stride, t.linear.Data[:t.linear.Rows*t.stride]
	for i := range t.list {
		t.Factors = grow.ByOne(t.Factors)
		f, this, mirror := &t.Factors[i], &t.list[i], &t.list[t.list[i].mirror]
		f.F, f.G, f.Mirror, f.Bytes = this.f.data, this.g.data, mirror.f.data, mirror.bytes
	}
	t.Classes, t.Class, t.ClassStart = t.model.Classes(), t.model.class, t.model.classStart
	memory := t.claimMemory()
	t.takeScratch(memory)
	t.layOut(t.factors, t.model.lanes, columns, arena.Take[T](memory, kernels.Entries(t.n, columns)))
	t.Until = arena.Take[int32](memory, kernels.MemoryEntries(t.n, t.Classes))
}

func (t *table[T, S]) reset() {
	t.open(min(t.n, (t.model.movers()+panel-1)/panel*panel))
	t.cursor, t.cursorPanel = 0, 0
	if !t.fill(&t.search.meter) {
		return
	}
	for i, class := range t.Class {
		for twin := int(t.ClassStart[class]); twin < min(i, t.Columns); twin++ {
			t.D[t.at(i, twin)] += t.bar
		}
	}
	t.walk(kernels.Refresh, 1, &t.search.meter)
}

func (t *table[T, S]) swap(r, s int) {
	t.R, t.S = r, s
	t.swaps += t.walk(kernels.Swap, 1, &t.search.meter)
}

func (t *table[T, S]) descend() {
	for t.Lowest+t.slack < 0 && t.descending() {
		made := t.walk(kernels.Descend, math.MaxInt32, &t.search.meter)
		t.swaps, t.search.steps = t.swaps+made, t.search.steps+int64(made)
	}
}

// heat sweeps through the table, so a rejected swap costs a fraction of a cycle.
func (t *table[T, S]) heat(limits *thresholds[T], proposals int) (proposed int) {
	for proposed < proposals && t.proceed() {
		part := t.D[t.cursor:min(t.cursor+window, len(t.D))]
		passed := t.kernel.FirstBelow(part, limits.draw(&t.search.random), 0)
		t.search.meter.Ticks += int64(30 + passed/16)
		if passed < len(part) {
			if part[passed] >= 0 {
				t.keep()
			}
			t.swap(t.pairAt(t.cursor + passed))
			passed++
		}
		proposed += passed
		t.cursor += passed
		if t.cursor == len(t.D) {
			t.cursor, t.cursorPanel = 0, 0
		}
	}
	return proposed
}

// pairAt is the inverse of at, for a place at or after the cursor.
func (t *table[T, S]) pairAt(place int) (i, j int) {
	for place >= t.Starts[t.cursorPanel]+panel*t.n {
		t.cursorPanel++
	}
	place -= t.Starts[t.cursorPanel]
	return place / panel, t.cursorPanel*panel + place%panel
}
