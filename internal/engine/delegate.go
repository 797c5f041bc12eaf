package engine

import (
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Delegation hands a run's whole problem to the Solve of another package, such as a matching to the QAP's. That Solve's
// objectives must be the run's costs, or their negatives if it maximises.
type Delegation struct {
	run      *Run
	maximize bool
}

// Delegate begins a delegation. The other Solve gets the run's context.
func (r *Run) Delegate(maximize bool) Delegation { return Delegation{r, maximize} }

// Limits returns what is left of the run's. Its target is in the user's terms.
func (d Delegation) Limits() Limits {
	limits := d.run.limits
	if d.run.Timed() {
		limits.Time = max(1, d.run.TimeLeft())
	}
	return limits
}

// Observer passes on the other Solve's progress, as far as anyone follows the run.
func (d Delegation) Observer() (observer Observer) {
	if d.run.Watched() {
		observer.Improved = d.relay
	}
	if d.run.observer.Proved != nil {
		observer.Proved = d.relay
	}
	return observer
}

func (d Delegation) relay(p Progress) {
	d.take(p.Permutation, p.Objective, p.Bound)
	d.run.Advance(p.Done)
}

func (d Delegation) take(answer []int, objective qap.Value, bound *qap.Value) {
	d.run.Offer(answer, signedBy(d.maximize, objective))
	if bound != nil { // the other Solve has allowed for its rounding
		d.run.Raise(Exact(signedBy(d.maximize, *bound)))
	}
}

// Finish takes in the other Solve's result, and returns the reason that the search should give.
func (d Delegation) Finish(answer []int, outcome solve.Outcome) Stop {
	d.take(answer, outcome.Objective, outcome.Bound)
	d.run.Count(outcome.Iterations)
	for _, warning := range outcome.Warnings {
		if warning != Unsearched && warning != RoundedObjective { // the run judges these for itself
			d.run.Warn(warning)
		}
	}
	if outcome.Stop == solve.Converged {
		return Converged
	}
	return Budget
}
