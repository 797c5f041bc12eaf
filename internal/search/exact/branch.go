package exact

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// child is a placement to branch on. size guesses its share of the work.
type child struct {
	k, i int
	size float64
}

// line is a way to split a node: by the item at one location, or by the first location of one item.
type line struct {
	k, i int // one is vacant
	size float64
}

// split lists a node's children, the most promising first. With strong set, it tries the best few lines in earnest.
func (w *worker) split(x *node, strong bool) {
	w.findOrbits(x)
	m, items, gap := len(x.locations), len(x.items), max(w.limit-x.bound, math.SmallestNonzeroFloat64)
	w.sizes, w.lines = grow.To(w.sizes, m*items), w.lines[:0]
	for at := range w.sizes {
		w.sizes[at] = 0
		if x.linear[at] <= math.MaxFloat64 {
			w.sizes[at] = sizeAfter((x.reduced[at] + spreadWeight*x.spread[at]) / gap)
		}
	}
	for k := range m {
		w.lines = append(w.lines, w.measure(x, line{k: k, i: vacant}))
	}
	for i := range items {
		w.lines = append(w.lines, w.measure(x, line{k: vacant, i: i}))
	}
	w.meter.Spend(30 * m * items)
	bySize := func(a, b line) int { return cmp.Compare(a.size, b.size) }
	best := slices.MinFunc(w.lines, bySize)
	if outlier, found := w.outlier(x, gap); found {
		best = outlier
	} else if strong {
		slices.SortStableFunc(w.lines, bySize)
		tried := w.lines[:min(len(w.lines), strongLines)]
		for at := range tried {
			tried[at] = w.try(x, tried[at], gap)
		}
		best = slices.MinFunc(tried, bySize)
	}
	w.measure(x, best)
	slices.SortStableFunc(x.children, func(a, b child) int { return cmp.Compare(b.size, a.size) })
}

// outlier returns a line whose costs dwarf the others', if their rounding is what keeps the gap open.
func (w *worker) outlier(x *node, gap float64) (heaviest line, found bool) {
	model := w.model
	if gap > 1e-3*w.pairRange*x.unit {
		return heaviest, false
	}
	most := 0.0
	for t := range model.terms() {
		item, ofItem, flows := heaviestOf(x.items, model.items.weights[t], model.items.size)
		location, ofLocation, distances := heaviestOf(x.locations, model.locations.weights[t], model.locations.size)
		if total := flows * distances; total > most {
			most, heaviest, found = total, (line{k: vacant, i: item}), max(ofItem, ofLocation) > 0.3
			if ofLocation > ofItem {
				heaviest = line{k: location, i: vacant}
			}
		}
	}
	return heaviest, found
}

// heaviestOf returns the vertex whose arcs weigh the most, its share of the total, and that total.
func heaviestOf(vertices []int, weights []float64, size int) (heaviest int, share, total float64) {
	for at, u := range vertices {
		sum := 0.0
		for _, v := range vertices {
			sum += math.Abs(weights[u*size+v]) + math.Abs(weights[v*size+u])
		}
		total += sum
		if sum > share {
			heaviest, share = at, sum
		}
	}
	return heaviest, share / total, total
}

// sizeAfter guesses a child's work from the share of its parent's gap that it closes.
func sizeAfter(gain float64) float64 {
	if !(gain > 0) {
		return 1
	}
	return leafSize + math.Exp(-steepness*min(gain, 20))
}

// measure lists the children of a line, one from each orbit, and adds up their sizes.
func (w *worker) measure(x *node, l line) line {
	x.children, l.size = x.children[:0], 0
	add := func(k, i int) {
		if !x.closed(k, i) {
			size := w.sizes[k*len(x.items)+i]
			x.children, l.size = append(x.children, child{k, i, size}), l.size+size
		}
	}
	if l.i == vacant {
		for i, item := range x.items {
			if !x.symmetric || x.itemOrbit[item] == item {
				add(l.k, i)
			}
		}
		return l
	}
	for k, location := range x.locations {
		if !x.symmetric || x.locationOrbit[location] == location {
			add(k, l.i)
		}
	}
	return l
}

// try measures a line by its children's own bounds, and closes those that pass the limit.
func (w *worker) try(x *node, l line, gap float64) line {
	w.measure(x, l)
	for _, c := range x.children {
		if y := w.descend(x, c.k, c.i); w.evaluate(y) {
			w.sizes[c.k*len(x.items)+c.i] = sizeAfter(2 * (y.bound - x.bound) / gap)
		} else if !w.stopped() {
			x.closeOrbit(c.k, c.i)
		}
		w.occupants[x.locations[c.k]] = vacant
	}
	return w.measure(x, l)
}

// findOrbits finds the symmetries that keep the placed items where they are, and closes what they map to a closed placement.
func (w *worker) findOrbits(x *node) {
	if !x.symmetric {
		return
	}
	model := w.model
	marks := w.marks[:model.items.size]
	copy(marks, model.counts)
	for _, item := range w.occupants {
		if item != vacant {
			marks[item] = model.locations.size + 1 + item // unlike any other
		}
	}
	x.itemOrbit, x.locationOrbit = grow.To(x.itemOrbit, model.items.size), grow.To(x.locationOrbit, model.locations.size)
	itemWork, amongItems := w.orbits.find(x.itemOrbit, &model.items, marks)
	locationWork, amongLocations := w.orbits.find(x.locationOrbit, &model.locations, w.occupants)
	w.meter.Spend(itemWork + locationWork)
	x.symmetric = amongItems || amongLocations
	if !x.symmetric {
		return
	}
	w.closedOrbits = grow.Zeroed(w.closedOrbits, len(model.linear))
	for pass := range 2 {
		for k, location := range x.locations {
			for i, item := range x.items {
				orbit := &w.closedOrbits[x.locationOrbit[location]*model.items.size+x.itemOrbit[item]]
				if x.closed(k, i) {
					*orbit = true
				} else if pass == 1 && *orbit {
					x.close(k, i)
				}
			}
		}
	}
}

// closeOrbit closes a placement and those that are symmetric to it.
func (x *node) closeOrbit(k, i int) {
	x.close(k, i)
	if !x.symmetric {
		return
	}
	for l, location := range x.locations {
		for j, item := range x.items {
			if x.locationOrbit[location] == x.locationOrbit[x.locations[k]] && x.itemOrbit[item] == x.itemOrbit[x.items[i]] {
				x.close(l, j)
			}
		}
	}
}
