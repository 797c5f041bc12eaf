package twoopt

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/qap"
)

// penaltyRatio is the most that a penalty in real data may cost, in units of an ordinary pair. It dominates any swap,
// and leaves 20 of the 46 bits that a search trusts to the ordinary costs.
const penaltyRatio = 1 << 26

// profile is what the choice of lanes and of state needs to know about an instance.
type profile struct {
	forms     []form
	bound     float64 // on every |H[i][k]| and |d(i, j)|
	widest    float64 // the largest spread of the entries of any F or G
	fitsBytes bool
	flows     int // non-zero entries of the A matrices
	distances int // and of the B matrices
	hasLinear bool

	penalties dense.Penalties
	extents   []dense.Extent // of A and B, term by term, and of any linear costs
}

// form says how a term becomes factors. If B is symmetric, it is (A + A', B); if A is, (A, B + B'); else (A, B) and (A', B').
type form struct {
	a, b dense.Form
	// A symmetric matrix is doubled instead of folded. Both are negated if that leaves F without negative entries.
	scaleA, scaleB float64
	twoWays        bool
}

// matrix returns A or B of a term, or after the last of those the linear costs.
func (m *Model) matrix(index int) blas64.General {
	switch {
	case index == 2*len(m.in.Terms):
		return m.in.Linear
	case index%2 == 0:
		return m.in.Terms[index/2].A
	}
	return m.in.Terms[index/2].B
}

// view is what searches see of a matrix. Whole numbers are exact at any size, so only real penalties are softened.
func (m *Model) view(index int, form dense.Form) dense.View {
	v := dense.View{Matrix: m.matrix(index), Form: form, Hollow: index < 2*len(m.in.Terms)}
	if !m.in.Integer {
		v.Softening = m.penalties.Softening(index, penaltyRatio)
	}
	return v
}

func (m *Model) measure() {
	in, p := m.in, &m.profile
	*p = profile{forms: p.forms[:0], extents: p.extents[:0], penalties: p.penalties, fitsBytes: true}
	if !m.measureMatrices() {
		return
	}
	for t, term := range in.Terms {
		a, b := &p.extents[2*t], &p.extents[2*t+1]
		if !m.meter.Spend(3 * m.n * m.n) {
			return
		}
		p.chooseForm(term, a, b)
		// A swap changes the entries in two lines of either matrix, each by at most the other's spread.
		p.bound += min(min(2*a.Line, a.Total)*b.Spread(), min(2*b.Line, b.Total)*a.Spread()) + 4*a.Diagonal*b.Diagonal
		p.flows, p.distances = p.flows+a.Nonzeros, p.distances+b.Nonzeros
		p.hasLinear = p.hasLinear || a.Diagonal*b.Diagonal != 0
	}
	if in.Linear.Rows > 0 {
		p.bound += 2 * p.extents[2*len(in.Terms)].Spread()
	}
	p.hasLinear = p.hasLinear || in.Linear.Rows > 0 || len(in.Forbidden) > 0
	p.bound *= 1 + 1e-9 // these sums round too
	if in.Integer {
		// Package qap keeps objectives below 2^59.
		p.bound = min(math.Ceil(p.bound), 1<<60)
	}
}

// measureMatrices finds the penalties, and the extents with those softened. It reports false if time ran out.
func (m *Model) measureMatrices() bool {
	m.penalties.Reset()
	for index := range 2*len(m.in.Terms) + min(m.in.Linear.Rows, 1) {
		e := m.reader.Measure(m.view(index, dense.Plain), m.level, &m.meter)
		if m.meter.Stopped() {
			return false
		}
		m.extents = append(m.extents, e)
		m.penalties.Add(m.matrix(index), max(e.Largest(), e.Diagonal))
	}
	m.penalties.Weigh()
	for index := range m.extents {
		if v := m.view(index, dense.Plain); v.Softening != (dense.Softening{}) {
			m.extents[index] = m.reader.Measure(v, m.level, &m.meter)
		}
	}
	return !m.meter.Stopped()
}

// chooseForm folds the side that keeps the factors narrowest.
func (p *profile) chooseForm(term qap.Term, a, b *dense.Extent) {
	symmetricA, symmetricB := term.Symmetric()
	fitsBytes := func(timesA, timesB float64) bool {
		return a.Low*a.High == 0 && timesA*a.Spread() <= math.MaxUint8 && timesB*b.Spread() <= math.MaxInt8
	}
	f, timesA, timesB := form{a: dense.Plain, b: dense.Plain, scaleA: 1, scaleB: 1}, 1.0, 1.0
	switch {
	case symmetricA && symmetricB && (a.Spread() < b.Spread() || fitsBytes(2, 1)):
		f.scaleA, timesA = 2, 2
	case symmetricA && symmetricB:
		f.scaleB, timesB = 2, 2
	case symmetricB:
		f.a, timesA = dense.Folded, 2
	case symmetricA:
		f.b, timesB = dense.Folded, 2
	default:
		f.twoWays = true
	}
	if a.High == 0 {
		f.scaleA, f.scaleB = -f.scaleA, -f.scaleB
	}
	p.forms, p.widest = append(p.forms, f), max(p.widest, timesA*a.Spread(), timesB*b.Spread())
	p.fitsBytes = p.fitsBytes && fitsBytes(timesA, timesB)
}
