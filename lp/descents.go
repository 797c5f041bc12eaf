package lp

import (
	"context"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

const (
	// From sharedDescentSize on, the descents from a round's roundings run side by side. In a smaller instance, each
	// gains more by starting from the table of swaps that the last one left.
	sharedDescentSize = 640
	// mostDescents bounds how many run at once, since each takes a table of 2 or 4 bytes for an entry of X.
	mostDescents = 3
	// Each core gets so many roundings at a time, which evens out their work.
	roundingsEach = 2
)

// rounding is a permutation near X, and then the local minimum below it.
type rounding struct {
	p    []int
	cost qap.Value
	done bool // or else time ran out first
}

// swapJudge costs permutations exactly, and searches them on the swap kernels.
type swapJudge struct {
	ctx    context.Context
	in     *qap.Instance
	search *twoopt.Search

	team      *team.Team
	others    [mostDescents - 1]twoopt.Search // of the team's further members
	roundings []rounding
}

func (j *swapJudge) bind(ctx context.Context, in *qap.Instance, search *twoopt.Search) {
	j.ctx, j.in, j.search, j.team = ctx, in, search, nil
	if in.N >= sharedDescentSize {
		j.team = team.From(ctx)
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

func (j *swapJudge) together() int {
	if members := min(j.team.Recruit(mostDescents), mostDescents); members > 1 {
		return roundingsEach * members
	}
	return 1
}

func (j *swapJudge) descendAll(roundings []rounding) {
	if j.in.N >= sharedDescentSize { // or it would hear of whichever descents fell to the first core
		improved := j.search.Improved
		j.search.Improved = nil
		defer func() { j.search.Improved = improved }()
	}
	j.roundings = roundings
	j.team.Limited(j, len(roundings), mostDescents, nil, 0)
}

// Do descends from one rounding. It takes the latest first, which are likely the best.
func (j *swapJudge) Do(member, part int) {
	r, search := &j.roundings[len(j.roundings)-1-part], j.search
	if member > 0 {
		search = &j.others[member-1]
	}
	if part > 0 && j.ctx.Err() != nil {
		return
	}
	if j.in.N >= sharedDescentSize {
		// Taking its memory makes the search forget its last table, so that the answer is the same on any core.
		search.Memory().Claim(j, 0)
	}
	r.cost, r.done = search.Descend(j.ctx, r.p), true
}

// postpone keeps a rounding for local search, which begins once there is work for every core.
func (r *run[T]) postpone(p []int) {
	r.waiting = grow.ByOne(r.waiting)
	next := &r.waiting[len(r.waiting)-1]
	next.p, next.done = append(next.p[:0], p...), false
	if !r.ofPath.found || len(r.waiting) >= r.judge.together() {
		r.searchWaiting()
	}
}

// searchWaiting descends from the roundings that were postponed, and weighs the results in their order.
func (r *run[T]) searchWaiting() {
	waiting := r.waiting
	if len(waiting) == 0 {
		return
	}
	r.waiting = waiting[:0]
	r.judge.descendAll(waiting)
	r.meter.Poll()
	late := r.meter.Stopped()
	for _, found := range waiting {
		if r.meter.Stopped() && !late {
			return // the observer has ended the run, and on one core would never have seen the rest
		}
		excluded := r.variant.cuts() && r.known(found.p)
		if found.done && !excluded && r.ofPath.offer(found.p, found.cost) {
			r.announce(found.p, found.cost)
		}
	}
}
