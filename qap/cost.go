package qap

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// cost returns the objective of p, which places one item per row of the terms' A.
func cost(terms []Term, linear blas64.General, integer bool, p []int) Value {
	if integer {
		return Int(integerCost(terms, linear, p))
	}
	return Float(floatCost(terms, linear, p).total())
}

func integerCost(terms []Term, linear blas64.General, p []int) (sum int64) {
	for i, location := range p {
		for _, term := range terms {
			sum += integerRow(row(term.A, i), row(term.B, location), p)
		}
		if linear.Rows > 0 {
			sum += int64(row(linear, i)[location])
		}
	}
	return sum
}

// integerRow passes over zeros eight at a time, since a test of each would often be mispredicted.
func integerRow(a, b []float64, p []int) (sum int64) {
	for ; len(p) >= 8; a, p = a[8:], p[8:] {
		flows, places, bits := (*[8]float64)(a), (*[8]int)(p), math.Float64bits
		if bits(flows[0])|bits(flows[1])|bits(flows[2])|bits(flows[3])|bits(flows[4])|bits(flows[5])|bits(flows[6])|bits(flows[7]) == 0 {
			continue
		}
		for j := range flows {
			sum += int64(flows[j]) * int64(b[places[j]])
		}
	}
	for j, location := range p {
		sum += int64(a[j]) * int64(b[location])
	}
	return sum
}

func floatCost(terms []Term, linear blas64.General, p []int) (sum compensated) {
	for i, location := range p {
		for _, term := range terms {
			b := row(term.B, location)
			for j, a := range row(term.A, i)[:len(p)] {
				if a != 0 {
					sum.add(float64(a * b[p[j]])) // the conversion forbids fusing, so every CPU agrees
				}
			}
		}
		if linear.Rows > 0 {
			sum.add(row(linear, i)[location])
		}
	}
	return sum
}

// compensated is Neumaier's summation: low collects what rounding drops from high.
type compensated struct{ high, low float64 }

func (c compensated) total() float64 { return c.high + c.low }

// add is Knuth's two-sum, which needs no branch.
func (c *compensated) add(v float64) {
	next := c.high + v
	part := next - c.high
	c.high, c.low = next, c.low+((c.high-(next-part))+(v-part))
}
