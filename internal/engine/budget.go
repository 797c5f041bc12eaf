package engine

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
)

// budget is the work of the current search, in ticks (see [clock.Meter]). Without a bound it is +Inf.
type budget struct {
	most    float64 // what the phase permits
	allowed float64 // what the search has asked for, within that
	spent   float64
	since   time.Time
}

func (b *budget) left() float64 { return notNegative(b.allowed - b.spent) }

// notNegative also turns NaN into 0.
func notNegative(v float64) float64 {
	if v > 0 {
		return v
	}
	return 0
}

// Phase is Search under tighter limits, for a method that others follow. It gets at most a share of the time that
// is left, and at most the given work, which may be +Inf, out of the work that is left. Running out of either is no
// error. A phase without any work does not run.
func (r *Run) Phase(label string, share, work float64, method Method) (Stop, error) {
	outer, outerBudget := r.ctx, r.budget
	work = min(notNegative(work), outerBudget.left())
	if work == 0 {
		return Budget, nil
	}
	defer func() {
		outerBudget.spent += r.budget.spent
		r.ctx, r.budget = outer, outerBudget
	}()
	r.budget = budget{most: work, allowed: work, since: r.now()}
	if r.Timed() {
		var release context.CancelFunc
		length := min(notNegative(share), 1) * float64(r.TimeLeft())
		r.ctx, release = clock.WithDeadline(outer, r.budget.since.Add(time.Duration(length)))
		defer release()
	}
	stop, err := r.Search(label, method)
	if err == nil && r.ctx.Err() != nil || r.endedBy(err) {
		return Budget, nil
	}
	return stop, err
}

// Allow opens a search's budget, given its work at effort 1. With a time limit, the search lasts until then instead.
func (r *Run) Allow(standardWork float64) {
	r.budget = budget{most: r.budget.most, allowed: r.budget.most, since: r.now()}
	if !r.Timed() {
		r.budget.allowed = min(r.budget.most, r.Effort()*notNegative(standardWork))
	}
}

// Effort returns the factor on a search's standard work.
func (r *Run) Effort() float64 { return cmp.Or(r.limits.Effort, 1) }

// Budgeted reports whether the search is bounded by its work.
func (r *Run) Budgeted() bool { return !math.IsInf(r.budget.allowed, 1) }

// Spend counts work against the budget. Once that is spent, a [Scheduler] plans no more tasks and no Phase begins.
func (r *Run) Spend(work float64) { r.budget.spent += notNegative(work) }

// Spent returns the work since Allow.
func (r *Run) Spent() float64 { return r.budget.spent }

// Going reports whether the search may go on: its budget is not spent, and its context has not ended.
// It is the condition of every loop that does not end by itself.
func (r *Run) Going() bool { return r.budget.left() > 0 && r.ctx.Err() == nil }

// WorkLeft returns what remains of the budget, which is never negative. Under a time limit it is an estimate, from the
// rate of work so far.
func (r *Run) WorkLeft() float64 {
	const slowest = 0.5 // ticks a nanosecond, which stands in until there is a rate
	if !r.Timed() {
		return r.budget.left()
	}
	rate := r.budget.spent / float64(r.now().Sub(r.budget.since)+1)
	return min(r.budget.left(), float64(r.TimeLeft())*max(slowest, rate))
}

// Used returns the share of the budget, or else of the time, that has gone since Allow. Cooling schedules follow it.
func (r *Run) Used() float64 {
	if r.budget.left() == 0 {
		return 1
	}
	share := r.budget.spent / r.budget.allowed
	if r.Timed() {
		gone := r.now().Sub(r.budget.since)
		share = max(share, float64(gone)/float64(max(1, gone+r.TimeLeft())))
	}
	return share
}
