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
	const (
		trialSweeps = 6
		// Growth has found a copy if it leads the trial by a share, or both tries by a smaller one.
		copyLead, closeLead = 0.2, 0.02
		// Where there is no time for a trial, a fit below this stands for its outcome.
		poorFit = 0.35
		// Without a time limit, such graphs get more work, as they keep gaining from it. The dense solver's
		// is for each vertex.
		moreWork, denseWork = 6, 1.5e7
		// The shares of what is left for the dense solver's try, and for the long run. Tasks get the rest.
		tryShare, longShare = 0.25, 0.9
	)
	m := s.m
	sweep := m.sweepWork * float64(s.lead.slowness) / 16
	if s.copied() {
		return
	}
	if grown := s.best.score; trialSweeps*sweep < s.run.WorkLeft()/4 {
		if s.annealFor(trialSweeps*sweep, cooling{hot: m.freezing(grown) / 2, cold: frozen}, nil) < grown-copyLead*math.Abs(grown) {
			return
		}
	} else if s.fit() > poorFit {
		return
	}
	s.allow(moreWork * m.standardWork())
	grown := s.best.score
	dense := s.solveDensely(tryShare)
	if s.copied() || !s.going() {
		return
	}
	annealed, raced := s.race(sweep)
	switch {
	case raced && max(dense, annealed) < grown-closeLead*math.Abs(grown):
	case dense > annealed:
		s.allow(denseWork * float64(m.size))
		s.solveDensely(longShare)
	case raced:
		s.annealFor(longShare*s.run.WorkLeft(), cooling{hot: 1.3 * m.freezing(s.best.score), cold: frozen}, &s.best)
	default:
		s.annealFor(longShare*s.run.WorkLeft(), m.melting(s.best.score), nil)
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
func (s *search) copied() bool { return s.fit() > 0.75 }

// fit returns what the edges of the best matching score, as a share of what those of a perfect one would.
func (s *search) fit() float64 {
	m, score, perfect := s.m, s.best.score, 0.0
	if !m.attracts {
		return 0
	}
	for u, potential := range m.potential {
		score, perfect = score-m.byVertex.at(int32(u), s.best.place[u]), perfect+float64(potential)/2
	}
	return score / (perfect * min(1, float64(len(m.b.head))/float64(len(m.a.head))))
}

// solvable reports whether the dense solver may have all of a problem: if it is small, or has a fiftieth of all arcs,
// or a score for a quarter of all pairs.
func solvable(vertices, arcs, pairs, relations float64) bool {
	return vertices*vertices*(1+relations/8) <= max(1.4e6, 25*arcs+5*pairs)
}

// solveDensely gives the whole problem to the dense solver, on all cores, for a share of what is left or else for
// a continuation's work. It adopts the result and returns its score, or -Inf if that cannot be afforded.
func (s *search) solveDensely(share float64) float64 {
	m, w := s.m, s.lead
	size := float64(m.size)
	if share = max(share, 1500*size*size/s.run.WorkLeft()); m.dense() {
		share = min(share, 0.9)
	}
	if !s.going() || share > 0.9 ||
		!solvable(size, float64(len(m.a.head)+len(m.b.head)), float64(len(m.byVertex.score)), float64(len(m.relations))) {
		return math.Inf(-1)
	}
	limits, work := engine.Limits{Workers: s.run.Limits().Cores(), Spare: s.run.Limits().Spare}, share*s.run.WorkLeft()
	if s.run.Timed() {
		limits.Time, work = max(1, time.Duration(share*float64(s.run.TimeLeft()))), math.Inf(1)
	}
	var found state
	found.copyFrom(&s.best)
	w.openWindow(&found, int(m.size))
	s.err = w.solveWindow(&found, limits, work, func() { s.offerPermutation(found.place) })
	w.window = window{} // its memory is free again
	if s.count(); s.err != nil || w.stopped() {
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
	const share, leastSweeps, mostSweeps = 0.3, 40, 1000
	budget := share * s.run.WorkLeft()
	runners := make([]task, int(min(lookAhead, budget/(leastSweeps*sweep)))&^1)
	for i := range runners {
		runners[i].seed, runners[i].length = s.random.Uint64(), min(budget/float64(len(runners)), mostSweeps*sweep)
	}
	schedule, lead := s.m.melting(s.best.score), s.lead
	source, ticks := lead.random, lead.meter.Ticks
	lead.team = nil
	s.team.each(len(runners), func(member, index int) {
		s.team.worker(member, s.m).perform(&runners[index], func(w *worker, t *task) { w.annealAfresh(&t.state, schedule, t.length) })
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
	for i := range runners {
		if t := &runners[i]; t.finished {
			winner = max(winner, t.state.score)
			s.run.Spend(t.work)
			s.run.Count(t.steps)
			s.take(&t.state, true)
		}
	}
	return winner, len(runners) > 0
}

// annealFor anneals a copy of a state, or a random one, on all cores, for some work or the time that it is thought to
// take. It adopts the result and returns its score.
func (s *search) annealFor(work float64, schedule cooling, from *state) float64 {
	const descents = 0.02 // of the work
	m, w := s.m, s.lead
	var found state
	if from != nil {
		found.copyFrom(from)
	} else if s.going() {
		w.scatter(&found)
	}
	if s.charge(); !s.going() || w.stopped() {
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
			return run.Used() / (1 - descents)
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
	return math.Sqrt(min(max(kept, 1), float64(len(m.a.head)+1)/float64(m.a.connected+1)+1) / 6.5)
}

// melting returns the temperatures for annealing a random matching.
func (m *model) melting(score float64) cooling {
	return cooling{hot: 5 * m.freezing(score), cold: frozen, fresh: true}
}

// guessSweep guesses the work of a visit to every vertex.
func (m *model) guessSweep() float64 {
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
