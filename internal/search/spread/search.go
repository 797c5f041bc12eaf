// Package spread chooses K of N items whose least distance from each other is as large as possible: the max-min
// diversity, or p-dispersion, problem.
//
// It starts from Kennard and Stone's greedy set. A better set is an independent set in the graph that joins the items
// within the best distance so far, the threshold. A local search looks for one, and each success raises the threshold.
// No table of all pairs is stored.
package spread

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/qap"
)

// Problem has 0 < K < N. It is only read, so goroutines share it.
type Problem struct {
	N, K int
	// Row writes the distances from item i, which may be negative, to dst. That has room for [metric.Padded] of them.
	Row      func(dst []float64, i int)
	RowTicks int
	// Triangular says that the distances obey the triangle inequality.
	Triangular bool
	// Ceiling, if not nil, has each item's distance from the nearest of those that are chosen in any case.
	Ceiling []float64
}

// choice is K items, and the least distance that any of them has from another or from a fixed item.
type choice struct {
	items []int
	least float64
}

// search is one call of Solve.
type search struct {
	*Problem
	run   *engine.Run
	meter clock.Meter
	row   []float64
	best  choice
}

// Solve offers the run sets in ascending order, each at the cost of minus its least distance. The start is nil or K items.
func Solve(run *engine.Run, p *Problem, start []int, seed uint64) error {
	s := &search{Problem: p, run: run, row: make([]float64, metric.Padded(p.N)), best: choice{least: math.Inf(-1)}}
	greedyWork := float64(p.K) * float64(p.RowTicks+p.N)
	pair := s.begin(start, greedyWork)
	if s.best.items == nil {
		return nil
	}
	if p.K == 1 {
		s.certify()
		return nil
	}
	run.Allow(min(max(itemWork*float64(p.N), leastWork), mostWork) + greedyPasses*greedyWork)
	s.meter.Watch(run.Context())
	if before := s.meter.Ticks; pair != nil {
		if pair.improve(s, pairShare*run.WorkLeft()) {
			s.greedy(pair.ends[:])
		}
		run.Spend(float64(s.meter.Ticks - before))
	}
	count := untimedChains
	if run.Timed() {
		count = run.Cores()
	} else if greedyWork > dearGreedy*run.WorkLeft() {
		count = 1
	}
	return s.runChains(count, seed)
}

// begin offers the start and the greedy set. It returns the search for the farthest pair, if that set began with one.
func (s *search) begin(start []int, greedyWork float64) *farthestPair {
	pairWork := float64(s.N) * float64(s.RowTicks+s.N)
	s.meter = s.run.Preparation(greedyWork <= smallWork)
	var pair *farthestPair
	var first []int
	if s.Ceiling == nil {
		if pairWork > smallWork {
			pairWork = max(firstRows*float64(s.RowTicks+s.N), greedyWork/10)
			if s.Triangular { // few rows are usually enough
				pairWork = max(pairWork, smallWork/4)
			}
		}
		pair = newFarthestPair(s.N)
		pair.improve(s, 2*pairWork)
		first = pair.ends[:]
	}
	s.greedy(first)
	if start != nil {
		s.greedy(start)
	}
	return pair
}

func (s *search) offer(c choice) {
	if c.least > s.best.least {
		s.best = choice{slices.Sorted(slices.Values(c.items)), c.least}
		s.run.Offer(s.best.items, qap.Float(-c.least))
	}
}

// certify tells the run that no set beats the search's best, which is not the run's own once that has met its target.
// Distances are only compared, so nothing rounds.
func (s *search) certify() { s.run.Raise(engine.Exact(qap.Float(-s.best.least))) }

// runChains spends the budget in rounds. The chains are independent, so each finds an arrangement of its own.
func (s *search) runChains(count int, seed uint64) error {
	run, chains := s.run, make([]*chain, count)
	for k := range chains {
		chains[k] = newChain(s.Problem, s.best, random.New(seed, uint64(k)))
	}
	var loop engine.Loop
	for round := 0; run.Going(); round++ {
		work := min(roundWork, run.WorkLeft()/float64(count))
		proving := round == 0 && s.N <= mostForProof
		if proving {
			work = min(work*(1-proofShare), warmUpWork*float64(s.N*s.N))
		}
		err := loop.Each(run, count, func(_, k int) { chains[k].advance(run.Context(), int64(work)+1) })
		if err != nil {
			return err
		}
		for _, c := range chains {
			run.Spend(float64(c.meter.Ticks))
			run.Count(c.steps)
			c.meter, c.steps = clock.Meter{}, 0
			s.offer(c.best)
		}
		if proving && s.prove(min(proofShare*run.WorkLeft(), mostProofWork)) {
			s.certify()
			break
		}
	}
	return nil
}

// Memory estimates the bytes of a search on so many cores.
func Memory(items, cores int) int64 {
	n := int64(items)
	small := min(n, mostForProof)
	cached := min(cachedForAnItem*n+leastCached, n*n) + n
	return 32*n + 16*small*small + int64(max(cores, untimedChains))*(120*n+24*cached)
}
