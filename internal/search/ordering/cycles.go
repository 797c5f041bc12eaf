package ordering

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/cycles"
)

// The stages of Feedback that work on cycles. Moving one vertex cannot move a long path, so annealing is poor on sparse
// graphs such as circuits. On others it is the better search, so the two compete.

// race is what the search over cycles keeps of a component.
type race struct {
	arcs   *cycles.Digraph
	covers []*cycles.Cover
	// annealed is the cost that annealing reached in the trial.
	annealed float64
}

func (r *race) lead() float64 {
	best := unbounded
	for _, cover := range r.covers {
		if cover != nil {
			best = min(best, cover.Best)
		}
	}
	return 1 - best/r.annealed
}

// coverCycles gives annealing and the search over cycles a short trial on each sparse component. Where the cycles
// do no worse, they go on.
func (s *Search) coverCycles() error {
	all := s.waiting()
	if s.criterion != Feedback || s.workLeft() < leastCycleSweeps*s.sweepTicks(all) {
		return nil
	}
	sparse := slices.DeleteFunc(slices.Clone(all), func(p *component) bool {
		return len(p.graph.Adjacent) > min(mostCycleDegree*p.graph.Size(), mostCycleArcs)
	})
	width := min(s.smallestPopulation(), mostCovers)
	// run gives some components a share of their part of the work that is left.
	run := func(components []*component, share float64, makeOrder func(w *worker, t *task) bool) error {
		sweeps := share * s.workLeft() / s.sweepTicks(s.waiting()) / float64(width)
		return s.generation(components, width, func(t *task) {
			t.make, t.length = makeOrder, s.taskLength(t.component, sweeps)
		})
	}
	err := run(sparse, annealingTrial, generateFeedback)
	for _, p := range sparse {
		p.race = &race{arcs: cycles.NewDigraph(&p.graph), covers: make([]*cycles.Cover, width), annealed: p.best.cost}
		defer func() { p.race = nil }()
	}
	if err == nil {
		err = run(sparse, cycleTrial, coverTask)
	}
	for round := 0; round < cycleRounds && err == nil && s.run.Going(); round++ {
		// The last rounds are for those on which annealing has no hope.
		least := 0.0
		if round >= cycleRounds/2 {
			least = decisiveLead
		}
		sparse = slices.DeleteFunc(sparse, func(p *component) bool { return p.solved || p.race.lead() < least })
		err = run(sparse, cycleShare/float64(cycleRounds-round), coverTask)
	}
	return err
}

// going returns a function that reports whether a task may go on.
func (w *worker) going(t *task) func() bool {
	return func() bool { return !w.meter.Stopped() && t.deadline.now(w) < t.deadline.end }
}

// coverTask goes on with one of a component's covers, and leaves its order in the line if that has improved.
func coverTask(w *worker, t *task) bool {
	p := t.component
	if p.race.covers[t.index] == nil {
		p.race.covers[t.index] = cycles.NewCover(p.race.arcs, random.New(t.rng.Uint64(), 0))
	}
	cover := p.race.covers[t.index]
	before, steps := cover.Best, cover.Steps
	cover.Run(p.bound, &w.meter, w.going(t))
	if cover.Best == before {
		return false
	}
	l := w.load(p)
	cover.Order(l.order)
	l.place()
	l.steps += cover.Steps - steps
	return true
}

// Prove raises the bounds of a feedback problem's components, after a method other than Auto.
func (s *Search) Prove(run *engine.Run) error {
	s.run = run
	run.Allow(s.standardWork())
	return s.packCycles(1)
}

// packCycles spends a share of the budget on the bounds. Those of small components converge early, so they come first.
func (s *Search) packCycles(share float64) error {
	components := s.unsolved()
	slices.Reverse(components)
	sweeps := share * s.workLeft() / max(s.sweepTicks(components), 1)
	return s.generation(components, 1, func(t *task) {
		t.make, t.length = packTask, s.taskLength(t.component, sweeps)
		if s.run.Timed() {
			t.length = min(t.length, int64(share*float64(s.run.TimeLeft())))
		}
	})
}

// packTask makes no order, but a bound.
func packTask(w *worker, t *task) bool {
	p := t.component
	whole, target := p.whole(), p.best.cost
	if whole {
		target--
	}
	t.bound = cycles.Pack(cycles.NewDigraph(&p.graph), p.best.position, target, &w.meter, w.going(t))
	if whole {
		t.bound = math.Ceil(t.bound)
	}
	return false
}

// CycleMemory estimates the bytes that these stages need beyond those of the workers.
func CycleMemory(vertices, arcs, cores int, bound bool) int64 {
	directed := min(arcs, mostCycleArcs/2, mostCycleDegree/2*vertices)
	covers := int64(min(max(cores, 2), mostCovers)) * cycles.Memory(min(vertices, directed), directed)
	if bound {
		return max(covers, cycles.Memory(vertices, arcs))
	}
	return covers
}
