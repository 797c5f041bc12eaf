package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/qap"
)

// sideSearch runs beside the memetic search, and takes nothing from it. Bandits cannot judge it, because it is slower
// to good answers than a continuation and pays only at length. So its share of the work follows its best answer.
//
// Under a budget, each of its tasks is an independent search, whose agreement may end the run.
type sideSearch struct {
	operator *operator // nil until it is chosen, and if none suits the instance
	sideTuning
	trial float64 // the work after which it should be near the memetic search

	odds   float64 // the work that it gets at present, for each unit of the memetic search's
	credit float64 // the work that it has earned so, less that of its tasks
	work   float64 // of its tasks that were learnt
	best   qap.Value
}

// chooseSide takes parallel tempering where the data has structure, and else tabu search from random answers.
func (p *planner) chooseSide() {
	m, n := p.metric.model, float64(p.in.N)
	switch {
	case p.chains != nil && !p.singleScale():
		trial := max(temperingTrial*n*n*n*n*p.chains.PairWork(), leastTemperingTrial)
		p.side = sideSearch{operator: &temper, sideTuning: timedTempering, trial: trial}
		if p.run.Budgeted() {
			p.side.sideTuning = budgetedTempering
		}
	case !m.Sparse() && m.Classes() > 2:
		length := max(tabuTrial*n*n*n*n, leastTabuTrial)
		p.side = sideSearch{operator: &tabu, sideTuning: timedTabu, trial: length * polishWork(n, false)}
		if p.run.Budgeted() {
			p.side.sideTuning = budgetedTabu
		}
	}
}

// memeticSpent returns the memetic search's work so far.
func (p *planner) memeticSpent() float64 { return p.run.Spent() - p.side.work }

// memeticLeft returns the work that the memetic search can still expect.
func (p *planner) memeticLeft() float64 { return p.run.WorkLeft() / (1 + p.side.odds) }

// affordsSide reports whether a side search suits the instance, and has begun or would have the work to pay.
func (p *planner) affordsSide() bool {
	s := &p.side
	return s.operator != nil && (s.work > 0 || p.run.Spent()+p.run.WorkLeft() >= s.leastTrials*s.trial)
}

func (p *planner) tempers() bool { return p.side.operator == &temper && p.affordsSide() }

// sideOdds compares the side search's best answer with the memetic search's. It keeps up while
//
//	its best - the memetic best < tolerance * n * uphill * sqrt(trial / its work)
func (p *planner) sideOdds() float64 {
	s := &p.side
	if !p.affordsSide() || !p.hasMemeticBest || p.run.Spent() < s.trial {
		return 0
	}
	gap := s.best.Float64() - p.memeticBest.Float64()
	switch {
	case s.work == 0:
		return s.keepingUpOdds
	case s.best.Less(p.memeticBest):
		return leadingOdds
	case gap < s.tolerance*float64(p.in.N)*p.uphill*math.Sqrt(s.trial/s.work):
		return s.keepingUpOdds
	}
	return trailingOdds
}

// planSide plans a task of the side search if that has earned one, and reports whether it has.
func (p *planner) planSide(t *task) bool {
	s := &p.side
	if s.credit <= 0 {
		return false
	}
	t.choice = choice{}
	t.operator = s.operator
	t.expectedWork = min(max(s.firstTask*s.trial, s.taskGrowth*s.work), s.longestTask*s.trial, sideOfRest*p.run.WorkLeft()+1)
	s.credit -= t.expectedWork
	if s.operator == &temper {
		t.ladder = p.takeLadder(t.p)
	}
	return true
}

func (p *planner) learnSide(t *task) {
	s := &p.side
	if s.work == 0 || t.cost.Less(s.best) {
		s.best = t.cost
	}
	s.work += float64(t.work)
	s.credit += t.expectedWork - float64(t.work)
	if t.operator == &temper {
		p.ladders.idle = append(p.ladders.idle, t.ladder)
	}
	if t.expectedWork >= s.firstTask*s.trial { // or else it was cut to the end of the budget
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

// takeLadder returns the ladder for a task. Under a time limit it goes on from an earlier task, if one has left it.
func (p *planner) takeLadder(scratch []int) (ladder *metropolis.Ladder) {
	l := &p.ladders
	if len(l.idle) > 0 {
		ladder = l.idle[0]
		l.idle = slices.Delete(l.idle, 0, 1)
		if !p.run.Budgeted() {
			return ladder
		}
	} else {
		if l.used == len(l.all) {
			l.all = append(l.all, new(metropolis.Ladder))
		}
		ladder = l.all[l.used]
		l.used++
	}
	p.run.Spend(ladder.Reset(p.chains, scratch, &p.random))
	return ladder
}
