package engine

import (
	"context"
	"errors"
	"time"

	"github.com/permopt/permopt/qap"
)

// Stop is the reason that a search ended.
type Stop string

// The reasons. Package permopt describes them.
const (
	Converged   Stop = "converged"
	Budget      Stop = "budget"
	Target      Stop = "target"
	Optimal     Stop = "optimal"
	Interrupted Stop = "interrupted"
)

// Unsearched is the warning of a run that ended too early to do anything.
const Unsearched = "the run ended before any search was done, so the answer is only a starting point; allow more time"

// Outcome describes a finished run.
type Outcome struct {
	Stop Stop
	// Steps is the sum of what the searches gave to [Run.Count].
	Steps    int64
	Warnings []string
}

// Progress is the state of a search on the way, in the user's terms. Callbacks never run concurrently, and hold up
// the search.
type Progress struct {
	// Permutation is valid only during the call.
	Permutation []int
	Objective   qap.Value
	Elapsed     time.Duration
	// Bound, if not nil, is proven: no answer has a better objective. It is valid only during the call.
	Bound *qap.Value
	// Done estimates the share of a proof that is finished, from 0 to 1.
	Done float64
}

// ended reports whether an error says no more than that a context is over.
func ended(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// Outcome says why the run ended, given what its method returned. An error that the end of the run caused is dropped.
func (r *Run) Outcome(stop Stop, err error) (Outcome, error) {
	switch {
	case err != nil && (r.ctx.Err() == nil || !ended(err)):
		return Outcome{}, err
	case r.settled != "":
		stop = r.settled
	case stop == Optimal && err == nil:
	case r.parent.Err() != nil:
		stop = Interrupted
	case r.ctx.Err() != nil:
		stop = Budget
	}
	if r.steps == 0 && (stop == Budget || stop == Interrupted) {
		r.Warn(Unsearched)
	}
	return Outcome{Stop: stop, Steps: r.steps, Warnings: r.warnings}, nil
}
