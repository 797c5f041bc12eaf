package twoopt

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
)

// profile is what the choice of lanes and of state needs to know about an instance.
type profile struct {
	forms     []form
	bound     float64 // on every |H[i][k]| and |d(i, j)|
	widest    float64 // the largest spread of the entries of any F or G
	flows     int     // non-zero entries of the A matrices
	distances int     // and of the B matrices
	hasLinear bool

	columnSums []float64
}

// form says how a term becomes factors.
type form uint8

const (
	foldA   form = iota // (A + A', B), for a symmetric B
	foldB               // (A, B + B'), for a symmetric A
	twoWays             // (A, B) and (A', B')
)

// extent describes a matrix's entries off the diagonal.
type extent struct {
	spread   float64 // highest minus lowest, zero included
	line     float64 // the largest sum of magnitudes in row i and column i together
	total    float64
	diagonal float64 // the largest magnitude on it
	nonzeros int
}

func (p *profile) measure(in *qap.Instance, meter *clock.Meter) {
	*p = profile{forms: p.forms[:0], columnSums: p.columnSums}
	for _, term := range in.Terms {
		a, b := p.extentOf(term.A, meter), p.extentOf(term.B, meter)
		if meter.Stopped() {
			return
		}
		chosen, widest := twoWays, max(a.spread, b.spread)
		switch symmetricA, symmetricB := term.Symmetric(); {
		case symmetricB && (!symmetricA || a.spread < b.spread):
			chosen, widest = foldA, max(2*a.spread, b.spread)
		case symmetricA:
			chosen, widest = foldB, max(a.spread, 2*b.spread)
		}
		p.forms, p.widest = append(p.forms, chosen), max(p.widest, widest)
		// A swap changes the entries in two lines of either matrix, each by at most the other's spread.
		p.bound += min(min(2*a.line, a.total)*b.spread, min(2*b.line, b.total)*a.spread) + 4*a.diagonal*b.diagonal
		p.flows, p.distances = p.flows+a.nonzeros, p.distances+b.nonzeros
		p.hasLinear = p.hasLinear || a.diagonal*b.diagonal != 0
	}
	if in.Linear.Rows > 0 {
		c := p.extentOf(in.Linear, meter)
		p.bound += 2 * (c.spread + 2*c.diagonal)
	}
	p.hasLinear = p.hasLinear || in.Linear.Rows > 0 || len(in.Forbidden) > 0
	p.bound *= 1 + 1e-9 // these sums round too
	if in.Integer {
		// Package qap keeps objectives below 2^59.
		p.bound = min(math.Ceil(p.bound), 1<<60)
	}
}

func (p *profile) extentOf(m blas64.General, meter *clock.Meter) (e extent) {
	p.columnSums = grow.Zeroed(p.columnSums, m.Rows)
	lines := p.columnSums
	var low, high float64
	for i := 0; i < m.Rows && meter.Spend(2*m.Cols); i++ {
		var sum float64
		for j, v := range m.Data[i*m.Stride:][:len(lines)] {
			if v == 0 || j == i {
				continue
			}
			if v > high {
				high = v
			} else if v < low {
				low = v
			}
			size := math.Abs(v)
			sum += size
			lines[j] += size
			e.nonzeros++
		}
		lines[i] += sum
		e.total += sum
		e.diagonal = max(e.diagonal, math.Abs(m.Data[i*m.Stride+i]))
	}
	for _, sum := range lines {
		e.line = max(e.line, sum)
	}
	e.spread = high - low
	return e
}
