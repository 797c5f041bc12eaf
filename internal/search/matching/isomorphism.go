package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// refiner looks for an isomorphism by colour refinement and individualisation (see McKay and Piperno, "Practical graph
// isomorphism, II", 2014). Signatures cannot tell the vertices of a mesh or a ring apart, and this can.
//
// The vertices of both sides are split into cells. A cell is a range of positions, the same in the order of each side,
// and is named by its first. It tries every partner for the vertex that it picks, but takes no earlier pick back.
type refiner struct {
	w     *worker
	sides [2]ordering
	end   []int32 // by cell
	// queued cells have yet to split others by the arcs into them.
	queue  []int32
	queued []bool
	// splits lists the cells that were split off, each from the one before it.
	splits []int32
	parts  []int32
}

type ordering struct {
	*side
	order, position, cell []int32
	// colour is each arc's, or nil if weights are ignored. key sums the colours of a vertex's arcs into a cell.
	colour  []uint32
	key     []uint64
	touched []int32
}

// isomorphism reports whether it has set s to a matching that keeps every edge, with its weight if weighed.
func (w *worker) isomorphism(s *state, weighed bool) bool {
	m := w.m
	if !slices.Equal(degreeSequence(&m.a), degreeSequence(&m.b)) {
		return false
	}
	r := refiner{w: w, end: make([]int32, m.size), queued: make([]bool, m.size)}
	for i, side := range [2]*side{&m.a, &m.b} {
		r.sides[i] = newOrdering(side, weighed)
	}
	r.end[0] = m.size
	for u, v := range m.fixed {
		if v != none {
			r.touch(0, int32(u), random.Mix(uint64(u)+1))
			r.touch(1, v, random.Mix(uint64(u)+1))
		}
	}
	for i := range r.sides {
		o := &r.sides[i]
		for v := int32(0); v < o.connected && o.label != nil; v++ {
			r.touch(i, v, random.Mix(^uint64(o.label[v])))
		}
	}
	r.enqueue(0)
	if !r.splitTouched() || !r.refine() {
		return false
	}
	limit := w.meter.Ticks + isomorphismWork + isomorphismWorkPerArc*int64(m.arcs())
	for cell := int32(0); cell < m.size; cell++ {
		if r.end[cell] > cell+1 && r.sides[0].order[cell] >= m.a.connected {
			cell = r.end[cell] - 1 // vertices without arcs pair off in any order
		}
		for cell < m.size && r.end[cell] > cell+1 {
			if !r.individualise(cell, limit) {
				return false
			}
		}
	}
	m.clearMatching(s)
	for at, u := range r.sides[0].order {
		if v := r.sides[1].order[at]; !m.forbids(u, v) {
			s.pair(u, v)
		}
	}
	w.fillUp(s)
	return !w.stopped()
}

// sameDegrees reports whether each layer has the same degrees in both graphs, vertices without arcs apart.
func (p *Problem) sameDegrees() bool {
	degrees := func(g *graph.Graph) (list []int32) {
		for v := range int32(g.Size()) {
			if g.Degree(v) > 0 {
				list = append(list, g.Degree(v))
			}
		}
		slices.Sort(list)
		return list
	}
	return slices.EqualFunc(p.A, p.B, func(a, b graph.Graph) bool { return slices.Equal(degrees(&a), degrees(&b)) })
}

func degreeSequence(s *side) []int32 {
	degrees := make([]int32, s.connected)
	for v := range degrees {
		degrees[v] = s.degree(int32(v))
	}
	return degrees
}

func newOrdering(s *side, weighed bool) ordering {
	size := len(s.original)
	o := ordering{side: s, order: make([]int32, size), cell: make([]int32, size), key: make([]uint64, size)}
	for v := range o.order {
		o.order[v] = int32(v)
	}
	o.position = slices.Clone(o.order)
	if weighed && len(s.weight) > 0 {
		// A copy in other units has the same colours.
		largest := max(slices.Max(s.weight), -slices.Min(s.weight))
		o.colour = grow.To(o.colour, len(s.weight))
		for arc, weight := range s.weight {
			o.colour[arc] = math.Float32bits(weight / largest)
		}
	}
	return o
}

func (r *refiner) enqueue(cell int32) {
	if !r.queued[cell] {
		r.queued[cell] = true
		r.queue = append(r.queue, cell)
	}
}

func (r *refiner) touch(side int, v int32, key uint64) {
	o := &r.sides[side]
	if o.key[v] == 0 {
		o.touched = append(o.touched, v)
	}
	const spareBits = 24 // so that a sum does not wrap round to 0
	o.key[v] += key>>spareBits | 1
}

