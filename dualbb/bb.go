package dualbb

import (
	"math"

	"github.com/permopt/permopt/kernels"
)

// descend runs dualBB, in the metric of the Hessian's diagonal. If the errors in the sums do not come within
// tol, each or on average, it leaves the duals with the least residual.
func (p *Projector[T]) descend(c kernels.Matrix[T], tol float64, onAverage bool, passes int) (converged bool) {
	const rescaleEvery, firstStep = 24, 0.7
	k, least, step := p.kernel, math.Inf(1), 0.0
	copy(p.best, p.duals)
	for pass := 0; pass < passes && !p.meter.Stopped(); pass++ {
		if p.gradient(c, p.duals, 1) <= tol {
			return true
		}
		if size := k.Dot(p.residual, p.residual); size < least {
			least = size
			copy(p.best, p.duals)
		}
		if onAverage && least <= tol*tol*float64(2*p.n) {
			return true
		}
		if pass%rescaleEvery == 0 {
			p.rescale(c)
			step = firstStep
		} else {
			step = p.nextStep(step, T(tol), pass%2 == 0)
		}
		duals, scale := p.duals[:len(p.residual)], p.scale[:len(p.residual)]
		for v, r := range p.residual {
			duals[v] -= T(step) * scale[v] * r
		}
		p.residual, p.previous = p.previous, p.residual
	}
	copy(p.duals, p.best)
	return false
}

// nextStep returns a Barzilai-Borwein step size: with s the last step and w the gradient's change, s's/s'w if
// long and s'w/w'w otherwise.
//
// A row with a crowd of entries just below zero responds far more than its count of positive ones says.
// When its sum overshoots, its scale shrinks towards what the secant shows.
func (p *Projector[T]) nextStep(step float64, tol T, long bool) float64 {
	var ss, sw, ww T
	previous, scale := p.previous[:len(p.residual)], p.scale[:len(p.residual)]
	for v, r := range p.residual {
		before, weight := previous[v], scale[v]
		change := before - r
		if r*r > before*before && r*before < 0 && r*r > tol*tol {
			weight *= min(1, max(0.3, 2*T(step)*before/change))
			scale[v] = weight
		}
		ss, sw, ww = ss+weight*before*before, sw+weight*before*change, ww+weight*change*change
	}
	switch {
	case !(sw > 1e-6*ss):
		return 4 * step
	case long:
		return step * float64(ss/sw)
	}
	return step * float64(sw/ww)
}

// rescale sets each dual's scale to one over the positive entries in its row or column. One more pass counts
// them all, from how the sums grow when y does. A little of the recent mean count keeps empty rows in check.
func (p *Projector[T]) rescale(c kernels.Matrix[T]) {
	nudge, counts := 0.25/T(p.n), p.scale[:len(p.residual)]
	for i, y := range p.duals[:p.n] {
		p.previous[i] = y + nudge
	}
	p.kernel.ClampSums(counts[:p.n], counts[p.stride:], c.Data, p.stride, p.previous[:p.n], p.duals[p.stride:])
	p.meter.Spend(p.passTicks())
	var total T
	for v, r := range p.residual {
		if counts[v] = (counts[v] - 1 - r) / nudge; !(counts[v] > 1) {
			counts[v] = 1
		}
		total += counts[v]
	}
	p.meanCount = max(total/T(len(counts)), p.meanCount/2)
	for v, count := range counts {
		p.scale[v] = 1 / (count + 0.03*p.meanCount)
	}
}
