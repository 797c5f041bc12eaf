package bound

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// Blurred reports whether real data spans so many magnitudes, as with a huge penalty, that the tolerance may cover its
// ordinary costs. A proof is then no reason to leave those unsearched.
func Blurred(in *qap.Instance) bool {
	if in.Integer {
		return false
	}
	least, largest := magnitudes(in.Linear)
	for _, term := range in.Terms {
		leastA, largestA := magnitudes(term.A)
		leastB, largestB := magnitudes(term.B)
		least, largest = min(least, leastA*leastB), max(largest, largestA*largestB)
	}
	return largest*engine.Tolerance > least*1e-4
}

// magnitudes returns the least and the largest that are not zero.
func magnitudes(m blas64.General) (least, largest float64) {
	least = math.Inf(1)
	for i := range m.Rows {
		for _, v := range row(m, i) {
			if v != 0 {
				least, largest = min(least, math.Abs(v)), max(largest, math.Abs(v))
			}
		}
	}
	return least, largest
}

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
	return engine.ToleratedBound(cost.Float64())
}

// Value turns a finite bound into the cost that it proves, given the cost of any answer.
func (l Lattice) Value(bound float64, cost qap.Value) qap.Value {
	whole, exact := cost.Int64()
	switch {
	case !exact: // a search prunes what lies above the limit, so it knows no more than that
		return qap.Float(min(bound, math.Nextafter(l.Limit(cost), math.Inf(1))))
	case bound > l.Limit(cost):
		return cost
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
