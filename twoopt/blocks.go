package twoopt

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
)

const (
	// From largeSize on, the triangle is beyond the caches, and filling it takes as long as a hundred swaps.
	largeSize = 640
	// A block is blockRanges ranges of blockRange consecutive items.
	blockRange, blockRanges = 64, 4
)

// blocks starts a descent on a large dense instance. It takes a few hundred items at a time as a small instance, in which
// the others are linear costs, and descends there. Its swaps gain a little less than the best of all, at a hundredth of the work.
type blocks[T kernels.Lane, S kernels.Sum] struct {
	*walker[T, S]

	small     triangle[T, S]
	f, g      []matrix[T] // by factor
	outside   []T
	ranges    []int // their first items
	items     []int
	locations []int32
}

func (b *blocks[T, S]) suits() bool {
	return b.n >= largeSize && !b.model.Sparse() && 2*b.model.movers() > b.n
}

// descend improves p until the blocks gain too little to beat the whole triangle.
func (b *blocks[T, S]) descend(p []int) {
	b.state = nil
	b.place(p)
	b.open()
	b.ranges = b.ranges[:0]
	for first := 0; first < b.n; first += blockRange {
		b.ranges = append(b.ranges, first)
	}
	source, enough := random.New(0, 0), 1+8000/float64(b.n)
	for swaps, next := 1.2*enough, len(b.ranges); swaps > enough && b.search.meter.Spend(0); next += blockRanges {
		if next+blockRanges > len(b.ranges) {
			random.Shuffle(&source, b.ranges)
			next = 0
		}
		if block := b.ranges[next:][:blockRanges]; b.cutOut(block) {
			swaps += (float64(b.descendSmall()) - swaps) / 4
		}
	}
	for rank, item := range b.model.item {
		p[item] = int(b.P[rank])
	}
}

// blockSize is the most items in a block.
const blockSize = blockRange * blockRanges

// lanes bounds what open takes.
func (b *blocks[T, S]) lanes() int {
	if !b.suits() {
		return 0
	}
	return (2+2*len(b.list))*blockSize*blockSize + scratchLanes(len(b.list), blockSize)
}

// open takes room for the largest block from the search's memory, where the whole triangle will be later.
func (b *blocks[T, S]) open() {
	b.table.open(0)
	small, memory := &b.small, &b.search.memory
	square := func() []T { return arena.Take[T](memory, blockSize*blockSize) }
	small.N, small.Stride, small.Factors, b.f, b.g = blockSize, blockSize, small.Factors[:0], b.f[:0], b.g[:0]
	for range b.list {
		small.Factors, b.f, b.g = grow.ByOne(small.Factors), append(b.f, matrix[T]{data: square()}), append(b.g, matrix[T]{data: square()})
	}
	small.takeScratch(memory)
	small.D, b.outside = square(), square()
}

// cutOut makes the small instance of some ranges, whose location k is where its item k stands. It reports false if time ran out.
func (b *blocks[T, S]) cutOut(ranges []int) bool {
	slices.Sort(ranges) // only the last may be short
	b.items = b.items[:0]
	for _, first := range ranges {
		for i := first; i < min(first+blockRange, b.n); i++ {
			b.items = append(b.items, i)
		}
	}
	small, m := &b.small, len(b.items)
	small.resize(m)
	small.tables, small.Stride = b.tables, b.kernel.Pad(m+m%2)
	b.outside = b.outside[:m*small.Stride]
	for index := range b.list {
		b.copyFlows(&b.f[index], &b.list[index].f, ranges)
		b.g[index].reset(m, small.Stride, b.packing)
	}
	for index := range b.list {
		f := &small.Factors[index]
		f.F, f.Mirror, f.G = b.f[index].data, b.f[b.list[index].mirror].data, b.g[index].data
	}
	for r := range ranges {
		if !b.search.meter.Spend(blockRange * len(b.list) * (b.n + m + b.Depth*m*b.batchedLane/1000)) {
			return false
		}
		b.enterLocations(ranges, r*blockRange)
	}
	for i := range m {
		small.P[i], small.Owner[i] = int32(i), int32(i)
	}
	small.Linear = b.outside
	small.layOut(b.factors, b.model.lanes, m, small.D[:kernels.Entries(m, m)])
	return small.fill(&b.search.meter)
}

// width returns how many of a range's columns are stored, padding included.
func (b *blocks[T, S]) width(first int) int { return min(blockRange, b.stride-first) }

func (b *blocks[T, S]) copyFlows(dst, src *matrix[T], ranges []int) {
	dst.reset(len(b.items), b.small.Stride, b.packing)
	for i := 0; i < len(b.items); i += int(b.packing) {
		to, _ := dst.pick(i, 0)
		from, _ := src.pick(b.items[i], 0)
		for r, first := range ranges {
			copy(dst.data[int(to)*dst.stride+r*blockRange:], src.data[int(from)*src.stride+first:][:b.width(first)])
		}
	}
}

// enterLocations computes, for one range's locations, their distances within the block and each item's cost towards the rest.
func (b *blocks[T, S]) enterLocations(ranges []int, top int) {
	items, stride := b.items[top:min(top+blockRange, len(b.items))], b.small.Stride
	for row, item := range items {
		b.tables.EnterDistances(&b.Table, item, row)
		for index := range b.Factors {
			f, g := &b.Factors[index], &b.g[index]
			stored, _ := g.pick(top+row, 0)
			distances := g.data[int(stored)*stride:][:len(b.items)]
			for l, other := range b.items {
				_, lane := g.pick(top+row, f.Y[other])
				distances[l] += lane
			}
			for _, first := range ranges {
				clear(f.Weights[row*b.stride+first/int(b.packing):][:b.width(first)/int(b.packing)])
			}
		}
		for r, first := range ranges {
			b.copyLinear(b.outside[(top+row)*stride+r*blockRange:][:b.width(first)], item, first)
		}
	}
	for r, first := range ranges {
		costs := kernels.Matrix[T]{Rows: len(items), Cols: b.width(first), Stride: stride, Data: b.outside[top*stride+r*blockRange:]}
		for index := range b.Factors {
			b.tables.MultiplyWeights(costs, &b.Table, &b.Factors[index], first)
		}
	}
}

// descendSmall moves the block's items to a local minimum of the small instance, and returns the number of swaps.
func (b *blocks[T, S]) descendSmall() (swaps int) {
	small, meter := &b.small, &b.search.meter
	small.walk(kernels.Refresh, 1, meter)
	for small.Lowest+b.slack < 0 && swaps < 10*small.N && meter.Spend(0) {
		swaps += small.walk(kernels.Descend, math.MaxInt32, meter)
	}
	b.locations = b.locations[:0]
	for _, k := range small.P {
		b.locations = append(b.locations, b.P[b.items[k]])
	}
	for i, item := range b.items {
		b.P[item] = b.locations[i]
	}
	b.search.steps += int64(swaps)
	return swaps
}
