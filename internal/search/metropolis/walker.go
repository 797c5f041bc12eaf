package metropolis

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
)

// Walker is the workspace of one goroutine. Call [Walker.Begin] first. Its methods return early when their context ends.
type Walker struct {
	model  *Model
	memory *arena.Arena
	random random.Source
	meter  clock.Meter
	steps  int64
	chain  chain
}

// Begin binds the walker to a loaded model and a seed. What follows depends on nothing that came before. The walker claims
// the arena anew in each call, so others may use it in between.
func (w *Walker) Begin(m *Model, memory *arena.Arena, seed uint64) {
	w.model, w.memory = m, memory
	w.random = random.New(seed, 0)
	w.meter = clock.Meter{}
	w.steps = 0
}

// Work estimates the nanoseconds spent since Begin. It is computed from counts, so it repeats exactly.
func (w *Walker) Work() int64 { return w.meter.Ticks }

// Steps counts the swaps that annealing has made since Begin, and the pairs that tempering has offered to its replicas.
func (w *Walker) Steps() int64 { return w.steps }

// start puts the walker's chain at p.
func (w *Walker) start(ctx context.Context, p []int) *chain {
	w.memory.Claim(w, max(w.model.chainBytes(), arena.Square(w.model.n)))
	w.meter.Watch(ctx)
	w.meter.Spend(w.model.startTicks())
	w.chain.start(w.model, p, w.memory)
	return &w.chain
}

// sweep moves a chain, and reports whether there is time for more.
func (w *Walker) sweep(c *chain, temperature float64) bool {
	swaps := c.sweep(w.model, temperature, &w.random)
	w.steps += int64(swaps)
	return w.meter.Spend(w.model.sweepTicks() + swaps*w.model.swapTicks())
}

// Anneal cools p geometrically from hot to cold, both in units of cost, in about the given work. It leaves in p the best answer of
// the second half, by when the walk has left its start.
func (w *Walker) Anneal(ctx context.Context, p []int, work, hot, cold float64) {
	c := w.start(ctx, p)
	began := w.meter.Ticks
	secondHalf := false
	for {
		share := float64(w.meter.Ticks-began) / work
		if share >= 0.5 && !secondHalf {
			secondHalf = true
			c.forgetBest()
		}
		if !(share < 1) || !w.sweep(c, hot*math.Pow(cold/hot, share)) {
			break
		}
	}
	widen(p, c.Best)
}
