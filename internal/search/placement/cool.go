package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/engine"
)

// cooler anneals the whole of a space with coordinates. All cores share the one cooling: each simmers a region for a
// few sweeps, at the temperature that the run's progress gives.
type cooler struct {
	cutter
	arm    arm
	hot    float64
	sweeps int
}

// cool spends most of the budget on one slow cooling, and keeps the result unless it is worse than the layout before.
func (s *Search) cool() error {
	const share, leastSweeps, visits = 0.65, 40, 50
	m, run := s.model, s.run
	work := share * run.WorkLeft()
	sweeps := work / m.sweepWork()
	if sweeps < leastSweeps {
		return nil
	}
	if run.Timed() {
		work = math.Inf(1)
	}
	before, cost := slices.Clone(s.slots), arcCost(m.space, &m.region, s.slots)
	// A slower cooling has time to order more, so it begins hotter.
	c := &cooler{cutter: newCutter(s), hot: cost * (0.2 + 0.35*math.Log10(sweeps)), sweeps: int(max(4, min(sweeps/visits, 40)))}
	c.arm = arm{operation: simmer, size: max(128, min(m.size()/3, 2048))}
	_, err := run.Phase("cool", share, work, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		return engine.Budget, new(engine.Scheduler[task]).Run(run, c)
	}))
	after := arcCost(m.space, &m.region, s.slots)
	if s.improved = after < cost; !s.improved {
		s.restore(before)
	}
	s.publish()
	return err
}

func (c *cooler) Plan(t *task, open int) bool {
	done := c.run.Used()
	if done >= 1 || !c.cut(t, &c.arm, open) {
		return false
	}
	t.sweeps, t.heat = c.sweeps, cooled(c.hot, done)
	return true
}

func (c *cooler) Learn(t *task) {
	c.release(t)
	c.adopt(t)
}
