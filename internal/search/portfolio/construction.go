package portfolio

import "math"

// needsConstruction reports whether the next memetic task makes an independent answer. Those come first in an epoch. On
// data with a single scale they take most of the last one, because its good answers have too little in common for crossover.
func (p *planner) needsConstruction() bool {
	e := &p.epoch
	if p.initialising() || len(p.population.elites) == 0 {
		return true
	}
	return e.last && p.singleScale() && p.memeticSpent()-e.began < singleScaleShare*p.span()
}

// initialising reports whether the epoch's initial population is still being planned.
func (p *planner) initialising() bool {
	e := &p.epoch
	return e.constructions == 0 || e.constructionWork < e.constructionShare()*p.span()
}

// planRestartPolish gives most of a restart's work to tabu search on small data with a single scale. A short run leaves the
// continuations their usual length first.
func (p *planner) planRestartPolish() {
	arm := p.construction.armOf(&restart)
	affordable := p.run.WorkLeft()/(singleScaleParts*arm.work(restart.defaults[length])) - 1
	share := min(math.Pow(evenPolishSize/float64(p.in.N), polishFall), mostPolish, affordable)
	if p.singleScale() && !p.metric.model.Sparse() && share > polishShare {
		arm.longPolish = share
	}
}

func (p *planner) planConstruction(t *task) {
	switch {
	case p.epoch.index == 0 && p.epoch.constructions == 0:
		p.construction.chooseByName(t, &restart)
	case p.epoch.annealed:
		p.construction.chooseByName(t, &anneal)
	case p.wantsLongContinuations():
		p.planLongContinuation(t)
	default:
		each := p.epoch.constructionShare() * p.span() / float64(p.epoch.size)
		least := min(each/constructionRange, p.construction.armOf(&restart).work(enoughSteps))
		p.construction.choose(t, &p.random, least, constructionRange*each)
	}
	t.fit(constructionOfRest * p.run.WorkLeft())
	p.epoch.constructions++
	p.epoch.constructionWork += t.expectedWork
}

// wantsLongContinuations reports whether the run has too few continuations for bandits to learn from. Where the data's scales span
// more than float32 resolves, no fixed parameters suit them, and many short continuations do better.
func (p *planner) wantsLongContinuations() bool {
	return p.epoch.last && !p.metric.model.Sparse() && p.finest() > leastConvexity && p.span() < fewContinuations*p.usefulWork()
}

// usefulWork returns the work of a continuation beyond which a longer one gains little.
func (p *planner) usefulWork() float64 {
	n := float64(p.in.N)
	steps := usefulSteps * n
	if p.singleScale() {
		steps = max(steps, singleScaleSteps*n*n)
	}
	return p.construction.armOf(&restart).work(steps)
}

// planLongContinuation gives a continuation the parameters that are best on average, and as much of the useful length as the run
// can afford.
func (p *planner) planLongContinuation(t *task) {
	parts := float64(leastParts)
	if p.singleScale() {
		parts = singleScaleParts
	}
	p.construction.chooseByName(t, &restart)
	t.values[noise] = usualNoise * min(mostNoise, math.Pow(usualNoiseSize/float64(p.in.N), noiseFall))
	t.scale(min(p.usefulWork(), p.span()/parts) / t.expectedWork)
}

func (p *planner) learnConstruction(t *task) {
	if p.construction.ranked == 0 || t.cost.Less(p.bestConstructed) {
		p.bestConstructed = t.cost
		if t.uphill > 0 {
			p.uphill = t.uphill
		}
	}
	if p.construction.ranked == 0 { // the instance's scales are known now
		p.chooseSide()
		p.planRestartPolish()
	}
	p.epoch.constructionWork += float64(t.work) - t.expectedWork
	if !p.epoch.annealed { // or else the task was not the selector's choice
		p.construction.rank(t)
	}
	p.epoch.constructionsLearnt++
	if p.epoch.constructionsLearnt == p.epoch.size {
		p.openNiches() // or further answers would crowd out those that differ
	}
	if p.options.Restarted != nil && t.operator == &restart && !t.cutShort {
		p.options.Restarted(t.p, t.cost)
	}
}
