package permopt

import (
	"time"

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
}

// Stop is the reason that a search ended.
type Stop string

// The reasons.
const (
	// Converged means that the method came to its natural end.
	Converged Stop = "converged"
	// Budget means that the time, effort or iterations ran out.
	Budget Stop = "budget"
	// Target means that the objective reached Settings.Target.
	Target Stop = "target"
	// Optimal means that no better answer exists.
	Optimal Stop = "optimal"
	// Interrupted means that the caller's context ended.
	Interrupted Stop = "interrupted"
)
