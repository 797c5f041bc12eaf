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
	return Float(floatCost(terms, linear, p))
}

func integerCost(terms []Term, linear blas64.General, p []int) (sum int64) {
	for i, location := range p {
		for _, term := range terms {
			b := row(term.B, location)
			for j, a := range row(term.A, i)[:len(p)] {
				if a != 0 {
					sum += int64(a) * int64(b[p[j]])
				}
			}
		}
		if linear.Rows > 0 {
			sum += int64(row(linear, i)[location])
		}
	}
	return sum
}

func floatCost(terms []Term, linear blas64.General, p []int) float64 {
	var sum compensated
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
	return sum.high + sum.low
}

// compensated is Neumaier's summation: low collects what rounding drops from high.
type compensated struct{ high, low float64 }

func (c *compensated) add(v float64) {
	next := c.high + v
	if math.Abs(c.high) >= math.Abs(v) {
		c.low += (c.high - next) + v
	} else {
		c.low += (v - next) + c.high
	}
	c.high = next
}
