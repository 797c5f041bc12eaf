package band

import (
	"time"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/levels"
)

// kind says where a task's layout comes from.
type kind int

const (
	fresh     kind = iota // a flow from a new Cuthill-McKee order
	swept                 // the best of many breadth-first orders
	reheated              // a flow from a parent
	displaced             // a flow from a parent with a region moved
	crossed               // a flow from a mixture of two parents
	deepened              // the parent itself, for a long repair
	restarted             // one restart of the iterated Cuthill-McKee method
	bounded               // no layout, but a lower bound
)

// task is a piece of work on one component. Its outcome depends on these fields alone.
type task struct {
	component int
	kind      kind
	rng       random.Source
	// goal is the width at which to stop, and reference the best so far.
	goal, reference int
	// parent and mate are shared with other tasks, and never modified.
	parent, mate Layout
	// family is the parent's, which the layout may take over. Without one it founds a new family.
	family *family
	// pioneer says that the component has hardly been searched yet.
	pioneer bool
	// buildTicks is the work for making a layout, and repairTicks for repairing it.
	buildTicks, repairTicks int64

	// The outcome.
	layout Layout
	// strain is the fewest edges that were left too long for a width of one less.
	strain int
	bound  int
	moves  int64
	ticks  int64
}

// worker is the memory of one core.
type worker struct {
	meter    clock.Meter
	record   *Record
	deadline time.Time // zero without a time limit
	graph    graph.Graph
	boundTo  int // the component that flow and repair are bound to, or -1

	levels       levels.Structure
	bounder      levels.Bounder
	flow         flow
	repair       repair
	order, spare []int32
}

func (w *worker) begin(record *Record) {
	ctx := record.run.Context()
	w.meter.Watch(ctx)
	if w.record, w.deadline, w.boundTo = record, (time.Time{}), -1; record.run.Timed() {
		w.deadline, _ = ctx.Deadline()
	}
}

// Perform fills in a task's outcome. Of the record it reads only the graphs, which never change.
func (w *worker) Perform(t *task) {
	w.graph = w.record.Graph(t.component)
	g := &w.graph
	if t.kind == bounded {
		t.bound = w.bounder.Bound(g, t.reference, t.buildTicks, &w.meter)
		return
	}
	l := Layout{Position: make([]int32, g.Size())}
	if t.kind == restarted {
		if w.shuffledOrder(true, &t.rng) {
			w.adopt(&l)
			t.moves = 1 + w.promote(&l, 200*roundTicks(g))
			t.layout = l
		}
		return
	}
	if w.boundTo != t.component {
		if w.boundTo = -1; !w.flow.bind(g, &w.meter) || !w.repair.bind(g, &w.meter) {
			return
		}
		w.boundTo = t.component
	}
	rival := t.reference
	if t.family != nil {
		rival = t.parent.Width
	}
	before := w.meter.Ticks
	if !w.build(&l, t) {
		return
	}
	if l.Width > t.goal && !w.meter.Stopped() {
		t.strain, t.moves = w.repair.run(&l, patience{goal: t.goal, rival: rival, ticks: t.repairTicks}, t.rng, &w.meter)
	}
	t.layout, t.moves, t.ticks = l, t.moves+1, w.meter.Ticks-before
}

// build makes the task's layout. It reports false if it was stopped before it had one.
func (w *worker) build(l *Layout, t *task) bool {
	switch t.kind {
	case swept:
		return w.bestSweep(l, t)
	case fresh:
		if !w.shuffledOrder(t.rng.IntN(2) == 0, &t.rng) {
			return false
		}
		w.adopt(l)
	default:
		copy(l.Position, t.parent.Position)
		l.Width = t.parent.Width
	}
	switch t.kind {
	case displaced:
		w.displace(l, &t.rng)
	case crossed:
		w.cross(l, t.mate, &t.rng)
	}
	if t.kind != deepened && !w.meter.Stopped() {
		w.flow.run(l, w.course(l, t), &t.rng, &w.meter)
	}
	return true
}

// course draws the schedule of a flow from l. It is gentler for a child, which should keep its parent's shape.
func (w *worker) course(l *Layout, t *task) course {
	rng := &t.rng
	c := course{
		rounds: int(t.buildTicks/roundTicks(&w.graph)) + 1, goal: t.goal, reference: t.reference, deadline: w.deadline,
		slack: rng.LogUniform(0.02, 0.12), noise: rng.LogUniform(0.005, 0.04), momentum: 1 - rng.LogUniform(0.005, 0.03),
		anchor: -1,
	}
	// Short ropes straighten a long graph, and make the most of a poor reference. On a stout graph they
	// always lead to the same few shapes.
	slender := slenderness(len(l.Position), t.reference)
	switch short := t.pioneer || rng.Float64() < slender; {
	case t.kind == fresh && short:
		c.slack, c.noise = 0.3+0.7*rng.Float64(), rng.LogUniform(0.03, 0.15)
	case t.kind == fresh:
		c.slack, c.noise = rng.LogUniform(0.04, 0.3), rng.LogUniform(0.04, 0.12)
	case short:
		c.slack, c.noise = rng.LogUniform(0.1, 0.6), rng.LogUniform(0.01, 0.1)
	}
	// Left alone, a flow draws a hub to the middle of its neighbours, and the best layouts often have it to one side.
	if !t.pioneer && rng.Float64() < 0.7*(1-slender) {
		c.anchor = w.hub(rng)
		c.berth = l.Position[c.anchor] + int32(0.25*rng.Bell()*float64(t.reference))
		if t.kind == fresh && 8*int(w.graph.Degree(c.anchor)) > t.reference {
			c.berth = int32(float64(len(l.Position))/2 + 1.4*(rng.Float64()-0.5)*float64(t.reference))
		}
	}
	return c
}

// slenderness is near 0 for a layout that is up to three widths long, and 0.85 from nine widths on.
func slenderness(vertices, width int) float64 {
	return min(max((float64(vertices)/float64(width)-2.2)/8, 0.1), 0.85)
}

// bestSweep makes l the narrowest of as many swept orders as the task has ticks for.
func (w *worker) bestSweep(l *Layout, t *task) (found bool) {
	trial := Layout{Position: make([]int32, len(l.Position))}
	for end := w.meter.Ticks + t.buildTicks; !found || w.meter.Ticks < end && l.Width > t.goal; {
		sweeps := t.rng.IntN(4)
		switch {
		case !found && (t.pioneer || t.rng.IntN(2) == 0):
			if !w.sideOrder(&t.rng) {
				return false
			}
			w.adopt(&trial)
			sweeps = 0
		case t.parent.Position != nil && t.rng.IntN(3) == 0:
			copy(trial.Position, t.parent.Position)
			trial.Width = t.parent.Width
		case w.shuffledOrder(t.rng.IntN(2) == 0, &t.rng):
			w.adopt(&trial)
		default:
			return found
		}
		if w.sweep(&trial, sweeps, &t.rng); w.meter.Stopped() {
			return found
		}
		w.promote(&trial, 20*roundTicks(&w.graph))
		if !found || trial.Width < l.Width {
			*l, trial, found = trial, *l, true
		}
	}
	return true
}
