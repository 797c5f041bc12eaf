package qap

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/sum"
)

// cost returns the objective of p, which places one item per row of the terms' A.
func cost(terms []Term, linear blas64.General, integer bool, p []int) Value {
	if integer {
		return Int(integerCost(terms, linear, p))
	}
	return Float(floatCost(terms, linear, p).Total())
}

func integerCost(terms []Term, linear blas64.General, p []int) (total int64) {
	for i, location := range p {
		for _, term := range terms {
			total += integerRow(row(term.A, i), row(term.B, location), p)
		}
		if linear.Rows > 0 {
			total += int64(row(linear, i)[location])
		}
	}
	return total
}

// integerRow passes over zeros eight at a time, since a test of each would often be mispredicted.
func integerRow(a, b []float64, p []int) (total int64) {
	for ; len(p) >= 8; a, p = a[8:], p[8:] {
		flows, places, bits := (*[8]float64)(a), (*[8]int)(p), math.Float64bits
		if bits(flows[0])|bits(flows[1])|bits(flows[2])|bits(flows[3])|bits(flows[4])|bits(flows[5])|bits(flows[6])|bits(flows[7]) == 0 {
			continue
		}
		for j := range flows {
			total += int64(flows[j]) * int64(b[places[j]])
		}
	}
	for j, location := range p {
		total += int64(a[j]) * int64(b[location])
	}
	return total
}

func floatCost(terms []Term, linear blas64.General, p []int) (total sum.Compensated) {
	for i, location := range p {
		for _, term := range terms {
			b := row(term.B, location)
			for j, a := range row(term.A, i)[:len(p)] {
				if a != 0 {
					total.AddProduct(a, b[p[j]])
				}
			}
		}
		if linear.Rows > 0 {
			total.Add(row(linear, i)[location])
		}
	}
	return total
}
