package placement

import "github.com/permopt/permopt/internal/engine"

// unfinished is the warning of a run that ended during its first layout.
const unfinished = "the run ended before the first layout was finished, so the answer may be poor; allow more time"

// wholePlanner plans tasks that each take the whole problem.
type wholePlanner struct {
	*Search
	count, planned int
	// describe fills in a task, or reports that it must wait for an earlier one.
	describe func(t *task, index int) bool
	// finished counts the layouts that were not cut short.
	finished int
	// axes are known once the task that looks for them is back.
	axes      []axis
	axesKnown bool
}

func (p *wholePlanner) performAll() error {
	builders := p.model.builders()
	return p.schedule(&engine.Scheduler[task]{MostWorkers: builders, LookAhead: builders, Finite: true}, p)
}

func (p *wholePlanner) Plan(t *task, _ int) bool {
	*t = task{region: &p.model.region, slots: t.slots}
	if p.planned == p.count || p.failure != nil || !p.describe(t, p.planned) {
		return false
	}
	t.seed = p.source.Uint64()
	t.slots = append(t.slots[:0], p.slots...)
	p.planned++
	return true
}

func (p *wholePlanner) Learn(t *task) {
	p.adopt(t)
	if t.valid && !t.cutShort {
		p.finished++
	}
	if t.findAxes {
		p.axes, p.axesKnown = t.construction.axes, true
	}
}

// construct makes layouts by recursive bisection: a plain one, one along the flows' axes, and then as many as a share
// of the budget allows, with and without the axes.
func (s *Search) construct() error {
	m, work := s.model, s.run.WorkLeft()
	hurried := s.run.Timed() && work < m.layoutWork()
	if limits := s.run.Limits(); s.run.Timed() && (limits.Cores() > 1 || limits.Spare != nil) {
		work *= 2 // the estimate is for one core
	}
	affordable := constructionShare * work / m.layoutWork()
	tries := int(min(mostTries, 1+affordable/layoutsPerTry))
	further := int(min(mostLayouts, affordable/float64(tries)))
	if len(m.locations) > m.size() || hurried {
		further = max(further, 1)
	}
	// Fixed and forbidden pairs may spread the items out, and points may lie in clusters.
	maySpread := m.tree != nil || len(m.terminals) > 0 || m.restricted() || m.space.Sides() == nil
	p := &wholePlanner{Search: s, count: 2 + further, axes: s.axes, axesKnown: s.axes != nil}
	p.describe = func(t *task, index int) bool {
		t.construction = construction{
			tries:      tries,
			compact:    !maySpread || index%layoutRound < layoutRound/2,
			uneven:     index >= layoutRound,
			coarseWork: min(coarseShare*m.layoutWork(), mostCoarseWork),
		}
		switch {
		case index == 0 && hurried:
			t.construction = construction{compact: true}
		case index == 0:
			t.construction.tries = 1
		case index == 1:
			t.construction, t.findAxes = construction{compact: true, axes: p.axes}, !p.axesKnown
		case index%2 == 1:
			t.construction.axes = p.axes
			return p.axesKnown
		}
		return true
	}
	err := p.performAll()
	if p.finished == 0 && !s.laidFlat && !s.run.Settled() {
		s.run.Warn(unfinished)
	}
	return err
}

// annealTree anneals a whole tree on each of a few cores, if the budget allows a slow cooling.
func (s *Search) annealTree() error {
	m, copies := s.model, treeCopies
	if s.run.Timed() {
		copies = max(1, s.cores)
	}
	sweeps := min(treeShare*s.run.WorkLeft()/float64(copies)/m.sweepWork(), mostTreeSweeps)
	belowRoot := m.tree.levels[max(0, len(m.tree.levels)-2)]
	if sweeps < leastTreeSweeps || belowRoot.blocks > mostBlocks {
		return nil
	}
	p := &wholePlanner{Search: s, count: copies}
	p.describe = func(t *task, index int) bool {
		t.operation, t.sweeps, t.temperature = anneal, int(sweeps), firstTreeTemperature
		if index%2 == 1 {
			t.temperature = secondTreeTemperature
		}
		return true
	}
	return p.performAll()
}
