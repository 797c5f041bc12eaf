package bandwidth

import (
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Result is the best order that a search found. Its slices belong to the caller.
type Result struct {
	// Permutation gives each row's new position. Order is its inverse: the reordered matrix is A[Order][:, Order].
	Permutation, Order []int
	// Bandwidth is recomputed from the problem's own entries. Initial is the bandwidth of the input's order.
	Bandwidth, Initial int
	// LowerBound is proven: no order has a smaller bandwidth.
	LowerBound int
	// Stop says why the search ended. It is Optimal whenever Bandwidth equals LowerBound.
	Stop permopt.Stop
	// Iterations counts the orders that were built and the moves of local search; for BiLp and BiRoTS,
	// the iterations of the subproblems.
	Iterations int64
	// Elapsed is the wall-clock time of the whole call.
	Elapsed time.Duration
	// Kernel is the level for dense subproblems.
	Kernel kernels.Level
	// Warnings are sentences about what was left undone.
	Warnings []string
}

// Outcome returns the fields that the results of all problems have. The objective is the bandwidth.
func (r Result) Outcome() solve.Outcome {
	return solve.Outcome{
		Objective: qap.Int(int64(r.Bandwidth)), Bound: new(qap.Int(int64(r.LowerBound))), Stop: r.Stop,
		Iterations: r.Iterations, Elapsed: r.Elapsed, Kernel: r.Kernel, Warnings: r.Warnings,
	}
}
