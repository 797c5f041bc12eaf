package engine

import (
	"math"

	"github.com/permopt/permopt/qap"
)

// Problem relates the costs that searches minimise to the user's objective. The two differ by at most a sign and
// a constant.
type Problem interface {
	// Translate returns an answer and its objective in the user's terms. The slice is valid until the next call.
	Translate(answer []int, cost qap.Value) (shown []int, objective qap.Value)
	// Maximizes reports whether a larger objective is the better.
	Maximizes() bool
}

// Direct is the [Problem] whose answers and costs are the user's own.
type Direct struct{}

// Translate changes nothing.
func (Direct) Translate(answer []int, cost qap.Value) ([]int, qap.Value) { return answer, cost }

// Maximizes is false.
func (Direct) Maximizes() bool { return false }

// Observer follows a run. Either function may be nil.
type Observer struct {
	// Improved receives the first answer and each better one.
	Improved func(Progress)
	// Proved is called when the bound, or the share of a proof that is done, has risen.
	Proved func(Progress)
}

// incumbent is the best answer so far, and what is proven about it.
type incumbent struct {
	problem     Problem
	answer      []int
	cost, bound qap.Value
	bounded     bool
	done        float64
	shownBound  qap.Value
}

// Begin sets the first answer. A search whose answers are too large to copy keeps them itself, and passes nil here
// and to Offer.
func (r *Run) Begin(problem Problem, answer []int, cost qap.Value) {
	r.problem = problem
	r.accept(answer, cost)
}

// Offer copies an answer if it is the best so far, and reports whether it was. A settled run takes no more, so that
// its result does not depend on the tasks that were still running.
func (r *Run) Offer(answer []int, cost qap.Value) bool {
	if r.settled != "" || !cost.Less(r.cost) {
		return false
	}
	r.accept(answer, cost)
	return true
}

func (r *Run) accept(answer []int, cost qap.Value) {
	r.answer, r.cost = append(r.answer[:0], answer...), cost
	if r.Watched() {
		found := r.Describe(r.answer, cost)
		if r.observer.Improved != nil {
			r.observer.Improved(found)
		}
		if target := r.limits.Target; target != nil && !r.Better(*target, found.Objective) {
			r.settle(Target)
		}
	}
	r.closeGap()
}

// Prove records that no answer costs less than the bound. The run ends as Optimal once its best answer meets that.
// It may come before Begin.
func (r *Run) Prove(bound qap.Value) {
	if r.bounded && !r.bound.Less(bound) {
		return
	}
	if r.bound, r.bounded = bound, true; r.problem != nil {
		r.closeGap()
		r.reportProof()
	}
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

func (r *Run) closeGap() {
	if r.bounded && !r.bound.Less(r.cost) {
		r.bound, r.done = r.cost, 1
		r.settle(Optimal)
	}
}

func (r *Run) settle(reason Stop) {
	if r.settled == "" {
		r.settled = reason
		r.cancel()
	}
}

// Settled reports whether the run has reached its target or proved its answer optimal.
func (r *Run) Settled() bool { return r.settled != "" }

// Watched reports whether anything depends on the answers that are found on the way.
func (r *Run) Watched() bool { return r.observer.Improved != nil || r.limits.Target != nil }

// Best returns the best answer, which the next Offer may overwrite, and its cost.
func (r *Run) Best() ([]int, qap.Value) { return r.answer, r.cost }

// Bound returns the best bound on the cost, and whether there is one.
func (r *Run) Bound() (qap.Value, bool) { return r.bound, r.bounded }

// Better compares objectives in the user's terms.
func (r *Run) Better(a, b qap.Value) bool {
	if r.problem.Maximizes() {
		return b.Less(a)
	}
	return a.Less(b)
}

// Describe puts any answer, and the run's bound, in the user's terms.
func (r *Run) Describe(answer []int, cost qap.Value) Progress {
	found := Progress{Elapsed: r.Elapsed(), Done: r.done}
	if found.Permutation, found.Objective = r.problem.Translate(answer, cost); r.bounded {
		r.shownBound = r.translateBound(cost, found.Objective)
		found.Bound = &r.shownBound
	}
	return found
}

// BoundOn returns the bound in the user's terms, given the objective of the best answer, or nil if there is none.
func (r *Run) BoundOn(objective qap.Value) *qap.Value {
	if !r.bounded {
		return nil
	}
	bound := r.translateBound(r.cost, objective)
	return &bound
}

// translateBound moves an answer's objective by the gap between its cost and the bound. Rounding only widens the gap.
func (r *Run) translateBound(cost, objective qap.Value) qap.Value {
	if !r.bound.Less(cost) {
		return objective
	}
	towardsBetter := int64(-1)
	if r.problem.Maximizes() {
		towardsBetter = 1
	}
	wholeCost, exactCost := cost.Int64()
	wholeBound, exactBound := r.bound.Int64()
	if whole, exact := objective.Int64(); exact && exactCost && exactBound {
		return qap.Int(whole + towardsBetter*(wholeCost-wholeBound))
	}
	rounding := 0x1p-50 * (math.Abs(cost.Float64()) + math.Abs(objective.Float64()) + math.Abs(r.bound.Float64()))
	return qap.Float(objective.Float64() + float64(towardsBetter)*(cost.Float64()-r.bound.Float64()+rounding))
}
