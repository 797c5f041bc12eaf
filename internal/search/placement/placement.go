// Package placement is the multilevel search for sparse flows on a space, in memory that grows with the items and edges.
//
// Flows that form a stencil are first laid flat, which is often optimal. The search constructs a few layouts by
// recursive bisection, with and without the flows' own axes, and anneals the best. Then comes a large neighbourhood
// search, which takes one region after another and rebuilds it, anneals it or solves it as a dense window.
//
// A slot is a seat that an item may take. A location has as many as its capacity, less its fixed items. A layout gives
// each item a slot.
package placement

import (
	"cmp"
	"fmt"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/space"
)

// Search is one run of the method.
type Search struct {
	// First is a feasible answer.
	First []int

	run     *engine.Run
	seating *seating
	model   *model
	// locationAt, if not nil, gives the user's location for each of the model's, which is on a rule in place of a table.
	locationAt []int
	// axes are those of a stencil, or nil, and laidFlat says that it has had a layout of its own.
	axes     []axis
	laidFlat bool
	source   random.Source
	// cores counts the most workers that have run at once. Only a timed run may depend on it.
	cores int
	// failure is the first error of a task.
	failure error

	// slots and occupant are the best layout, except during a cooling. trial equals slots, except within adopt.
	slots, occupant, trial []int32
	moved                  []int32
	// improved says that the run has yet to hear of the layout, and unoffered is the work since it last did.
	improved  bool
	unoffered float64
	answer    []int
}

// New finds the first answer to a problem that [Suits] the search.
func New(p *Problem, seed uint64) (*Search, error) {
	if slots := p.countSlots(); slots > space.MaxLocations {
		return nil, fmt.Errorf("the locations have %d seats, and the most is %d; lower the capacities", slots, space.MaxLocations)
	}
	seats := newSeating(p, nil)
	first, err := seats.firstAnswer()
	if err != nil {
		return nil, err
	}
	return &Search{First: first, seating: seats, source: random.New(seed, 0)}, nil
}

// Search makes the search an [engine.Method].
func (s *Search) Search(run *engine.Run) (engine.Stop, error) {
	s.run = run
	if !s.prepare(false) {
		return engine.Budget, nil
	}
	defer s.offer()
	if s.model.isArrangement() {
		return s.arrange()
	}
	run.Allow(s.model.standardWork())
	stages := []func() error{s.construct, s.annealTree}
	if s.model.tree == nil {
		stages = []func() error{s.construct, s.findNear, s.cool}
	}
	for _, stage := range stages {
		err := stage()
		if err != nil || !run.Going() {
			return engine.Budget, err
		}
	}
	return s.improveRegions()
}

// OfferStencil offers the run a flat layout and a bound, if the flows form a stencil. It is for runs that then take
// another method.
func (s *Search) OfferStencil(run *engine.Run) {
	s.run = run
	if p := s.seating.problem; p.mayBeLattice() && len(p.Flows.From) <= mostStencilDegree*p.Flows.Vertices {
		s.prepare(true)
	}
}

// prepare proves the bound, and makes the model and its first layout. It reports whether the search goes on.
func (s *Search) prepare(onlyStencil bool) bool {
	p := s.seating.problem
	meter := s.run.Preparation(false)
	flows := undirected(p.Flows, &meter)
	if flows == nil {
		return false
	}
	found := findStencil(flows, &meter)
	if found == nil && onlyStencil {
		return false
	}
	if restated, locationAt := p.onRule(&meter); restated != nil {
		p, s.seating, s.locationAt = restated, newSeating(restated, nil), locationAt
	}
	var flat []int
	if found != nil {
		flat = found.layOut(p, &meter)
	}
	if flat != nil {
		s.seating = newSeating(p, flat)
	} else if onlyStencil {
		return false
	}
	s.run.Raise(p.bound(flows, &meter))
	s.run.Review()
	s.model = newModel(s.seating, flows, &meter)
	if s.model == nil {
		return false
	}
	if s.model.arcs() == 0 && !onlyStencil { // no flow has an end that can move
		_, cost := s.run.Best()
		s.run.Raise(engine.Exact(cost))
		return false
	}
	s.restore(s.model.firstSlots())
	s.improved = len(p.Start) == 0 // breadth-first order is mostly better than the user's
	if found != nil {
		s.axes = found.axes(s.model.original)
	}
	if flat != nil {
		s.layFlat(flat)
	}
	s.offer()
	return !s.run.Settled()
}

