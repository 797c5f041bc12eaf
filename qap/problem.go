// Package qap states quadratic assignment problems, checks them, costs answers exactly and reduces
// every variant to the one plain form that the solvers see.
//
// A [Problem] asks for the placement p of items at distinct locations that minimises
//
//	sum A[i][j] * B[p[i]][p[j]] + sum Linear[i][p[i]]
//
// Indices count from 0.
package qap

import "gonum.org/v1/gonum/blas/blas64"

// Problem is a quadratic assignment problem in the user's terms. Nothing in it is modified.
//
// Data is integer when every entry is a whole number of magnitude at most 2^53, and no objective could pass 2^59.
// Its objectives are then exact. Any other data is solved as real numbers.
type Problem struct {
	// A is the flow between items, m by m. B is the distance between locations, n by n.
	// With m < n some locations stay empty.
	A, B blas64.General
	// Layers are further quadratic terms of the same sizes, added to the first.
	Layers []Term
	// Linear, if it has rows, is the m by n cost of putting each item at each location.
	Linear blas64.General
	// Maximize seeks the largest objective.
	Maximize bool
	// Fixed are placements that the answer must contain, in any order.
	Fixed []Pair
	// Forbidden are placements that the answer must not contain.
	Forbidden []Pair
	// Start, if not empty, gives each item's location in a known answer that obeys the constraints.
	// The result is never worse.
	Start []int
}

// Term is the quadratic cost sum A[i][j] * B[p[i]][p[j]].
type Term struct {
	A, B blas64.General
}

// Pair is the placement of an item at a location.
type Pair struct {
	Item, Location int
}

// Objective checks the problem, checks that p places every item and obeys the constraints, and returns
// p's objective.
func (pr *Problem) Objective(p []int) (Value, error) {
	var r Reduction
	if err := r.validate(pr); err != nil {
		return Value{}, err
	}
	if err := pr.rules().Check("permutation", p); err != nil {
		return Value{}, err
	}
	return r.Objective(p), nil
}

func row(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }
