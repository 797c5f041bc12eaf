package matching

import (
	"context"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// worker is one core's workspace. Nothing that it computes depends on what it did before.
type worker struct {
	m      *model
	ctx    context.Context
	meter  clock.Meter
	random random.Source
	steps  int64
	// team is set while the worker leads one search on all cores, and failed once a member of that has panicked.
	team   *team
	failed bool
	// slowness scales the counted work of a model that is too large for the caches, in sixteenths.
	slowness int

	arcTo         []int32 // one more than the index of the last arc of b that was seen to each location
	landed        []keptArc
	undoLog       []move
	region, freed []int32
	marks         marks
	accumulator   accumulator

	annealing annealing
	growth    growth
	chains    chains
	seeding   seeding
	fusion    fusion
	window    subproblem
}

func newWorker(ctx context.Context, m *model) *worker {
	w := &worker{m: m, ctx: ctx, arcTo: make([]int32, m.size), slowness: fullSpeed}
	w.meter.Watch(ctx)
	w.accumulator.at = make([]float32, m.size)
	for size := m.size; size > cachedVertices; size /= 2 {
		w.slowness += cachePenalty
	}
	return w
}

// fullSpeed is the slowness of a model that fits the caches.
const fullSpeed = 16

func (w *worker) spend(ticks int) { w.meter.Spend(ticks * w.slowness / fullSpeed) }

// slowed returns what spend would count for some work.
func (w *worker) slowed(work float64) float64 { return work * float64(w.slowness) / fullSpeed }

func (w *worker) resetMeter(ticks int64) {
	w.meter.Ticks = ticks
	w.meter.Poll()
}

func (w *worker) stopped() bool { return w.meter.Stopped() || w.failed }

func (w *worker) below(n int32) int32 { return int32(w.random.IntN(int(n))) }

// marks is a set of vertices that empties in constant time.
type marks struct {
	stamp []uint32
	now   uint32
}

func (k *marks) reset(size int32) {
	k.now++
	if k.now == 0 || len(k.stamp) != int(size) {
		k.stamp = grow.Zeroed(k.stamp, int(size))
		k.now = 1
	}
}

func (k *marks) has(v int32) bool { return k.stamp[v] == k.now }

// add reports whether v is new.
func (k *marks) add(v int32) bool {
	isNew := k.stamp[v] != k.now
	k.stamp[v] = k.now
	return isNew
}
