package bound

import (
	"math"

	"github.com/permopt/permopt/qap"
)

// Tolerance is the share of its cost by which an answer to real data may be above the optimum, and count as optimal.
const Tolerance = 1e-9

// Lattice relates bounds to the costs that answers can have. The zero value suits every instance.
type Lattice struct {
	step int64 // if positive, it divides the difference of any two costs
}

// Limit returns the most that an answer can cost and still be better than one of the given cost.
// A bound above the limit proves that cost optimal.
func (l Lattice) Limit(cost qap.Value) float64 {
	if whole, exact := cost.Int64(); exact {
		return -floatBelow(max(l.step, 1) - whole)
	}
	value := cost.Float64()
	return math.Nextafter(value-Tolerance*math.Abs(value), math.Inf(-1))
}

// Value turns a finite bound into the cost that it proves, given the cost of any answer.
func (l Lattice) Value(bound float64, cost qap.Value) qap.Value {
	whole, exact := cost.Int64()
	switch {
	case bound > l.Limit(cost):
		return cost
	case !exact:
		return qap.Float(bound)
	}
	least := min(int64(math.Ceil(max(bound, -0x1p61))), whole) // no cost is below -2^61
	return qap.Int(least + (whole-least)%max(l.step, 1))
}

// floatBelow returns the largest float64 that is at most v.
func floatBelow(v int64) float64 {
	nearest := float64(v)
	if int64(nearest) > v {
		return math.Nextafter(nearest, math.Inf(-1))
	}
	return nearest
}
