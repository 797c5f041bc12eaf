package ordering

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/internal/engine"
)

// Auto improves the order until the run's budget or time is spent, or every piece is solved.
func (s *Search) Auto(run *engine.Run) (engine.Stop, error) {
	s.run = run
	sweep := s.sweepTicks(s.unsolved())
	// The standard work is 30,000 sweeps of a small graph, some seconds for a middling one, and tens of sweeps of a huge one.
	run.Allow(max(1e8, min(30_000*sweep, 3e9+150*sweep, 5e9+20*sweep)))
	for _, stage := range []func() error{s.solveSmall, s.begin, s.evolveDense, s.annealAll} {
		if err := stage(); err != nil || run.Context().Err() != nil {
			return s.stop(engine.Budget), err
		}
	}
	return s.stop(engine.Budget), nil
}

func (s *Search) sweepTicks(parts []*piece) (sum float64) {
	for _, p := range parts {
		sum += s.criterion.sweepTicks(&p.graph)
	}
	return sum
}

// solveSmall solves the smallest pieces exactly, as many as a share of the budget pays for.
func (s *Search) solveSmall() error {
	const share = 0.9
	parts, left := s.unsolved(), share*s.run.WorkLeft()
	first := len(parts)
	for ; first > 0; first-- {
		ticks := s.criterion.exactTicks(parts[first-1].graph.Size())
		// Larger pieces that wait for a search keep at least their part of what is left.
		if ticks > left/float64(min(first, 4)) {
			break
		}
		left -= ticks
	}
	return s.generation(parts[first:], 1, func(t *task) { t.proves, t.make = true, solveExactly })
}

func solveExactly(w *worker, t *task) bool {
	if w.criterion.step == nil {
		return w.solveOrders(t.piece)
	}
	return w.solveSubsets(t.piece, w.criterion)
}

// begin gives each piece the reverse of its numbering and two constructions, so that even a short run has a sound order.
func (s *Search) begin() error {
	const leastShare, fewestVertices = 0.25, 48
	err := s.generation(s.unsolved(), 1, func(t *task) { t.make = reverseNumbering })
	if err != nil || s.run.Context().Err() != nil {
		return err
	}
	parts := s.unsolved()
	for _, p := range parts {
		p.offspring[0] = layout{append(p.offspring[0].position[:0], p.best.position...), p.best.cost}
		if s.criterion.mirrored && p.dense(leastShare) && p.graph.Size() >= fewestVertices {
			p.tabulate()
		}
	}
	return s.generation(parts, 2, func(t *task) { t.quick = true })
}

func reverseNumbering(w *worker, t *task) bool {
	l := w.load(t.piece)
	for k := range l.order {
		l.order[k] = int32(len(l.order) - 1 - k)
	}
	l.place()
	return true
}

// annealAll spends the rest of the budget on generations of equal work. After every few it halves the populations,
// and so doubles the length of each annealing.
func (s *Search) annealAll() error {
	const (
		largest, mostRepeats, sweepsForARepeat = 256, 3, 750
		apart                                  = 0.1  // the distance between survivors, at first
		reserve                                = 0.03 // of the time, for the last sweep
	)
	run, parts, fewest, cores := s.run, s.waiting(), 2, 0
	// budget is the work that is left, or the time on all the cores. A tick is about a nanosecond.
	budget := run.WorkLeft
	if run.Timed() {
		cores = s.cores()
		fewest, budget = cores, func() float64 { return (1 - reserve) * float64(cores) * float64(run.TimeLeft()) }
	}
	sweeps := max(budget(), 0) / max(s.sweepTicks(parts), 1)
	halvings := bits.Len(uint(min(math.Sqrt(sweeps)/8, largest)) / uint(2*fewest))
	repeats := 1 + int(min(sweeps/float64(fewest*sweepsForARepeat), mostRepeats-1))
	generations := (halvings + 1) * repeats
	for generation := 0; len(parts) > 0 && run.Context().Err() == nil; generation, parts = generation+1, s.waiting() {
		if run.Timed() {
			cores = s.cores()
			fewest = cores
		} else if generation == generations || budget() <= 0 {
			break
		}
		left := max(generations-generation, 1)
		size := fewest << ((left - 1) / repeats)
		perSweepTick := budget() / float64(left*size) / s.sweepTicks(parts)
		for _, p := range parts {
			s.survive(p, max(size/2, 1), apart*float64(left-1)/float64(generations))
		}
		err := s.generation(parts, size, func(t *task) {
			if t.length = int64(perSweepTick * s.criterion.sweepTicks(&t.piece.graph)); run.Timed() {
				t.length = min(t.length, int64(budget())/int64(cores))
			}
			// The first generation is fresh, but for one task that goes on from the best order.
			switch population := t.piece.population; {
			case generation > 0:
				t.parents = [2][]int32{population[t.index%len(population)].position, population[t.rng.IntN(len(population))].position}
			case t.index == size-1:
				t.parents = [2][]int32{population[0].position, population[0].position}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// cores counts those that a generation would get now.
func (s *Search) cores() int {
	return min(s.run.Cores(), s.scheduler.MostWorkers)
}
