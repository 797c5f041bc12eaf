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
	swept       kind = iota // the best of many breadth-first orders
	fresh                   // dynamics from a new Cuthill-McKee order
	perturbed               // dynamics from a parent
	displaced               // dynamics from a parent with a region moved
	crossed                 // dynamics from a mixture of two parents
	intensified             // the parent itself, for a long repair
	restarted               // one restart of the iterated Cuthill-McKee method
	bounded                 // no layout, but a lower bound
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
	// member is the parent's, which the layout may take over. Without one it becomes a new member.
	member *member
	// early says that the component has hardly been searched yet.
	early bool
	// buildTicks is the work for making a layout, and repairTicks for repairing it.
	buildTicks, repairTicks int64

	// The outcome.
	layout Layout
	// violations is the fewest edges that were left too long for a width of one less.
	violations int
	bound      int
	moves      int64
	ticks      int64
}

// worker is the memory of one core.
type worker struct {
	meter    clock.Meter
	record   *Record
	deadline time.Time // zero without a time limit
	graph    graph.Graph
	boundTo  int // the component that dynamics and repair are bound to, or -1

	levels       levels.Structure
	bounder      levels.Bounder
	dynamics     dynamics
	repair       repair
	order, spare []int32
}

func (w *worker) begin(record *Record) {
	ctx := record.run.Context()
	w.meter.Watch(ctx)
	w.record, w.deadline, w.boundTo = record, time.Time{}, -1
	if record.run.Timed() {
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
			t.moves = 1 + w.shortenLongest(&l, restartPassRounds*roundTicks(g))
			t.layout = l
		}
		return
	}
	if w.boundTo != t.component {
		w.boundTo = -1
		if !w.dynamics.bind(g, &w.meter) || !w.repair.bind(g, &w.meter) {
			return
		}
		w.boundTo = t.component
	}
	rival := t.reference
	if t.member != nil {
		rival = t.parent.Width
	}
	before := w.meter.Ticks
	if !w.build(&l, t) {
		return
	}
	if l.Width > t.goal && !w.meter.Stopped() {
		t.violations, t.moves = w.repair.run(&l, patience{goal: t.goal, rival: rival, ticks: t.repairTicks}, t.rng, &w.meter)
	}
	t.layout, t.ticks = l, w.meter.Ticks-before
	t.moves++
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
	if t.kind != intensified && !w.meter.Stopped() {
		w.dynamics.run(l, w.schedule(l, t), &t.rng, &w.meter)
	}
	return true
}

// schedule draws that of the dynamics from l.
func (w *worker) schedule(l *Layout, t *task) schedule {
	rng := &t.rng
	draw := func(from interval) float64 { return rng.LogUniform(from.low, from.high) }
	s := schedule{
		rounds:    int(t.buildTicks/roundTicks(&w.graph)) + 1,
		goal:      t.goal,
		reference: t.reference,
		deadline:  w.deadline,
		slack:     draw(childSlack),
		noise:     draw(childNoise),
		momentum:  1 - draw(friction),
		pinned:    -1,
	}
	slender := slenderness(len(l.Position), t.reference)
	short := t.early || rng.Float64() < slender
	switch {
	case t.kind == fresh && short:
		s.slack, s.noise = leastShortSlack+(1-leastShortSlack)*rng.Float64(), draw(shortFreshNoise)
	case t.kind == fresh:
		s.slack, s.noise = draw(freshSlack), draw(freshNoise)
	case short:
		s.slack, s.noise = draw(shortChildSlack), draw(shortChildNoise)
	}
	// Left alone, a hub is drawn to the middle of its neighbours, and the best layouts often have it to one side.
	if !t.early && rng.Float64() < pinChance*(1-slender) {
		width := float64(t.reference)
		s.pinned = w.hub(rng)
		s.pinnedAt = l.Position[s.pinned] + int32(pinDeviation*rng.Bell()*width)
		if t.kind == fresh && largeHub*int(w.graph.Degree(s.pinned)) > t.reference {
			s.pinnedAt = int32(float64(len(l.Position))/2 + pinRange*(rng.Float64()-0.5)*width)
		}
	}
	return s
}

// slenderness is near 0 for a layout that is a few widths long, and near 1 for one that is many.
func slenderness(vertices, width int) float64 {
	ratio := float64(vertices) / float64(width)
	return min(max((ratio-stoutRatio)/slenderRange, leastSlenderness), mostSlenderness)
}

// bestSweep makes l the narrowest of as many swept orders as the task has ticks for.
func (w *worker) bestSweep(l *Layout, t *task) (found bool) {
	trial := Layout{Position: make([]int32, len(l.Position))}
	end := w.meter.Ticks + t.buildTicks
	for !found || w.meter.Ticks < end && l.Width > t.goal {
		sweeps := t.rng.IntN(sweepLimit)
		switch {
		case !found && (t.early || t.rng.IntN(2) == 0):
			if !w.sideOrder(&t.rng) {
				return false
			}
			w.adopt(&trial)
			sweeps = 0
		case t.parent.Position != nil && t.rng.IntN(parentOdds) == 0:
			copy(trial.Position, t.parent.Position)
			trial.Width = t.parent.Width
		case w.shuffledOrder(t.rng.IntN(2) == 0, &t.rng):
			w.adopt(&trial)
		default:
			return found
		}
		w.sweep(&trial, sweeps, &t.rng)
		if w.meter.Stopped() {
			return found
		}
		w.shortenLongest(&trial, sweepPassRounds*roundTicks(&w.graph))
		if !found || trial.Width < l.Width {
			*l, trial = trial, *l
			found = true
		}
	}
	return true
}
