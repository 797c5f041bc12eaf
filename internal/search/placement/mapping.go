package placement

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// recursiveMapper lays out a region of any space but a tree by dual recursive bipartitioning (Pellegrini, 1994): it
// halves the slots and the items together. It goes breadth first, with terminal propagation (Dunlop and Kernighan,
// 1985): an item whose neighbours have gone one way is drawn after them.
type recursiveMapper struct {
	*taskState
	bipartitioner *bipartitioner
	windows       *windowSolver
	geometry      *geometry

	r            *region
	construction construction
	items, order []int32 // order holds slots
	rank         []int32 // of each slot in order, if any are forbidden
	axisOf       []int   // the construction's axis for each of the space's
	// position is, for each vertex, the centre of the cell that it is in.
	position    []float64
	centres     [2][]float64
	cells, next []cell
	// cuts says, for a table, how many of a cell's slots are in its first half.
	cuts map[span]int
}

// cell is some items, and the slots that they will share.
type cell struct{ items, slots span }

// layOut gives each item a slot, which may be a forbidden one. The geometry must hold the region.
func (m *recursiveMapper) layOut(r *region, slots []int32, how construction) {
	n := r.size()
	m.r, m.construction = r, how
	m.items, m.order = counting(m.items, n), counting(m.order, len(r.locations))
	m.matchAxes()
	if m.geometry.tabled {
		m.cuts = map[span]int{}
		m.geometry.sortTable(m.order, m.cuts, 0, &m.meter)
	}
	if r.restricted() {
		m.rank = grow.Filled(m.rank, len(r.locations), none)
	}
	m.position = append(grow.To(m.position, n*m.geometry.dimensions), m.geometry.terminals()...)
	m.cells = append(m.cells[:0], cell{span{0, int32(n)}, span{0, int32(len(m.order))}})
	m.centre(m.cells[0])
	arranged := how.coarseWork == 0
	for len(m.cells) > 0 {
		if !arranged && len(m.cells) >= coarsestCells {
			m.arrangeCells()
			arranged = true
		}
		m.next = m.next[:0]
		for _, c := range m.cells {
			if c.slots.size() > 1 && !m.meter.Stopped() && m.split(c) {
				continue
			}
			for i, item := range c.items.of(m.items) {
				slots[item] = m.order[int(c.slots.from)+i]
			}
		}
		m.cells, m.next = m.next, m.cells
	}
}

// matchAxes gives the longest axis of the flows to the longest of the space, and so on. A compact construction then keeps
// only a box of those proportions.
func (m *recursiveMapper) matchAxes() {
	points, axes := m.geometry, m.construction.axes
	points.measure(m.order)
	longest := grow.Identity(nil, points.dimensions)
	slices.SortStableFunc(longest, func(a, b int) int {
		return cmp.Compare(points.high[b]-points.low[b], points.high[a]-points.low[a])
	})
	m.axisOf = grow.To(m.axisOf, points.dimensions)
	proportions := grow.Filled([]float64(nil), points.dimensions, 1)
	for rank, own := range longest {
		m.axisOf[own] = rank
		if len(axes) > 1 {
			proportions[own] = axes[min(rank, len(axes)-1)].length
		}
	}
	if m.construction.compact && len(m.order) > len(m.items) {
		m.meter.Spend(boxWork.of(len(m.order), 0))
		m.order = points.box(m.order, len(m.items), proportions)
	}
}

// centre puts a cell's items in its middle.
func (m *recursiveMapper) centre(c cell) {
	m.geometry.measure(c.slots.of(m.order))
	m.put(c.items, m.geometry.mean)
}

func (m *recursiveMapper) put(items span, x []float64) {
	for _, item := range items.of(m.items) {
		copy(m.at(item), x)
	}
}

func (m *recursiveMapper) at(v int32) []float64 {
	return m.position[int(v)*m.geometry.dimensions:][:m.geometry.dimensions]
}

// split adds the halves of a cell to the next level, unless its slots all coincide.
func (m *recursiveMapper) split(c cell) bool {
	var first, along int
	if m.geometry.tabled {
		first = m.cuts[c.slots]
	} else {
		first, along, _ = m.geometry.split(c.slots.of(m.order))
	}
	if first == 0 {
		return false
	}
	halves := c.slots.split(first)
	m.findFace(c, along)
	for side, half := range halves {
		m.geometry.measure(half.of(m.order))
		m.centres[side] = append(m.centres[side][:0], m.geometry.mean...)
	}
	m.meter.Spend(splitWork.of(m.geometry.dimensions*c.slots.size(), 0))
	m.findBiases(c, halves)
	axes, tries := m.construction.axes, m.construction.tries
	switch rank := m.axisOf[along]; {
	case m.geometry.tabled: // any axis may suit
	case rank < len(axes):
		axes = axes[rank : rank+1]
	case len(axes) > 0:
		axes, tries = nil, max(tries, 1)
	}
	first = m.bipartitioner.bipartition(m.r, c.items.of(m.items), [2]int{halves[0].size(), halves[1].size()}, axes, tries)
	for side, items := range c.items.split(first) {
		if items.size() > 0 {
			m.put(items, m.centres[side])
			m.next = append(m.next, cell{items, halves[side]})
		}
	}
	return true
}

