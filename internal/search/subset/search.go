package subset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// candidate is a set of items in ascending order, and its cost.
type candidate struct {
	items []int
	cost  float64
}

// landscape is an objective with the local search that suits it. Methods report false if they have no set to give.
type landscape interface {
	// evaluate returns the objective at a fractional point, and writes its gradient.
	evaluate(gradient, x []float64) float64
	// complete extends a set to K items, and costs it.
	complete(set *candidate, rng *random.Source) bool
	// improve searches from a set for about the given ticks, and then swaps until no swap helps.
	improve(set *candidate, ticks int64, rng *random.Source) (steps int64, ok bool)
	// enumerate returns the cheapest set that it has seen, if any. If it finished, none is cheaper by more than rounding.
	enumerate() (best []int, rounding float64, finished bool)
	enumerationTicks() float64
}

// worker is the workspace of one core.
type worker struct {
	model     *Model
	meter     clock.Meter
	f         landscape
	quadratic quadratic
	smooth    smooth
	path      path
}

func (w *worker) bind(ctx context.Context, m *Model) {
	w.model, w.smooth.failure = m, nil
	w.meter.Watch(ctx)
	if m.Function != nil {
		w.smooth.Model, w.smooth.meter = m, &w.meter
		w.f = &w.smooth
	} else {
		w.quadratic.bind(m, &w.meter)
		w.f = &w.quadratic
	}
	w.path.f, w.path.k, w.path.meter = w.f, m.K, &w.meter
	w.path.floats = kernels.NewFloats[float64](m.Kernel)
}

// Search is a reusable workspace. Its methods need a model with 0 < K < N, and offer the run sets in ascending order.
type Search struct {
	Seed uint64
	// Start lists the items of a first set, which may be fewer than K.
	Start []int
	// Cost costs a set from the user's own data. A proof is stated in these costs, since the model's are rounded.
	Cost func(items []int) qap.Value

	run        *engine.Run
	model      *Model
	proving    bool
	failed     bool
	workers    []*worker
	scheduler  engine.Scheduler[task]
	population population
}

// Lp follows one path, and swaps from the rounding of each of its rounds.
func (s *Search) Lp(run *engine.Run, m *Model, settings PathSettings) (engine.Stop, error) {
	s.run, s.model, s.proving = run, m, false
	m.shrinkPenalties()
	if ok, err := s.offerFirst(); !ok {
		return engine.Budget, err
	}
	w, rng := s.worker(0), random.New(s.Seed, 1)
	var set candidate
	var last []int
	w.path.PathSettings, w.path.rng, w.path.steps = settings, &rng, 0
	w.path.follow(m.N, 0, func() {
		set.items = w.path.round(set.items)
		if slices.Equal(set.items, last) {
			return
		}
		last = append(last[:0], set.items...)
		if steps, ok := w.f.improve(&set, 0, &rng); ok {
			run.Count(steps)
			s.offer(set)
		}
	})
	run.Count(w.path.steps)
	return engine.Converged, w.smooth.failure
}

// Auto enumerates a small model. On any other it improves a population of sets, which come from the first set,
// from peeling, from Lp paths, from greedy choices and from each other.
func (s *Search) Auto(run *engine.Run, m *Model) (engine.Stop, error) {
	s.run, s.model, s.failed = run, m, false
	ticks := s.worker(0).f.enumerationTicks()
	s.proving = ticks <= enumerableWork && (!run.Timed() || ticks <= run.WorkLeft())
	if !s.proving {
		m.shrinkPenalties()
	}
	if ok, err := s.offerFirst(); !ok {
		return engine.Budget, err
	}
	if s.proving {
		if err := s.enumerate(); err != nil || !run.Going() {
			return engine.Budget, err
		}
		m.shrinkPenalties() // they were too large even for the enumeration
	}
	s.population.begin(run, m, s.Seed)
	s.scheduler.LookAhead, s.scheduler.MostWorkers = populationSize, 0
	if m.Function != nil {
		s.scheduler.MostWorkers = 1
	}
	err := s.scheduler.Run(run, planner{s})
	return engine.Budget, cmp.Or(err, s.workers[0].smooth.failure)
}

// offerFirst completes the start greedily, and reports whether the search can go on.
func (s *Search) offerFirst() (bool, error) {
	m, w, rng := s.model, s.worker(0), random.New(s.Seed, 0)
	small := m.Function != nil || float64(m.K)*float64(m.Pairs.rowTicks())+2*treeTicks*float64(m.N) < firstSetWork
	w.meter = s.run.Preparation(small)
	first := candidate{items: slices.Clone(s.Start)}
	if !w.f.complete(&first, &rng) || w.smooth.failure != nil {
		return false, w.smooth.failure
	}
	s.offer(first)
	return s.run.Going(), nil
}

func (s *Search) enumerate() error {
	w := s.worker(0)
	best, rounding, finished := w.f.enumerate()
	if best == nil {
		return w.smooth.failure
	}
	cost := s.Cost(best)
	s.run.Count(int64(binomial(s.model.N, s.model.K)))
	s.run.Offer(best, cost)
	if _, exact := cost.Int64(); !exact { // an exact cost that seems to be less may not be
		rounding += 0x1p-52 * math.Abs(cost.Float64())
	}
	if finished {
		s.run.Raise(engine.Rounded(cost, rounding))
		s.run.Review()
	}
	return w.smooth.failure
}

func (s *Search) worker(member int) *worker {
	for len(s.workers) <= member {
		s.workers = append(s.workers, new(worker))
	}
	s.workers[member].bind(s.run.Context(), s.model)
	return s.workers[member]
}

func (s *Search) offer(set candidate) {
	cost := qap.Float(set.cost)
	if s.proving {
		cost = s.Cost(set.items)
	}
	s.run.Offer(set.items, cost)
}

// planner is the memetic search as an [engine.Planner].
type planner struct{ *Search }

func (s planner) Plan(t *task, _ int) bool { return !s.failed && s.population.plan(s.run, t) }

func (s planner) Learn(t *task) {
	s.population.settle(s.run, t)
	s.failed = s.failed || t.failed
	if t.found {
		s.run.Count(t.steps)
		s.offer(t.set)
		s.population.admit(t.set)
	}
}

func (s planner) Worker(member int) engine.Worker[task] { return s.worker(member) }

func (w *worker) Perform(t *task) {
	before := w.meter.Ticks
	if w.construct(t) {
		steps, ok := w.f.improve(&t.set, t.ticks, &t.rng)
		t.steps += steps
		t.found = ok
	}
	t.spent = w.meter.Ticks - before
	t.failed = w.smooth.failure != nil
}

// construct gives the task a set of K items.
func (w *worker) construct(t *task) bool {
	switch t.origin {
	case byPeeling:
		return w.quadratic.peel(&t.set)
	case byPath:
		w.path.PathSettings = PathSettings{P: pathExponents[t.rng.IntN(len(pathExponents))], MaxInner: pathSteps}
		w.path.rng, w.path.steps = &t.rng, 0
		w.path.follow(w.model.N, t.jitter, func() {})
		t.set.items, t.steps = w.path.round(t.set.items), w.path.steps
	}
	return len(t.set.items) == w.model.K || w.f.complete(&t.set, &t.rng)
}
