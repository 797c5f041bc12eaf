package twoopt

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
)

const panel = kernels.Panel

// A sprint saves rememberTicks + n of the work of a step of robust tabu search.
const rememberTicks = 110

// triangle holds the cost of every swap. A swap costs one matrix-vector product and one pass, which also finds the minimum.
type triangle[T kernels.Lane, S kernels.Sum] struct {
	kernels.Table[T, S]
	tables kernels.Tables[T, S]

	// A fill computes so many columns of H together, so that each part of F comes from memory once for all.
	batch                int
	costs                []T
	swapTicks, fillTicks int
	batchedLane          int // picoseconds for a lane of F, in a product with a batch
}

// resize makes room for a permutation of n items, in whole vectors.
func (t *triangle[T, S]) resize(n int) {
	padded := (n + panel - 1) &^ (panel - 1)
	t.N, t.P, t.Best, t.Owner = n, grow.To(t.P, padded)[:n], grow.To(t.Best, padded)[:n], grow.To(t.Owner, n)
}

// scratchLanes bounds what takeScratch takes, with the arena's padding.
func scratchLanes(factors, stride int) int {
	return (factors + 1) * (blockRange*max(stride, panel) + panel)
}

// takeScratch takes the memory for a fill, once the triangle has its factors.
func (t *triangle[T, S]) takeScratch(memory *arena.Arena) {
	t.batch = 24
	if t.N > 2*blockRange {
		t.batch = blockRange
	}
	t.costs = arena.Take[T](memory, t.batch*t.Stride)
	for f := range t.Factors {
		t.Factors[f].Weights = arena.Take[T](memory, t.batch*max(t.Stride, panel))
	}
}

// layOut makes an empty triangle in d, once it has its factors' matrices and its scratch.
func (t *triangle[T, S]) layOut(of *factors[T], lanes Lanes, columns int, d []T) {
	t.Columns, t.D, t.Bound, t.Bar, t.Slack = columns, d, of.bound, of.bar, of.slack
	t.tables.LayOut(&t.Table, t.batch)

	// Picoseconds for an entry of the triangle, for a lane of F in a product with a vector, and in one with a batch.
	entry, lane, batched := 60, 20, 13
	switch lanes {
	case Int32:
		entry, lane, batched = 90, 50, 50
	case Float64:
		entry, lane, batched = 130, 60, 30
	case Int64:
		entry, lane, batched = 1200, 600, 600
	}
	product := t.Depth * t.Stride
	if bytes := 4 * (len(d) + product); bytes > 1<<20 { // beyond the second-level cache
		entry, lane = entry+170, lane+170
	} else if bytes > 40<<10 { // and the first
		entry, lane = entry+35, lane+45
	}
	t.swapTicks = 200 + t.N*5/2 + len(t.Factors)*(len(d)*entry+product*lane)/1000
	t.batchedLane = batched
	t.fillTicks = 90 + t.N*3/2 + len(t.Factors)*product*batched/1000
}

// fill enters every item's share of the swaps, and sets the cost. It reports false if time ran out.
func (t *triangle[T, S]) fill(meter *clock.Meter) bool {
	var twice S
	for first := 0; first < t.N; first += t.batch {
		costs := kernels.Matrix[T]{Rows: min(t.batch, t.N-first), Cols: t.Stride, Stride: t.Stride, Data: t.costs}
		if !meter.Spend(costs.Rows * t.fillTicks) {
			return false
		}
		for b := range costs.Rows {
			t.tables.EnterDistances(&t.Table, first+b, b)
			t.copyLinear(costs.Row(b), first+b, 0)
			twice += S(costs.Row(b)[first+b])
		}
		for f := range t.Factors {
			t.tables.MultiplyWeights(costs, &t.Table, &t.Factors[f], 0)
		}
		for b := range costs.Rows {
			t.tables.EnterCosts(&t.Table, first+b, costs.Row(b))
			twice += S(costs.Row(b)[first+b])
		}
	}
	t.Cost = twice / 2
	return true
}

// copyLinear sets dst to the linear costs of the items from first on, at item i's location.
func (t *triangle[T, S]) copyLinear(dst []T, i, first int) {
	if len(t.Linear) == 0 {
		clear(dst)
	} else {
		copy(dst, t.Linear[int(t.P[i])*t.Stride+first:])
	}
}

// at returns the place in D of the swap of i and j.
func (t *triangle[T, S]) at(i, j int) int {
	low := uint(min(i, j))
	return t.Starts[low/panel] + panel*max(i, j) + int(low%panel)
}

// walk makes up to so many swaps, but no more than fit between two looks at the clock.
func (t *triangle[T, S]) walk(mode int, steps int64, meter *clock.Meter) (made int) {
	made = t.tables.Walk(&t.Table, mode, int(min(steps, int64(1+50_000/t.swapTicks))))
	meter.Ticks += int64(made * t.swapTicks)
	if mode == kernels.Sprint {
		meter.Ticks -= int64(made * (rememberTicks + t.N))
	}
	return made
}
