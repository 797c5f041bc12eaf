package placement

import (
	"cmp"

	"github.com/permopt/permopt/internal/engine"
)

// improver plans the tasks that take a region each. Their anchors may move meanwhile, so a layout is costed again when
// it comes back.
type improver struct {
	cutter
	arms   []arm
	sweeps float64
	// pending is the expected work of the open tasks, and fruitless the work since the last gain.
	pending, fruitless, patience float64
}

func (s *Search) improveRegions() (engine.Stop, error) {
	const visits = 12 // that the budget pays to each item
	m := s.model
	p := &improver{cutter: newCutter(s), arms: m.arms()}
	p.patience = s.run.WorkLeft() / 2
	p.sweeps = max(20, min(s.run.WorkLeft()/(visits*m.sweepWork()), 5000))
	err := new(engine.Scheduler[task]).Run(s.run, p)
	if p.converged() {
		return engine.Converged, err
	}
	return engine.Budget, err
}

func (p *improver) converged() bool { return !p.run.Timed() && p.fruitless > p.patience }

func (p *improver) Plan(t *task, open int) bool {
	left := p.run.WorkLeft()
	if !p.run.Timed() && left <= p.pending || p.converged() {
		return false
	}
	a := nextArm(p.arms)
	if !p.cut(t, a, open) {
		return false
	}
	sweepWork := p.model.sweepWork() * float64(len(t.items)) / float64(p.model.size())
	sweeps := p.sweeps
	if p.run.Timed() { // a task that the deadline cuts short is lost
		sweeps = max(10, min(sweeps, left/float64(4*max(1, p.cores))/sweepWork))
	}
	t.sweeps, t.recipe = int(sweeps), recipe{tries: 1, varied: true}
	t.work = sweeps*sweepWork + float64(taskTicks(t.region))
	p.pending += t.work
	a.charge(p.arms, cmp.Or(a.lastWork, t.work))
	return true
}

func (p *improver) Learn(t *task) {
	p.release(t)
	gain := p.adopt(t)
	t.arm.learn(gain, float64(t.ticks))
	if p.pending, p.fruitless = p.pending-t.work, p.fruitless+float64(t.ticks); gain > 0 {
		p.fruitless = 0
	}
}
