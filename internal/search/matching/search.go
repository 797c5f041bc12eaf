package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Options says how to search.
type Options struct {
	Seed   uint64
	Kernel kernels.Level
	// Restarted, if not nil, receives each placement that owes nothing to the earlier ones.
	Restarted func(placement []int)
	// Hurried says that the search is one of many under a time limit, and runs on one core.
	Hurried bool
}

// search is one call of Search.
type search struct {
	problem *Problem
	options Options
	run     *engine.Run
	team    *team
	m       *model
	random  random.Source
	bound   *qap.Value // on the cost, if there is one
	err     error

	// lead is the worker of the steps that run one at a time, and charged how much of its work the run has been told.
	lead    *worker
	charged int64

	best  state
	seeds []seed
	// hints counts the first seeds, which come from the similarity and the weights, and votes the independent answers.
	hints, votes int
	// offered is the last score that the run was offered, and offeredAt the work that had been spent by then.
	offered, offeredAt float64
	placement          []int
}

const seemUnrelated = "no matching keeps much of the graphs, so they seem unrelated or very noisy, and single pairs may mean little; " +
	"the budget had no room for a second search to compare with"

// Search offers placements to a run that has begun with a feasible one at its [Problem.Cost].
func Search(run *engine.Run, p *Problem, options Options) (engine.Stop, error) {
	s := newSearch(run, p, options)
	if !s.begin() {
		return engine.Budget, s.team.err
	}
	defer s.finish()
	run.Allow(s.m.standardWork())
	// These make the first matching, so they run whatever the budget, in time that follows the size of the graphs.
	s.runSteps(s.matchExactly, s.describe, s.solveIfDense, s.growStart, s.growOrAnneal)
	s.runSteps(s.growFromCycles, s.growFromConvex, s.searchUnrelated)
	if !s.going() || !run.Going() {
		return engine.Budget, cmp.Or(s.err, s.team.err)
	}
	return s.improve()
}

// TestIsomorphism offers a perfect matching, with the bound that proves it, if colour refinement finds one. It is the
// first step of [Search], for problems that another solver is to have.
func TestIsomorphism(run *engine.Run, p *Problem, options Options) error {
	if p.Minimize || !p.sameDegrees() {
		return nil
	}
	s := newSearch(run, p, options)
	if s.begin() {
		s.takeIsomorphism(true)
	}
	return s.team.err
}

func newSearch(run *engine.Run, p *Problem, options Options) *search {
	return &search{problem: p, options: options, run: run, team: newTeam(run), random: random.New(options.Seed, 0)}
}

// begin raises the bound and builds the model. It reports whether there is anything to search, and time to do it.
func (s *search) begin() bool {
	run, p := s.run, s.problem
	if !s.going() {
		return false
	}
	if bound, found := p.bound(); found {
		s.bound = &bound
		run.Raise(p.withArithmetic(bound))
		s.review()
	}
	if s.going() {
		s.m = newModel(p, s.options.Kernel, s.team)
	}
	if s.m == nil {
		return false
	}
	start, cost := run.Best()
	onePlacement := !slices.Contains(p.Fixed, none) || s.m.size == 1
	allAlike := len(s.m.relations) == 0 && !s.m.scoresPairs()
	if onePlacement || allAlike {
		run.Raise(engine.Exact(cost))
		return false
	}
	s.lead = s.team.worker(0, s.m)
	s.lead.team = s.team
	s.lead.random = random.New(s.options.Seed, 1)
	s.placement = slices.Clone(start)
	s.load(start)
	return s.going()
}

func (s *search) runSteps(steps ...func()) {
	for _, step := range steps {
		if s.going() {
			step()
			s.charge()
		}
	}
}

// finish offers the best matching. If it is a poor one, and there is no second opinion, it says so.
func (s *search) finish() {
	s.offer()
	if s.votes == 1 && s.m.attracts && !s.run.Settled() && s.fit() < doubtfulFit {
		s.run.Warn(seemUnrelated)
	}
}

// review ends the run if its real cost has come down to the bound as it was before rounding was allowed for.
func (s *search) review() {
	_, cost := s.run.Best()
	if s.bound != nil && !s.bound.Less(cost) {
		s.run.Review()
	}
}

// standardWork is the work of effort 1. Small graphs are given many passes, because those are cheap.
func (m *model) standardWork() float64 {
	arcs := float64(m.arcs())
	return min(smallWork*arcs, mediumWork*math.Pow(arcs/mediumArcs, mediumPower)) + largeWork*arcs
}

func (s *search) going() bool {
	return s.run.Context().Err() == nil && s.err == nil && s.team.err == nil
}

// charge tells the run of the lead's work.
func (s *search) charge() {
	s.run.Spend(float64(s.lead.meter.Ticks - s.charged))
	s.charged = s.lead.meter.Ticks
}

// count tells the run of the lead's steps.
func (s *search) count() {
	s.run.Count(s.lead.steps)
	s.lead.steps = 0
}

// load makes a placement the best state.
func (s *search) load(placement []int) {
	m := s.m
	m.clearMatching(&s.best)
	for vertex, location := range placement {
		s.best.pair(m.a.number[vertex], m.b.number[location])
	}
	s.lead.fillUp(&s.best)
	if !s.lead.stopped() {
		s.lead.rescore(&s.best)
	}
	s.offered = s.best.score
}

// offer gives the run the best state, if it is better than the last.
func (s *search) offer() {
	if s.best.score > s.offered && !s.run.Settled() {
		s.offered, s.offeredAt = s.best.score, s.run.Spent()
		s.offerPermutation(s.best.place)
	}
}

func (s *search) offerPermutation(place []int32) {
	s.m.export(s.placement, place)
	s.run.Offer(s.placement, s.problem.Cost(s.placement))
	s.review()
}

// adopt fuses a state with the best one, and returns the gain. It leaves garbage in the state.
func (s *search) adopt(found *state) float64 {
	before := s.best.score
	if found.score > before {
		s.best, *found = *found, s.best
	}
	s.lead.fuse(&s.best, found)
	s.charge()
	gain := s.best.score - before
	if gain <= roundingError*math.Abs(before) {
		gain = 0
	}
	if s.best.score > s.offered+roundingError*math.Abs(before) && s.run.Spent()-s.offeredAt >= offerWork*float64(s.m.arcs()) {
		s.offer()
	}
	return gain
}

func (s *search) vote(found *state) {
	s.votes++
	if s.options.Restarted != nil {
		s.m.export(s.placement, found.place)
		s.options.Restarted(s.placement)
	}
}

// take adopts the result of one of the first steps, and offers it at once.
func (s *search) take(found *state, independent bool) {
	s.count()
	if independent && !s.lead.stopped() {
		s.vote(found)
	}
	s.adopt(found)
	s.offer()
}
