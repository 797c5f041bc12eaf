package portfolio

import "github.com/permopt/permopt/qap"

// roaming decides how much of the last epoch goes to plain tabu search. Bandits cannot: they see that continuations
// are quicker to good answers, but not that those run out of new basins, which tabu search never does.
type roaming struct {
	began float64 // the run's work before its first task
	work  float64 // of the tasks that were planned
	tried bool
	best  qap.Value
}

const (
	// Roaming gets trialShare of the epoch. While its best answer is among the population's first few, it gets
	// fullShare of the work since it began.
	trialShare, fullShare, firstFew = 0.03, 0.9, 10
	// leastSteps, times n^3, is the shortest trial that stands a chance.
	leastSteps = 0.5
)

func (r *roaming) due(p *planner) bool {
	a, n := p.founding.armOf(&roam), float64(p.in.N)
	if a == nil || !p.epoch.last || trialShare*p.span() < a.work(leastSteps*n*n) {
		return false
	}
	elites := p.population.elites
	keepsUp := r.tried && r.best.Less(elites[min(firstFew, len(elites)-1)].cost)
	return r.work < trialShare*p.span() || keepsUp && r.work < fullShare*(p.run.Spent()-r.began)
}

func (r *roaming) plan(p *planner, t *task) {
	const tasksInTrial = 4
	if r.work == 0 {
		r.began = p.run.Spent()
	}
	p.founding.choosePlainly(t, &roam)
	t.scale(trialShare / tasksInTrial * p.span() / t.expectedWork)
	r.work += t.expectedWork
}

func (r *roaming) learn(t *task) {
	if r.work += float64(t.work) - t.expectedWork; !r.tried || t.cost.Less(r.best) {
		r.tried, r.best = true, t.cost
	}
}
