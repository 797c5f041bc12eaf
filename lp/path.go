package lp

import (
	"context"
	"math"

	"github.com/permopt/permopt/dualbb"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/kernels"
)

// function is a smooth f, in the form that a line search along x + t*d needs.
type function[T kernels.Float] interface {
	// evaluate moves to x, sets the gradient there and returns f(x).
	evaluate(gradient, x kernels.Matrix[T]) float64
	// curve sets dst to the Hessian times v.
	curve(dst, v kernels.Matrix[T])
	// aim sets the direction d.
	aim(d kernels.Matrix[T])
	// remainder returns f(trial) - f(x) - t*<gradient, d>, where trial is x + t*d.
	remainder(t float64, trial kernels.Matrix[T]) float64
	// advance moves to the last trial, adds the change of f's gradient to gradient, and returns <change, d>.
	advance(gradient kernels.Matrix[T], t float64, trial kernels.Matrix[T]) float64
}

// penalty is the term that drives X to a permutation: sigma * sum (x + epsilon)^p, or -sigma * sum x^2 if p is 2.
type penalty struct{ sigma, p, epsilon float64 }

// slopeWeight turns the path's slopes into the penalty's gradient.
func (r penalty) slopeWeight() float64 {
	if r.p == 2 {
		return -2 * r.sigma
	}
	return r.sigma * r.p
}

// path is a point X on its way to a permutation. It minimises F = f + <bias, X> + ridge*||X||^2 + penalty.
type path[T kernels.Float] struct {
	ctx       context.Context
	kernel    kernels.Floats[T]
	passes    passes[T]
	n         int
	f         function[T]
	forbidden []bool
	barred    []int // the places of the forbidden pairs in a matrix
	projector dualbb.Projector[T]
	meter     clock.Meter
	random    random.Source
	failure   error // of a projection, or of the user's function

	x      kernels.Matrix[T]
	smooth kernels.Matrix[T] // the gradient of F without the penalty
	slopes kernels.Matrix[T] // the penalty's gradient over its slopeWeight
	// gradient is F's, plus y*1' + 1*z'. Those multipliers cancel within the polytope, and keep its entries
	// small where X is positive. Once a direction is known, the matrix is free for trial points.
	gradient  kernels.Matrix[T]
	direction kernels.Matrix[T]
	earlier   kernels.Matrix[T] // the last gradient, for short steps
	y, z      []T

	ridge      float64
	penalty    penalty
	value, sum float64 // F without the penalty, and the penalty over sigma
	alpha      float64 // the step size
	steps      int64

	greedy  assign.Greedy[T]
	exact   assign.Exact[T]
	matcher assign.Matcher
	vertex  []int
}

func (w *path[T]) bind(ctx context.Context, level kernels.Level, n int, forbidden []bool, seed uint64) {
	w.ctx, w.n, w.forbidden = ctx, n, forbidden
	w.kernel = kernels.NewFloats[T](level)
	w.failure = nil
	w.random, w.steps, w.meter.Ticks = random.New(seed, 1), 0, 0
	w.meter.Watch(ctx)
	w.passes.bind(w.kernel, team.From(ctx), n)
	w.projector.Reset(level, n)
	for _, m := range [...]*kernels.Matrix[T]{&w.x, &w.smooth, &w.slopes, &w.gradient, &w.direction} {
		*m = w.projector.Matrix(m.Data)
	}
	w.y, w.z, w.vertex = grow.To(w.y, n), grow.To(w.z, w.x.Stride), grow.To(w.vertex, n)
	w.barred = placesOf(w.barred, forbidden, n, w.x.Stride)
}

// placesOf lists where the forbidden pairs are in a matrix.
func placesOf(places []int, forbidden []bool, n, stride int) []int {
	places = places[:0]
	for at, barred := range forbidden {
		if barred {
			places = append(places, at/n*stride+at%n)
		}
	}
	return places
}

func (w *path[T]) running() bool { return w.failure == nil && !w.meter.Stopped() }

// passed counts some passes over a matrix.
func (w *path[T]) passed(passes int) bool {
	return w.meter.Spend(passes*(50+len(w.x.Data)/6)) && w.failure == nil
}

// begin starts a path at the point of the feasible region that is nearest to the barycentre.
func (w *path[T]) begin(tol float64) {
	for i := range w.n {
		row := w.x.Row(i)
		for j := range row {
			row[j] = 1 / T(w.n)
		}
	}
	y, z := w.projector.Duals()
	clear(y)
	clear(z)
	w.project(w.x, tol)
	clear(y)
	clear(z)
	w.ridge = 0
	if w.passed(2) {
		w.value = w.f.evaluate(w.smooth, w.x)
	}
}

