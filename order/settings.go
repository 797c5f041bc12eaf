package order

import (
	"errors"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/solve"
)

// Settings says how to find an order. The zero value runs [Auto] on every core.
//
// Without a TimeLimit, one problem, seed and kernel level give one answer, whatever Workers is.
type Settings struct {
	// Method defaults to Auto.
	Method Method
	// Seed starts the random numbers.
	Seed uint64
	// Limits and Observer are the same for every problem. TimeLimit, Effort, Target, Workers and Spare are short for
	// the fields of Limits, and win where they are set. Progress is called as well as Observer's functions.
	Limits   solve.Limits
	Observer solve.Observer

	// TimeLimit, if positive, bounds the wall-clock time. Auto uses all of it, unless it proves its order optimal or
	// reaches the Target. Its cooling follows the limit, so an interrupted run is worse than one that was planned as short.
	TimeLimit time.Duration
	// Effort scales the work that Auto does without a TimeLimit. Default 1.
	Effort float64
	// Target, if not nil, stops the search at this objective or less.
	Target *permopt.Value

	// Workers is the number of cores. Default: all. Methods other than Auto use one for each piece of the graph.
	Workers int
	// Spare, if not nil, counts idle cores, which the search borrows beyond its Workers as they appear.
	Spare *semaphore.Weighted
	// Kernel defaults to the widest level that the CPU has.
	Kernel kernels.Level

	// Bound asks for a proven Result.Bound under the criterion Feedback. That takes up to half of a time limit, or
	// else up to as much work again.
	Bound bool

	// Lp tunes the method Lp.
	Lp lp.Settings

	// Progress, if not nil, receives improving objectives, the final one among them.
	Progress func(Progress)
}

// Progress describes an answer found on the way. Callbacks never run concurrently, and hold up the search.
type Progress struct {
	Objective permopt.Value
	Elapsed   time.Duration
}

func (s *Settings) request() engine.Request {
	short := solve.Limits{Time: s.TimeLimit, Effort: s.Effort, Target: s.Target, Workers: s.Workers, Spare: s.Spare}
	var also solve.Observer
	if report := s.Progress; report != nil {
		also.Improved = func(p solve.Progress) { report(Progress{p.Objective, p.Elapsed}) }
	}
	return engine.Request{Limits: s.Limits, Observer: s.Observer, Kernel: s.Kernel}.With(short, also)
}

// Validate reports a field that is out of range.
func (s *Settings) Validate() error {
	_, errMethod := ParseMethod(string(s.Method))
	return errors.Join(s.request().Validate(), errMethod, s.Lp.Validate())
}

// Result is the best order that a search found. Its slices belong to the caller.
type Result struct {
	// Permutation gives each row's new position. Order is its inverse: the reordered matrix is A[Order][:, Order].
	Permutation, Order []int
	// ColumnOrder lists the columns of the Points in their new order, if the problem asks for Both.
	ColumnOrder []int
	// Groups, if not nil, says that a Feedback problem has sets of rows that no entry links. It gives each row's set,
	// numbered from 0 by falling size.
	Groups []int
	// Objective is recomputed from the problem's own data. Initial is that of the input's order.
	Objective, Initial permopt.Value
	// Bound, if not nil, is proven: no order costs less. It equals Objective when Stop is Optimal.
	Bound *permopt.Value
	// Stop says why the search ended.
	Stop permopt.Stop
	// Iterations counts the moves that were weighed, and the subsets or orders of exact solutions.
	Iterations int64
	// Elapsed is the wall-clock time of the whole call.
	Elapsed time.Duration
	// Kernel is the level that ran.
	Kernel kernels.Level
	// Warnings are sentences about what was assumed or left undone.
	Warnings []string
}

// Outcome returns the fields that the results of all problems have.
func (r Result) Outcome() solve.Outcome {
	return solve.Outcome{
		Objective: r.Objective, Bound: r.Bound, Stop: r.Stop,
		Iterations: r.Iterations, Elapsed: r.Elapsed, Kernel: r.Kernel, Warnings: r.Warnings,
	}
}
