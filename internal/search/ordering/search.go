package ordering

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/kernels"
)

// Search is a reusable workspace. After [Search.Load], a method improves the order that Permutation gives. The search's
// own costs are rounded, so it offers the run nothing: its owner costs that order, and asks Gap what is proven of it.
type Search struct {
	Seed   uint64
	Kernel kernels.Level
	// Improved, if not nil, is called now and then while a method runs, when the order has changed.
	Improved func()
	// Bound has Auto work on a lower bound too, for the criterion Feedback.
	Bound bool

	decomposition
	criterion *Criterion
	extent    int64 // vertices and arcs
	huge      bool
	run       *engine.Run
	rng       random.Source
	workers   []*worker
	scheduler engine.Scheduler[task]
	spare     [][]int32 // positions of individuals that were dropped

	// The generation under way has size tasks for each of its components, and fill says what each does.
	current       []*component
	size, planned int
	fill          func(t *task)

	// changed says that the order has improved since the last report, and unreported is the work since then.
	changed    bool
	unreported int64
}

// Load takes a graph in the criterion's form, and the position of each vertex in a start. The order that it leaves is
// no worse. It keeps neither argument, and reports false if the meter stopped it.
func (s *Search) Load(g *graph.Graph, c *Criterion, start []int, meter *clock.Meter) bool {
	s.criterion, s.rng, s.spare = c, random.New(s.Seed, 0), nil
	s.extent, s.huge = int64(g.Size()+len(g.Adjacent)), len(g.Adjacent) > hugeArcs
	s.changed, s.unreported = true, 0
	s.scheduler.LookAhead, s.scheduler.MostWorkers = lookAhead, MostWorkers(g.Size(), len(g.Adjacent))
	return s.load(g, c, start, meter)
}

// generation runs size tasks for each component, and adds their orders to its offspring.
func (s *Search) generation(components []*component, size int, fill func(t *task)) error {
	s.current, s.size, s.planned, s.fill = components, size, 0, fill
	return s.scheduler.Run(s.run, planner{s})
}

// report tells the owner of a better order, unless costing that would take a large share of the work.
func (s *Search) report(ticks int64) {
	s.unreported += ticks
	if s.changed && s.Improved != nil && s.unreported > reportTicks*s.extent {
		s.changed, s.unreported = false, 0
		s.Improved()
	}
}

// planner is a generation as an [engine.Planner].
type planner struct{ *Search }

func (s planner) Plan(t *task, _ int) bool {
	for ; s.planned < s.size*len(s.current); s.planned++ {
		p := s.current[s.planned/s.size]
		if p.solved {
			continue
		}
		*t = task{component: p, index: s.planned % s.size, make: s.criterion.generate, rng: random.New(s.rng.Uint64(), 0)}
		if last := len(s.spare) - 1; last >= 0 {
			t.child.position = s.spare[last]
			s.spare = s.spare[:last]
		}
		s.fill(t)
		s.planned++
		return true
	}
	return false
}

func (s planner) Learn(t *task) {
	s.run.Spend(float64(t.ticks))
	defer s.report(t.ticks)
	p := t.component
	if t.bound > max(p.bound, 0) {
		p.bound = t.bound
		p.compareWithBound()
	}
	if !t.found {
		return
	}
	s.run.Count(t.steps)
	// An exact solution may be better by less than its floating-point cost shows. It is of no use as a proof if its
	// weights were rounded by more than that cost is.
	if t.optimal && t.slack <= 0x1p-52*math.Abs(t.child.cost) {
		p.adopt(t.child)
		p.solved, p.slack, s.changed = true, t.slack, true
	} else if !p.solved && p.offer(t.child) {
		s.changed = true
	}
	if p.solved {
		s.spare = append(s.spare, t.child.position)
	} else {
		p.offspring = append(p.offspring, t.child)
	}
}

func (s planner) Worker(member int) engine.Worker[task] {
	for len(s.workers) <= member {
		s.workers = append(s.workers, new(worker))
	}
	s.workers[member].bind(s.Search)
	return s.workers[member]
}

// Gap reports whether anything is proven: if every component is solved, or Bound is set. No order is then cheaper than
// the best by more than gap + slack, where slack allows for rounding.
func (s *Search) Gap() (gap, slack float64, ok bool) {
	for _, p := range s.components {
		switch {
		case p.solved:
			slack += p.slack
		case s.Bound && p.best.cost < p.leastPenalty:
			gap += p.best.cost - p.bound
			slack += p.rounding()
		default:
			return 0, 0, false
		}
	}
	if slack > 0 || gap >= sum.LargestWhole {
		slack += 0x1p-52 * float64(len(s.components)) * gap
	}
	return gap, slack, true
}
