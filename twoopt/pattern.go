package twoopt

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// pattern anneals an instance with two classes, where an answer is only a choice of the locations that the
// smaller class takes: grey patterns, graph bisection, densest subgraphs. One vector then holds everything.
// For a mover at location a and another item at location b,
//
//	d = potential[b] - potential[a] + coupling[a][b]
//
// where coupling is constant, so a swap costs O(n).
type pattern[T kernels.Lane, S kernels.Sum] struct {
	*walker[T, S]

	potential []T // with a bar added where a mover is
	coupling  kernels.Matrix[T]
	row       []T
	cursor    int

	wide  kernels.Swaps[T] // coupling is never narrow
	rows  [2]int32
	signs [2]T
}

// suits leaves out linear costs and forbidden pairs, and needs room in the lanes for a potential with a bar.
func (b *pattern[T, S]) suits() bool {
	return b.model.Classes() == 2 && b.linear.Rows == 0 && b.model.movers() > 1 &&
		8*float64(b.bound) < float64(b.kernel.Greatest())
}

func (b *pattern[T, S]) worthSwaps() int { return b.n }

// With F equal to u between movers, w between the others, and v and v' across, a mover that takes the
// place of another item at location k changes the cost by the sum over locations l of
//
//	G[k][l] * (u - v' if l holds a mover, else v - w)
func (b *pattern[T, S]) reset() {
	n, movers := b.n, b.model.movers()
	b.potential, b.row, b.cursor = grow.Zeroed(b.potential, b.stride), grow.To(b.row, b.stride), 0
	b.coupling, b.wide = b.squareInMemory(), kernels.NewSwaps[T](b.model.level, false)
	var twice S
	for index := range b.list {
		f, g := &b.list[index].f, &b.list[index].g
		u, v, back, w := f.at(0, 1), f.at(0, n-1), f.at(n-1, 0), f.at(n-1, n-2)
		for k := 0; k < n && b.search.meter.Spend(3*n); k++ {
			var toMovers, toOthers T
			coupling := b.coupling.Row(k)
			for l, distance := range g.row(k, b.row[:n]) {
				if b.itemAt(l) < movers {
					toMovers += distance
				} else {
					toOthers += distance
				}
				coupling[l] += (v + back - u - w) * distance
			}
			b.potential[k] += (u-back)*toMovers + (v-w)*toOthers
			if b.itemAt(k) < movers {
				twice += S(u*toMovers + v*toOthers)
			} else {
				twice += S(back*toMovers + w*toOthers)
			}
		}
	}
	for _, location := range b.P[:movers] {
		b.potential[location] += 2 * b.bar
	}
	b.Cost = twice / 2
}

func (b *pattern[T, S]) delta(i, j int) T {
	from, to := b.location(min(i, j)), b.location(max(i, j))
	return b.potential[to] - (b.potential[from] - 2*b.bar) + b.coupling.Row(from)[to]
}

func (b *pattern[T, S]) swap(i, j int) {
	from, to, delta := b.location(min(i, j)), b.location(max(i, j)), b.delta(i, j)
	b.rows, b.signs = [2]int32{int32(from), int32(to)}, [2]T{1, -1}
	b.wide.Combine(b.potential, b.coupling.Data, b.stride, b.rows[:], b.signs[:])
	b.potential[from] -= 2 * b.bar
	b.potential[to] += 2 * b.bar
	b.moved(i, j, delta, 50+b.n/6)
}

func (b *pattern[T, S]) heat(limits *thresholds[T], proposals int) (proposed int) {
	movers, source := b.model.movers(), &b.search.random
	for ; proposed < proposals && b.proceed(); proposed += b.n - movers {
		b.cursor++
		if b.cursor == movers {
			b.cursor = 0
		}
		from := b.location(b.cursor)
		b.kernel.Add(b.row, b.potential, b.coupling.Data[from*b.stride:])
		b.search.meter.Ticks += int64(40 + b.n/4)
		own, k := b.potential[from]-2*b.bar, source.IntN(b.n)&^(panel-1)
		for left := b.n; left > 0; {
			part := b.row[k:min(k+window, k+left, b.n)]
			if passed := b.kernel.FirstBelow(part, limits.draw(source), own); passed < len(part) {
				b.keep()
				b.swap(b.cursor, b.itemAt(k+passed))
				break
			}
			k, left = k+len(part), left-len(part)
			if k == b.n {
				k = 0
			}
		}
	}
	return proposed
}
