package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
)

// Options says how to search.
type Options struct {
	Seed   uint64
	Kernel kernels.Level
	// Restarted, if not nil, receives each placement that owes nothing to the earlier ones.
	Restarted func(placement []int)
}

// search is one call of Search.
type search struct {
	problem *Problem
	options Options
	run     *engine.Run
	team    *team
	m       *model
	random  random.Source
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

// Search offers placements to a run that has begun with a feasible one at its [Problem.Cost].
func Search(run *engine.Run, p *Problem, options Options) (engine.Stop, error) {
	s := &search{problem: p, options: options, run: run, team: newTeam(run), random: random.New(options.Seed, 0)}
	if bound, found := p.bound(); found && run.Context().Err() == nil {
		run.Prove(bound)
	}
	if run.Context().Err() == nil {
		s.m = newModel(p, options.Kernel, s.team)
	}
	if s.m == nil {
		return engine.Budget, s.team.err
	}
	start, cost := run.Best()
	if !slices.Contains(p.Fixed, none) || s.m.size == 1 || len(s.m.relations) == 0 && p.Similarity.Size() == 0 {
		run.Prove(cost) // there is one placement, or all score alike
		return engine.Optimal, nil
	}
	run.Allow(s.m.standardWork())
	s.lead, s.placement = s.team.worker(0, s.m), slices.Clone(start)
	s.lead.team = s.team
	s.lead.random = random.New(options.Seed, 1)
	s.load(start)
	defer s.offer()
	steps := []func(){s.matchExactly, s.describe, s.solveIfDense, s.growStart, s.growFirst, s.searchUnrelated}
	for _, step := range steps {
		if s.going() {
			step()
			s.charge()
		}
	}
	if !s.going() {
		return engine.Budget, cmp.Or(s.err, s.team.err)
	}
	return s.improve()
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
