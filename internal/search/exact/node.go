package exact

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
)

// far, as a dual, puts the cost of a pair that cannot occur out of every minimum.
const far = -0x1p60

// node is the problem that remains once some items are placed. It numbers its free locations k and l, and its items
// i and j, from 0. Arrays over placements have entry k*len(items) + i.
//
// A placement is closed when every answer that has it, and the node's placed items, is known to be no better than the
// incumbent or is some other node's to find. That is a statement about costs, so it carries over to symmetric placements.
type node struct {
	locations, items []int // the model's numbers
	counts           []int
	stride           int

	// constant is the cost among the placed items, and linear the cost of each placement beside them, +Inf if it is
	// closed. Both are rounded down.
	constant float64
	linear   []float64

	// The duals, in multiples of unit: rows[k][j][i] and columns[k][l][i], with stride entries over i.
	rows, columns []float32
	// prices are the items' duals in the problem over placements. They only guide the ascent.
	prices []float64
	// unit is a power of two near the largest cost of a pair. warm says that the duals are no longer zero.
	unit float64
	warm bool

	// bound holds for the whole node, and base + reduced[k][i] with item i at location k. spread guesses how much
	// more that placement would add to the bound.
	bound, base     float64
	reduced, spread []float64

	// symmetric says that the node may have symmetries. The orbits are in the model's numbers.
	symmetric                bool
	itemOrbit, locationOrbit []int
	children                 []child
}

// shape sizes the arrays, with room for the most items that a node of this depth can have.
func (x *node) shape(w *worker, locations, items int) {
	most := min(locations, w.model.items.size)
	wide := w.stars.Pad(most)
	x.stride = w.stars.Pad(items)
	x.locations = grow.To(x.locations, locations)
	x.items = grow.To(x.items, most)[:items]
	x.counts = grow.To(x.counts, most)[:items]
	x.prices = grow.To(x.prices, most)[:items]
	for _, array := range [...]*[]float64{&x.linear, &x.reduced, &x.spread} {
		*array = grow.To(*array, locations*most)[:locations*items]
	}
	x.rows = grow.To(x.rows, locations*most*wide)[:locations*items*x.stride]
	x.columns = grow.To(x.columns, locations*locations*wide)[:locations*locations*x.stride]
}

func (x *node) closed(k, i int) bool { return x.linear[k*len(x.items)+i] > math.MaxFloat64 }

func (x *node) close(k, i int) {
	m := len(x.locations)
	x.linear[k*len(x.items)+i] = math.Inf(1)
	for at, end := k*m*x.stride+i, (k+1)*m*x.stride; at < end; at += x.stride {
		x.columns[at] = far
	}
}

// zeroDuals leaves only those that exclude pairs: in one location, of an only copy with itself, or closed.
func (x *node) zeroDuals() {
	m, items := len(x.locations), len(x.items)
	clear(x.rows)
	clear(x.columns)
	clear(x.prices)
	x.warm = false
	for k := range m {
		for i, count := range x.counts {
			x.columns[(k*m+k)*x.stride+i] = far
			if count == 1 {
				x.rows[(k*items+i)*x.stride+i] = far
			}
			if x.closed(k, i) {
				x.close(k, i)
			}
		}
	}
}

// descend places item i at location k, and returns the node that remains, with its parent's duals. The last location
// takes the number k, and the last item the number i if that was the only copy.
func (w *worker) descend(x *node, k, i int) *node {
	m, items := len(x.locations)-1, len(x.items)
	item, location, gone := x.items[i], x.locations[k], vacant
	if x.counts[i] == 1 {
		items, gone = items-1, i
	}
	y := &w.path[m]
	y.shape(w, m, items)
	w.occupants[location] = item
	y.constant, y.unit, y.warm, y.symmetric = w.model.add(x.constant, x.linear[k*len(x.items)+i]), x.unit, x.warm, x.symmetric
	y.bound = max(x.bound, x.boundWith(k, i))
	for j := range items {
		from := survivor(j, gone, items)
		y.items[j], y.counts[j] = x.items[from], x.counts[from]
		y.prices[j] = x.prices[from] + x.unit*float64(x.rows[(k*len(x.items)+from)*x.stride+i])
	}
	for l := range m {
		from := survivor(l, k, m)
		y.locations[l] = x.locations[from]
		linear := y.linear[l*items:][:items]
		for j := range linear {
			linear[j] = x.linear[from*len(x.items)+survivor(j, gone, items)]
		}
		w.addPairs(linear, y.items, y.locations[l], item, location)
		y.inherit(y.rows[l*items*y.stride:][:items*y.stride], x.rows[from*len(x.items)*x.stride:], x.stride, gone, gone)
		y.inherit(y.columns[l*m*y.stride:][:m*y.stride], x.columns[from*(m+1)*x.stride:], x.stride, k, gone)
	}
	if gone == vacant {
		y.counts[i]--
		for l := 0; l < m && y.counts[i] == 1; l++ {
			y.rows[(l*items+i)*y.stride+i] = far
		}
	}
	w.meter.Spend(m * (m + items) * (4 + y.stride/8))
	return y
}

