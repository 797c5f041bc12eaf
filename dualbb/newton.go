package dualbb

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// newton minimises the dual over y, z and the cuts' multipliers, which must not be negative. Its vectors hold
// those in that order.
//
// Each step is added into the matrix itself, so that precision does not depend on the size of the duals.
type newton[T kernels.Float] struct {
	*Projector[T]

	shifted kernels.Matrix[T] // c + y*1' + 1*z' - sum multiplier*normal
	x       kernels.Matrix[T]
	mass    float64 // what rows and columns are to sum to
	floor   float64 // the sum of each row's least finite entry of c

	point, slope, direction []float64
	trial                   []T
	system                  system[T]
}

// solve starts from the projector's duals. Badly scaled input makes the problem nearly a linear assignment, on
// which Newton steps are short. A larger mass has the effect of scaling c down, so solve raises the mass until
// the problem is easy, and then lowers it by degrees.
func (w *newton[T]) solve(p *Projector[T], dst, c kernels.Matrix[T], tol float64) error {
	const quickSteps, fullSteps, loose = 20, 300, 0.02
	w.Projector, w.mass = p, 1
	w.load(c)
	err := w.converge(max(tol, loose), quickSteps)
	for errors.Is(err, ErrStalled) && w.mass < largestMass[T]() && !w.meter.Stopped() {
		w.mass *= 64
		err = w.converge(loose, quickSteps)
	}
	for w.mass > 1 && !errors.Is(err, ErrEmpty) && !w.meter.Stopped() {
		w.mass /= 4
		err = w.converge(loose, fullSteps)
	}
	if !errors.Is(err, ErrEmpty) {
		err = w.converge(tol, fullSteps)
	}
	w.zeroDuals(w.trial)
	w.clamp(dst, w.shifted, w.trial)
	y, z := p.Duals()
	for i := range w.n {
		y[i], z[i] = T(w.point[i]), T(w.point[w.n+i])
	}
	for k := range p.cuts {
		p.cuts[k].multiplier = w.point[2*w.n+k]
	}
	return err
}

// largestMass keeps squared sums finite.
func largestMass[T kernels.Float]() float64 {
	if huge := math.MaxFloat64; math.IsInf(float64(T(huge)), 1) {
		return 1e15
	}
	return 1e150
}

func (w *newton[T]) load(c kernels.Matrix[T]) {
	size := 2*w.n + len(w.cuts)
	w.point, w.slope, w.direction = grow.Zeroed(w.point, size), grow.To(w.slope, size), grow.Zeroed(w.direction, size)
	w.shifted, w.x, w.trial = w.Matrix(w.shifted.Data), w.Matrix(w.x.Data), grow.To(w.trial, 2*w.stride)
	y, z := w.Duals()
	w.floor = 0
	for i := range w.n {
		least := T(math.Inf(1))
		for _, v := range c.Row(i) {
			if v < least && !math.IsInf(float64(v), -1) {
				least = v
			}
		}
		w.floor += float64(least)
		copy(w.shifted.Row(i), c.Row(i))
		w.direction[i], w.direction[w.n+i] = float64(y[i]), float64(z[i])
	}
	w.advance(1)
}

// converge takes Newton steps until the optimality conditions hold to tol, relative to the mass.
func (w *newton[T]) converge(tol float64, steps int) error {
	for step := 0; step < steps && !w.meter.Stopped(); step++ {
		w.evaluate(0)
		var worst float64
		for v, slope := range w.slope {
			if v < 2*w.n || w.point[v] > 0 || slope < 0 {
				worst = max(worst, math.Abs(slope)/w.mass)
			}
		}
		switch {
		case worst <= tol:
			return nil
		case math.IsNaN(worst):
			return ErrStalled
		case step%4 == 3 && w.provedEmpty():
			return ErrEmpty
		}
		w.system.solve(w, worst)
		w.advance(w.search())
	}
	return ErrStalled
}

