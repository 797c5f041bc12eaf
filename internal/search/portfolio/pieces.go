package portfolio

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// The kinds of piece.
const (
	scattered    = iota // items at random
	nearItem            // those with the largest flows from a random item
	nearLocation        // those placed nearest to a random location
)

const unplaced = -1

// piece returns a share of the items. Large flows and small distances count as near, and ties fall at random.
func (w *worker) piece(p []int, kind, share float64) []int {
	n, term := len(p), w.swapModel.Instance().Terms[0]
	w.items, w.keys = grow.Identity(w.items, n), grow.To(w.keys, n)
	random.Shuffle(&w.random, w.items)
	if pivot := w.items[0]; kind != scattered {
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
	w.scramble(p, w.piece(p, scattered, 1))
}

// recombine places the piece as the first parent does. Each other item goes where the second has it, or else
// where the first has it, or else anywhere.
func (w *worker) recombine(child, first, second, piece []int) {
	n := len(child)
	child, w.taken = grow.Filled(child, n, unplaced), grow.Zeroed(w.taken, n)
	for _, item := range piece {
		child[item], w.taken[first[item]] = first[item], true
	}
	for _, parent := range [...][]int{second, first} {
		for item, location := range parent {
			if child[item] == unplaced && !w.taken[location] {
				child[item], w.taken[location] = location, true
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
			child[item], vacant = vacant[0], vacant[1:]
		}
	}
	w.matcher.Repair(child, w.swapModel.Instance().Forbidden)
}
