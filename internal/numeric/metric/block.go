package metric

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// Block is some of a table's points, laid out so that the distances from any point to all of them are one pass of a
// kernel. They equal [Table.Distance] to the last bit. The zero value is ready to load; once loaded, goroutines may share it.
type Block struct {
	table  *Table
	items  []int
	kernel kernels.Distances
	panels []float64
	// For bits: a column of stride words for each coordinate.
	columns []uint64
	stride  int
}

// Padded returns the room that the distances to n points need.
func Padded(n int) int {
	return (n + kernels.PanelPoints - 1) / kernels.PanelPoints * kernels.PanelPoints
}

// Load takes a list of points, which must not be empty, and keeps it. It reports false if going did, which it asks
// with the work of each panel.
func (b *Block) Load(t *Table, items []int, level kernels.Level, going func(ticks int) bool) bool {
	const width = kernels.PanelPoints
	b.table, b.items = t, items
	if t.bits != nil {
		return b.loadBits(going)
	}
	b.kernel = kernels.NewDistances(level, t.Name == Manhattan || t.Name == Jaccard)
	d := t.Coordinates.Cols
	b.panels = grow.To(b.panels, Padded(len(items))*d)
	for first := 0; first < len(items); first += width {
		panel := b.panels[first*d:][:width*d]
		for lane := range width {
			for k, x := range t.Row(items[min(first+lane, len(items)-1)]) { // the last point fills the last panel
				panel[k*width+lane] = x
			}
		}
		if !going(2 * width * d) {
			return false
		}
	}
	return true
}

// Len returns the number of its points.
func (b *Block) Len() int { return len(b.items) }

// PairTicks is the work of one key in a block.
func (t *Table) PairTicks() float64 {
	if t.bits != nil {
		return 2.5 + t.meanOnes/50
	}
	return 0.5 + float64(t.Coordinates.Cols)/20
}

// Keys writes for each of the block's points a number that rises with its distance from the table's point i, and returns
// the least. dst must have room for [Padded] of them.
func (b *Block) Keys(dst []float64, i int) (least float64) {
	t := b.table
	if t.bits != nil {
		b.countShared(dst, i)
	} else {
		least = b.kernel.Sums(dst[:Padded(len(b.items))], b.panels, t.Row(i))
	}
	if t.Name != Jaccard {
		return least
	}
	least = math.Inf(1)
	for k, j := range b.items {
		difference, both := dst[k], t.totals[i]+t.totals[j]
		if t.bits != nil {
			difference = both - 2*dst[k]
		}
		dst[k] = jaccard(difference, both)
		if dst[k] < least {
			least = dst[k]
		}
	}
	return least
}

// FromKeys turns keys into distances.
func (t *Table) FromKeys(keys []float64) {
	switch t.Name {
	case Manhattan, Jaccard:
	case Euclidean:
		for k, key := range keys {
			keys[k] = math.Sqrt(key)
		}
	default:
		for k, key := range keys {
			keys[k] = t.Name.fromSquares(key)
		}
	}
}

// Distances is Keys for the distances themselves.
func (b *Block) Distances(dst []float64, i int) {
	b.Keys(dst, i)
	b.table.FromKeys(dst[:len(b.items)])
}

// Ticks is the work of one call of Distances.
func (b *Block) Ticks() int { return 40 + int(float64(len(b.items))*(1.5+b.table.PairTicks())) }

// CachedPoints is about the most points whose block stays in the fastest cache.
func (t *Table) CachedPoints() int {
	const coordinates, most, mostOfBits = 4096, 128, 512
	if t.bits != nil {
		return mostOfBits
	}
	return Padded(min(max(coordinates/t.Coordinates.Cols, 1), most))
}
