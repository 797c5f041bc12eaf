package twoopt

import (
	"context"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/qap"
)

// Search is the workspace of one goroutine. Call [Search.Begin] first.
//
// Its methods take a permutation that avoids the forbidden pairs, overwrite it with the best one that they
// meet, and return that one's cost. They return early, in the same way, when the context ends.
type Search struct {
	// Improved, if not nil, hears of a method's best answer now and then while the method runs.
	// The permutation is valid only during the call.
	Improved func(p []int, cost qap.Value)
	// MostWork, if positive, hurries each call of Anneal or Wander so that it takes about that much [Search.Work] at most.
	// The work of a proposal is hard to foresee, because a swap that is made costs a thousand times one that is not.
	MostWork int64

	model  *Model
	meter  clock.Meter
	random random.Source
	steps  int64
	memory arena.Arena

	lanes   searcher // the one of the walkers that is in use
	walkers [laneTypes]searcher
}

// searcher is a walker of any lane.
type searcher interface {
	bind(s *Search, d anyFactors)
	descend(p []int) qap.Value
	tabuSearch(p []int, steps int64, settings TabuSettings) qap.Value
	sprint(p []int, steps int64, tenure int) qap.Value
	anneal(p []int, plan schedule) qap.Value
	uphillCost(p []int) float64
}

// Begin binds the search to a loaded model and a seed. What follows depends on nothing that came before.
func (s *Search) Begin(m *Model, seed uint64) {
	s.model, s.random, s.steps, s.meter = m, random.New(seed, 0), 0, clock.Meter{}
	lane := m.lanes.laneType()
	if s.walkers[lane] == nil {
		s.walkers[lane] = m.factors[lane].newWalker()
	}
	s.lanes = s.walkers[lane]
	s.lanes.bind(s, m.factors[lane])
}

// Model returns the model that the search has begun on.
func (s *Search) Model() *Model { return s.model }

// Steps counts the swaps since Begin, and for annealing the proposed ones.
func (s *Search) Steps() int64 { return s.steps }

// Work estimates the nanoseconds spent since Begin. It is computed from counts, so it repeats exactly.
func (s *Search) Work() int64 { return s.meter.Ticks }

// Descend makes the best swap until none improves. On a sparse model, or with two classes, it takes the items in turn, and makes
// each one's best swap. On a large dense one it begins with the best swaps within blocks of items.
func (s *Search) Descend(ctx context.Context, p []int) qap.Value {
	s.meter.Watch(ctx)
	return s.lanes.descend(p)
}

// Tabu makes the given number of steps of Taillard's robust tabu search.
func (s *Search) Tabu(ctx context.Context, p []int, steps int64, settings TabuSettings) qap.Value {
	s.meter.Watch(ctx)
	return s.lanes.tabuSearch(p, steps, settings)
}

// Sprint makes the given number of steps of a simpler tabu search, whose steps take half as long on a few dozen items. Two items
// that it has swapped may not be swapped again for tenure steps on average, and at most n/2. About 5 suits data without structure.
// It never forces a move, so it stays nearer to its start than Tabu.
func (s *Search) Sprint(ctx context.Context, p []int, steps int64, tenure int) qap.Value {
	s.meter.Watch(ctx)
	return s.lanes.sprint(p, steps, tenure)
}

// Anneal proposes the given number of swaps while the temperature falls geometrically from hot to cold,
// both in units of cost. With no proposals given, the fall lasts until the context's deadline.
func (s *Search) Anneal(ctx context.Context, p []int, proposals int64, hot, cold float64) qap.Value {
	s.meter.Watch(ctx)
	return s.lanes.anneal(p, newSchedule(ctx, proposals, hot, cold))
}

// Wander is Anneal at one temperature, except that if it meets nothing better than p, it leaves p where the walk ends.
func (s *Search) Wander(ctx context.Context, p []int, proposals int64, temperature float64) qap.Value {
	s.meter.Watch(ctx)
	return s.lanes.anneal(p, schedule{hot: temperature, cold: temperature, proposals: proposals, keepLast: true})
}

// UphillCost returns the mean cost of each item's cheapest uphill swap from p, which it leaves alone. At a local
// minimum that is the natural unit of temperature.
func (s *Search) UphillCost(ctx context.Context, p []int) float64 {
	s.meter.Watch(ctx)
	return s.lanes.uphillCost(p)
}

// Rise is the former name of UphillCost.
//
// Deprecated: use [Search.UphillCost].
func (s *Search) Rise(ctx context.Context, p []int) float64 { return s.UphillCost(ctx, p) }

// Memory returns the block that holds the search's large tables, which package lp borrows between its calls.
func (s *Search) Memory() *arena.Arena { return &s.memory }
