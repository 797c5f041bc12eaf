package matching

import (
	"math"
	"time"

	"github.com/permopt/permopt/internal/engine"
)

// searchUnrelated serves graphs in which growth has found no copy. A short annealing from a random matching tells: if
// it does nearly as well as growth, the graphs are unrelated or very noisy. The dense solver, which needs no seeds,
// and annealing then each have a try. The better gets most of what is left, as one long run beats many short ones.
func (s *search) searchUnrelated() {
	m := s.m
	sweep := s.lead.slowed(m.sweepWork)
	if s.copied() {
		return
	}
	if grown := s.best.score; trialSweeps*sweep < trialShare*s.run.WorkLeft() {
		trial := s.annealFor(trialSweeps*sweep, cooling{hot: m.freezing(grown) / 2, cold: frozen}, nil)
		if trial < grown-copyLead*math.Abs(grown) {
			return
		}
	} else if s.fit() > poorFit {
		return
	}
	s.allow(unrelatedWork * m.standardWork())
	grown := s.best.score
	dense := s.solveDensely(tryShare)
	if s.copied() || !s.going() || !s.run.Going() {
		return
	}
	annealed, raced := s.race(sweep)
	switch {
	case raced && max(dense, annealed) < grown-closeLead*math.Abs(grown):
	case dense > annealed:
		s.allow(denseWorkPerVertex * float64(m.size))
		s.solveDensely(longShare)
	case raced:
		s.annealFor(longShare*s.run.WorkLeft(), cooling{hot: rekindling * m.freezing(s.best.score), cold: frozen}, &s.best)
	default:
		s.annealFor(longShare*s.run.WorkLeft(), m.freshCooling(s.best.score), nil)
	}
}

// allow opens a new budget, if there is no time limit.
func (s *search) allow(standardWork float64) {
	if !s.run.Timed() {
		s.run.Allow(standardWork)
		s.offeredAt = 0
	}
}

// copied reports whether the best matching is nearly perfect.
func (s *search) copied() bool { return s.fit() > copyFit }

// fit returns what the edges of the best matching score, as a share of what those of a perfect one would.
func (s *search) fit() float64 {
	m := s.m
	if !m.attracts {
		return 0
	}
	var score, perfect float64 // both count an arc from either end
	for u, v := range s.best.place {
		score += s.best.contribution[v] - m.pairScore(int32(u), v)
		perfect += float64(m.potential[u])
	}
	return score / (perfect * min(1, float64(len(m.b.head))/float64(len(m.a.head))))
}

// solvable reports whether the dense solver may have all of a problem: if it is small, or has a fiftieth of all arcs,
// or a score for a quarter of all pairs.
func solvable(vertices, arcs, pairs, relations float64) bool {
	return vertices*vertices*(1+relations/relationsPerMatrix) <= max(solvablePairs, solvablePairsPerArc*arcs+solvablePairsPerScore*pairs)
}

// solveDensely gives the whole problem to the dense solver, on all cores, for a share of what is left or else for
// a continuation's work. It adopts the result and returns its score, or -Inf if that cannot be afforded.
func (s *search) solveDensely(share float64) float64 {
	m, w := s.m, s.lead
	size := float64(m.size)
	share = max(share, continuationWork*size*size/s.run.WorkLeft())
	if m.dense() {
		share = min(share, longShare)
	}
	if !s.going() || share > longShare ||
		!solvable(size, float64(len(m.a.head)+len(m.b.head)), float64(len(m.byVertex.score)), float64(len(m.relations))) {
		return math.Inf(-1)
	}
	limits := engine.Limits{Workers: s.run.Limits().Cores(), Spare: s.run.Limits().Spare}
	work := share * s.run.WorkLeft()
	if s.run.Timed() {
		limits.Time = max(1, time.Duration(share*float64(s.run.TimeLeft())))
		work = math.Inf(1)
	}
	var found state
	found.copyFrom(&s.best)
	w.openWindow(&found, int(m.size))
	s.err = w.solveWindow(&found, &limits, work, func() { s.offerPermutation(found.place) })
	w.window = subproblem{} // its memory is free again
	s.count()
	if s.err != nil || w.stopped() {
		return math.Inf(-1)
	}
	w.polish(&found)
	score := found.score
	s.take(&found, true)
	return score
}

