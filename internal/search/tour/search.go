// Package tour finds a short path through all items: the travelling salesman's problem without the way home. One more
// node, at the same distance from all, closes the path into a tour.
//
// A few items are solved exactly. Otherwise the greedy tour is improved by Or-3opt moves among near neighbours, which
// iterated local search restarts from small random changes (Martin, Otto and Felten).
package tour

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/search/nearest"
)

// Search is one search. Its own lengths are rounded, so it offers the run nothing: its owner costs the paths.
type Search struct {
	Distances nearest.Distances
	Seed      uint64
	// Found receives the items in their order, valid during the call: the last path, and in a watched run others before.
	Found func(order []int32)

	run *engine.Run
}

// Run improves on a path, given as the items in their order. If it reports optimal, no path is shorter than the last
// by more than slack.
func (s *Search) Run(run *engine.Run, start []int32) (optimal bool, slack float64, err error) {
	s.run = run
	n := s.Distances.Len()
	run.Allow(max(leastWork, min(smallItemWork*float64(n), largeWork+largeItemWork*float64(n))))
	if n <= alwaysExact || exactTicks(n) <= run.WorkLeft() {
		meter := run.Preparation(n <= alwaysExact)
		order, slack := shortestPath(s.Distances, &meter)
		if order == nil {
			return false, 0, nil
		}
		run.Count(1 << n)
		s.Found(order)
		return true, slack, nil
	}
	lists, err := s.neighbours(grow.Identity(nil, n), 1)
	if err != nil || s.ended() {
		return false, 0, err
	}
	greedy, err := s.greedy(lists)
	if err != nil {
		return false, 0, err
	}
	run.Count(1)
	if s.ended() {
		s.Found(greedy)
		return false, 0, nil
	}
	if s.length(greedy) < s.length(start) {
		start = greedy
	}
	s.improve(start, lists)
	return false, 0, nil
}

func (s *Search) ended() bool { return s.run.Context().Err() != nil }

// neighbours lists the nearest of some items, with a share of the work that such lists may take.
func (s *Search) neighbours(items []int, share float64) (*nearest.Lists, error) {
	breadth := len(items)
	if points, ok := s.Distances.(*metric.Table); ok {
		work := s.run.Effort() * neighbourWork
		if s.run.Timed() {
			work = neighbourShare * float64(s.run.TimeLeft()) * float64(s.run.Limits().Cores())
		}
		if affordable := share * work / points.PairTicks() / float64(len(items)); affordable < float64(breadth) {
			breadth = int(min(affordable/forestOverhead, mostBreadth))
		}
	}
	return nearest.Find(s.run, s.Distances, items, candidates, breadth)
}

func (s *Search) length(order []int32) (sum float64) {
	for k := 1; k < len(order); k++ {
		sum += s.Distances.Distance(int(order[k-1]), int(order[k]))
	}
	return sum
}

// improve descends from a path, and then kicks it until the budget is spent.
func (s *Search) improve(start []int32, lists *nearest.Lists) {
	run, rng := s.run, random.New(s.Seed, 0)
	l := newLocalSearch(s.Distances, lists, start)
	l.meter.Watch(run.Context())
	for _, item := range slices.Backward(start) {
		l.activate(item)
	}
	l.descend(false)
	round := max(roundWork, roundDistances*float64(len(start)*s.Distances.Ticks()))
	charged, shorter := int64(0), true
	for {
		run.Spend(float64(l.meter.Ticks - charged))
		charged = l.meter.Ticks
		if shorter && run.Watched() {
			s.Found(l.path())
		}
		if !run.Going() {
			break
		}
		shorter = false
		end := charged + int64(math.Ceil(min(round, run.WorkLeft())))
		for l.meter.Ticks <= end && !l.meter.Stopped() {
			shorter = l.kick(&rng) || shorter
		}
	}
	run.Count(l.steps)
	s.Found(l.path())
}

// Memory estimates the bytes of a search.
func Memory(items int) int64 {
	n := int64(items)
	exact := int64(0)
	if items <= mostExact {
		exact = 16 * n << n
	}
	return exact + (40*candidates+120)*n + 16*min(2*cachedForAnItem*n, mostCached) + 1<<20
}
