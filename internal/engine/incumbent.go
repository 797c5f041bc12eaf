package engine

import (
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// incumbent is the best answer so far, and what is proven about it.
type incumbent struct {
	terms  terms
	answer []int
	cost   qap.Value
	begun  bool

	bound            qap.Value
	bounded, refuted bool
	done             float64 // the share of a proof
	shownBound       qap.Value

	reported    qap.Value // the last objective that the observer saw
	hasReported bool
}

// Begin sets the first answer. The driver calls it; so does a search with a run of its own for a subproblem, after Start.
func (r *Run) Begin(answer []int, cost qap.Value) {
	r.begun = true
	r.accept(answer, cost)
}

// costed reports whether the run has an answer whose cost is known.
func (r *Run) costed() bool { return r.begun && r.cost != Uncosted }

// Offer copies an answer if it is the best so far, and reports whether it was. A search whose answers are too large to
// copy keeps them itself, and offers nil. A settled run takes no more, so that its result does not depend on the tasks
// that were still running.
func (r *Run) Offer(answer []int, cost qap.Value) bool {
	if r.Settled() || !cost.Less(r.cost) {
		return false
	}
	r.accept(answer, cost)
	return true
}

func (r *Run) accept(answer []int, cost qap.Value) {
	r.answer = append(r.answer[:0], answer...)
	r.cost = cost
	if !r.costed() {
		return
	}
	if r.Watched() {
		r.report(r.Describe(r.answer, cost))
	}
	r.closeGap()
}

// report shows an answer to the observer, and to the target. Rounding in a search's costs can make an answer seem
// better that is not.
func (r *Run) report(found Progress) {
	if r.hasReported && !r.terms.surrogate && !r.Better(found.Objective, r.reported) {
		return
	}
	r.reported, r.hasReported = found.Objective, true
	if r.observer.Improved != nil {
		r.observer.Improved(found)
	}
	if target := r.limits.Target; target != nil && !r.Better(*target, found.Objective) {
		r.settle(solve.Target)
	}
}

func (r *Run) settle(reason solve.Stop) {
	if !r.Settled() {
		r.settled = reason
		r.cancel()
	}
}

// Settled reports whether the run has reached its target or its bound.
func (r *Run) Settled() bool { return r.settled != "" }

// Watched reports whether anything depends on the answers that are found on the way.
func (r *Run) Watched() bool { return r.observer.Improved != nil || r.limits.Target != nil }

// Best returns the best answer, which the next Offer may overwrite, and its cost.
func (r *Run) Best() ([]int, qap.Value) { return r.answer, r.cost }

// Better compares objectives in the user's terms.
func (r *Run) Better(a, b qap.Value) bool {
	if r.terms.maximize {
		return b.Less(a)
	}
	return a.Less(b)
}

// Describe puts any answer, and the run's bound, in the user's terms.
func (r *Run) Describe(answer []int, cost qap.Value) Progress {
	found := Progress{Elapsed: r.Elapsed(), Done: r.done}
	found.Permutation, found.Objective = r.terms.translate(answer, cost)
	if r.hasUsersBound() {
		r.shownBound = r.translateBound(cost, found.Objective)
		found.Bound = &r.shownBound
	}
	return found
}
