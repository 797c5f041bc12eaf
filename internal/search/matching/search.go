package matching

import (
	"cmp"
	"context"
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

// The warnings of a search.
const (
	unfinished = "the run ended while the first matching was still growing, so parts of the answer are arbitrary; allow more time"
)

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
	trace(1, "%8.3f model", run.Elapsed().Seconds())
	run.Allow(s.m.standardWork())
	s.lead, s.placement = s.team.worker(0, s.m), slices.Clone(start)
	s.lead.team, s.lead.random = s.team, random.New(options.Seed, 1)
	s.load(start)
	defer s.offer()
	for _, step := range []func(){s.matchExactly, s.growFirst, s.annealLong} {
		if s.going() {
			step()
			s.charge()
		}
	}
	if !s.going() {
		return engine.Budget, cmp.Or(s.err, s.team.err)
	}
	defer summarise()
	return s.improve()
}

// standardWork is the work of effort 1. Small graphs are given many passes, because those are cheap.
func (m *model) standardWork() float64 {
	arcs := float64(m.arcs())
	return kEffort * (min(2e5*arcs, 1.2e9*math.Pow(arcs/1e4, 0.3)) + 5000*arcs)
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
	if s.lead.fillUp(&s.best); !s.lead.stopped() {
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
	const costings = 200 // costing an answer exactly is to take a small part of the work
	before := s.best.score
	if found.score > before {
		s.best, *found = *found, s.best
	}
	s.lead.fuse(&s.best, found)
	s.charge()
	gain := s.best.score - before
	if gain <= 1e-12*math.Abs(before) { // rounding
		gain = 0
	}
	if s.best.score > s.offered+1e-12*math.Abs(before) && s.run.Spent()-s.offeredAt >= costings*float64(s.m.arcs()) {
		s.offer()
	}
	return gain
}

func (s *search) vote(found *state) {
	if s.options.Restarted != nil {
		s.m.export(s.placement, found.place)
		s.options.Restarted(s.placement)
	}
}

// take adopts the result of one of the first steps, and offers it at once.
func (s *search) take(found *state, independent bool) {
	if s.count(); independent && !s.lead.stopped() {
		s.vote(found)
	}
	s.adopt(found)
	s.offer()
}

// matchExactly looks for an isomorphism: first with the weights, and then without.
func (s *search) matchExactly() {
	var found state
	if w := s.lead; s.m.attracts && (w.isomorphism(&found, true) || s.m.a.weight != nil && w.isomorphism(&found, false)) {
		if w.rescore(&found); !w.stopped() {
			w.steps++
			s.take(&found, true)
		}
	}
}

// growFirst grows the first matching, on all cores.
func (s *search) growFirst() {
	const hubs, enoughFixed = 2000, 30
	m, w := s.m, s.lead
	if !m.attracts {
		return
	}
	var found state
	m.clearMatching(&found)
	if w.sign(); !w.stopped() {
		trace(1, "%8.3f signed %d", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6)
		s.seeds = slices.Clone(w.findSeeds(&found, hubs))
	}
	if w.stopped() {
		return
	}
	trace(1, "%8.3f seeded %d", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6)
	taste := plainTaste
	taste.salt = w.random.Uint64()
	if w.beginGrowth(&found, taste, 0); w.growth.matched >= enoughFixed {
		w.spreadOut(&found, sureLevels)
	}
	w.plant(&found, s.seeds[:int(math.Ceil(float64(len(s.seeds))*kSeeds))])
	w.growOut(&found)
	trace(1, "%8.3f grown %d, %d steps %d matched", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6, w.steps, w.growth.matched)

	// Even a matching that was cut short is worth completing.
	ctx, cut := w.ctx, w.stopped()
	w.ctx = context.WithoutCancel(ctx)
	w.complete(&found)
	w.ctx = ctx
	if s.count(); !cut {
		w.rescore(&found)
	}
	if w.stopped() {
		if s.offerPermutation(found.place); cut && !s.run.Settled() {
			s.run.Warn(unfinished)
		}
		return
	}
	trace(1, "%8.3f completed %d score %.0f", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6, found.score*m.scale)
	w.polish(&found)
	trace(1, "%8.3f polished %d score %.0f", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6, found.score*m.scale)
	s.take(&found, true)
}

// annealLong serves graphs that are not copies of each other. For those, slow annealing from a random matching beats
// growth, and one long run beats many short ones. So it makes longer and longer runs on all cores, while they win.
func (s *search) annealLong() {
	const leastVertices, trialSweeps, factor, lastShare = 500, 6, 7, 0.93
	m, w := s.m, s.lead
	vertices := m.freeVertices(nil)
	trial := trialSweeps * m.sweepWork() * float64(w.slowness) / 16
	if len(vertices) < leastVertices || trial > s.run.WorkLeft()/4 || m.attracts && s.best.score > 0.85*m.attainable() {
		return
	}
	var found state
	for share, round := 0.0, 0; s.going() && share < lastShare; round++ {
		// Each run is longer than the last by the factor, and the last one ends near the end of the budget.
		left := s.run.WorkLeft()
		for share = lastShare; share*left > trial*factor && (round > 0 || share*left > trial*2); {
			share /= factor
		}
		if round == 0 {
			share = trial / left
		}
		work := share * left
		if s.run.Timed() {
			work = math.Inf(1)
		}
		if w.scatter(&found); w.stopped() {
			return
		}
		before := w.meter.Ticks
		_, s.err = s.run.Phase("anneal", share, work, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
			s.charge()
			w.anneal(&found, vertices, cooling{kHot, kCold, func(float64) float64 {
				s.charge()
				return run.Used() / 0.97
			}})
			return engine.Budget, nil
		}))
		trace(1, "%8.3f annealed %d score %.0f best %.0f", s.run.Elapsed().Seconds(), w.meter.Ticks/1e6, found.score*m.scale, s.best.score*m.scale)
		lead := (found.score - s.best.score) / math.Abs(s.best.score)
		if s.take(&found, true); lead < -0.1*float64(one(round == 0)) {
			return
		}
		if trial = 2 * float64(w.meter.Ticks-before); round == 0 && !s.run.Timed() {
			s.run.Allow(4 * m.standardWork())
			s.offeredAt = 0
		}
	}
}

// sweepWork guesses the work of a visit to every vertex.
func (m *model) sweepWork() float64 {
	var paths, ends float64
	for _, s := range [2]*side{&m.a, &m.b} {
		for v := range s.connected {
			degree := float64(s.degree(v))
			if ends += degree; s.degree(v)/s.relations <= m.longRow {
				paths += degree * degree / float64(s.relations)
			}
		}
	}
	return 200*float64(m.real) + float64(len(m.a.head))*(50+4*paths/max(ends, 1))
}

// attainable estimates the score of a perfect match.
func (m *model) attainable() (score float64) {
	for _, potential := range m.potential {
		score += float64(potential) / 2
	}
	return score * min(1, float64(len(m.b.head))/float64(len(m.a.head)))
}