// individualise pairs a vertex of a cell with the first of the other side's for which refinement succeeds.
func (r *refiner) individualise(cell int32, limit int64) bool {
	u, before := r.sides[0].order[cell], len(r.splits)
	try := func(v int32) bool {
		if r.w.m.forbids(u, v) {
			return false
		}
		r.touch(0, u, 1)
		r.touch(1, v, 1)
		if r.splitTouched() && r.refine() {
			return true
		}
		r.undo(before)
		return false
	}
	if try(r.sides[1].order[cell]) {
		return true
	}
	partners := slices.Clone(r.sides[1].order[cell:r.end[cell]])
	r.w.spend(len(partners))
	for _, v := range partners {
		if r.w.meter.Ticks > limit || r.w.stopped() {
			break
		}
		if try(v) {
			return true
		}
	}
	return false
}

func (r *refiner) undo(splits int) {
	for _, cell := range r.queue {
		r.queued[cell] = false
	}
	for _, cell := range slices.Backward(r.splits[splits:]) {
		parent := r.sides[0].cell[r.sides[0].order[cell-1]]
		r.end[parent] = r.end[cell]
		r.assign(cell, r.end[cell], parent)
	}
	r.queue, r.splits = r.queue[:0], r.splits[:splits]
}

func (r *refiner) assign(from, to, cell int32) {
	for i := range r.sides {
		o := &r.sides[i]
		for _, v := range o.order[from:to] {
			o.cell[v] = cell
		}
	}
}

// refine splits cells until the vertices of each have equal arcs into every cell. It reports false if the sides differ.
func (r *refiner) refine() bool {
	for len(r.queue) > 0 {
		cell := r.queue[0]
		r.queue, r.queued[cell] = r.queue[1:], false
		for i := range r.sides {
			o := &r.sides[i]
			for _, v := range o.order[cell:r.end[cell]] {
				for relation := range o.relations {
					first, end := o.row(v, relation)
					for arc := first; arc < end; arc++ {
						colour := uint64(relation+1) << 32
						if o.colour != nil {
							colour |= uint64(o.colour[arc])
						}
						r.touch(i, o.head[arc], random.Mix(colour))
					}
				}
				r.w.spend(rowTicks + visitTicks*int(o.degree(v)))
			}
		}
		if !r.splitTouched() || r.w.stopped() {
			return false
		}
	}
	return true
}

// splitTouched splits the cells by their vertices' keys, and clears those.
func (r *refiner) splitTouched() bool {
	a, b := &r.sides[0], &r.sides[1]
	for _, o := range [2]*ordering{a, b} {
		slices.SortFunc(o.touched, func(v, w int32) int {
			if o.cell[v] != o.cell[w] {
				return int(o.cell[v] - o.cell[w])
			}
			return cmp.Compare(o.key[v], o.key[w])
		})
		r.w.spend(sortTicks * len(o.touched))
	}
	alike := slices.EqualFunc(a.touched, b.touched, func(u, v int32) bool {
		return a.cell[u] == b.cell[v] && a.key[u] == b.key[v]
	})
	for from, to := 0, 0; alike && from < len(a.touched); from = to {
		cell := a.cell[a.touched[from]]
		for to < len(a.touched) && a.cell[a.touched[to]] == cell {
			to++
		}
		r.split(cell, from, to)
	}
	for _, o := range [2]*ordering{a, b} {
		for _, v := range o.touched {
			o.key[v] = 0
		}
		o.touched = o.touched[:0]
	}
	return alike
}

// split moves a range of the touched vertices to the end of their cell, where each key makes a new cell.
func (r *refiner) split(cell int32, from, to int) {
	end := r.end[cell]
	first := end - int32(to-from)
	for i := range r.sides {
		o := &r.sides[i]
		for k, v := range o.touched[from:to] {
			at, was := first+int32(k), o.position[v]
			other := o.order[at]
			o.order[at], o.position[v] = v, at
			o.order[was], o.position[other] = other, was
		}
	}
	a := &r.sides[0]
	r.parts = append(r.parts[:0], cell)
	for at := max(first, cell+1); at < end; at++ {
		if a.key[a.order[at]] != a.key[a.order[at-1]] {
			r.parts = append(r.parts, at)
		}
	}
	r.parts = append(r.parts, end)
	largest := cell
	for i, part := range r.parts[:len(r.parts)-1] {
		r.end[part] = r.parts[i+1]
		if i > 0 {
			r.assign(part, r.end[part], part)
			r.splits = append(r.splits, part)
		}
		if r.end[part]-part > r.end[largest]-largest {
			largest = part
		}
	}
	// The arcs into the largest part follow from those into the others and into the whole (Hopcroft).
	wholeIsQueued := r.queued[cell]
	for _, part := range r.parts[:len(r.parts)-1] {
		if part != largest || wholeIsQueued {
			r.enqueue(part)
		}
	}
}
