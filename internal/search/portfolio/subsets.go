package portfolio

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// The kinds of subset.
const (
	scattered    = iota // items at random
	nearItem            // those with the largest flows from a random item
	nearLocation        // those placed nearest to a random location
)

const unplaced = -1

// subset returns a share of the items. Large flows and small distances count as near, and ties fall at random.
func (w *worker) subset(p []int, kind, share float64) []int {
	n := len(p)
	term := w.swapModel.Instance().Terms[0]
	w.items = grow.Identity(w.items, n)
	w.keys = grow.To(w.keys, n)
	random.Shuffle(&w.random, w.items)
	if kind != scattered {
		pivot := w.items[0]
		for item, location := range p {
			if kind == nearItem {
				w.keys[item] = -term.A.Data[pivot*term.A.Stride+item]
			} else {
				w.keys[item] = term.B.Data[p[pivot]*term.B.Stride+location]
			}
		}
		slices.SortStableFunc(w.items[1:], func(a, b int) int { return cmp.Compare(w.keys[a], w.keys[b]) })
	}
	return w.items[:min(n, max(2, int(share*float64(n))))]
}

// scramble shuffles the locations of some items.
func (w *worker) scramble(p, items []int) {
	for i, item := range items {
		other := items[w.random.IntN(i+1)]
		p[item], p[other] = p[other], p[item]
	}
	w.matcher.Repair(p, w.swapModel.Instance().Forbidden)
}

// shuffle draws a random answer.
func (w *worker) shuffle(p []int) {
	copy(p, w.swapModel.Instance().Start)
	w.scramble(p, w.subset(p, scattered, 1))
}

// recombine places the subset as the first parent does. Each other item goes where the second has it, or else
// where the first has it, or else anywhere.
func (w *worker) recombine(child, first, second, subset []int) {
	n := len(child)
	child = grow.Filled(child, n, unplaced)
	w.taken = grow.Zeroed(w.taken, n)
	for _, item := range subset {
		child[item] = first[item]
		w.taken[first[item]] = true
	}
	for _, parent := range [...][]int{second, first} {
		for item, location := range parent {
			if child[item] == unplaced && !w.taken[location] {
				child[item] = location
				w.taken[location] = true
			}
		}
	}
	vacant := grow.To(w.vacant, n)[:0]
	for location, taken := range w.taken {
		if !taken {
			vacant = append(vacant, location)
		}
	}
	w.vacant = vacant
	random.Shuffle(&w.random, vacant)
	for item := range child {
		if child[item] == unplaced {
			child[item] = vacant[0]
			vacant = vacant[1:]
		}
	}
	w.matcher.Repair(child, w.swapModel.Instance().Forbidden)
}
