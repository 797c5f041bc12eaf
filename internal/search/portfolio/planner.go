package portfolio

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// The streams of random numbers that one seed gives.
const plannerStream, workerStream = 3, 4

// planner chooses tasks and learns from their results. It is a memetic algorithm with restarts: each epoch constructs
// an initial population, improves it by variation (crossover and mutation), and leaves its best answer in an archive.
// A side search runs beside it.
type planner struct {
	run     *engine.Run
	in      *qap.Instance
	chains  *metropolis.Model // nil if the instance has no such model
	options Options
	random  random.Source

	metric                  metric
	population, archive     population
	construction, variation selector
	epoch                   epoch
	consensus               consensus
	side                    sideSearch
	ladders                 ladders

	scales
	bestConstructed qap.Value // the cost of the answer at which uphill was measured
	memeticBest     qap.Value // the best cost of any task but those of the side search
	hasMemeticBest  bool

	offspring, offspringWork float64 // their number and their work, which give an epoch's size
	openWork                 float64 // expected of the tasks that are planned and not learnt
}

// reset begins a search.
func (p *planner) reset(run *engine.Run, m *twoopt.Model, options Options) {
	p.run, p.in, p.options = run, m.Instance(), options
	p.random = random.New(options.Seed, plannerStream)
	p.consensus = consensus{}
	p.openWork = 0
	p.offspring, p.offspringWork = 1, offspringWork(float64(p.in.N), m.Sparse())
	p.metric.reset(m, options.Kernel)
	p.archive.reset(&p.metric, archiveSize)
	p.construction.reset(m, constructionOperators[:])
	p.variation.reset(m, variationOperators[:])
	p.side = sideSearch{}
	p.ladders.used, p.ladders.idle = 0, p.ladders.idle[:0]
	p.hasMemeticBest = false
	p.beginEpoch(0)
	if p.in.Given {
		cost := p.in.Cost(p.in.Start)
		p.population.offer(p.in.Start, cost)
		p.archive.offer(p.in.Start, cost)
	}
}

// mayPlan keeps a budgeted search from planning beyond its budget, and from planning offspring so far ahead that all
// would descend from the first few answers.
func (p *planner) mayPlan(open int) bool {
	left := p.run.WorkLeft()
	switch {
	case !p.run.Budgeted():
		return true
	case left <= 0 || p.agreed():
		return false
	case open == 0:
		return true
	}
	hasParents := len(p.population.elites) > 0 && 2*p.epoch.constructionsLearnt >= p.epoch.constructions
	return p.openWork < left && (p.initialising() || hasParents)
}

// Plan chooses the next task.
func (p *planner) Plan(t *task, open int) bool {
	if !p.mayPlan(open) {
		return false
	}
	t.resize(p.in.N)
	if !p.planSide(t) {
		p.planMemetic(t)
	}
	t.median, t.hasMedian = p.population.median()
	t.seed = p.random.Uint64()
	t.epoch = p.epoch.index
	t.scales = p.scales
	t.longPolish = 0
	if !t.onSide() {
		t.longPolish = t.arm.longPolish
	}
	p.openWork += t.expectedWork
	return true
}

func (p *planner) planMemetic(t *task) {
	if p.needsConstruction() {
		p.planConstruction(t)
	} else {
		p.planOffspring(t)
	}
	p.side.credit += t.expectedWork * p.side.odds
}

func (p *planner) planOffspring(t *task) {
	p.variation.choose(t, &p.random, 0, min(offspringOfEpoch*p.span(), offspringOfRest*p.run.WorkLeft()))
	first := p.population.draw(&p.random)
	copy(t.parents[0], first.p)
	if t.operator.parents > 1 {
		p.population.mate(t.parents[1], first, &p.random)
	}
}

// Learn offers the task's answer to the run and to the population, and credits its operator.
func (p *planner) Learn(t *task) {
	p.openWork -= t.expectedWork
	p.run.Spend(float64(t.work))
	p.run.Count(t.steps)
	p.run.Offer(t.p, t.cost)
	if t.onSide() {
		p.learnSide(t)
	} else {
		p.learnMemetic(t)
	}
	p.side.odds = p.sideOdds()
}

func (p *planner) learnMemetic(t *task) {
	if !p.hasMemeticBest || t.cost.Less(p.memeticBest) {
		p.memeticBest, p.hasMemeticBest = t.cost, true
	}
	t.countWork()
	if t.epoch != p.epoch.index {
		p.archive.offer(t.p, t.cost) // in the population it would lead the new epoch back to the old one
		return
	}
	reward := p.population.offer(t.p, t.cost)
	if t.operator.parents == 0 {
		p.learnConstruction(t)
	} else {
		p.learnOffspring(t, reward)
	}
}

func (p *planner) learnOffspring(t *task, reward float64) {
	work := float64(t.work)
	p.offspring++
	p.offspringWork += work
	// What a task earned when the run had spent s is worth (s / spent)^3 now.
	before := 1 - work/(p.memeticSpent()+1)
	kept := before * before * before
	p.variation.fade(kept, kept)
	// Short tasks enter the population most often, but with small changes. So a reward is weighted by the square root of
	// the task's work over the mean.
	p.variation.credit(t.choice, reward*math.Sqrt(work*p.offspring/p.offspringWork), work)
	p.age()
}
