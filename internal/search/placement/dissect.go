package placement

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// dissector lays out a region of a space with coordinates, by halving the places and the items together (Pellegrini,
// 1994). It goes breadth first, and an item whose neighbours have gone one way is pulled after them (Dunlop and
// Kernighan, 1985).
type dissector struct {
	*tools
	halver *halver
	dense  *denseSolver
	points *atlas

	r            *region
	recipe       recipe
	items, order []int32 // order holds slots
	rank         []int32 // of each slot in order, if any are forbidden
	axisOf       []int   // the recipe's axis for each of the space's
	// position is, for each vertex, the centre of the cell that it is in.
	position    []float64
	centres     [2][]float64
	cells, next []cell
}

// cell is some items, and the slots that they will share.
type cell struct{ items, slots span }

// dissect gives each item a slot, which may be a forbidden one. The atlas must hold the region.
func (d *dissector) dissect(r *region, slots []int32, how recipe) {
	const coarsestCells = 32
	n := r.size()
	d.r, d.recipe, d.items, d.order = r, how, counting(d.items, n), counting(d.order, len(r.places))
	d.matchAxes()
	if d.rank = d.rank[:0]; r.restricted() {
		d.rank = grow.Filled(d.rank, len(r.places), none)
	}
	d.position = append(grow.To(d.position, n*d.points.dimensions), d.points.anchors()...)
	d.cells = append(d.cells[:0], cell{span{0, int32(n)}, span{0, int32(len(d.order))}})
	d.centre(d.cells[0])
	for arranged := how.arrange == 0; len(d.cells) > 0; d.cells, d.next = d.next, d.cells {
		if !arranged && len(d.cells) >= coarsestCells {
			d.arrange()
			arranged = true
		}
		d.next = d.next[:0]
		for _, c := range d.cells {
			if c.slots.size() == 1 || d.meter.Stopped() || !d.split(c) {
				for i, item := range c.items.of(d.items) {
					slots[item] = d.order[int(c.slots.from)+i]
				}
			}
		}
	}
}

// matchAxes gives the longest axis of the flows to the longest of the space, and so on. A compact recipe then keeps
// only a box of those proportions.
func (d *dissector) matchAxes() {
	points, axes := d.points, d.recipe.axes
	points.survey(d.order)
	longest := grow.Identity(nil, points.dimensions)
	slices.SortStableFunc(longest, func(a, b int) int {
		return cmp.Compare(points.high[b]-points.low[b], points.high[a]-points.low[a])
	})
	d.axisOf = grow.To(d.axisOf, points.dimensions)
	proportions := grow.Filled([]float64(nil), points.dimensions, 1)
	for rank, own := range longest {
		if d.axisOf[own] = rank; len(axes) > 1 {
			proportions[own] = axes[min(rank, len(axes)-1)].length
		}
	}
	if d.recipe.compact && len(d.order) > len(d.items) {
		d.meter.Spend(150 * len(d.order))
		d.order = points.box(d.order, len(d.items), proportions)
	}
}

// centre puts a cell's items in its middle.
func (d *dissector) centre(c cell) {
	d.points.survey(c.slots.of(d.order))
	d.put(c.items, d.points.mean)
}

func (d *dissector) put(items span, x []float64) {
	for _, item := range items.of(d.items) {
		copy(d.at(item), x)
	}
}

func (d *dissector) at(v int32) []float64 {
	return d.position[int(v)*d.points.dimensions:][:d.points.dimensions]
}

// split adds the halves of a cell to the next level, unless its places all coincide.
func (d *dissector) split(c cell) bool {
	first, along, _ := d.points.cleave(c.slots.of(d.order))
	if first == 0 {
		return false
	}
	halves := c.slots.split(first)
	d.findFace(c, along)
	for side, half := range halves {
		d.points.survey(half.of(d.order))
		d.centres[side] = append(d.centres[side][:0], d.points.mean...)
	}
	d.meter.Spend(150 + 8*d.points.dimensions*c.slots.size())
	d.findPulls(c, halves)
	axes, tries := d.recipe.axes, d.recipe.tries
	if rank := d.axisOf[along]; rank < len(axes) {
		axes = axes[rank : rank+1]
	} else if len(axes) > 0 {
		axes, tries = nil, max(tries, 1)
	}
	first = d.halver.halve(d.r, c.items.of(d.items), [2]int{halves[0].size(), halves[1].size()}, axes, tries)
	for side, items := range c.items.split(first) {
		if items.size() > 0 {
			d.put(items, d.centres[side])
			d.next = append(d.next, cell{items, halves[side]})
		}
	}
	return true
}

