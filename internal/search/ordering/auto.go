package ordering

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/internal/engine"
)

// Auto improves the order until the run's budget or time is spent, or every component is solved.
func (s *Search) Auto(run *engine.Run) (engine.Stop, error) {
	s.run = run
	work, stages := s.standardWork(), []func() error{s.solveSmall, s.construct}
	if s.Bound {
		work /= 1 - boundShare
		stages = append(stages, func() error { return s.packCycles(boundShare) })
	}
	run.Allow(work)
	for _, stage := range append(stages, s.evolveDense, s.coverCycles, s.annealAll) {
		if err := stage(); err != nil || run.Context().Err() != nil {
			return engine.Budget, err
		}
	}
	return engine.Budget, nil
}

func (s *Search) standardWork() float64 {
	sweep := s.sweepTicks(s.unsolved())
	small := cmp.Or(s.criterion.smallSweeps, smallSweeps) * sweep
	return max(leastWork, min(small, middlingWork+middlingSweeps*sweep, hugeWork+hugeSweeps*sweep))
}

// taskLength is the work or the time of so many sweeps of a component.
func (s *Search) taskLength(p *component, sweeps float64) int64 {
	length := sweeps * s.criterion.sweepTicks(&p.graph)
	if s.run.Timed() {
		length = min(length, (1-lastSweepShare)*float64(s.run.TimeLeft()))
	}
	return int64(length)
}

func (s *Search) sweepTicks(components []*component) (sum float64) {
	for _, p := range components {
		sum += s.criterion.sweepTicks(&p.graph)
	}
	return sum
}

// solveSmall solves the smallest components exactly, as many as a share of the budget pays for.
func (s *Search) solveSmall() error {
	components, left := s.unsolved(), exactShare*s.run.WorkLeft()
	first := len(components)
	for ; first > 0; first-- {
		ticks := s.criterion.exactTicks(components[first-1].graph.Size())
		if ticks > left/float64(min(first, exactParts)) {
			break
		}
		left -= ticks
	}
	return s.generation(components[first:], 1, func(t *task) { t.make = solveExactly })
}

// construct gives each component the reverse of its numbering and two constructions, so that even the shortest run has
// a sound order. That takes linear time, and a spent budget does not cut it short.
func (s *Search) construct() error {
	s.scheduler.Finite = true
	defer func() { s.scheduler.Finite = false }()
	for _, p := range s.unsolved() {
		p.shrinkPenalties(s.criterion)
	}
	err := s.generation(s.unsolved(), 1, func(t *task) { t.make = reverseNumbering })
	if err != nil || s.run.Context().Err() != nil {
		return err
	}
	components := s.unsolved()
	for _, p := range components {
		p.offspring = append(p.offspring[:0], individual{slices.Clone(p.best.position), p.best.cost})
		if s.criterion.mirrored && p.dense(tableShare) && p.graph.Size() >= fewestForTable {
			p.tabulate()
		}
	}
	return s.generation(components, 2, func(t *task) { t.quick = true })
}

func reverseNumbering(w *worker, t *task) bool {
	l := w.load(t.component)
	for k := range l.order {
		l.order[k] = int32(len(l.order) - 1 - k)
	}
	l.place()
	return true
}

// annealAll spends the rest of the budget on generations of equal work. After every few it halves the populations,
// and so doubles the length of each annealing.
func (s *Search) annealAll() error {
	run, components := s.run, s.waiting()
	fewest := s.smallestPopulation()
	sweeps := s.workLeft() / max(s.sweepTicks(components), 1)
	halvings := bits.Len(uint(min(math.Sqrt(sweeps)/populationDivisor, largestPopulation)) / uint(2*fewest))
	repeats := 1 + int(min(sweeps/float64(fewest*sweepsForARepeat), mostRepeats-1))
	generations := (halvings + 1) * repeats
	// A timed run goes on with its smallest populations until the limit.
	for generation := 0; len(components) > 0 && run.Going() && (run.Timed() || generation < generations); generation++ {
		left := max(generations-generation, 1)
		size := s.smallestPopulation() << ((left - 1) / repeats)
		sweepsEach := s.workLeft() / float64(left*size) / s.sweepTicks(components)
		for _, p := range components {
			s.survive(p, max(size/2, 1), survivorDistance*float64(left-1)/float64(generations))
		}
		err := s.generation(components, size, func(t *task) {
			t.length = s.taskLength(t.component, sweepsEach)
			// The first generation is fresh, but for one task that goes on from the best order.
			switch population := t.component.population; {
			case generation > 0:
				t.parents[0] = population[t.index%len(population)].position
				t.parents[1] = population[t.rng.IntN(len(population))].position
			case t.index == size-1:
				t.parents = [2][]int32{population[0].position, population[0].position}
			}
		})
		if err != nil {
			return err
		}
		components = s.waiting()
	}
	return nil
}

// smallestPopulation keeps every core busy. Without a time limit it must not depend on the cores.
func (s *Search) smallestPopulation() int {
	if s.run.Timed() {
		return s.cores()
	}
	return 2
}

// workLeft is the rest of the budget, or of the time on all the cores.
func (s *Search) workLeft() float64 {
	if s.run.Timed() {
		return (1 - lastSweepShare) * float64(s.cores()) * float64(s.run.TimeLeft())
	}
	return s.run.WorkLeft()
}

// cores counts those that a generation would get now.
func (s *Search) cores() int {
	return min(s.run.Cores(), s.scheduler.MostWorkers)
}
