package portfolio

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// planner chooses tasks and learns from their results. It is a memetic algorithm with restarts: each epoch founds a
// population with independent answers and breeds from them, and its winner goes to an archive.
type planner struct {
	run     *engine.Run
	in      *qap.Instance
	options Options
	random  random.Source

	geometry            geometry
	population, archive population
	founding, breeding  selector
	epoch               epoch
	tally               tally
	roaming             roaming
	uphill, concavity   float64
	bestFounder         qap.Value
	// The number of offspring and their work, which give an epoch's size.
	offspring, offspringWork float64
	openWork                 float64 // expected of the tasks that are planned and not learnt
}

const archiveSize = 16 // the winners that are worse than these are of no use to the last epoch

func (p *planner) reset(run *engine.Run, m *twoopt.Model, options Options) {
	p.run, p.in, p.options, p.random = run, m.Instance(), options, random.New(options.Seed, 3)
	p.tally, p.openWork, p.offspring, p.offspringWork = tally{}, 0, 1, offspringWork(float64(p.in.N), m.Sparse())
	p.roaming = roaming{}
	p.geometry.reset(m, options.Kernel)
	p.archive.reset(&p.geometry, archiveSize)
	p.founding.reset(&p.geometry, true)
	p.breeding.reset(&p.geometry, false)
	if p.beginEpoch(0); p.in.Given {
		p.population.offer(p.in.Start, p.in.Cost(p.in.Start))
		p.archive.offer(p.in.Start, p.in.Cost(p.in.Start))
	}
}

// needsFounders reports whether the epoch wants more independent answers.
func (p *planner) needsFounders() bool {
	e := &p.epoch
	return e.founders == 0 || e.foundingWork < e.foundingShare()*p.span()
}

// prefersFounders reports whether more founders beat breeding. They do for most of a run on data with a single scale, whose good
// answers have little in common.
func (p *planner) prefersFounders() bool {
	const (
		singleScale = 0.045 // an uphill swap in units of concavity: at n = 100, above 0.05 on uniform data and below 0.03 with structure
		share       = 0.85
	)
	return p.epoch.last && p.uphill > singleScale*p.concavity && p.run.Spent()-p.epoch.began < share*p.span()
}

// Plan plans as far ahead as the budget is expected to last.
func (p *planner) Plan(t *task, open int) bool {
	left, founder := p.run.WorkLeft(), p.needsFounders()
	if p.run.Budgeted() {
		// Offspring that are planned far ahead should not all come from the first few founders.
		ready := founder || len(p.population.elites) > 0 && 2*p.epoch.foundersLearnt >= p.epoch.founders
		if left <= 0 || p.agreed() || open > 0 && (p.openWork >= left || !ready) {
			return false
		}
	}
	t.p, t.parents[0], t.parents[1] = grow.To(t.p, p.in.N), grow.To(t.parents[0], p.in.N), grow.To(t.parents[1], p.in.N)
	switch {
	case founder || len(p.population.elites) == 0:
		p.planFounder(t, left)
	case p.roaming.due(p):
		p.roaming.plan(p, t)
	case p.prefersFounders():
		p.planFounder(t, left)
	default:
		p.planOffspring(t, left)
	}
	if t.hasMedian = len(p.population.elites) > 2; t.hasMedian {
		t.median = p.population.median()
	}
	t.seed, t.epoch, t.uphill, t.concavity = p.random.Uint64(), p.epoch.index, p.uphill, p.concavity
	p.openWork += t.expectedWork
	return true
}

func (p *planner) planFounder(t *task, left float64) {
	switch {
	case p.epoch.index == 0 && p.epoch.founders == 0:
		p.founding.choosePlainly(t, &restart)
	case p.epoch.annealed:
		p.founding.choosePlainly(t, &anneal)
	default:
		const enoughSteps = 250 // beyond this, more continuations may be better than longer ones
		each := p.epoch.foundingShare() * p.span() / float64(p.epoch.size)
		p.founding.choose(t, &p.random, min(each/2, p.founding.armOf(&restart).work(enoughSteps)), 2*each)
	}
	t.fit(left / 2)
	p.epoch.founders++
	p.epoch.foundingWork += t.expectedWork
}

func (p *planner) planOffspring(t *task, left float64) {
	// One offspring must use up neither a generation of its epoch nor the end of the run.
	p.breeding.choose(t, &p.random, 0, min(p.span()/25, left/8))
	first := p.population.draw(&p.random)
	if copy(t.parents[0], first.p); t.operator.parents > 1 {
		p.population.mate(t.parents[1], first, &p.random)
	}
}

// Learn offers the task's answer to the run and to the population, and credits its operator.
func (p *planner) Learn(t *task) {
	work, founder := float64(t.work), t.operator.parents == 0
	p.openWork -= t.expectedWork
	p.run.Spend(work)
	p.run.Count(t.steps)
	p.run.Offer(t.p, t.cost)
	if t.countWork(); t.epoch != p.epoch.index {
		p.archive.offer(t.p, t.cost) // in the population it would lead the new epoch back to the old one
		return
	}
	reward := p.population.offer(t.p, t.cost)
	if t.operator == &roam {
		p.roaming.learn(t)
		return
	}
	if founder {
		p.learnFounder(t)
		return
	}
	p.offspring, p.offspringWork = p.offspring+1, p.offspringWork+work
	// What a task earned fades with the cube of the run's growth since then.
	kept := 1 - work/(p.run.Spent()+1)
	kept *= kept * kept
	p.breeding.fade(kept, kept)
	// Short tasks win most places in the population, but long ones bring the news, so a place counts for more with them.
	p.breeding.credit(t.choice, reward*math.Sqrt(work*p.offspring/p.offspringWork), work)
	p.age()
}

func (p *planner) learnFounder(t *task) {
	if p.founding.tried == 0 || t.cost.Less(p.bestFounder) {
		if p.bestFounder = t.cost; t.uphill > 0 {
			p.uphill = t.uphill
		}
	}
	p.epoch.foundingWork += float64(t.work) - t.expectedWork
	if !p.epoch.annealed { // its founders are not the selector's choice
		p.founding.rank(t)
	}
	if p.epoch.foundersLearnt++; p.epoch.foundersLearnt == p.epoch.size {
		p.openNiches() // or further founders would crowd out those that differ
	}
	if p.options.Restarted != nil && t.operator == &restart && !t.cutShort {
		p.options.Restarted(t.p, t.cost)
	}
}
