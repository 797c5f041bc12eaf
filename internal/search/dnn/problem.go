package dnn

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/qap"
)

// problem is a form, turned so that the locations are the side that has the distances.
type problem struct {
	// lifted is n^2 + 1, and reduced the dimension of the span, (n-1)^2 + 1.
	n, lifted, reduced int
	factors            []qap.Term
	linear             []float64
	// ceilings is 1 for each row of a lifted matrix, or 0 for a forbidden pair.
	ceilings, zeros []float32
	// largest bounds the sum of the magnitudes of the terms of any entry of C.
	largest float64
	// distances is the matrix that regions are taken from. It has no rows if none is a metric.
	distances blas64.General
}

func (p *problem) loadProblem(form *bound.Form) {
	n := form.N
	p.n, p.lifted, p.reduced = n, n*n+1, (n-1)*(n-1)+1
	p.factors = append(p.factors[:0], form.Factors...)
	exchanged := p.chooseDistances()
	p.linear = grow.To(p.linear, n*n)
	p.ceilings, p.zeros = grow.Filled(p.ceilings, p.lifted, 1), grow.Zeroed(p.zeros, p.lifted)
	p.largest = 0
	for at, cost := range form.Linear {
		if exchanged {
			at = at%n*n + at/n
		}
		if math.IsInf(cost, 1) {
			cost, p.ceilings[1+at] = 0, 0
		}
		p.linear[at] = cost
		p.largest = max(p.largest, math.Abs(cost))
	}
	for k, term := range p.factors {
		if exchanged {
			p.factors[k] = qap.Term{A: term.B, B: term.A}
		}
		p.largest += largestEntry(term.A) * largestEntry(term.B)
	}
}

func largestEntry(m blas64.General) (largest float64) {
	for _, v := range m.Data[:m.Rows*m.Cols] {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// chooseDistances finds the matrix that is nearest to a metric, and reports whether it is one between the items.
func (p *problem) chooseDistances() (exchanged bool) {
	p.distances = blas64.General{}
	fewest := mostBrokenTriangles
	for _, term := range p.factors {
		for side, m := range [...]blas64.General{term.B, term.A} {
			if broken := brokenTriangles(m); broken < fewest {
				p.distances, fewest, exchanged = m, broken, side == 1
			}
		}
	}
	return exchanged
}

// brokenTriangles returns the share of the triples whose magnitudes break the triangle inequality.
func brokenTriangles(m blas64.General) float64 {
	n, broken := m.Rows, 0
	for i := range n {
		for j := range n {
			direct := math.Abs(m.Data[i*n+j])
			for k := range n {
				if direct > triangleTolerance*(math.Abs(m.Data[i*n+k])+math.Abs(m.Data[k*n+j])) {
					broken++
				}
			}
		}
	}
	return float64(broken) / float64(n*n*n)
}

// costRow writes a row of C. The linear costs are on its diagonal, and each pair's cost is split between two entries.
func (p *problem) costRow(row []float64, a int) {
	clear(row)
	if a == 0 {
		return
	}
	n := p.n
	i, k := (a-1)/n, (a-1)%n
	for _, term := range p.factors {
		distances := term.B.Data[k*n:][:n]
		for j, flow := range term.A.Data[i*n:][:n] {
			run := row[1+j*n:][:n]
			for l, distance := range distances {
				run[l] += flow * distance / 2
			}
		}
	}
	row[a] = p.linear[a-1]
}

// clash reports whether two rows, after the first, share their item or their location.
func (p *problem) clash(a, b int) bool {
	return (a-1)/p.n == (b-1)/p.n || (a-1)%p.n == (b-1)%p.n
}

// entries counts those of a lifted matrix.
func (p *problem) entries() float64 { return float64(p.lifted) * float64(p.lifted) }
