// Package engine runs searches. It holds what they all share: the time limit and the budget of work, the best answer
// and the best bound, progress, the reasons to stop, and a parallel scheduler whose course does not depend on the cores.
//
// A problem's Solve goes:
//
//	run.Start(ctx, limits, observer)
//	defer run.Close()
//	// Prepare, polling run.Context().
//	run.Begin(problem, firstAnswer, itsCost)
//	outcome, err := run.Outcome(run.Search(name, method))
//
// A new problem implements [Problem], a new method [Method], and a parallel one [Planner] too.
package engine

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
)

// Method is a way to search.
type Method interface {
	// Search offers its answers and bounds to the run, and returns when it is done or the run's context ends.
	// The reason that it gives counts only if the run has none of its own.
	Search(run *Run) (Stop, error)
}

// MethodFunc makes a function a [Method].
type MethodFunc func(run *Run) (Stop, error)

// Search calls f.
func (f MethodFunc) Search(run *Run) (Stop, error) { return f(run) }

// Run is one call of a solver, from its start to its outcome. The zero value is ready to start, and later runs reuse
// its memory. It is not safe for concurrent use: parallel searches call it from their [Planner] alone.
type Run struct {
	incumbent
	limits   Limits
	observer Observer

	parent, ctx context.Context
	cancel      context.CancelFunc
	now         func() time.Time
	started     time.Time
	budget      budget

	settled  Stop // Target or Optimal, once that is so
	steps    int64
	warnings []string
}

// budget is the work of the current search, in ticks (see [clock.Meter]).
type budget struct {
	most, allowed, spent float64
	since                time.Time
}

// Start starts the clock. The limits must be valid.
func (r *Run) Start(ctx context.Context, limits Limits, observer Observer) {
	*r = Run{incumbent: incumbent{answer: r.answer[:0]}, limits: limits, observer: observer, parent: ctx, now: clock.Source(ctx)}
	r.started = r.now()
	r.budget = budget{most: math.Inf(1), allowed: math.Inf(1), since: r.started}
	if r.Timed() {
		r.ctx, r.cancel = clock.WithDeadline(ctx, r.started.Add(limits.Time))
	} else {
		r.ctx, r.cancel = clock.WithCancel(ctx)
	}
}

// Reserve ends the search earlier than the limit, so that the answer can be written and checked in time.
// It comes before any search, and replaces the run's context.
func (r *Run) Reserve(finishing time.Duration) {
	if r.Timed() && r.settled == "" {
		r.cancel()
		r.ctx, r.cancel = clock.WithDeadline(r.parent, r.started.Add(r.limits.Time-finishing))
	}
}

// Close releases the run's context.
func (r *Run) Close() { r.cancel() }

// Context ends when the search must: at the deadline, on an interruption, at the target, or on a proof.
func (r *Run) Context() context.Context { return r.ctx }

// Limits returns the limits that the run started with.
func (r *Run) Limits() Limits { return r.limits }

// Cores counts those that a search would get now: the run's own, and the idle ones that it may borrow.
// The count varies, so only a timed run may plan by it.
func (r *Run) Cores() int {
	spare, idle := r.limits.Spare, 0
	for spare != nil && idle < runtime.NumCPU() && spare.TryAcquire(1) {
		idle++
	}
	if idle > 0 {
		spare.Release(int64(idle))
	}
	return r.limits.Cores() + idle
}

// Timed reports whether the run has a time limit. Without one, nothing that it decides may depend on the clock.
func (r *Run) Timed() bool { return r.limits.Time > 0 }

// Elapsed returns the time since Start.
func (r *Run) Elapsed() time.Duration { return r.now().Sub(r.started) }

// TimeLeft returns the time until the deadline of a timed run.
func (r *Run) TimeLeft() time.Duration {
	deadline, _ := r.ctx.Deadline() // the caller's may be earlier than ours
	return deadline.Sub(r.now())
}

// Search runs a method under a label for the profiler, unless the run is already settled.
func (r *Run) Search(label string, method Method) (stop Stop, err error) {
	if r.settled != "" {
		return r.settled, nil
	}
	outer := r.ctx
	defer func() { r.ctx = outer }()
	pprof.Do(outer, pprof.Labels("phase", label), func(labelled context.Context) {
		r.ctx = labelled
		stop, err = method.Search(r)
	})
	return stop, err
}

// Phase is Search under tighter limits, for a method that others follow. It gets at most a share of the time that
// is left, and at most the given work, which may be +Inf. Running out of either is no error.
func (r *Run) Phase(label string, share, work float64, method Method) (Stop, error) {
	outer, outerBudget := r.ctx, r.budget
	defer func() {
		outerBudget.spent += r.budget.spent
		r.ctx, r.budget = outer, outerBudget
	}()
	r.budget = budget{most: min(work, outerBudget.most), since: r.now()}
	r.budget.allowed = r.budget.most
	if r.Timed() {
		var release context.CancelFunc
		deadline := r.budget.since.Add(time.Duration(share * float64(r.TimeLeft())))
		r.ctx, release = clock.WithDeadline(outer, deadline)
		defer release()
	}
	stop, err := r.Search(label, method)
	if r.settled == "" && r.ctx.Err() != nil && stop != Optimal && (err == nil || ended(err)) {
		return Budget, nil
	}
	return stop, err
}

// Allow opens a search's budget, given its work at effort 1. With a time limit, the search lasts until then instead.
func (r *Run) Allow(standardWork float64) {
	b := &r.budget
	if b.allowed, b.spent, b.since = b.most, 0, r.now(); !r.Timed() {
		b.allowed = min(b.most, cmp.Or(r.limits.Effort, 1)*standardWork)
	}
}

// Budgeted reports whether the search is bounded by its work.
func (r *Run) Budgeted() bool { return !math.IsInf(r.budget.allowed, 1) }

// Spend counts work against the budget.
func (r *Run) Spend(work float64) { r.budget.spent += work }

// Spent returns the work since Allow.
func (r *Run) Spent() float64 { return r.budget.spent }

// WorkLeft returns what remains of the budget. Under a time limit it is an estimate, from the rate of work so far.
func (r *Run) WorkLeft() float64 {
	const slowest = 0.5 // ticks a nanosecond, which stands in until there is a rate
	b := &r.budget
	left := b.allowed - b.spent
	if r.Timed() {
		left = min(left, float64(r.TimeLeft())*max(slowest, b.spent/float64(r.now().Sub(b.since)+1)))
	}
	return left
}

// Used returns the share of the budget, or else of the time, that has gone since Allow. Cooling schedules follow it.
func (r *Run) Used() (share float64) {
	b := &r.budget
	if r.Budgeted() {
		share = b.spent / b.allowed
	}
	if r.Timed() {
		gone := r.now().Sub(b.since)
		share = max(share, float64(gone)/float64(max(1, gone+r.TimeLeft())))
	}
	return min(share, 1)
}

// Count adds steps of search: moves, gradient steps or nodes. A run without any ends with a warning.
func (r *Run) Count(steps int64) { r.steps += steps }

// Warn adds a sentence to the outcome, once.
func (r *Run) Warn(sentence string) {
	if !slices.Contains(r.warnings, sentence) {
		r.warnings = append(r.warnings, sentence)
	}
}
