package permopt

import (
	"time"

	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/solve"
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

// Outcome returns the fields that the results of all problems have.
func (r Result) Outcome() solve.Outcome {
	return solve.Outcome{
		Objective: r.Objective, Bound: r.Bound, Stop: r.Stop, Iterations: r.Iterations,
		Elapsed: r.Elapsed, Kernel: r.Kernel, Warnings: r.Warnings,
	}
}

// Stop is the reason that a search ended.
type Stop = solve.Stop

// The reasons.
const (
	// Converged means that the method came to its natural end.
	Converged = solve.Converged
	// Budget means that the time, effort or iterations ran out.
	Budget = solve.Budget
	// Target means that the objective reached Settings.Target.
	Target = solve.Target
	// Optimal means that no better answer exists.
	Optimal = solve.Optimal
	// Interrupted means that the caller's context ended.
	Interrupted = solve.Interrupted
)
