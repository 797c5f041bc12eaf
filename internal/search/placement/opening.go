package placement

import (
	"math"

	"github.com/permopt/permopt/internal/engine"
)

// unfinished is the warning of a run that ended during its first layout.
const unfinished = "the run ended before the first layout was finished, so the answer may be poor; allow more time"

// opening plans the tasks that take the whole problem.
type opening struct {
	*Search
	count, planned int
	// fill describes a task, or reports that it must wait for an earlier one.
	fill func(t *task, index int) bool
	// finished counts the layouts that were not cut short.
	finished int
	// axes are known once the task that looks for them is back.
	axes     []axis
	searched bool
}

func (o *opening) schedule() error {
	scheduler := engine.Scheduler[task]{MostWorkers: o.model.builders(), LookAhead: o.model.builders()}
	return scheduler.Run(o.run, o)
}

func (o *opening) Plan(t *task, _ int) bool {
	*t = task{region: &o.model.region, slots: t.slots}
	if o.planned == o.count || !o.fill(t, o.planned) {
		return false
	}
	t.seed, t.slots = o.source.Uint64(), append(t.slots[:0], o.slots...)
	o.planned++
	return true
}

func (o *opening) Learn(t *task) {
	if o.adopt(t); t.valid && !t.cutShort {
		o.finished++
	}
	if t.findAxes {
		o.axes, o.searched = t.recipe.axes, true
	}
}

// buildWork estimates the work of one layout with one try at each bisection.
func (m *model) buildWork() float64 {
	n := float64(m.size())
	depth := math.Log2(n + 1)
	if m.tree != nil {
		depth = max(1, depth-math.Log2(float64(m.tree.strides[min(1, len(m.tree.strides)-1)])))
	}
	return depth * (700*n + 100*float64(len(m.flows.Adjacent)))
}

// build makes layouts by recursive bisection: a plain one, one along the spectral axes, and then as many as a share of
// the budget allows, with and without the axes.
func (s *Search) build() error {
	const share, mostLayouts = 0.15, 32
	m, work := s.model, s.run.WorkLeft()
	if limits := s.run.Limits(); s.run.Timed() && (limits.Cores() > 1 || limits.Spare != nil) {
		work *= 2 // the estimate is for one core
	}
	affordable := share * work / m.buildWork()
	hurried := s.run.Timed() && s.run.WorkLeft() < m.buildWork()
	tries := 1 + min(3, int(affordable/4))
	o := &opening{Search: s, count: 2 + int(min(mostLayouts, affordable/float64(tries)))}
	if len(m.places) > m.size() || hurried {
		o.count = max(o.count, 3)
	}
	// Fixed and forbidden pairs may spread the items out, and points may lie in clusters.
	spread := m.tree != nil || len(m.anchors) > 0 || m.restricted() || m.space.Sides() == nil
	o.fill = func(t *task, index int) bool {
		t.recipe = recipe{tries: tries, compact: !spread || index%4 < 2, varied: index > 3, arrange: min(m.buildWork()/4, 2e7)}
		switch {
		case index == 0 && hurried:
			t.recipe = recipe{compact: true}
		case index == 0:
			t.recipe.tries = 1
		case index == 1:
			t.recipe, t.findAxes = recipe{compact: true}, true
		case index%2 == 1:
			t.recipe.axes = o.axes
			return o.searched
		}
		return true
	}
	err := o.schedule()
	if o.finished == 0 && !s.run.Settled() {
		s.run.Warn(unfinished)
	}
	return err
}

// sweepWork estimates the work of one sweep of annealing over the whole problem.
func (m *model) sweepWork() float64 {
	n, arcs := float64(m.size()), float64(len(m.flows.Adjacent))
	if m.tree != nil {
		return 10*n + arcs
	}
	return 50*n + 9*arcs
}

// annealBlocks anneals a whole tree on each of a few cores, if the budget allows a slow cooling.
func (s *Search) annealBlocks() error {
	const share, leastSweeps = 0.35, 200
	m, copies := s.model, 2
	if s.run.Timed() {
		copies = max(1, s.cores)
	}
	sweeps := min(share*s.run.WorkLeft()/float64(copies)/m.sweepWork(), 1e6)
	if top := m.tree.strides[max(0, len(m.tree.strides)-2)]; sweeps < leastSweeps || m.space.Size()/int(top) > mostBlocks {
		return nil
	}
	o := &opening{Search: s, count: copies}
	o.fill = func(t *task, index int) bool {
		t.operation, t.sweeps, t.heat = reheat, int(sweeps), [2]float64{0.8, 0.6}[index%2]
		return true
	}
	return o.schedule()
}
