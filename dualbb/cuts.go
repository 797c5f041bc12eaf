package dualbb

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// cut is the constraint <normal, X> <= bound. The normal has zero row and column sums and unit length, which
// keeps the dual well conditioned.
type cut[T kernels.Float] struct {
	normal     kernels.Matrix[T]
	bound      float64
	length     float64 // of the caller's normal, once centred
	multiplier float64
}

// AddCut restricts later projections to <normal, X> <= bound. It copies the normal.
func (p *Projector[T]) AddCut(normal kernels.Matrix[T], bound float64) {
	p.cuts = grow.ByOne(p.cuts)
	c := &p.cuts[len(p.cuts)-1]
	c.normal, c.multiplier = p.Matrix(c.normal.Data), 0
	for i := range p.n {
		copy(c.normal.Row(i), normal.Row(i))
	}
	before := p.kernel.Dot(c.normal.Data, c.normal.Data)
	bound -= c.normal.Centre(p.best)
	c.length = math.Sqrt(p.kernel.Dot(c.normal.Data, c.normal.Data))
	if !(c.length*c.length > 1e-12*before) { // the cut is the same for every X
		clear(c.normal.Data)
		c.length = max(1, math.Sqrt(before))
	}
	for at := range c.normal.Data {
		c.normal.Data[at] /= T(c.length)
	}
	c.bound = bound / c.length
}

// Multiplier returns the multiplier of the k-th cut in the last projection. It is zero unless the cut binds.
func (p *Projector[T]) Multiplier(k int) float64 { return p.cuts[k].multiplier / p.cuts[k].length }

// Binding reports whether any cut shaped the last projection.
func (p *Projector[T]) Binding() bool {
	for k := range p.cuts {
		if p.cuts[k].multiplier > 0 {
			return true
		}
	}
	return false
}

// meetsCuts reports whether the projection that ignores the cuts meets them anyway.
func (p *Projector[T]) meetsCuts(c kernels.Matrix[T], tol float64) bool {
	if len(p.cuts) == 0 {
		return true
	}
	x := &p.newton.x
	*x = p.Matrix(x.Data)
	p.clamp(*x, c, p.duals)
	for k := range p.cuts {
		if p.slack(k, *x, 1) < -tol {
			return false
		}
	}
	return true
}

// slack returns by how much x meets the k-th cut, if its rows and columns are to sum to mass.
func (p *Projector[T]) slack(k int, x kernels.Matrix[T], mass float64) float64 {
	p.meter.Spend(p.passTicks() / 2)
	return mass*p.cuts[k].bound - p.kernel.Dot(p.cuts[k].normal.Data, x.Data)
}