// evaluate sets x and the dual's gradient at point + t*direction, and returns the derivative along the direction.
func (w *newton[T]) evaluate(t float64) float64 {
	n, source := w.n, w.shifted
	w.zeroDuals(w.trial)
	if t != 0 {
		for i := range n {
			w.trial[i], w.trial[w.stride+i] = T(t*w.direction[i]), T(t*w.direction[n+i])
		}
		source = w.subtractCuts(w.x, t)
	}
	w.sums(w.residual, source, w.trial, w.trial[w.stride:], false)
	for i := range n {
		w.slope[i], w.slope[n+i] = float64(w.residual[i])-w.mass, float64(w.residual[w.stride+i])-w.mass
	}
	w.clamp(w.x, source, w.trial)
	for k := range w.cuts {
		w.slope[2*n+k] = 0
		if t == 0 || w.direction[2*n+k] != 0 {
			w.slope[2*n+k] = w.slack(k, w.x, w.mass)
		}
	}
	return floats.Dot(w.slope, w.direction)
}

// subtractCuts returns shifted - t * sum direction*normal, which is in dst unless it equals shifted.
func (w *newton[T]) subtractCuts(dst kernels.Matrix[T], t float64) kernels.Matrix[T] {
	result := w.shifted
	for k, change := range w.direction[2*w.n:] {
		if change != 0 {
			w.kernel.Axpy(dst.Data, result.Data, T(-t*change), w.cuts[k].normal.Data)
			result = dst
		}
	}
	return result
}

// search returns a step near the minimum along the direction. It looks only at derivatives, because the
// dual's own changes drown in rounding long before its gradient does.
func (w *newton[T]) search() float64 {
	longest := math.Inf(1)
	for v := 2 * w.n; v < len(w.point); v++ {
		if w.direction[v] < 0 {
			longest = min(longest, -w.point[v]/w.direction[v])
		}
	}
	first := floats.Dot(w.slope, w.direction)
	low, lowSlope, high, highSlope := 0.0, first, math.Inf(1), 0.0
	t := min(1, longest)
	for try := 0; try < 40 && !w.meter.Stopped(); try++ {
		switch slope := w.evaluate(t); {
		case slope <= -0.01*first && slope >= 0.3*first, slope < 0 && (t == longest || t > 1000):
			return t
		case slope < 0:
			low, lowSlope = t, slope
		default:
			high, highSlope = t, slope
		}
		if math.IsInf(high, 1) {
			t = min(4*t, longest)
		} else if share := lowSlope / (lowSlope - highSlope); share > 0.15 {
			t = low + min(share, 0.9)*(high-low)
		} else {
			t = low + 0.15*(high-low)
		}
	}
	return low
}

func (w *newton[T]) advance(t float64) {
	n := w.n
	w.subtractCuts(w.shifted, t)
	for j := range n {
		w.trial[j] = T(t * w.direction[n+j])
	}
	for i := range n {
		row, shift := w.shifted.Row(i), T(t*w.direction[i])
		for j, offset := range w.trial[:len(row)] {
			row[j] = row[j] + shift + offset
		}
	}
	w.meter.Spend(n * n)
	for v, change := range w.direction {
		if before := w.point[v]; v >= 2*n && before+t*change <= 1e-14*before {
			w.point[v] = 0
		} else {
			w.point[v] += t * change
		}
	}
}

// provedEmpty looks for a contradiction (Farkas). Any feasible X would have
//
//	floor + sum y + sum z - sum multiplier*bound  <=  <shifted, X>  <=  sum_i max_j shifted[i][j]
func (w *newton[T]) provedEmpty() bool {
	lower, upper := w.floor+floats.Sum(w.point[:2*w.n]), 0.0
	for k := range w.cuts {
		lower -= w.point[2*w.n+k] * w.cuts[k].bound
	}
	for i := range w.n {
		upper += float64(slices.Max(w.shifted.Row(i)))
	}
	w.meter.Spend(w.n * w.n)
	return lower > upper+1e-5*(1+floats.Norm(w.point, 1))
}
