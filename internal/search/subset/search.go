package subset

import (
	"cmp"
	"context"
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
	// enumerate replaces best with any cheaper set, and reports whether it has seen them all.
	enumerate(best *candidate) bool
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
	if w.meter.Watch(ctx); m.Function != nil {
		w.f, w.smooth.Model, w.smooth.meter = &w.smooth, m, &w.meter
	} else {
		w.f = &w.quadratic
		w.quadratic.bind(m, &w.meter)
	}
	w.path.f, w.path.k, w.path.meter, w.path.floats = w.f, m.K, &w.meter, kernels.NewFloats[float64](m.Kernel)
}

// Search is a reusable workspace. The zero value is ready to use. Its methods need a model with 0 < K < N, and
// offer sets in ascending order to a run that has begun.
type Search struct {
	run       *engine.Run
	model     *Model
	workers   []*worker
	scheduler engine.Scheduler[task]
	breeder
}

// Begin binds a model and a run, and returns the start or else a greedy set, with its cost. It returns nil if the run
// ends too soon, but a small model gets its set whatever the limit.
func (s *Search) Begin(run *engine.Run, m *Model, start []int, seed uint64) ([]int, qap.Value, error) {
	const small = 3e6
	s.run, s.model, s.seed = run, m, seed
	w, rng := s.worker(0), random.New(seed, 0)
	if m.Function != nil || float64(m.K)*float64(m.Pairs.rowTicks())+30*float64(m.N) < small {
		w.meter.Watch(context.WithoutCancel(run.Context()))
	}
	first := candidate{items: slices.Clone(start)}
	if !w.f.complete(&first, &rng) {
		return nil, qap.Value{}, nil
	}
	return first.items, qap.Float(first.cost), w.smooth.failure
}

func (s *Search) worker(member int) *worker {
	for len(s.workers) <= member {
		s.workers = append(s.workers, new(worker))
	}
	s.workers[member].bind(s.run.Context(), s.model)
	return s.workers[member]
}

func (s *Search) offer(set candidate) { s.run.Offer(set.items, qap.Float(set.cost)) }

// Lp follows one path, and swaps from the rounding of each of its rounds.
func (s *Search) Lp(settings PathSettings) (engine.Stop, error) {
	w, rng := s.worker(0), random.New(s.seed, 1)
	var set, last candidate
	w.path.PathSettings, w.path.rng, w.path.steps = settings, &rng, 0
	w.path.follow(s.model.N, 0, func() {
		if set.items = w.path.round(set.items); slices.Equal(set.items, last.items) {
			return
		}
		last.items = append(last.items[:0], set.items...)
		if steps, ok := w.f.improve(&set, 0, &rng); ok {
			s.run.Count(steps)
			s.offer(set)
		}
	})
	s.run.Count(w.path.steps)
	return engine.Converged, w.smooth.failure
}

// Auto enumerates a small model. On any other it improves a population of sets, which come from the first set,
// from Lp paths, from greedy choices and from each other.
func (s *Search) Auto() (engine.Stop, error) {
	const enumerable = 3e7
	w := s.worker(0)
	if ticks := w.f.enumerationTicks(); ticks <= enumerable && (!s.run.Timed() || ticks <= s.run.WorkLeft()) {
		_, cost := s.run.Best()
		best := candidate{cost: cost.Float64()}
		finished := w.f.enumerate(&best)
		s.run.Count(int64(binomial(s.model.N, s.model.K)))
		if s.offer(best); finished {
			return engine.Optimal, nil
		}
		return engine.Budget, w.smooth.failure
	}
	s.begin(s.run, s.model)
	s.scheduler.LookAhead, s.scheduler.MostWorkers = populationSize, 0
	if s.model.Function != nil {
		s.scheduler.MostWorkers = 1
	}
	return engine.Budget, cmp.Or(s.scheduler.Run(s.run, s), w.smooth.failure)
}

// Plan is part of [engine.Planner].
func (s *Search) Plan(t *task, _ int) bool { return !s.failed && s.plan(s.run, t) }

// Learn is part of [engine.Planner].
func (s *Search) Learn(t *task) {
	s.run.Spend(float64(t.spent - t.charged))
	if s.failed = s.failed || t.failed; t.found {
		s.run.Count(t.steps)
		s.offer(t.set)
		s.admit(t.set)
	}
}

// Worker is part of [engine.Planner].
func (s *Search) Worker(member int) engine.Worker[task] { return s.worker(member) }

func (w *worker) Perform(t *task) {
	before := w.meter.Ticks
	if t.path {
		w.path.PathSettings = PathSettings{P: []float64{0.25, 0.5, 0.75}[t.rng.IntN(3)], MaxInner: pathSteps}
		w.path.rng, w.path.steps = &t.rng, 0
		w.path.follow(w.model.N, t.jitter, func() {})
		t.set.items, t.steps = w.path.round(t.set.items), w.path.steps
	}
	if t.found = len(t.set.items) == w.model.K || w.f.complete(&t.set, &t.rng); t.found {
		steps, ok := w.f.improve(&t.set, t.ticks, &t.rng)
		t.steps, t.found = t.steps+steps, ok
	}
	t.spent, t.failed = w.meter.Ticks-before, w.smooth.failure != nil
}
