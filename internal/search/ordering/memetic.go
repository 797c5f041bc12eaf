package ordering

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

// evolveDense gives each dense component of a feedback problem its share of the budget for a memetic search. That takes
// the place of annealing for it.
func (s *Search) evolveDense() error {
	if s.criterion != Feedback {
		return nil
	}
	components := s.unsolved()
	left := s.sweepTicks(components)
	for _, p := range components {
		own := s.criterion.sweepTicks(&p.graph)
		share := own / left
		if !p.dense(memeticShare) || len(components) > 1 && share*s.workLeft() < leastMemeticWork {
			continue
		}
		err := s.phase("memetic", share, func() error { return s.evolve(p) })
		if err != nil || !s.run.Going() {
			return err
		}
		p.searched = true
		left -= own
	}
	return nil
}

// phase runs a search on a share of the time or work that is left.
func (s *Search) phase(label string, share float64, search func() error) error {
	work := math.Inf(1)
	if !s.run.Timed() {
		work = share * s.run.WorkLeft()
	}
	_, err := s.run.Phase(label, share, work, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) {
		return engine.Budget, search()
	}))
	return err
}

// evolve crosses locally optimal orders. The distance that survivors keep from each other falls to nothing as the
// budget runs out.
func (s *Search) evolve(p *component) error {
	p.strip()
	run, only, n := s.run, []*component{p}, float64(p.graph.Size())
	descents := s.workLeft() / (2000 + n*n) // each takes about n^2 ticks
	size := int(min(max(memeticFactor*math.Sqrt(descents), fewestMemetic), mostMemetic))
	err := s.generation(only, size, func(t *task) { t.make = generateDense })
	distance := s.meanDistance(p.offspring)
	for err == nil && !p.solved && run.Going() {
		s.survive(p, size, distance*(1-run.Used()/diversityEnd))
		err = s.generation(only, size, func(t *task) {
			t.make = generateDense
			t.parents[0] = tournament(p.population, &t.rng)
			t.parents[1] = tournament(p.population, &t.rng)
		})
	}
	return err
}

// tournament returns the cheaper of two random orders.
func tournament(population []individual, rng *random.Source) []int32 {
	a, b := population[rng.IntN(len(population))], population[rng.IntN(len(population))]
	if b.cost < a.cost {
		return b.position
	}
	return a.position
}

// generateDense descends from a random order, or from a cross of the parents.
func generateDense(w *worker, t *task) bool {
	p, l := t.component, w.load(t.component)
	switch {
	case t.parents[0] == nil:
		for v := range l.order {
			l.order[v] = int32(v)
		}
		random.Shuffle(&l.rng, l.order)
	case l.rng.IntN(2) == 0:
		l.crossCycles(t.parents)
	default:
		l.crossOrders(t.parents)
	}
	for at, v := range l.order {
		l.position[v] = int32(at)
	}
	w.meter.Spend(1000 + 15*len(l.order))
	if p.integer != nil {
		w.integer.descend(w, p.integer)
	} else {
		w.real.descend(w, p.real)
	}
	return true
}

// crossCycles gives each vertex its position in one of the parents, by a toss for each cycle that they form.
func (l *line) crossCycles(parents [2][]int32) {
	holder := grow.To(l.buckets, len(l.order)) // of each position in the first parent, until its cycle is done
	for v, at := range parents[0] {
		holder[at] = int32(v)
	}
	for first := range holder {
		chosen := parents[l.rng.Uint64()&1]
		for at := int32(first); holder[at] >= 0; {
			v := holder[at]
			l.order[chosen[v]] = v
			holder[at] = -1
			at = parents[1][v]
		}
	}
	l.buckets = holder
}

// crossOrders takes the first parent, and puts a random half of its vertices in the order that they have in the second.
func (l *line) crossOrders(parents [2][]int32) {
	second := grow.To(l.buckets, len(l.order))
	for v, at := range parents[0] {
		l.order[at], second[parents[1][v]] = int32(v), -1
		if l.rng.Uint64()&1 == 0 {
			l.order[at], second[parents[1][v]] = -1, int32(v)
		}
	}
	next := 0
	for at, v := range l.order {
		for ; v < 0; next++ {
			v = second[next]
		}
		l.order[at] = v
	}
	l.buckets = second
}
