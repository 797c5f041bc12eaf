// Package placement is the multilevel search for sparse flows on a space, in memory that grows with the items, edges
// and locations.
//
// It builds a few layouts by recursive bisection, with and without the flows' spectral axes, and anneals the best.
// Then it cuts out one region after another, and rebuilds it, anneals it or gives it to the dense solver.
package placement

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// Problem is a valid problem, except that its constraints may leave no answer.
type Problem struct {
	// Flows lists no arc twice.
	Flows *graph.Graph
	Space *space.Space
	// Integer says that flows and distances are whole, and that no cost overflows.
	Integer          bool
	Fixed, Forbidden []qap.Pair
	Start            []int
}

// Suits returns nil if the search can take flows of these weights, and the space. It relies on nearness being good.
func Suits(weights []float64, s *space.Space) error {
	if slices.ContainsFunc(weights, func(w float64) bool { return w < 0 }) {
		return errors.New("some flows are negative")
	}
	nearer, arities := 0.0, s.Sides()
	for level, d := range s.LevelDistances() {
		if arities[level] == 1 {
			continue
		}
		if d < nearer {
			return errors.New("the tree's distances fall from one level to the next")
		}
		nearer = d
	}
	return nil
}

// Memory estimates the bytes that a search takes.
func Memory(items, arcs, locations, dimensions, cores int) int64 {
	n, m, places := int64(items), int64(arcs), int64(locations)
	shared := 60*n + 40*m + places*int64(32+4*max(leastWidth, 2*dimensions))
	perBuilder := n*int64(300+8*dimensions) + 90*m + places*int64(24+8*dimensions)
	const perWorker = 8 << 20 // for regions and windows
	return shared + perBuilder*int64(min(cores, builders(items+arcs+locations))) + perWorker*int64(cores)
}

// builders bounds the cores that each hold the whole problem.
func builders(size int) int { return max(2, min(16, 4_000_000/(size+1))) }

func (m *model) builders() int { return builders(m.size() + len(m.flows.Adjacent) + len(m.places)) }

// Search is one run of the method.
type Search struct {
	run    *engine.Run
	model  *model
	kernel kernels.Level
	source random.Source
	// cores counts the most workers that have run at once. Only a timed run may depend on it.
	cores int

	// slots and occupant are the best layout, except during a cooling. trial equals slots, except within adopt.
	slots, occupant, trial []int32
	moved                  []int32
	// unpublished is the work since the run last heard of the layout, if that has improved since.
	unpublished float64
	improved    bool
	locations   []int
}

// Begin prepares a problem that [Suits] the search, and gives the run its first answer and a bound.
func Begin(run *engine.Run, p *Problem, shown engine.Problem, seed uint64, kernel kernels.Level) (*Search, error) {
	m, err := newModel(p)
	if err != nil {
		return nil, err
	}
	s := &Search{run: run, model: m, kernel: kernel, source: random.New(seed, 0)}
	if s.slots, err = m.firstSlots(); err != nil {
		return nil, err
	}
	s.restore(s.slots)
	first := p.Start
	if len(first) == 0 {
		first = m.expand(nil, s.slots, s.occupant)
	}
	cost := p.Cost(first)
	if run.Begin(shown, first, cost); len(m.flows.Adjacent) == 0 {
		run.Prove(cost)
	} else {
		run.Prove(p.bound())
	}
	return s, nil
}

func (s *Search) restore(slots []int32) {
	s.slots, s.trial, s.occupant = slots, append(s.trial[:0], slots...), occupants(s.occupant, slots, len(s.model.places))
}

// standardWork is the work of effort 1, in ticks.
func (m *model) standardWork() float64 {
	size := float64(m.size() + len(m.flows.Adjacent))
	return min(2e5*size, 1e9+15e3*size)
}

// Search makes the search an [engine.Method].
func (s *Search) Search(run *engine.Run) (engine.Stop, error) {
	defer s.publish()
	if s.model.isArrangement() {
		return s.arrange()
	}
	run.Allow(s.model.standardWork())
	stages := []func() error{s.build, s.annealBlocks}
	if s.model.tree == nil {
		stages = []func() error{s.build, func() error { return s.model.findNear(run) }, s.cool}
	}
	for _, stage := range stages {
		if err := stage(); err != nil || run.Context().Err() != nil {
			return engine.Budget, err
		}
	}
	return s.improveRegions()
}

// Worker serves every planner of the search.
func (s *Search) Worker(member int) engine.Worker[task] {
	s.cores = max(s.cores, member+1)
	return newWorker(s.run.Context(), s.model, s.kernel)
}

// adopt takes a task's layout unless it is worse than the present one, and returns the gain. The task's region must
// still hold its items.
func (s *Search) adopt(t *task) (gain float64) {
	m := s.model
	s.run.Spend(float64(t.ticks))
	if s.unpublished += float64(t.ticks); !t.valid {
		return 0
	}
	s.run.Count(int64(len(t.slots) * max(1, t.sweeps)))
	s.moved = s.moved[:0]
	for i, slot := range t.slots {
		item := int32(i)
		if t.region != &m.region {
			item, slot = t.items[i], t.members[slot]
		}
		if slot != s.slots[item] {
			s.trial[item], s.moved = slot, append(s.moved, item)
		}
	}
	if t.operation != simmer {
		gain = s.trialGain()
	}
	if gain < 0 {
		for _, item := range s.moved {
			s.trial[item] = s.slots[item]
		}
		return 0
	}
	for _, item := range s.moved {
		s.occupant[s.slots[item]] = none
	}
	for _, item := range s.moved {
		s.slots[item], s.occupant[s.trial[item]] = s.trial[item], item
	}
	// Costing the whole layout must stay a small share of the work.
	if s.improved = s.improved || gain > 0; t.region == &m.region || s.unpublished > 30*float64(taskTicks(&m.region)) {
		s.publish()
	}
	return gain
}

func (s *Search) trialGain() (gain float64) {
	m := s.model
	for _, item := range s.moved {
		from, to, weights := m.location(s.slots, item), m.location(s.trial, item), m.flows.Weights(item)
		for k, u := range m.flows.Neighbours(item) {
			if before, after := m.location(s.slots, u), m.location(s.trial, u); before == after || u > item {
				gain += weights[k] * (m.space.Distance(from, before) - m.space.Distance(to, after))
			}
		}
	}
	return gain
}

// publish offers the layout to the run, exactly costed.
func (s *Search) publish() {
	if s.improved {
		s.locations = s.model.expand(s.locations, s.slots, s.occupant)
		s.run.Offer(s.locations, s.model.problem.Cost(s.locations))
	}
	s.improved, s.unpublished = false, 0
}