// findFace lists the items with a neighbour beyond the cell, at one end of an axis. The atlas has surveyed the cell.
func (d *dissector) findFace(c cell, along int) {
	const smallest = 24 // the other tries are enough below this
	h, low, high := d.halver, d.points.low[along], d.points.high[along]
	h.face = h.face[:0]
	if c.items.size() < smallest || len(d.recipe.axes) == 0 {
		return
	}
	for _, beyond := range [2]func(v int32) bool{
		func(v int32) bool { return d.at(v)[along] < low },
		func(v int32) bool { return d.at(v)[along] > high },
	} {
		for i, item := range c.items.of(d.items) {
			if slices.ContainsFunc(d.r.flows.Neighbours(item), beyond) {
				h.face = append(h.face, int32(i))
			}
		}
		if d.meter.Spend(20 * c.items.size()); len(h.face) > 0 {
			return
		}
	}
}

func (d *dissector) findPulls(c cell, halves [2]span) {
	s, h, flows := d.points.space, d.halver, &d.r.flows
	items, first, second := c.items.of(d.items), d.centres[0], d.centres[1]
	apart := max(s.Between(first, second), 1e-300)
	own := d.at(items[0])
	h.pull = grow.To(h.pull, len(items))
	for i, item := range items {
		pull, weights := 0.0, flows.Weights(item)
		for k, u := range flows.Neighbours(item) {
			if x := d.at(u); !slices.Equal(x, own) { // cells do not overlap, so no other has this centre
				pull += weights[k] * (s.Between(second, x) - s.Between(first, x))
			}
		}
		h.pull[i] = pull / apart
		d.meter.Spend(10 + 12*len(weights))
	}
	if !d.r.restricted() {
		return
	}
	for i := c.slots.from; i < c.slots.to; i++ {
		d.rank[d.order[i]] = i
	}
	for i, item := range items {
		var barred [2]int
		for _, slot := range d.r.barred.Neighbours(item) {
			for side, half := range halves {
				if half.contains(d.rank[slot]) {
					barred[side]++
				}
			}
		}
		h.shun(d.r, i, item, [2]bool{barred[0] == halves[0].size(), barred[1] == halves[1].size()})
		d.meter.Spend(3 * int(d.r.barred.Degree(item)))
	}
}

// arrange lets the dense solver deal the cells' items anew among the cells, which undoes folds while they are few.
func (d *dissector) arrange() {
	if d.r.restricted() {
		return
	}
	n, s := d.r.size(), d.points.space
	cellOf, centres := make([]int32, n), make([][]float64, len(d.cells))
	for k := range cellOf {
		cellOf[k] = none
	}
	for k, c := range d.cells {
		centres[k] = slices.Clone(d.at(d.items[c.items.from]))
		for _, item := range c.items.of(d.items) {
			cellOf[item] = int32(k)
		}
	}
	d.dense.pose(len(d.cells), len(d.cells), func(k, l int) float64 { return s.Between(centres[k], centres[l]) })
	d.dense.addFlows(&d.r.flows, cellOf, func(k int, v int32) float64 { return s.Between(centres[k], d.at(v)) })
	for k, c := range d.cells {
		for l, other := range d.cells {
			if c.items.size() > other.slots.size() {
				d.dense.forbid(k, l)
			}
		}
	}
	d.next = append(d.next[:0], d.cells...)
	for k, l := range d.dense.solve(grow.Identity(nil, len(d.cells)), d.recipe.arrange) {
		d.cells[l].items = d.next[k].items
		d.put(d.cells[l].items, centres[l])
	}
}