// survivor returns the old number of an entry of a list whose last has taken the place of the one that is gone.
func survivor(index, gone, last int) int {
	if index == gone {
		return last
	}
	return index
}

// inherit copies one location's duals without a row and a lane, either of which may be vacant.
func (x *node) inherit(dst, src []float32, srcStride, goneRow, goneLane int) {
	rows, lanes := len(dst)/x.stride, len(x.items)
	if srcStride == x.stride {
		copy(dst, src)
		if goneRow != vacant && goneRow < rows {
			copy(dst[goneRow*x.stride:][:x.stride], src[rows*srcStride:])
		}
	} else {
		for row := range rows {
			copy(dst[row*x.stride:][:x.stride], src[survivor(row, goneRow, rows)*srcStride:])
		}
	}
	if goneLane != vacant && goneLane < lanes {
		for row := range rows {
			dst[row*x.stride+goneLane] = src[survivor(row, goneRow, rows)*srcStride+lanes]
		}
	}
}

// addPairs adds to the costs of the items at one location what each costs beside a placed item.
func (w *worker) addPairs(costs []float64, items []int, at, item, location int) {
	model := w.model
	for t, flows := range model.items.weights {
		flows, distance := flows[item*model.items.size:], model.locations.weights[t][location*model.locations.size+at]
		for j, other := range items {
			costs[j] = model.add(costs[j], flows[other]*distance)
		}
	}
}

// boundWith returns a bound on the node's answers that have item i at location k.
func (x *node) boundWith(k, i int) float64 { return sumBelow(x.base, x.reduced[k*len(x.items)+i]) }

// sumBelow returns at most a + b. Either may be infinite.
func sumBelow(a, b float64) float64 {
	sum := a + b
	if math.Abs(sum) > math.MaxFloat64 {
		return sum
	}
	return sum - 0x1p-51*math.Abs(sum)
}

// subproblem is a node that waits for a worker. It keeps no duals, so it is small.
type subproblem struct {
	occupants []int16
	closed    []uint64 // a bit for each of the model's placements
	bound     float64
	symmetric bool
}

func (s *subproblem) copyFrom(other *subproblem) {
	s.occupants, s.closed = append(s.occupants[:0], other.occupants...), append(s.closed[:0], other.closed...)
	s.bound, s.symmetric = other.bound, other.symmetric
}

// setRoot makes s the whole problem.
func (s *subproblem) setRoot(m *model, bound float64) {
	s.occupants, s.closed = grow.Filled(s.occupants, m.locations.size, vacant), grow.Zeroed(s.closed, (len(m.linear)+63)/64)
	s.bound, s.symmetric = bound, true
}

func (w *worker) save(s *subproblem, x *node) {
	s.setRoot(w.model, x.bound)
	s.symmetric = x.symmetric
	for location, item := range w.occupants {
		s.occupants[location] = int16(item)
	}
	for k, location := range x.locations {
		for i, item := range x.items {
			if at := location*w.model.items.size + item; x.closed(k, i) {
				s.closed[at/64] |= 1 << (at % 64)
			}
		}
	}
}

// restore returns the subproblem's node, with zero duals.
func (w *worker) restore(s *subproblem) *node {
	model, left := w.model, w.marks[:w.model.items.size]
	copy(left, model.counts)
	m, items := len(s.occupants), len(left)
	for location, item := range s.occupants {
		w.occupants[location] = int(item)
		if item != vacant {
			m, left[item] = m-1, left[item]-1
			if left[item] == 0 {
				items--
			}
		}
	}
	x := &w.path[m]
	x.shape(w, m, items)
	x.locations, x.items, x.counts = x.locations[:0], x.items[:0], x.counts[:0]
	x.constant, x.bound, x.symmetric = 0, s.bound, s.symmetric
	for item, count := range left {
		if count > 0 {
			x.items, x.counts = append(x.items, item), append(x.counts, count)
		}
	}
	for location, item := range w.occupants {
		if item == vacant {
			x.locations = append(x.locations, location)
			continue
		}
		x.constant = model.add(x.constant, model.linear[location*len(left)+item])
		for earlier, other := range w.occupants[:location] {
			if other != vacant {
				x.constant = model.addPair(x.constant, item, location, other, earlier)
			}
		}
	}
	for k, location := range x.locations {
		linear := x.linear[k*items:][:items]
		for i, item := range x.items {
			at := location*len(left) + item
			linear[i] = model.linear[at]
			if s.closed[at/64]>>(at%64)&1 != 0 {
				linear[i] = math.Inf(1)
			}
		}
		for placed, item := range w.occupants {
			if item != vacant {
				w.addPairs(linear, x.items, location, item, placed)
			}
		}
	}
	x.zeroDuals()
	w.meter.Spend(m * items * (2*len(s.occupants) + x.stride))
	return x
}