// race anneals several random matchings, one to a core. Where their dense parts come to lie is settled early, and sets
// how far a longer run can get. It returns the best score, or false if the budget is too small.
func (s *search) race(sweep float64) (winner float64, raced bool) {
	budget := raceShare * s.run.WorkLeft()
	entrants := make([]task, int(min(lookAhead, budget/(leastRaceSweeps*sweep)))&^1)
	for i := range entrants {
		entrants[i].seed = s.random.Uint64()
		entrants[i].length = min(budget/float64(len(entrants)), mostRaceSweeps*sweep)
	}
	schedule, lead := s.m.freshCooling(s.best.score), s.lead
	source := lead.random
	ticks := lead.meter.Ticks
	lead.team = nil
	s.team.each(len(entrants), func(member, index int) {
		s.team.worker(member, s.m).perform(&entrants[index], func(w *worker, t *task) {
			w.annealAfresh(&t.state, schedule, t.length)
		})
	})
	// Which runners the lead took varies, so it forgets them.
	for _, w := range s.team.workers {
		if w != nil {
			w.resetMeter(0)
		}
	}
	lead.team, lead.random, lead.steps = s.team, source, 0
	lead.resetMeter(ticks)
	winner = math.Inf(-1)
	for i := range entrants {
		if t := &entrants[i]; t.finished {
			winner = max(winner, t.state.score)
			s.run.Spend(t.work)
			s.run.Count(t.steps)
			s.take(&t.state, true)
		}
	}
	return winner, len(entrants) > 0
}

// annealFor anneals a copy of a state, or a random one, on all cores, for some work or the time that it is thought to
// take. It adopts the result and returns its score.
func (s *search) annealFor(work float64, schedule cooling, from *state) float64 {
	m, w := s.m, s.lead
	var found state
	if from != nil {
		found.copyFrom(from)
	} else if s.going() {
		w.randomise(&found)
	}
	s.charge()
	if !s.going() || !s.run.Going() || w.stopped() {
		return math.Inf(-1)
	}
	share := min(1, work/s.run.WorkLeft())
	if s.run.Timed() {
		work = math.Inf(1)
	}
	// The lead watches the context of the whole run, so the phase's end only ends the cooling.
	_, s.err = s.run.Phase("anneal", share, work, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		schedule.done = func(float64) float64 {
			s.charge()
			return run.Used() / (1 - descentShare)
		}
		w.anneal(&found, m.freeVertices(nil), schedule)
		return engine.Budget, nil
	}))
	score := found.score
	s.take(&found, from == nil)
	return score
}

// freezing returns about the temperature at which a typical vertex of unrelated graphs settles, given a good score.
// Chance coincidences vary as the root of the number of edges that a vertex keeps.
func (m *model) freezing(score float64) float64 {
	kept := 2 * math.Abs(score) / m.unit / float64(max(m.a.connected, 1))
	return math.Sqrt(min(max(kept, 1), float64(len(m.a.head)+1)/float64(m.a.connected+1)+1) / freezingEdges)
}

// freshCooling returns the temperatures for annealing a random matching.
func (m *model) freshCooling(score float64) cooling {
	return cooling{hot: melting * m.freezing(score), cold: frozen, fresh: true}
}

// guessSweep guesses the work of a visit to every vertex.
func (m *model) guessSweep() float64 {
	var paths, ends float64
	for _, s := range [2]*side{&m.a, &m.b} {
		for v := range s.connected {
			degree := float64(s.degree(v))
			ends += degree
			if s.degree(v)/s.relations <= m.longRow {
				paths += degree * degree / float64(s.relations)
			}
		}
	}
	return sweepWorkPerVertex*float64(m.real) + float64(len(m.a.head))*(sweepWorkPerArc+sweepWorkPerPath*paths/max(ends, 1))
}
