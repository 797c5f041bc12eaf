// Package shard splits a stream of tasks into shares of about equal work. Every machine that sees
// the same stream makes the same split, so they need no coordinator.
package shard

import (
	"cmp"
	"container/heap"
	"iter"
	"slices"
)

// A window of tasks is dealt out heaviest first, each to the share with the least work so far
// (Graham's rule). These bounds decide who gets which task: a batch that is resumed by a release
// with other bounds repeats work.
const (
	windowTasks = 4096
	windowBytes = 16 << 20
)

// Cost is a task's estimated work, in any unit, and the memory that it takes while it waits.
type Cost struct {
	Work  float64
	Bytes int64
}

// Select yields, in their order, the tasks that fall to share index of count.
func Select[T any](tasks iter.Seq[T], index, count int, cost func(T) Cost) iter.Seq[T] {
	type held struct {
		task     T
		work     float64
		position int
	}
	return func(yield func(T) bool) {
		loads := make(shares, count)
		for i := range loads {
			loads[i].index = i
		}
		var window []held
		var bytes int64
		deal := func() bool {
			slices.SortFunc(window, func(a, b held) int { return cmp.Or(cmp.Compare(b.work, a.work), a.position-b.position) })
			mine := window[:0]
			for _, h := range window {
				if loads.take(h.work) == index {
					mine = append(mine, h)
				}
			}
			slices.SortFunc(mine, func(a, b held) int { return a.position - b.position })
			for _, h := range mine {
				if !yield(h.task) {
					return false
				}
			}
			clear(window)
			window, bytes = window[:0], 0
			return true
		}
		for task := range tasks {
			c := cost(task)
			window, bytes = append(window, held{task, c.Work, len(window)}), bytes+c.Bytes
			if (len(window) == windowTasks || bytes >= windowBytes) && !deal() {
				return
			}
		}
		deal()
	}
}

type share struct {
	work  float64
	index int
}

// shares is a heap of fixed size, with the lightest share first.
type shares []share

// take adds work to the lightest share, and returns its index.
func (s *shares) take(work float64) int {
	index := (*s)[0].index
	(*s)[0].work += work
	heap.Fix(s, 0)
	return index
}

func (s shares) Len() int      { return len(s) }
func (s shares) Swap(i, j int) { s[i], s[j] = s[j], s[i] }
func (s shares) Push(any)      {}
func (s shares) Pop() any      { return nil }
func (s shares) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(s[i].work, s[j].work), s[i].index-s[j].index) < 0
}
