package ordering

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

// evolveDense gives each dense piece of a feedback problem its share of the budget for a memetic search. That takes
// the place of annealing for it.
func (s *Search) evolveDense() error {
	const leastShare = 0.1
	if s.criterion != Feedback {
		return nil
	}
	parts := s.unsolved()
	left := s.sweepTicks(parts)
	for _, p := range parts {
		own := s.criterion.sweepTicks(&p.graph)
		if !p.dense(leastShare) || s.run.Context().Err() != nil {
			continue
		}
		work := math.Inf(1)
		if !s.run.Timed() {
			work = own / left * s.run.WorkLeft()
		}
		_, err := s.run.Phase("memetic", own/left, work, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) {
			return engine.Budget, s.evolve(p)
		}))
		if err != nil {
			return err
		}
		p.evolved, left = true, left-own
	}
	return nil
}

// evolve crosses locally optimal orders. The distance that survivors keep from each other falls to nothing as the
// budget runs out.
func (s *Search) evolve(p *piece) error {
	const fewest, most, closing = 8, 300, 0.97
	p.strip()
	run, parts, n := s.run, []*piece{p}, float64(p.graph.Size())
	work := run.WorkLeft()
	if run.Timed() {
		work = float64(s.cores()) * float64(run.TimeLeft())
	}
	// A descent takes about n^2 ticks. The generations then number about six times the population.
	size := int(min(max(0.4*math.Sqrt(max(work, 0)/(2000+n*n)), fewest), most))
	err := s.generation(parts, size, func(t *task) { t.make = breedDense })
	apart := s.meanDistance(p.offspring)
	for err == nil && !p.solved && run.Context().Err() == nil && run.Used() < 1 {
		s.survive(p, size, apart*(1-run.Used()/closing))
		err = s.generation(parts, size, func(t *task) {
			t.make = breedDense
			for k := range t.parents {
				a, b := p.population[t.rng.IntN(len(p.population))], p.population[t.rng.IntN(len(p.population))]
				if t.parents[k] = a.position; b.cost < a.cost {
					t.parents[k] = b.position
				}
			}
		})
	}
	return err
}

// breedDense descends from a random order, or from a cross of the parents.
func breedDense(w *worker, t *task) bool {
	p, l := t.piece, w.load(t.piece)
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
	if w.meter.Spend(1000 + 15*len(l.order)); p.narrow != nil {
		w.narrow.descend(w, p.narrow)
	} else {
		w.wide.descend(w, p.wide)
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
			l.order[chosen[v]], holder[at], at = v, -1, parents[1][v]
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
