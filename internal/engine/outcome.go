package engine

import (
	"github.com/permopt/permopt/solve"
)

// Stop is the reason that a search ended.
type Stop = solve.Stop

// The reasons. Package solve describes them.
const (
	Converged   = solve.Converged
	Budget      = solve.Budget
	Target      = solve.Target
	Optimal     = solve.Optimal
	Interrupted = solve.Interrupted
)

// Outcome describes a finished run.
type Outcome struct {
	Stop Stop
	// Steps is the sum of what the searches gave to [Run.Count].
	Steps    int64
	Warnings []string
}

// Outcome says why the run ended, given what its method returned. An error that the end of the run caused is dropped.
func (r *Run) Outcome(stop Stop, err error) (Outcome, error) {
	switch {
	case err != nil && !r.endedBy(err):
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
