package portfolio

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

const (
	leastCluster = 2 // single items are for swap search
	// The size that is wanted of a cluster varies at random within this range. The cluster then ends between 2/3 and 3/2 of it.
	leastSizeFactor, mostSizeFactor = 0.7, 1.4
)

// exchangeClusters makes two clusters of equal size trade places. Where locations or items form
// clusters, good answers differ in which cluster of items goes to which cluster of locations, and no chain of good swaps
// leads from one such choice to another.
func (w *worker) exchangeClusters(p []int, kind, share float64) {
	n := len(p)
	w.items = grow.Identity(w.items, n)
	wanted := max(leastCluster, int(share*float64(n)*w.random.LogUniform(leastSizeFactor, mostSizeFactor)))
	w.sortBySimilarity(w.items, p, kind)
	// A cluster ends where similarity drops most.
	size := min(wanted, n/2)
	var widest float64
	for end := max(leastCluster, 2*wanted/3); end <= min(3*wanted/2, n/2); end++ {
		gap := w.keys[w.items[end]] - w.keys[w.items[end-1]]
		if gap > widest {
			size, widest = end, gap
		}
	}
	first, second := w.items[:size], w.items[size:]
	w.sortBySimilarity(second, p, kind)
	for rank, item := range first {
		p[item], p[second[rank]] = p[second[rank]], p[item]
	}
	w.matcher.Repair(p, w.swapModel.Instance().Forbidden)
}

// sortBySimilarity sorts items by how far their rows of A, or their locations' rows of B, are from that of a random one
// among them. Rows are alike within a cluster whether the matrix holds flows or distances.
func (w *worker) sortBySimilarity(items, p []int, kind float64) {
	term := w.swapModel.Instance().Terms[0]
	rowOf := func(item int) []float64 {
		if kind == nearItem {
			return row(term.A, item)
		}
		return row(term.B, p[item])
	}
	k := kernels.NewFloats[float64](w.level)
	pivot := rowOf(items[w.random.IntN(len(items))])
	norm := k.Dot(pivot, pivot)
	w.keys = grow.To(w.keys, len(p))
	for _, item := range items {
		other := rowOf(item)
		w.keys[item] = rowDistance(k, pivot, other, norm+k.Dot(other, other))
	}
	slices.SortFunc(items, func(a, b int) int { return cmp.Or(cmp.Compare(w.keys[a], w.keys[b]), a-b) })
}