// layFlat adopts the layout of a stencil, as far as the constraints allow.
func (s *Search) layFlat(locations []int) {
	m := s.model
	t := task{region: &m.region, slots: m.slotsOf(m.original, locations)}
	t.valid = new(repairer).complete(&m.region, t.slots) == nil
	s.adopt(&t)
	s.laidFlat = true
}

// restore makes some slots the present layout.
func (s *Search) restore(slots []int32) {
	s.slots = slots
	s.trial = append(s.trial[:0], slots...)
	s.occupant = occupants(s.occupant, slots, len(s.model.locations))
}

// Worker serves every planner of the search.
func (s *Search) Worker(member int) engine.Worker[task] {
	s.cores = max(s.cores, member+1)
	return newWorker(s.run.Context(), s.model, s.run.Kernel())
}

// schedule runs a planner's tasks, and returns the first failure.
func (s *Search) schedule(scheduler *engine.Scheduler[task], planner engine.Planner[task]) error {
	err := scheduler.Run(s.run, planner)
	return cmp.Or(err, s.failure)
}

// adopt takes a task's layout unless it is worse than the present one, and returns the gain. The task's region must
// still hold its items.
func (s *Search) adopt(t *task) (gain float64) {
	s.run.Spend(float64(t.ticks))
	s.unoffered += float64(t.ticks)
	s.failure = cmp.Or(s.failure, t.failure)
	if !t.valid {
		return 0
	}
	s.run.Count(int64(len(t.slots) * max(1, t.sweeps)))
	whole := t.region == &s.model.region
	s.moved = s.moved[:0]
	for i, slot := range t.slots {
		item := int32(i)
		if !whole {
			item, slot = t.items[i], t.members[slot]
		}
		if slot != s.slots[item] {
			s.trial[item] = slot
			s.moved = append(s.moved, item)
		}
	}
	if t.operation != equilibrate {
		gain = s.trialGain()
	}
	if gain < 0 {
		for _, item := range s.moved {
			s.trial[item] = s.slots[item]
		}
		return 0
	}
	s.acceptTrial()
	s.improved = s.improved || gain > 0
	if whole || s.unoffered > offerInterval*float64(s.model.taskTicks()) {
		s.offer()
	}
	return gain
}

// trialGain returns what the moves of the trial save. An edge between two moved items counts at the lower.
func (s *Search) trialGain() (gain float64) {
	m := s.model
	for _, item := range s.moved {
		from, to := m.location(s.slots, item), m.location(s.trial, item)
		weights := m.flows.Weights(item)
		for k, u := range m.flows.Neighbours(item) {
			before, after := m.location(s.slots, u), m.location(s.trial, u)
			if u > item || s.trial[u] == s.slots[u] {
				gain += weights[k] * (m.space.Distance(from, before) - m.space.Distance(to, after))
			}
		}
	}
	return gain
}

func (s *Search) acceptTrial() {
	for _, item := range s.moved {
		s.occupant[s.slots[item]] = none
	}
	for _, item := range s.moved {
		s.slots[item] = s.trial[item]
		s.occupant[s.trial[item]] = item
	}
}

// offer gives the run the layout, exactly costed, if that has improved.
func (s *Search) offer() {
	if s.improved {
		s.answer = s.model.expand(s.answer, s.slots, s.occupant)
		cost := s.model.problem.Cost(s.answer)
		if s.locationAt != nil {
			for item, cell := range s.answer {
				s.answer[item] = s.locationAt[cell]
			}
		}
		s.run.Offer(s.answer, cost)
		s.run.Review()
	}
	s.improved, s.unoffered = false, 0
}
