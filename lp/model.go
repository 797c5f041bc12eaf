package lp

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Model is an instance prepared for the continuation: f(X) = <A, X*B*X'> + <C, X>, summed over the terms and
// scaled so that the largest entries of A and B are 1. The zero value is ready to be loaded, and later loads
// reuse its memory. Any number of solvers may use it at once.
type Model struct {
	in        *qap.Instance
	level     kernels.Level
	scale     float64 // the instance's objective over f
	concavity float64 // how far f curves down within the polytope, which is the natural unit of sigma
	// The gradient is linear plus the sum of left*X*right over the sides.
	sides  [][2]side
	linear side

	// Solve needs a hessian, and Restart the detours' operands. Whichever was not loaded is made on first use.
	mutex                  sync.Mutex
	hasHessian, hasDetours bool
	precision              precision
	hessians               [precisions]anyHessian
	detours                anyDetours

	meter     clock.Meter
	reader    dense.Reader
	penalties dense.Penalties
	largest   []float64 // of A and B, term by term, and of the linear costs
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
	m.open(ctx, in, level)
	if settings.Double {
		m.precision = double
	}
	if !m.prepare(ctx, &m.hasHessian, m.loadHessian) {
		return ctx.Err()
	}
	m.concavity = m.hessians[m.precision].concavity()
	return nil
}

// Concavity returns the unit of a [Detour]'s weights, in the instance's units of cost.
func (m *Model) Concavity() float64 { return m.scale * m.concavity }

// prepare loads a part of the model unless it is there, and reports false if ctx ended first.
func (m *Model) prepare(ctx context.Context, loaded *bool, load func()) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if !*loaded && m.scale > 0 {
		m.meter.Watch(ctx)
		load()
		*loaded = !m.meter.Stopped()
	}
	return *loaded
}

func (m *Model) loadHessian() {
	if m.hessians[m.precision] == nil {
		m.hessians[m.precision] = newHessian[m.precision]()
	}
	m.hessians[m.precision].load(m)
}

// view returns A or B of a term, or after the last of those the linear costs. A penalty becomes about as large as
// an item's other costs together, since anything larger would leave those below the path's finest scale.
func (m *Model) view(index int, form dense.Form) dense.View {
	v := dense.View{Form: form, Softening: m.penalties.Softening(index, float64(16+m.in.N/2))}
	if index == 2*len(m.in.Terms) {
		v.Matrix, v.Hidden = m.in.Linear, m.in.Forbidden
	} else {
		v.Matrix = [...]blas64.General{m.in.Terms[index/2].A, m.in.Terms[index/2].B}[index%2]
	}
	return v
}

// open finds the scale and the sides. If time runs out, it leaves the scale at zero.
func (m *Model) open(ctx context.Context, in *qap.Instance, level kernels.Level) {
	m.in, m.level = in, level
	m.precision, m.scale = single, 0
	m.hasHessian, m.hasDetours = false, false
	m.meter.Watch(ctx)
	if !m.findLargest() {
		return
	}
	for t := range in.Terms {
		m.scale = max(m.scale, m.largest[2*t]*m.largest[2*t+1])
	}
	// Linear costs set the scale only when they dwarf the quadratic ones.
	m.scale = max(m.scale, m.largest[2*len(in.Terms)]/float64(4*in.N))
	if m.scale == 0 {
		m.scale = 1
	}
	m.sides, m.linear = m.sides[:0], side{View: m.view(2*len(in.Terms), dense.Plain), factor: 1, divisor: m.scale}
	for t := range in.Terms {
		m.addSides(t)
	}
}

func (m *Model) findLargest() bool {
	m.largest = grow.To(m.largest, 2*len(m.in.Terms)+1)
	m.penalties.Reset()
	for index := range m.largest {
		v := m.view(index, dense.Plain)
		extent := m.reader.Measure(v, m.level, &m.meter)
		if m.meter.Stopped() {
			return false
		}
		m.largest[index] = extent.Largest()
		m.penalties.Add(v.Matrix, m.largest[index])
	}
	m.penalties.Weigh()
	for index, largest := range m.largest {
		if v := m.view(index, dense.Plain); v.Softening.Of(largest) != largest {
			extent := m.reader.Measure(v, m.level, &m.meter)
			m.largest[index] = extent.Largest()
		}
	}
	return !m.meter.Stopped()
}

// addSides uses that the gradient A*X*B' + A'*X*B is one product if A or B is symmetric.
func (m *Model) addSides(t int) {
	largestB := m.largest[2*t+1]
	if m.largest[2*t]*largestB == 0 {
		return
	}
	symmetricA, symmetricB := m.in.Terms[t].Symmetric()
	add := func(a, b dense.Form, factor float64) {
		asymmetric := !symmetricA && !symmetricB
		left, right := side{m.view(2*t, a), factor, m.scale / largestB, asymmetric}, side{m.view(2*t+1, b), 1, largestB, asymmetric}
		m.sides = append(m.sides, [2]side{left, right})
	}
	switch {
	case symmetricA && symmetricB:
		add(dense.Plain, dense.Plain, 2)
	case symmetricA:
		add(dense.Plain, dense.Folded, 1)
	case symmetricB:
		add(dense.Folded, dense.Plain, 1)
	default:
		add(dense.Plain, dense.Transposed, 1)
		add(dense.Transposed, dense.Plain, 1)
	}
}

func (h *hessian[T]) load(m *Model) {
	h.loadFactors(m)
	if m.in.Linear.Rows > 0 {
		h.linear = padded(h.builder.kernel, m.in.N, m.in.N, h.linear.Data)
		h.builder.blend(h.linear, m.linear, false)
	}
}

func (h *hessian[T]) loadFactors(m *Model) {
	b := &h.builder
	b.bind(m)
	h.factors = h.factors[:0]
	for _, sides := range m.sides {
		h.factors = grow.ByOne(h.factors)
		f := &h.factors[len(h.factors)-1]
		b.build(&f.left, sides[0], leftDensity)
		b.build(&f.right, sides[1], rightDensity)
	}
	h.symmetric, h.linear.Rows = len(h.factors) == 1, 0
}

func (h *hessian[T]) concavity() (total float64) {
	for i := range h.factors {
		total += concavityOf(h.factors[i].left.centred, h.factors[i].right.centred, h.symmetric)
	}
	return max(total, leastConcavity)
}

const leastConcavity = 1e-3

// concavityOf estimates one factor's share from its sides' spectra within the polytope.
func concavityOf(left, right interval, symmetric bool) float64 {
	if symmetric {
		product := left.times(right)
		return max(-product.low, 0.01*product.high)
	}
	return left.size() * right.size()
}
