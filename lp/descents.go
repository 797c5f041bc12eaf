package lp

import (
	"context"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

const (
	// From sharedDescentSize on, descents run beside the steps and beside each other. In a smaller instance, each gains
	// more by starting from the table of swaps that the last one left.
	sharedDescentSize = 640
	// mostDescents bounds how many run at once, since each takes a table of 2 or 4 bytes for an entry of X.
	mostDescents = 3
)

// judge costs permutations in the user's units.
type judge interface {
	cost(p []int) qap.Value
	// descend improves p by swaps until none helps or time runs out, and costs it. The member is the team's that calls.
	descend(member int, p []int) qap.Value
	// cores returns the team whose members may descend at once, or nil.
	cores() *team.Team
}

// swapJudge costs permutations exactly, and searches them on the swap kernels.
type swapJudge struct {
	ctx    context.Context
	in     *qap.Instance
	search *twoopt.Search

	team   *team.Team
	others [mostDescents - 1]twoopt.Search // of the team's further members
}

func (j *swapJudge) bind(ctx context.Context, in *qap.Instance, search *twoopt.Search) {
	j.ctx, j.in, j.search = ctx, in, search
	j.team = nil
	if in.N >= sharedDescentSize {
		j.team = team.From(ctx)
		j.forget(search)
	}
	for i := range j.helpers() {
		j.others[i].Begin(search.Model(), 0)
	}
}

func (j *swapJudge) helpers() []twoopt.Search { return j.others[:min(j.team.Most(), mostDescents)-1] }

// helpersSteps counts the swaps that the caller's search has not.
func (j *swapJudge) helpersSteps() (steps int64) {
	for i := range j.helpers() {
		steps += j.others[i].Steps()
	}
	return steps
}

func (j *swapJudge) cost(p []int) qap.Value { return j.in.Cost(p) }

func (j *swapJudge) cores() *team.Team { return j.team }

func (j *swapJudge) descend(member int, p []int) qap.Value {
	search := j.search
	if member > 0 {
		search = &j.others[member-1]
	}
	if j.in.N < sharedDescentSize {
		return search.Descend(j.ctx, p)
	}
	// The run, and what the caller does next, must be the same whichever core descends. So no one listens, and no table is kept.
	improved := search.Improved
	search.Improved = nil
	cost := search.Descend(j.ctx, p)
	search.Improved = improved
	j.forget(search)
	return cost
}

// forget makes a search drop its table of swaps, by taking its memory.
func (j *swapJudge) forget(search *twoopt.Search) { search.Memory().Claim(j, 0) }

// descents holds the roundings of X whose local search has not been weighed yet, each in its slot of the backlog.
type descents struct {
	team.Backlog
	judge        judge
	permutations []int
	costs        [team.Slots]qap.Value
	rounds       [team.Slots]int // in which they were made
}

func (d *descents) open(j judge, n int) {
	d.judge, d.permutations = j, grow.To(d.permutations, team.Slots*n)
	d.Open(j.cores(), d, mostDescents)
}

func (d *descents) permutation(slot int) []int {
	n := len(d.permutations) / team.Slots
	return d.permutations[slot*n:][:n]
}

// Do descends from one rounding.
func (d *descents) Do(member, slot int) { d.costs[slot] = d.judge.descend(member, d.permutation(slot)) }

// search starts a descent from a rounding.
func (r *run[T]) search(p []int) {
	d := &r.descents
	if d.Len() == team.Slots {
		r.weighNext()
	}
	slot := d.NextSlot()
	copy(d.permutation(slot), p)
	d.rounds[slot] = r.roundIndex
	d.Post()
	r.weighReady()
}

// weighReady weighs the descents that need no waiting for.
func (r *run[T]) weighReady() {
	for r.descents.Ready() {
		r.weighNext()
	}
}

func (r *run[T]) weighAll() {
	for r.descents.Len() > 0 {
		r.weighNext()
	}
}

// roundImproved reports whether the current round has given a better answer. It waits for no more descents than it must.
func (r *run[T]) roundImproved() bool {
	for r.improvedRound != r.roundIndex && r.descents.Len() > 0 {
		r.weighNext()
	}
	return r.improvedRound == r.roundIndex
}

// weighNext waits for the oldest descent, and keeps its answer if that is better.
func (r *run[T]) weighNext() {
	d := &r.descents
	slot := d.Collect()
	p, cost := d.permutation(slot), d.costs[slot]
	r.meter.Poll()
	excluded := r.variant.cuts() && r.known(p)
	if r.dismissed || excluded || !r.ofPath.offer(p, cost) {
		return
	}
	r.improvedRound = d.rounds[slot]
	late := r.meter.Stopped()
	r.announce(p, cost)
	r.dismissed = r.meter.Stopped() && !late
}