// findFace lists the items with a neighbour beyond the cell, at one end of an axis. The geometry has measured the cell.
func (m *recursiveMapper) findFace(c cell, along int) {
	h, low, high := m.bipartitioner, m.geometry.low[along], m.geometry.high[along]
	h.face = h.face[:0]
	if c.items.size() < leastForFace || len(m.construction.axes) == 0 || m.geometry.tabled {
		return
	}
	for _, beyond := range [2]func(v int32) bool{
		func(v int32) bool { return m.at(v)[along] < low },
		func(v int32) bool { return m.at(v)[along] > high },
	} {
		for i, item := range c.items.of(m.items) {
			if slices.ContainsFunc(m.r.flows.Neighbours(item), beyond) {
				h.face = append(h.face, int32(i))
			}
		}
		m.meter.Spend(faceWork.of(c.items.size(), 0))
		if len(h.face) > 0 {
			return
		}
	}
}

// findBiases gives each item what its flows out of the cell cost more from the second half than from the first, in units
// of the distance between the halves.
func (m *recursiveMapper) findBiases(c cell, halves [2]span) {
	g, h, flows := m.geometry, m.bipartitioner, &m.r.flows
	items, first, second := c.items.of(m.items), m.centres[0], m.centres[1]
	apart := max(g.between(first, second), tiny)
	own := m.at(items[0])
	h.bias = grow.To(h.bias, len(items))
	for i, item := range items {
		bias, weights, ticks := 0.0, flows.Weights(item), 0
		for k, u := range flows.Neighbours(item) {
			if x := m.at(u); !slices.Equal(x, own) { // cells do not overlap, so no other has this centre
				bias += weights[k] * (g.between(second, x) - g.between(first, x))
				if g.tabled {
					ticks += growingWork.of(0, 2*cellSample*min(cellSample, halves[0].size()))
				}
			}
		}
		h.bias[i] = bias / apart
		m.meter.Spend(biasWork.of(1, len(weights)) + ticks)
	}
	if m.r.restricted() {
		m.avoidForbidden(c, halves)
	}
}

// avoidForbidden biases each item against a half in which all slots are forbidden to it.
func (m *recursiveMapper) avoidForbidden(c cell, halves [2]span) {
	for i := c.slots.from; i < c.slots.to; i++ {
		m.rank[m.order[i]] = i
	}
	for i, item := range c.items.of(m.items) {
		var forbidden [2]int
		for _, slot := range m.r.forbidden.Neighbours(item) {
			for side, half := range halves {
				if half.contains(m.rank[slot]) {
					forbidden[side]++
				}
			}
		}
		forbidsAll := [2]bool{forbidden[0] == halves[0].size(), forbidden[1] == halves[1].size()}
		m.bipartitioner.avoidForbidden(m.r, i, item, forbidsAll)
		m.meter.Spend(forbiddenWork.of(0, int(m.r.forbidden.Degree(item))))
	}
}

// arrangeCells lets the dense solver deal the cells' items anew among the cells, which undoes folds while they are few.
func (m *recursiveMapper) arrangeCells() {
	if m.r.restricted() {
		return
	}
	n, g := m.r.size(), m.geometry
	cellOf, centres := grow.Filled([]int32(nil), n, none), make([][]float64, len(m.cells))
	for k, c := range m.cells {
		centres[k] = slices.Clone(m.at(m.items[c.items.from]))
		for _, item := range c.items.of(m.items) {
			cellOf[item] = int32(k)
		}
	}
	m.windows.begin(len(m.cells), len(m.cells), func(k, l int) float64 { return g.between(centres[k], centres[l]) })
	m.windows.addFlows(&m.r.flows, cellOf, func(k int, v int32) float64 { return g.between(centres[k], m.at(v)) })
	for k, c := range m.cells {
		for l, other := range m.cells {
			if c.items.size() > other.slots.size() {
				m.windows.solver.Forbid(k, l)
			}
		}
	}
	m.next = append(m.next[:0], m.cells...)
	for k, l := range m.windows.solve(grow.Identity(nil, len(m.cells)), m.construction.coarseWork) {
		m.cells[l].items = m.next[k].items
		m.put(m.cells[l].items, centres[l])
	}
}
