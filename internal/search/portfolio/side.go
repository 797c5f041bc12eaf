package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/qap"
)

// sideSearch runs beside the memetic search, and takes nothing from it. Bandits cannot judge it, because it is slower
// to good answers than a continuation and pays only at length. So its share of the work follows its best answer.
type sideSearch struct {
	operator *operator // nil if it does not suit the instance
	sideTuning
	trial float64 // the work after which it should be near the memetic search

	odds   float64 // the work that it gets at present, for each unit of the memetic search's
	credit float64 // the work that it has earned so, less that of its tasks
	work   float64 // of its tasks that were learnt
	best   qap.Value
}

// sides are the side searches: tabu search from random answers, and parallel tempering.
type sides struct {
	tabu, tempering sideSearch
	ladders         ladders
}

// reset sets up those that suit the instance. chains may be nil.
func (s *sides) reset(n float64, tabuSuits bool, chains *metropolis.Model) {
	s.tabu, s.tempering = sideSearch{}, sideSearch{}
	s.ladders.reset()
	if tabuSuits {
		length := max(tabuTrial*n*n*n*n, leastTabuTrial)
		s.tabu = sideSearch{operator: &tabu, sideTuning: tabuTuning, trial: length * polishWork(n, false)}
	}
	if chains != nil {
		trial := max(temperingTrial*n*n*chains.SweepWork(), leastTemperingTrial)
		s.tempering = sideSearch{operator: &temper, sideTuning: temperingTuning, trial: trial}
	}
}

func (s *sides) work() float64 { return s.tabu.work + s.tempering.work }
func (s *sides) odds() float64 { return s.tabu.odds + s.tempering.odds }

// earn credits the side searches for the work of a memetic task.
func (s *sides) earn(work float64) {
	s.tabu.credit += work * s.tabu.odds
	s.tempering.credit += work * s.tempering.odds
}

// memeticSpent returns the memetic search's work so far.
func (p *planner) memeticSpent() float64 { return p.run.Spent() - p.sides.work() }

// memeticLeft returns the work that the memetic search can still expect.
func (p *planner) memeticLeft() float64 { return p.run.WorkLeft() / (1 + p.sides.odds()) }

// affords reports whether a side search suits the instance, and has begun or would have the work to pay.
func (p *planner) affords(s *sideSearch) bool {
	return s.operator != nil && (s.work > 0 || p.run.Spent()+p.run.WorkLeft() >= s.leastTrials*s.trial)
}

// tempers reports whether the run tempers. On data with a single scale, tempering is far behind the others.
func (p *planner) tempers() bool { return p.affords(&p.sides.tempering) && !p.singleScale() }

// judgeSides sets the odds of the side searches.
func (p *planner) judgeSides() {
	p.sides.tabu.odds = p.oddsOf(&p.sides.tabu)
	p.sides.tempering.odds = 0
	if p.tempers() {
		p.sides.tempering.odds = p.oddsOf(&p.sides.tempering)
	}
}

// oddsOf compares a side search's best answer with the memetic search's. It keeps up while
//
//	its best - the memetic best < tolerance * n * uphill * sqrt(trial / its work)
func (p *planner) oddsOf(s *sideSearch) float64 {
	if !p.affords(s) || !p.hasMemeticBest || p.run.Spent() < s.trial {
		return 0
	}
	if s.work == 0 {
		return s.keepingUpOdds
	}
	gap := s.best.Float64() - p.memeticBest.Float64()
	switch {
	case s.best.Less(p.memeticBest):
		return leadingOdds
	case s.best == p.memeticBest && s.operator == &temper && p.run.Budgeted():
		return trailingOdds // the run may now end by agreement, to which tempering adds nothing
	case gap < s.tolerance*float64(p.in.N)*p.uphill*math.Sqrt(s.trial/s.work):
		return s.keepingUpOdds
	}
	return trailingOdds
}

// planSide plans a task of a side search that has earned one, and reports whether there is one.
func (p *planner) planSide(t *task) bool {
	var s *sideSearch
	switch {
	case p.sides.tabu.credit > 0:
		s = &p.sides.tabu
	case p.sides.tempering.credit > 0 && (!p.run.Budgeted() || p.sides.ladders.busy() < mostOrderedLadders):
		s = &p.sides.tempering
		t.ladder = p.sides.ladders.take(p)
	default:
		return false
	}
	t.choice = choice{}
	t.operator = s.operator
	t.side = s
	t.expectedWork = min(max(s.firstTask*s.trial, s.taskGrowth*s.work), s.longestTask*s.trial, sideOfRest*p.run.WorkLeft()+1)
	s.credit -= t.expectedWork
	return true
}

func (p *planner) learnSide(t *task) {
	s := t.side
	if s.work == 0 || t.cost.Less(s.best) {
		s.best = t.cost
	}
	s.work += float64(t.work)
	s.credit += t.expectedWork - float64(t.work)
	if t.operator == &temper {
		p.sides.ladders.release(t.ladder)
	} else if t.expectedWork >= s.firstTask*s.trial { // an independent search, and not cut to the end of the budget
		p.consensus.add(t.cost)
	}
	p.archive.offer(t.p, t.cost)
	if p.epoch.last || !p.run.Budgeted() { // other epochs must stay independent, since their agreement ends the run
		p.population.offer(t.p, t.cost)
	}
}

// ladders holds the states of parallel tempering. A task has a ladder to itself, so there are as many as run at once.
type ladders struct {
	all  []*metropolis.Ladder // kept for later runs
	used int                  // by this run
	idle []*metropolis.Ladder // those that no open task has, the longest idle first
}

func (l *ladders) reset() {
	l.used = 0
	l.idle = l.idle[:0]
}

func (l *ladders) busy() int { return l.used - len(l.idle) }

// take returns an idle ladder, or else a new one.
func (l *ladders) take(p *planner) *metropolis.Ladder {
	if len(l.idle) > 0 {
		ladder := l.idle[0]
		l.idle = slices.Delete(l.idle, 0, 1)
		return ladder
	}
	if l.used == len(l.all) {
		l.all = append(l.all, new(metropolis.Ladder))
	}
	ladder := l.all[l.used]
	l.used++
	ladder.Reset(p.in.N, firstHottest*p.uphill, &p.random)
	return ladder
}

func (l *ladders) release(ladder *metropolis.Ladder) { l.idle = append(l.idle, ladder) }
