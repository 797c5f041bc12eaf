package ordering

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/kernels"
)

// layout is an order, as the position of each vertex, and its cost.
type layout struct {
	position []int32
	cost     float64
}

// piece is a part of the graph that is ordered by itself. Its vertices are numbered so that neighbours are close in memory.
type piece struct {
	graph graph.Graph
	table *kernels.Matrix[float64] // the same weights, if they are dense
	// strips are the same again, for the scans of dense feedback. One of the two is set.
	narrow *strips[int32]
	wide   *strips[float64]

	best  layout
	bound float64
	// solved says that best is optimal, and evolved that the piece has had its share of the budget.
	solved, evolved bool

	population, offspring []layout
}

// record is the best order of a whole graph.
type record struct {
	// vertices lists the graph's vertices piece by piece, and position gives the place of each within its piece.
	vertices, position []int32
	ends               []int
	// pieces leaves out the single vertices. The largest comes first.
	pieces []*piece
}

// load splits a graph, and gives each piece the order that it has in start. It reports false if the meter stopped it.
func (r *record) load(g *graph.Graph, c *Criterion, start []int, meter *clock.Meter) bool {
	n := g.Size()
	r.vertices, r.ends = c.split(g)
	if !meter.Spend(20 * (n + len(g.Adjacent))) {
		return false
	}
	r.position, r.pieces = make([]int32, n), nil
	number, pieceOf, placed := make([]int32, n), make([]int32, n), make([]int32, len(r.ends))
	for k, i := 0, 0; i < n; i++ {
		if i == r.ends[k] {
			k++
		}
		number[r.vertices[i]], pieceOf[start[r.vertices[i]]] = int32(i), int32(k)
	}
	for at, k := range pieceOf { // from here on, the rank within its piece of each position of start
		pieceOf[at], placed[k] = placed[k], placed[k]+1
	}
	starts := make([]int32, 0, n+len(r.ends))
	heads, weights := make([]int32, 0, len(g.Adjacent)), make([]float64, 0, len(g.Adjacent))
	first := 0
	for _, end := range r.ends {
		members := r.vertices[first:end]
		starts, heads, weights = append(starts[len(starts):], 0), heads[len(heads):], weights[len(weights):]
		for i, v := range members {
			r.position[first+i] = pieceOf[start[v]]
			for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
				if u := int(number[g.Adjacent[arc]]) - first; uint(u) < uint(len(members)) {
					heads, weights = append(heads, int32(u)), append(weights, g.Weight[arc])
				}
			}
			if starts = append(starts, int32(len(heads))); !meter.Spend(40 + 20*int(g.Degree(v))) {
				return false
			}
		}
		if len(members) > 1 {
			p := &piece{graph: graph.Graph{Start: starts, Adjacent: heads, Weight: weights}}
			p.best, p.bound = layout{r.position[first:end], c.cost(&p.graph, r.position[first:end])}, c.bound(&p.graph)
			p.solved = p.best.cost <= p.bound
			r.pieces = append(r.pieces, p)
		}
		first = end
	}
	slices.SortStableFunc(r.pieces, func(p, q *piece) int { return cmp.Compare(q.graph.Size(), p.graph.Size()) })
	return true
}

// Permutation writes the position of each vertex in the best order.
func (r *record) Permutation(permutation []int) {
	first := 0
	for _, end := range r.ends {
		for i := first; i < end; i++ {
			permutation[r.vertices[i]] = first + int(r.position[i])
		}
		first = end
	}
}

func (r *record) cost() (sum float64) {
	for _, p := range r.pieces {
		sum += p.best.cost
	}
	return sum
}

// unsolved lists the pieces that may have a better order.
func (r *record) unsolved() []*piece {
	return slices.DeleteFunc(slices.Clone(r.pieces), func(p *piece) bool { return p.solved })
}

// waiting lists those of them that have yet to be searched.
func (r *record) waiting() []*piece {
	return slices.DeleteFunc(r.unsolved(), func(p *piece) bool { return p.evolved })
}

// offer copies an order if it is the best so far, and reports whether it was.
func (p *piece) offer(l layout) bool {
	if !(l.cost < p.best.cost) {
		return false
	}
	copy(p.best.position, l.position)
	p.best.cost, p.solved = l.cost, l.cost <= p.bound
	return true
}

// dense reports whether a table of the piece takes no more than a few times the memory of its graph.
func (p *piece) dense(leastShare float64) bool {
	n := float64(p.graph.Size())
	return float64(len(p.graph.Adjacent)) >= leastShare*n*n
}

func (p *piece) tabulate() {
	n := p.graph.Size()
	p.table = &kernels.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for v := range n {
		row, weights := p.table.Row(v), p.graph.Weights(int32(v))
		for k, u := range p.graph.Neighbours(int32(v)) {
			row[u] = weights[k]
		}
	}
}
