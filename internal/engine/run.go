// Package engine runs searches. It holds what they all share: the time limit and the budget of work, the best answer
// and the best bound, progress, the reasons to stop, and a parallel scheduler whose course does not depend on the cores.
//
// A problem implements [Instance], and its Solve calls [Run.Solve]. A new method implements [Method], and a parallel one
// [Planner] too.
package engine

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/solve"
)

// Stop is the reason that a search gives for its end. The driver takes any but Converged for Budget. A search that
// has a proof raises a [Bound], and the driver draws the conclusion.
type Stop string

// The reasons.
const (
	// Budget means that the time, the work or the iterations ran out.
	Budget Stop = "budget"
	// Converged means that the method came to its natural end.
	Converged Stop = "converged"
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
	kernel   kernels.Level

	parent, ctx context.Context
	cancel      context.CancelFunc
	now         func() time.Time
	started     time.Time
	budget      budget
	team        *team.Team

	settled  solve.Stop // Target or Optimal, once that is so
	steps    int64
	warnings []string
}

// Start starts the clock. The limits must be valid.
func (r *Run) Start(ctx context.Context, limits Limits, observer Observer) {
	*r = Run{incumbent: incumbent{answer: r.answer[:0]}, team: r.team} // only their memory is kept
	r.limits, r.observer = limits, observer
	r.parent, r.now = ctx, clock.Source(ctx)
	r.started = r.now()
	r.budget = budget{most: math.Inf(1), allowed: math.Inf(1), since: r.started}
	if r.Timed() {
		r.ctx, r.cancel = clock.WithDeadline(ctx, r.started.Add(limits.Time))
	} else {
		r.ctx, r.cancel = clock.WithCancel(ctx)
	}
}

// reserve ends the search earlier than the limit, so that the answer can be written and checked in time.
// It comes before any search, and replaces the run's context.
func (r *Run) reserve(finishing time.Duration) {
	if r.Timed() && !r.Settled() {
		r.cancel()
		r.ctx, r.cancel = clock.WithDeadline(r.parent, r.started.Add(r.limits.Time-finishing))
	}
}

// Close releases the run's context.
func (r *Run) Close() { r.cancel() }

// Context ends when the search must: at the deadline, on an interruption, at the target, or on a proof.
func (r *Run) Context() context.Context { return r.ctx }

// endedBy reports whether an error says no more than that the run's context is over.
func (r *Run) endedBy(err error) bool {
	return r.ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded))
}

// Preparation returns a meter for the work that precedes a search. A small problem is prepared within a few
// milliseconds, so it gets that much whatever the limit.
func (r *Run) Preparation(small bool) (meter clock.Meter) {
	if small {
		meter.Watch(context.WithoutCancel(r.ctx))
	} else {
		meter.Watch(r.ctx)
	}
	return meter
}

// Kernel returns the level that the driver has resolved.
func (r *Run) Kernel() kernels.Level { return r.kernel }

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

// StartTeam puts the run's cores to work on short loops. It returns the run's context with them, and their team, which
// the caller must stop.
func (r *Run) StartTeam() (context.Context, *team.Team) {
	if r.team == nil {
		r.team = new(team.Team)
	}
	return r.team.Start(r.ctx, r.limits.Cores(), r.limits.Spare), r.team
}

// Timed reports whether the run has a time limit. Without one, nothing that it decides may depend on the clock.
func (r *Run) Timed() bool { return r.limits.Time > 0 }

// Elapsed returns the time since Start.
func (r *Run) Elapsed() time.Duration { return r.now().Sub(r.started) }

// TimeLeft returns the time until the deadline of a timed run, or 0 after it.
func (r *Run) TimeLeft() time.Duration {
	deadline, _ := r.ctx.Deadline() // the caller's may be earlier than ours
	return max(0, deadline.Sub(r.now()))
}

// Search runs a method under a label for the profiler, unless the run is already settled.
func (r *Run) Search(label string, method Method) (stop Stop, err error) {
	if r.Settled() {
		return Converged, nil
	}
	outer := r.ctx
	defer func() { r.ctx = outer }()
	pprof.Do(outer, pprof.Labels("phase", label), func(labelled context.Context) {
		r.ctx = labelled
		stop, err = method.Search(r)
	})
	return stop, err
}

// Count adds steps of search: moves, gradient steps or nodes. A run without any ends with a warning.
func (r *Run) Count(steps int64) { r.steps += steps }

// Steps returns the sum of what Count was given.
func (r *Run) Steps() int64 { return r.steps }

// Warn adds a sentence to the outcome, once.
func (r *Run) Warn(sentence string) {
	if !slices.Contains(r.warnings, sentence) {
		r.warnings = append(r.warnings, sentence)
	}
}
