package permopt

import (
	"time"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
)

// Result is the best answer that a search found.
type Result struct {
	// Permutation gives each item's location. It obeys the constraints, and belongs to the caller.
	Permutation []int
	// Objective is recomputed from the problem's own data.
	Objective Value
	// Stop says why the search ended.
	Stop Stop
	// Iterations counts gradient steps and swaps; for Anneal, proposed swaps.
	Iterations int64
	// Elapsed is the wall-clock time of the whole call.
	Elapsed time.Duration
	// Kernel is the level that ran.
	Kernel kernels.Level
	// Bound, if not nil, is proven: no answer has a better objective. It equals Objective when Stop is Optimal.
	Bound *Value
	// Nodes counts the nodes of a branch and bound.
	Nodes int64
	// Warnings are sentences about what was assumed or left undone.
	Warnings []string
}

// Stop is the reason that a search ended.
type Stop = engine.Stop

// The reasons.
const (
	// Converged means that the method came to its natural end.
	Converged = engine.Converged
	// Budget means that the time, effort or iterations ran out.
	Budget = engine.Budget
	// Target means that the objective reached Settings.Target.
	Target = engine.Target
	// Optimal means that no better answer exists.
	Optimal = engine.Optimal
	// Interrupted means that the caller's context ended.
	Interrupted = engine.Interrupted
)
