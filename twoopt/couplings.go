package twoopt

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// nearCount is the length of a location's list of near ones.
const nearCount = 8

// couplings is what all answers of an instance with two classes share; see pattern. With F equal to u between movers, w between
// the others, and v and v' across, a mover that takes the place of another item at location k changes the cost by
//
//	potential[k] = sum over locations l of G[k][l] * (u - v' if l holds a mover, else v - w)
//	             = alone[k] - sum over the movers' locations l of coupling[k][l]
type couplings[T kernels.Lane] struct {
	twoClasses bool // whether the rest is loaded
	coupling   kernels.Matrix[T]
	alone      []T
	// unmoved[k] is twice the share of location k in the cost without any mover.
	unmoved []T
	// near lists for each location the others of the least coupling.
	near []neighbour[T]
}

type neighbour[T kernels.Lane] struct {
	location int32
	coupling T
}

// load leaves out linear costs and forbidden pairs, and needs room in the lanes for a potential with a bar.
func (c *couplings[T]) load(d *factors[T], m *Model) {
	c.twoClasses = m.Classes() == 2 && d.linear.Rows == 0 && m.movers() > 1 && 8*float64(d.bound) < float64(d.kernel.Greatest())
	if !c.twoClasses {
		return
	}
	n := d.n
	c.coupling = kernels.Matrix[T]{Rows: n, Cols: n, Stride: d.stride, Data: grow.Zeroed(c.coupling.Data, n*d.stride)}
	c.alone, c.unmoved = grow.Zeroed(c.alone, d.stride), grow.Zeroed(c.unmoved, n)
	c.near = grow.To(c.near, n*nearCount)
	for k := 0; k < n && m.meter.Spend(4*n); k++ {
		coupling := c.coupling.Row(k)
		for index := range d.list {
			f, g := &d.list[index].f, &d.list[index].g
			u, v, back, w := f.at(0, 1), f.at(0, n-1), f.at(n-1, 0), f.at(n-1, n-2)
			var distances T
			for l, distance := range g.row(k, d.scratch) {
				distances += distance
				coupling[l] += (v + back - u - w) * distance
			}
			c.alone[k] += (v - w) * distances
			c.unmoved[k] += w * distances
		}
		c.findNear(k, d.bar)
	}
}

func (c *couplings[T]) nearTo(k int) []neighbour[T] { return c.near[k*nearCount:][:nearCount] }

// findNear sorts by insertion. What a short row leaves of the list is k itself, which is barred while a mover is there.
func (c *couplings[T]) findNear(k int, bar T) {
	list := grow.Filled(c.nearTo(k), nearCount, neighbour[T]{int32(k), bar})
	for l, coupling := range c.coupling.Row(k) {
		if l == k || coupling >= list[nearCount-1].coupling {
			continue
		}
		place := nearCount - 1
		for ; place > 0 && list[place-1].coupling > coupling; place-- {
			list[place] = list[place-1]
		}
		list[place] = neighbour[T]{int32(l), coupling}
	}
}
