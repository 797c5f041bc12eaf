package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/engine"
)

// cooler anneals the whole of a space that is no tree. All cores share the one cooling: each takes a region for a few
// sweeps, at the temperature that the run's progress gives.
type cooler struct {
	regionPicker
	operator operator
	hottest  float64
	sweeps   int
}

// cool spends most of the budget on one slow cooling, and keeps the result unless it is worse than the layout before.
func (s *Search) cool() error {
	m, run := s.model, s.run
	work := coolingShare * run.WorkLeft()
	sweeps := work / m.sweepWork()
	if sweeps < leastCoolingSweeps {
		return nil
	}
	if run.Timed() {
		work = math.Inf(1)
	}
	s.offer()
	before, costBefore := slices.Clone(s.slots), meanArcCost(m.space, &m.region, s.slots)
	regionSize := max(leastCoolingRegion, min(m.size()/coolingRegions, mostCoolingRegion))
	c := &cooler{
		regionPicker: newRegionPicker(s),
		operator:     operator{operation: equilibrate, size: m.roomFor(regionSize)},
		hottest:      costBefore * (baseTemperature + temperaturePerDecade*math.Log10(sweeps)),
		sweeps:       int(max(leastVisitSweeps, min(sweeps/coolingVisits, mostVisitSweeps))),
	}
	_, err := run.Phase("cool", coolingShare, work, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) {
		return engine.Budget, s.schedule(new(engine.Scheduler[task]), c)
	}))
	s.improved = meanArcCost(m.space, &m.region, s.slots) < costBefore
	if !s.improved {
		s.restore(before)
	}
	s.offer()
	return err
}

func (c *cooler) Plan(t *task, open int) bool {
	done := c.run.Used()
	if done >= 1 || !c.pick(t, &c.operator, open) {
		return false
	}
	t.sweeps, t.temperature = c.sweeps, cooled(c.hottest, done)
	return true
}

func (c *cooler) Learn(t *task) {
	c.release(t)
	c.adopt(t)
}
