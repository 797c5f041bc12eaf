package portfolio

import "github.com/permopt/permopt/qap"

// multistart decides how much of the last epoch goes to tabu search from random answers. Bandits cannot: they see that
// continuations are quicker to good answers, but not that those run out of new basins, which tabu search never does.
type multistart struct {
	began float64 // the run's work before its first task
	work  float64 // of the tasks that were planned
	tried bool
	best  qap.Value
}

func (m *multistart) due(p *planner) bool {
	a := p.construction.armOf(&tabu)
	n := float64(p.in.N)
	if a == nil || !p.epoch.last || trialShare*p.span() < a.work(leastTrialSteps*n*n) {
		return false
	}
	elites := p.population.elites
	keepsUp := m.tried && m.best.Less(elites[min(firstFew, len(elites)-1)].cost)
	return m.work < trialShare*p.span() || keepsUp && m.work < fullShare*(p.run.Spent()-m.began)
}

func (m *multistart) plan(p *planner, t *task) {
	if m.work == 0 {
		m.began = p.run.Spent()
	}
	p.construction.chooseByName(t, &tabu)
	t.scale(trialShare / trialTasks * p.span() / t.expectedWork)
	m.work += t.expectedWork
}

func (m *multistart) learn(t *task) {
	m.work += float64(t.work) - t.expectedWork
	if !m.tried || t.cost.Less(m.best) {
		m.tried, m.best = true, t.cost
	}
}
