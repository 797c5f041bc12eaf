package lp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Model is an instance prepared for the continuation: f(X) = <A, X*B*X'> + <C, X>, summed over the terms and
// scaled so that the largest entries of A and B are 1. The zero value is ready to be loaded, and later loads
// reuse its memory. Solvers only read it.
type Model struct {
	in    *qap.Instance
	level kernels.Level
	scale float64 // the instance's objective over f
	meter clock.Meter

	largest   []float64 // of A and B, term by term
	precision precision
	hessians  [precisions]anyHessian
}

// precision is the type of the iterates. Models and solvers keep memory for each that they have met.
type precision int

const (
	single precision = iota
	double
	precisions
)

// anyHessian hides the precision. A package that can reach an instantiated generic type through the fields of
// an exported one compiles all of its methods again.
type anyHessian interface {
	load(m *Model)
	concavity() float64
	newRun() anyRun
}

var newHessian = [precisions]func() anyHessian{
	single: func() anyHessian { return new(hessian[float32]) },
	double: func() anyHessian { return new(hessian[float64]) },
}

func (h *hessian[T]) newRun() anyRun { return new(quadraticRun[T]) }

// hessian gives f's gradient as linear + the sum of left*X*right over the factors.
type hessian[T kernels.Float] struct {
	factors []factor[T]
	linear  kernels.Matrix[T] // has no rows if it would be zero
	// symmetric says that there is one factor, so that the eigenvalues are products of its sides' eigenvalues.
	symmetric bool
	builder   builder[T]
}

type factor[T kernels.Float] struct{ left, right operand[T] }

// Load prepares an instance, which must not change while the model is in use. Of the settings it reads Double.
// It fails only if ctx ends.
func (m *Model) Load(ctx context.Context, in *qap.Instance, level kernels.Level, settings Settings) error {
	m.in, m.level, m.precision, m.scale, m.largest = in, level, single, 0, m.largest[:0]
	if settings.Double {
		m.precision = double
	}
	m.meter.Watch(ctx)
	for _, term := range in.Terms {
		a, b := m.largestIn(term.A, nil), m.largestIn(term.B, nil)
		m.largest, m.scale = append(m.largest, a, b), max(m.scale, a*b)
	}
	// Linear costs set the scale only when they dwarf the quadratic ones.
	if m.scale = max(m.scale, m.largestIn(in.Linear, in.Forbidden)/float64(4*in.N)); m.scale == 0 {
		m.scale = 1
	}
	if m.hessians[m.precision] == nil {
		m.hessians[m.precision] = newHessian[m.precision]()
	}
	m.hessians[m.precision].load(m)
	if m.meter.Stopped() {
		return ctx.Err()
	}
	return nil
}

func (m *Model) largestIn(of blas64.General, skipped []bool) (largest float64) {
	for i := 0; i < of.Rows && m.meter.Spend(of.Cols); i++ {
		for j, v := range of.Data[i*of.Stride:][:of.Cols] {
			if math.Abs(v) > largest && (len(skipped) == 0 || !skipped[i*of.Cols+j]) {
				largest = math.Abs(v)
			}
		}
	}
	return largest
}

// load uses that the gradient A*X*B' + A'*X*B is one product if A or B is symmetric.
func (h *hessian[T]) load(m *Model) {
	// Sparse products beat the dense kernel below these densities. On the right they need transposes.
	const leftDensity, rightDensity = 0.3, 0.05
	b := &h.builder
	b.kernel, b.meter, h.factors = kernels.NewFloats[T](m.level), &m.meter, h.factors[:0]
	for t, term := range m.in.Terms {
		largestA, largestB := m.largest[2*t], m.largest[2*t+1]
		if largestA*largestB == 0 || m.meter.Stopped() {
			continue
		}
		add := func(straightA, crossedA, straightB, crossedB float64) {
			h.factors = grow.ByOne(h.factors)
			f := &h.factors[len(h.factors)-1]
			b.build(&f.left, term.A, straightA, crossedA, m.scale/largestB, leftDensity)
			b.build(&f.right, term.B, straightB, crossedB, largestB, rightDensity)
		}
		switch symmetricA, symmetricB := term.Symmetric(); {
		case symmetricA && symmetricB:
			add(2, 0, 1, 0)
		case symmetricA:
			add(1, 0, 1, 1)
		case symmetricB:
			add(1, 1, 1, 0)
		default:
			add(1, 0, 0, 1)
			add(0, 1, 1, 0)
		}
	}
	h.symmetric, h.linear.Rows = len(h.factors) == 1, 0
	if m.in.Linear.Rows > 0 {
		b.blend(&h.linear, m.in.Linear, 1, 0, m.scale)
		for at, barred := range m.in.Forbidden {
			if barred {
				h.linear.Row(at / m.in.N)[at%m.in.N] = 0
			}
		}
	}
}

// concavity estimates how far f curves down within the polytope. It is the natural unit of sigma.
func (h *hessian[T]) concavity() (total float64) {
	const least = 1e-3
	for i := range h.factors {
		left, right := h.factors[i].left.centred, h.factors[i].right.centred
		if h.symmetric {
			product := left.times(right)
			return max(-product.low, 0.01*product.high, least)
		}
		total += left.size() * right.size()
	}
	return max(total, least)
}

// Concavity returns the unit of a [Detour]'s weights, in the instance's units of cost.
func (m *Model) Concavity() float64 {
	return m.scale * m.hessians[m.precision].concavity()
}
