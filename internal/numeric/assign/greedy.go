package assign

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// Greedy rounds non-negative matrices. The zero value is ready to use.
type Greedy[T kernels.Float] struct {
	entries sparse.Matrix[T]
	order   []uint64
	taken   []bool
	all     []int32 // 0, 1, 2, ...
}

// Round takes the rows in rising order of their largest entry, and gives each its best free column.
// It returns the number of positive entries of x, whose padding must be zero.
func (g *Greedy[T]) Round(p []int, k kernels.Floats[T], x kernels.Matrix[T]) (positive int) {
	most := min(len(x.Data)/4, 1<<14+8*len(p)) // a list of more would be slower than x itself, or large
	positive = sparse.Gather(&g.entries, k, x, most)
	for len(g.all) < len(p) {
		g.all = append(g.all, int32(len(g.all)))
	}
	row := g.entries.Row
	if positive > most {
		row = func(i int) ([]int32, []T) { return g.all, x.Row(i) }
	}
	g.order = grow.To(g.order, len(p))
	g.taken = grow.Zeroed(g.taken, len(p))
	for i := range p {
		var largest T
		_, values := row(i)
		for _, v := range values {
			if v > largest {
				largest = v
			}
		}
		g.order[i] = uint64(math.Float32bits(float32(largest)))<<32 | uint64(i)
	}
	slices.Sort(g.order)
	for _, key := range g.order {
		i, largest := int(uint32(key)), T(0)
		p[i] = None
		columns, values := row(i)
		for e, v := range values {
			if v > largest && !g.taken[columns[e]] {
				p[i], largest = int(columns[e]), v
			}
		}
		if p[i] != None {
			g.taken[p[i]] = true
		}
	}
	free := 0
	for i := range p {
		for ; p[i] == None; free++ {
			if !g.taken[free] {
				p[i] = free
			}
		}
	}
	return positive
}
