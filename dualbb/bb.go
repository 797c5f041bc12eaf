package dualbb

import (
	"math"

	"github.com/permopt/permopt/kernels"
)

// goal says when dualBB ends, and which short cuts it may take.
type goal struct {
	tol       float64
	passes    int
	onAverage bool // tol bounds the root mean square of the errors in the sums, and not each
	loose     bool // the duals are small, so the quicker sums will do
}

// descend runs dualBB, in the metric of the Hessian's diagonal. If it misses the goal, it leaves the duals with the
// least residual.
//
// A row with a crowd of entries just below zero responds far more than its count of positive ones says.
// When its sum overshoots, the kernel shrinks its scale towards what the secant shows.
func (p *Projector[T]) descend(c kernels.Matrix[T], g goal) (converged bool) {
	const rescaleEvery, firstStep = 24, 0.7
	least, step := math.Inf(1), 0.0
	copy(p.best, p.duals)
	p.worst = least
	for pass := 0; pass < g.passes && !p.meter.Stopped(); pass++ {
		p.sums(p.residual, c, p.duals, p.duals[p.stride:], g.loose)
		overshoot := g.tol
		if pass%rescaleEvery == 0 {
			overshoot = math.Inf(1)
		}
		s := p.dual.Secant(p.residual, p.previous, p.scale, p.ones, T(step), T(overshoot))
		if s.Largest <= g.tol*g.tol || g.onAverage && s.Size <= g.tol*g.tol*float64(2*p.n) {
			p.worst = s.Largest
			return true
		}
		if s.Size < least {
			least, p.worst = s.Size, s.Largest
			copy(p.best, p.duals)
		}
		if pass%rescaleEvery == 0 {
			p.rescale(c, g.loose)
			step = firstStep
		} else {
			step = nextStep(step, s, pass%2 == 0)
		}
		p.dual.Step(p.duals, p.scale, p.residual, T(-step))
		p.residual, p.previous = p.previous, p.residual
	}
	copy(p.duals, p.best)
	return false
}

// nextStep returns a Barzilai-Borwein step size: with s the last step and w the gradient's change, s's/s'w if
// long and s'w/w'w otherwise.
func nextStep(step float64, s kernels.Secant, long bool) float64 {
	switch {
	case !(s.SW > 1e-6*s.SS):
		return 4 * step
	case long:
		return step * s.SS / s.SW
	}
	return step * s.SW / s.WW
}

// rescale sets each dual's scale to one over the positive entries in its row or column. One more pass counts
// them all, from how the sums grow when y does. A little of the recent mean count keeps empty rows in check.
func (p *Projector[T]) rescale(c kernels.Matrix[T], loose bool) {
	nudge := 0.25 / T(p.n)
	p.kernel.Axpy(p.previous[:p.stride], p.duals, nudge, p.ones)
	p.sums(p.scale, c, p.previous, p.duals[p.stride:], loose)
	p.meanCount = p.dual.Rescale(p.scale, p.residual, nudge, p.meanCount/2, 0.03)
}
