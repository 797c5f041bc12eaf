package portfolio

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// planner chooses tasks and learns from their results. It is a memetic algorithm with restarts: each epoch founds a
// population with independent answers, and breeds from them until that stops paying. An epoch's winners go to an
// archive, and some epochs breed from the archive instead.
type planner struct {
	run     *engine.Run
	in      *qap.Instance
	options Options
	random  random.Source

	population, archive population
	symmetries          symmetries
	founding, breeding  selector
	epoch               epoch
	lastDiversion       epochKind
	uphill, concavity   float64
	bestFounder         qap.Value
	openWork            float64 // expected of the tasks that are planned and not learnt
}

func (p *planner) reset(run *engine.Run, m *twoopt.Model, options Options) {
	p.run, p.in, p.options, p.random = run, m.Instance(), options, random.New(options.Seed, 3)
	p.epoch, p.lastDiversion, p.openWork = epoch{kind: ordinary}, ordinary, 0
	found := p.symmetries.find(p.in)
	p.population.reset(m, found, nicheRadii[p.epoch.index])
	p.archive.reset(m, found, archiveRadius)
	p.founding.reset(m, true)
	p.breeding.reset(m, false)
	if p.in.Given {
		p.population.offer(p.in.Start, p.in.Cost(p.in.Start))
	}
}

// needsFounders reports whether the epoch wants more independent answers.
func (p *planner) needsFounders(left float64) bool {
	const mostShare = 0.6 // of the epoch's work, which leaves the rest for breeding
	e := &p.epoch
	return e.kind != fromArchive && e.founders < foundersPerEpoch &&
		(e.founders == 0 || e.foundingWork < mostShare*(left+p.run.Spent()-e.began))
}

// Plan plans as far ahead as the budget is expected to last.
func (p *planner) Plan(t *task, open int) bool {
	left, spent := p.run.WorkLeft(), p.run.Spent()
	founder := p.needsFounders(left) || len(p.population.elites) == 0
	if p.run.Budgeted() {
		// Offspring that are planned far ahead should not all come from the first few founders.
		ready := p.needsFounders(left) || len(p.population.elites) > 0 && 2*p.epoch.foundersLearnt >= p.epoch.founders
		if left <= 0 || open > 0 && (p.openWork >= left || !ready) {
			return false
		}
	}
	// Long tasks are tried as the run grows, and never where they would use up its end.
	longest := min(max(0.15*spent, left/40), left/8)
	if founder {
		p.planFounder(t, longest, left)
	} else {
		// Nor should one offspring outlast what its young epoch has done so far.
		p.breeding.choose(t, &p.random, min(longest, (spent-p.epoch.began)/4+spent/100))
		first := p.population.draw(&p.random)
		t.parents[0], t.parents[1] = append(t.parents[0][:0], first.p...), p.population.mate(t.parents[1], first, &p.random)
	}
	if t.hasMedian = len(p.population.elites) > 2; t.hasMedian {
		t.median = p.population.median()
	}
	t.seed, t.epoch, t.uphill, t.concavity = p.random.Uint64(), p.epoch.index, p.uphill, p.concavity
	t.p = grow.To(t.p, p.in.N)
	p.openWork += t.expectedWork
	return true
}

func (p *planner) planFounder(t *task, longest, left float64) {
	switch {
	case p.epoch.index == 0 && p.epoch.founders == 0:
		p.founding.choosePlainly(t, &restart)
	case p.epoch.kind == annealed:
		p.founding.choosePlainly(t, &anneal)
	default:
		p.founding.choose(t, &p.random, longest)
	}
	t.fit(left / 2)
	p.epoch.founders++
	p.epoch.foundingWork += t.expectedWork
}

// Learn offers the task's answer to the run and to the population, and credits its operator.
func (p *planner) Learn(t *task) {
	e, work := &p.epoch, float64(t.work)
	p.openWork -= t.expectedWork
	p.run.Spend(work)
	p.run.Count(t.steps)
	p.run.Offer(t.p, t.cost)
	founder, spent := t.operator.parents == 0, p.run.Spent()
	if !founder && t.epoch != e.index {
		p.archive.offer(t.p, t.cost) // in the population it would lead the new epoch back to the old one
		return
	}
	e.sinceImproved++
	var reward float64
	if empty := len(p.population.elites) == 0; empty || e.kind != avoiding || !p.archive.shadows(t.p, t.cost) {
		if empty || t.cost.Less(p.population.elites[0].cost) {
			e.improved, e.sinceImproved = spent, 0
		}
		reward = p.population.offer(t.p, t.cost)
	}
	if e.sinceChanged++; reward > 0 {
		e.sinceChanged = 0
	}
	if t.countWork(); founder {
		p.learnFounder(t)
		return
	}
	// What a task earned fades with the cube of the run's growth since then.
	kept := 1 - work/(spent+1)
	p.breeding.fade(kept * kept * kept)
	p.breeding.credit(t.choice, reward, work)
	if e.stagnant(spent) {
		p.nextEpoch()
	}
}

func (p *planner) learnFounder(t *task) {
	if len(p.founding.trials) == 0 || t.cost.Less(p.bestFounder) {
		if p.bestFounder = t.cost; t.uphill > 0 {
			p.uphill = t.uphill
		}
	}
	if p.epoch.kind != annealed { // its founders are not the selector's choice
		p.founding.rank(t)
	}
	p.epoch.improved, p.epoch.sinceImproved, p.epoch.sinceChanged = p.run.Spent(), 0, 0
	if p.epoch.foundersLearnt++; p.options.Restarted != nil && t.operator == &restart && !t.cutShort {
		p.options.Restarted(t.p, t.cost)
	}
}
