package engine

import (
	"math"

	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Tolerance is the share of its cost by which an answer to real data may be above the optimum, and count as optimal.
const Tolerance = 1e-12

// Bound is a search's claim that no answer costs less than some value, with the arithmetic that it rests on.
// A search that has compared all answers claims the cost of its best.
type Bound struct {
	value qap.Value
	slack float64
}

// Exact is a bound that rounding cannot have raised: it was computed in integers, or every rounding went down.
func Exact(value qap.Value) Bound { return Bound{value: value} }

// Rounded is a bound from floating-point arithmetic. Slack is at least the rounding error of the bound and of the
// offered costs together: for sums of n terms, n * 2^-52 times the sum of the terms' magnitudes is enough.
func Rounded(value qap.Value, slack float64) Bound { return Bound{value, slack} }

// least returns the value less the slack, and whether that is a number.
func (b Bound) least(wholeCosts bool) (qap.Value, bool) {
	const largestInteger = 1 << 62
	least := b.value.Float64()
	if b.slack != 0 {
		least = math.Nextafter(least-math.Abs(b.slack), math.Inf(-1))
		least = math.Nextafter(least, math.Inf(-1)) // for an integer that Float64 has rounded up
	}
	whole, exact := b.value.Int64()
	switch {
	case math.IsNaN(least) || math.IsInf(least, 0):
		return qap.Value{}, false
	case wholeCosts && exact && math.Abs(b.slack) < largestInteger/2:
		return qap.Int(whole - int64(math.Abs(b.slack))), true
	case wholeCosts && math.Abs(least) < largestInteger:
		return qap.Int(int64(math.Ceil(least))), true
	case b.slack == 0:
		return b.value, true
	}
	return qap.Float(least), true
}

// Raise takes a bound. The run ends once its best answer meets the highest. It may come before the first answer.
func (r *Run) Raise(bound Bound) {
	_, exactCosts := r.cost.Int64()
	least, ok := bound.least(r.terms.whole && exactCosts)
	if !ok || r.refuted || r.bounded && !r.bound.Less(least) {
		return
	}
	r.bound, r.bounded = least, true
	if r.costed() {
		r.closeGap()
		r.reportProof()
	}
}

// Review ends the run if its answer is within the tolerance of the bound. That is not done at each offer, since beside
// a huge penalty the tolerance covers costs that are still worth searching.
func (r *Run) Review() {
	if r.bounded && r.costed() && !r.Settled() && r.withinTolerance(r.cost) {
		r.done = 1
		r.settle(solve.Optimal)
		r.reportProof()
	}
}

func (r *Run) withinTolerance(cost qap.Value) bool {
	_, exact := cost.Int64()
	return !exact && !(r.bound.Float64() < ToleratedBound(cost.Float64()))
}

// ToleratedBound returns the least bound that proves a real cost optimal.
func ToleratedBound(cost float64) float64 {
	return math.Nextafter(cost-Tolerance*math.Abs(cost), math.Inf(-1))
}

func (r *Run) closeGap() {
	if !r.bounded || r.bound.Less(r.cost) {
		return
	}
	_, exactCost := r.cost.Int64()
	_, exactBound := r.bound.Int64()
	if exactCost && exactBound && r.cost.Less(r.bound) {
		r.bounded, r.refuted = false, true
		r.Warn(refutedBound)
		return
	}
	r.bound, r.done = r.cost, 1
	r.settle(solve.Optimal)
}

// Advance records the share of a proof that is estimated to be done.
func (r *Run) Advance(done float64) {
	if done > r.done {
		r.done = min(done, 1)
		r.reportProof()
	}
}

func (r *Run) reportProof() {
	if r.observer.Proved != nil {
		r.observer.Proved(r.Describe(r.answer, r.cost))
	}
}

// Bound returns the best bound on the cost, and whether there is one. It allows for rounding.
func (r *Run) Bound() (qap.Value, bool) { return r.bound, r.bounded }

// boundOn returns the bound in the user's terms, given the objective of the best answer, or nil if there is none.
func (r *Run) boundOn(objective qap.Value) *qap.Value {
	if !r.hasUsersBound() {
		return nil
	}
	return new(r.translateBound(r.cost, objective))
}

func (r *Run) hasUsersBound() bool { return r.bounded && r.costed() && !r.terms.surrogate }

// translateBound moves an answer's objective by the gap between its cost and the bound. Rounding only widens the gap,
// and the tolerance closes it only for an objective that is not exact.
func (r *Run) translateBound(cost, objective qap.Value) qap.Value {
	if !r.bound.Less(cost) {
		return objective
	}
	towardsBetter := int64(-1)
	if r.terms.maximize {
		towardsBetter = 1
	}
	wholeCost, exactCost := cost.Int64()
	wholeBound, exactBound := r.bound.Int64()
	wholeObjective, exactObjective := objective.Int64()
	if exactObjective && exactCost && exactBound {
		return qap.Int(wholeObjective + towardsBetter*(wholeCost-wholeBound))
	}
	// 2^-50 is eight times the relative error of one operation.
	rounding := 0x1p-50 * (math.Abs(cost.Float64()) + math.Abs(r.bound.Float64()))
	gap := cost.Float64() - r.bound.Float64() + rounding
	exactlyWhole := r.terms.whole && !rounded(objective)
	switch {
	case exactlyWhole && gap < 1, !exactlyWhole && r.settled == solve.Optimal && r.withinTolerance(cost):
		return objective
	case exactlyWhole && exactObjective && gap < 1<<61:
		return qap.Int(wholeObjective + towardsBetter*int64(gap))
	}
	gap += 0x1p-50 * math.Abs(objective.Float64())
	return qap.Float(objective.Float64() + float64(towardsBetter)*gap)
}
