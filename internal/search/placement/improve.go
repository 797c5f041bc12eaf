package placement

import (
	"cmp"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bandit"
)

// improver plans the large neighbourhood search, whose tasks take a region each. Their terminals may move meanwhile,
// so a layout is costed again when it comes back.
type improver struct {
	regionPicker
	operators []operator
	bandit    bandit.Bandit
	lastWork  []float64 // of each operator
	sweeps    float64
	// pending is the expected work of the open tasks, and fruitless the work since the last gain.
	pending, fruitless, patience float64
}

func (s *Search) improveRegions() (engine.Stop, error) {
	p := &improver{regionPicker: newRegionPicker(s), operators: s.model.operators()}
	if len(p.operators) == 0 {
		return engine.Converged, nil
	}
	for range p.operators {
		p.bandit.Add(1)
	}
	p.lastWork = make([]float64, len(p.operators))
	left := s.run.WorkLeft()
	p.patience = patienceShare * left
	p.sweeps = max(leastRegionSweeps, min(left/(regionVisits*s.model.sweepWork()), mostRegionSweeps))
	err := s.schedule(new(engine.Scheduler[task]), p)
	if p.converged() {
		return engine.Converged, err
	}
	return engine.Budget, err
}

func (p *improver) converged() bool { return !p.run.Timed() && p.fruitless > p.patience }

func (p *improver) Plan(t *task, open int) bool {
	left := p.run.WorkLeft()
	if !p.run.Timed() && left <= p.pending || p.converged() || p.failure != nil {
		return false
	}
	t.operator = p.bandit.Next(func(int) float64 { return 0 })
	if !p.pick(t, &p.operators[t.operator], open) {
		return false
	}
	sweepWork := p.model.sweepWork() * float64(len(t.items)) / float64(p.model.size())
	sweeps := p.sweeps
	if p.run.Timed() { // a task that the deadline cuts short is lost
		affordable := left / float64(tasksToDeadline*max(1, p.cores)) / sweepWork
		sweeps = max(leastHurriedSweeps, min(sweeps, affordable))
	}
	t.sweeps = int(sweeps)
	t.construction = construction{tries: 1, uneven: true}
	t.work = sweeps*sweepWork + float64(t.region.taskTicks())
	p.pending += t.work
	p.bandit.Charge(t.operator, cmp.Or(p.lastWork[t.operator], t.work))
	return true
}

func (p *improver) Learn(t *task) {
	p.release(t)
	gain, work := p.adopt(t), float64(t.ticks)
	p.bandit.FadeArm(t.operator, operatorMemory)
	p.bandit.Learn(t.operator, gain, work)
	p.lastWork[t.operator] = work
	p.pending -= t.work
	p.fruitless += work
	if gain > 0 {
		p.fruitless = 0
	}
}
