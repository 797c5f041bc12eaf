package ordering

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Search is a reusable workspace. After [Search.Load], a method improves the order that [Search.Permutation] gives.
// It keeps that order itself, and offers the run only its costs, which may lack a constant.
type Search struct {
	Seed   uint64
	Kernel kernels.Level

	record
	criterion *Criterion
	extent    int64 // vertices and arcs
	huge      bool  // memory comes before the number of levels
	run       *engine.Run
	rng       random.Source
	workers   []*worker
	scheduler engine.Scheduler[task]
	spare     [][]int32 // positions of layouts that were dropped

	// The generation under way has size tasks for each of its pieces, and fill says what each does.
	parts         []*piece
	size, planned int
	fill          func(t *task)
}

// Load takes a graph in the criterion's form, and the position of each vertex in a start. The order that it leaves is
// no worse. It keeps neither argument, and reports false if the meter stopped it.
func (s *Search) Load(g *graph.Graph, c *Criterion, start []int, meter *clock.Meter) bool {
	s.criterion, s.huge, s.rng, s.spare = c, len(g.Adjacent) > 1<<21, random.New(s.Seed, 0), nil
	s.extent = int64(g.Size() + len(g.Adjacent))
	s.scheduler.LookAhead, s.scheduler.MostWorkers = 64, MostWorkers(g.Size(), len(g.Adjacent))
	return s.load(g, c, start, meter)
}

// Cost returns the cost of the best order.
func (s *Search) Cost() qap.Value { return qap.Float(s.cost()) }

// generation runs size tasks for each piece, and adds their orders to its offspring.
func (s *Search) generation(parts []*piece, size int, fill func(t *task)) error {
	s.parts, s.size, s.planned, s.fill = parts, size, 0, fill
	err := s.scheduler.Run(s.run, planner{s})
	s.run.Offer(nil, s.Cost())
	return err
}

type planner struct{ *Search }

func (s planner) Plan(t *task, _ int) bool {
	for ; s.planned < s.size*len(s.parts); s.planned++ {
		if p := s.parts[s.planned/s.size]; !p.solved {
			*t = task{piece: p, index: s.planned % s.size, make: s.criterion.breed, rng: random.New(s.rng.Uint64(), 0)}
			if last := len(s.spare) - 1; last >= 0 {
				t.child.position, s.spare = s.spare[last], s.spare[:last]
			}
			s.fill(t)
			s.planned++
			return true
		}
	}
	return false
}

func (s planner) Learn(t *task) {
	if s.run.Spend(float64(t.ticks)); !t.found {
		return
	}
	p := t.piece
	s.run.Count(t.steps)
	// A watched run costs the whole order at each offer, so after a far shorter task that waits for the generation's end.
	if p.offer(t.child) && t.ticks > 20*s.extent {
		s.run.Offer(nil, s.Cost())
	}
	if p.solved = p.solved || t.proves; p.solved {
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

// stop says whether every piece is solved.
func (s *Search) stop(otherwise engine.Stop) engine.Stop {
	if len(s.unsolved()) == 0 {
		return engine.Optimal
	}
	return otherwise
}
