package qap

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// Instance is the plain form that solvers see: minimise over the permutations of N items.
// A [Reduction] makes it, and solvers only read it.
type Instance struct {
	N int
	// Terms and Linear are N by N. Linear has no rows when there is no linear cost.
	Terms  []Term
	Linear blas64.General
	// Forbidden[i*N+k] bars item i from location k. It is empty when nothing is forbidden.
	Forbidden []bool
	// Start is a permutation that avoids the forbidden pairs. Given says that it is the user's.
	Start []int
	Given bool
	// Integer says that every entry is whole. Costs are then exact.
	Integer bool

	remainder blas64.General // what rounding took from integer linear costs beyond 2^53
	coarse    float64        // if positive, real costs beyond it keep what rounding took from them
}

// Cost returns the objective of the permutation p. Where a huge penalty has swallowed the other real costs, they still
// decide between values that are otherwise equal.
func (in *Instance) Cost(p []int) Value {
	if in.coarse > 0 {
		sum := floatCost(in.Terms, in.Linear, p)
		value := Float(sum.Total())
		if math.Abs(value.float) > in.coarse {
			value.rest = (sum.High - value.float) + sum.Low
		}
		return value
	}
	if in.remainder.Rows > 0 {
		return Int(integerCost(in.Terms, in.Linear, p) + integerCost(nil, in.remainder, p))
	}
	return cost(in.Terms, in.Linear, in.Integer, p)
}

// ExactLinear returns an entry of an integer instance's linear costs. Beyond 2^53, Linear holds it rounded.
func (in *Instance) ExactLinear(item, location int) int64 {
	exact := int64(row(in.Linear, item)[location])
	if in.remainder.Rows > 0 {
		exact += int64(row(in.remainder, item)[location])
	}
	return exact
}

// Allows reports whether the item may go to the location.
func (in *Instance) Allows(item, location int) bool {
	return len(in.Forbidden) == 0 || !in.Forbidden[item*in.N+location]
}
