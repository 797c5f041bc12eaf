package lp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// general is a user's Objective as a function and as a judge.
type general struct {
	f       Objective
	path    *path[float64]
	scale   float64
	failure error

	value, trialValue, slope float64
	gradient, next, point    kernels.Matrix[float64]
	direction                kernels.Matrix[float64]
}

func newGeneral(f Objective, w *path[float64]) *general {
	matrix := w.projector.Matrix
	return &general{f: f, path: w, scale: 1, gradient: matrix(nil), next: matrix(nil), point: matrix(nil)}
}

// calibrate chooses the scale, and returns the scaled curvature.
func (g *general) calibrate(s *Settings) interval {
	w, n := g.path, float64(g.path.n)
	w.begin(s.ProjectionTol)
	w.smooth.Centre(w.y)
	spread := math.Sqrt(w.kernel.Dot(w.smooth.Data, w.smooth.Data)) / n
	var bounds interval
	if curved, ok := g.f.(Curved); ok {
		bounds.low, bounds.high = curved.Curvature()
		if !(bounds.low <= bounds.high) || math.IsInf(bounds.high-bounds.low, 0) {
			g.fail(fmt.Errorf("the curvature bounds are %v and %v; they must be finite and in order", bounds.low, bounds.high))
		}
	} else if w.running() {
		bounds = w.estimateCurvature(true)
	}
	if scale := max(bounds.size()/n, spread); scale > 0 {
		g.scale = scale
	}
	return interval{bounds.low / g.scale, bounds.high / g.scale}
}

func (g *general) fail(err error) {
	if g.failure == nil {
		g.failure, g.path.failure = err, err
	}
}

// valueAt returns f in the user's units.
func (g *general) valueAt(x kernels.Matrix[float64]) float64 {
	value := g.f.Value(blas64.General(x))
	g.path.meter.Poll()
	if math.IsNaN(value) || math.IsInf(value, 0) {
		g.fail(fmt.Errorf("the objective is %v after %d steps; it must be finite", value, g.path.steps))
		return 0
	}
	return value
}

// gradientAt gives the gradient of the scaled f.
func (g *general) gradientAt(dst, x kernels.Matrix[float64]) {
	clear(dst.Data)
	g.f.Gradient(blas64.General(dst), blas64.General(x))
	g.path.meter.Poll()
	for i := range dst.Rows {
		row := dst.Row(i)
		for j, v := range row {
			row[j] = v / g.scale
			if !(math.Abs(row[j]) < 1e100) {
				g.fail(fmt.Errorf("the gradient is %v in row %d, column %d after %d steps; it must be finite and below 1e100", v, i, j, g.path.steps))
				row[j] = 0
			}
		}
		clear(whole(dst).Row(i)[dst.Cols:])
	}
}

func (g *general) evaluate(gradient, x kernels.Matrix[float64]) float64 {
	g.gradientAt(g.gradient, x)
	copy(gradient.Data, g.gradient.Data)
	g.value = g.valueAt(x) / g.scale
	return g.value
}

// curve takes a finite difference at the path's point, with a step that keeps the barycentre positive.
func (g *general) curve(dst, v kernels.Matrix[float64]) {
	k, step := g.path.kernel, 1e-4/float64(v.Rows)
	k.Axpy(g.point.Data, g.path.x.Data, step, v.Data)
	g.gradientAt(dst, g.point)
	for at, before := range g.gradient.Data {
		dst.Data[at] = (dst.Data[at] - before) / step
	}
}

func (g *general) aim(d kernels.Matrix[float64]) {
	g.direction, g.slope = d, g.path.kernel.Dot(g.gradient.Data, d.Data)
}

func (g *general) remainder(t float64, trial kernels.Matrix[float64]) float64 {
	g.trialValue = g.valueAt(trial) / g.scale
	return g.trialValue - g.value - t*g.slope
}

func (g *general) advance(gradient kernels.Matrix[float64], _ float64, trial kernels.Matrix[float64]) float64 {
	k := g.path.kernel
	g.gradientAt(g.next, trial)
	k.Axpy(gradient.Data, gradient.Data, 1, g.next.Data)
	k.Axpy(gradient.Data, gradient.Data, -1, g.gradient.Data)
	g.gradient, g.next, g.value = g.next, g.gradient, g.trialValue
	return k.Dot(g.gradient.Data, g.direction.Data) - g.slope
}

func (g *general) cost(p []int) qap.Value {
	clear(g.point.Data)
	for i, k := range p {
		g.point.Row(i)[k] = 1
	}
	return qap.Float(g.valueAt(g.point))
}

// cores is nil, since the user's function need not be safe for several goroutines.
func (g *general) cores() *team.Team { return nil }

// descend takes every improving swap as it comes, since each costs an evaluation of f.
func (g *general) descend(_ int, p []int) qap.Value {
	value := g.cost(p).Float64()
	swap := func(i, j int) {
		a, b := g.point.Row(i), g.point.Row(j)
		a[p[i]], a[p[j]], b[p[j]], b[p[i]] = 0, 1, 0, 1
		p[i], p[j] = p[j], p[i]
	}
	for improved := true; improved; {
		improved = false
		for i := range p {
			for j := 0; j < i && g.failure == nil && !g.path.meter.Stopped(); j++ {
				swap(i, j)
				if next := g.valueAt(g.point); next < value {
					value, improved = next, true
				} else {
					swap(i, j)
				}
			}
		}
	}
	return qap.Float(value)
}
