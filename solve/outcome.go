package solve

import (
	"time"

	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Stop is the reason that a search ended.
type Stop string

// The reasons.
const (
	// Converged means that the method came to its natural end, without a proof.
	Converged Stop = "converged"
	// Budget means that the time, effort or iterations ran out.
	Budget Stop = "budget"
	// Target means that the objective reached Limits.Target.
	Target Stop = "target"
	// Optimal means that no better answer exists. If the objective is a sum of whole numbers and was not rounded, that
	// holds exactly. Otherwise no answer is better by more than 1e-12 of the objective's size.
	Optimal Stop = "optimal"
	// Interrupted means that the caller's context ended.
	Interrupted Stop = "interrupted"
)

// Outcome says how good an answer is, and how its search went.
type Outcome struct {
	// Objective is recomputed from the problem's own data, after the answer has been checked.
	Objective qap.Value
	// Bound, if not nil, is proven: no answer has a better objective. It equals Objective when Stop is Optimal.
	Bound *qap.Value
	// Stop says why the search ended.
	Stop Stop
	// Iterations counts the steps of the search. Each problem's Result says what a step is.
	Iterations int64
	// Elapsed is the wall-clock time of the whole call.
	Elapsed time.Duration
	// Kernel is the level that ran.
	Kernel kernels.Level
	// Warnings are sentences about what was assumed, rounded or left undone.
	Warnings []string
}