// centre chooses the multipliers that remove the gradient's row and column means.
func (w *path[T]) centre() {
	clear(w.z)
	share, z := 1/T(w.n), w.z[:w.n]
	for i := range w.n {
		row := w.smooth.Row(i)
		w.y[i] = -T(w.kernel.Dot(row, w.x.Row(i)))
		w.kernel.Axpy(z, z, -share, row)
	}
	subtractMean(z)
}

// project replaces c by its projection.
func (w *path[T]) project(c kernels.Matrix[T], tol float64) {
	for _, at := range w.barred {
		c.Data[at] = T(math.Inf(-1))
	}
	if err := w.projector.Project(w.ctx, c, c, tol); err != nil && w.ctx.Err() == nil {
		w.failure = err
	}
	w.meter.Poll()
}

// absorbDuals moves the last projection's duals into the multipliers, so that the next one starts from them
// whatever its step size.
func (w *path[T]) absorbDuals(alpha float64) {
	y, z := w.projector.Duals()
	w.kernel.Axpy(w.y, w.y, T(-1/alpha), y)
	w.kernel.Axpy(w.z[:w.n], w.z, T(-1/alpha), z)
	clear(y)
	clear(z)
}

// lean adds weight * <P, X> to F, for the permutation matrix P of p.
func (w *path[T]) lean(p []int, weight float64) {
	for i, k := range p {
		w.smooth.Row(i)[k] += T(weight)
		w.value += weight * float64(w.x.Row(i)[k])
	}
}

// addRidge adds weight * ||X||^2 to F.
func (w *path[T]) addRidge(weight float64) {
	w.ridge += weight
	w.value += weight * w.passes.dot(w.x, w.x)
	w.passes.axpy(w.smooth, w.smooth, 2*weight, w.x)
}

// penalise sets the slopes at x, and returns the penalty over sigma, less its value at zero.
func (w *path[T]) penalise(x kernels.Matrix[T]) float64 {
	if w.penalty.p == 2 {
		w.passes.copy(w.slopes, x)
		return -w.passes.dot(x, x)
	}
	return w.passes.penalty(w.slopes, x, w.penalty.p, w.penalty.epsilon)
}

// setPenalty changes the penalty, and the multipliers by about what its gradient changes where X is positive.
func (w *path[T]) setPenalty(next penalty) {
	change := next.slopeWeight() - w.penalty.slopeWeight()
	w.penalty = next
	w.sum = w.penalise(w.x)
	for i := range w.y {
		w.y[i] -= T(change * w.kernel.Dot(whole(w.slopes).Row(i), whole(w.x).Row(i)))
	}
	w.passed(3)
}

// settled reports whether sum x^p / n - 1 <= tol.
func (w *path[T]) settled(p, tol float64) bool {
	// x^p >= x + (1-p)*x*(1-x) rules out most points without a power.
	if (1-p)*(1-w.passes.dot(w.x, w.x)/float64(w.n)) > tol {
		return false
	}
	var sum float64
	for _, v := range w.x.Data {
		if v > 0 {
			sum += math.Pow(float64(v), p)
		}
	}
	return sum/float64(w.n)-1 <= tol
}

// round sets p to a permutation near X.
func (w *path[T]) round(p []int, exactly bool) {
	if exactly && w.exact.Solve(p, w.x, -1, w.forbidden, &w.meter) {
		return
	}
	w.meter.Spend(60*w.n + 4*w.greedy.Round(p, w.kernel, w.x))
	w.matcher.Repair(p, w.forbidden)
}

// aimAt sets the direction to the permutation matrix of p.
func (w *path[T]) aimAt(p []int) {
	clear(w.direction.Data)
	for i, k := range p {
		w.direction.Row(i)[k] = 1
	}
}

// nudge mixes in 1% of a random permutation, which leaves a stationary point.
func (w *path[T]) nudge() {
	const share = 0.01
	w.vertex = grow.Identity(w.vertex, w.n)
	random.Shuffle(&w.random, w.vertex)
	w.matcher.Repair(w.vertex, w.forbidden)
	w.stepGradient(0)
	w.aimAt(w.vertex)
	l := w.survey()
	w.move(&l, share, w.try(&l, share))
}
