package ordering

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/kernels"
)

// individual is an order, as the position of each vertex, and its cost.
type individual struct {
	position []int32
	cost     float64
}

// component is a part of the graph that is ordered by itself. Its vertices are numbered so that neighbours are close
// in memory.
type component struct {
	graph graph.Graph
	table *kernels.Matrix[float64] // the same weights, if they are dense
	// These are the same again, for the scans of dense feedback. One of the two is set.
	integer *strips[int32]
	real    *strips[float64]

	best individual
	// No order costs less than bound.
	bound float64
	// solved says that best is optimal but for slack, and searched that the component has had its share of the budget.
	solved, searched bool
	slack            float64
	// leastPenalty is the least weight that has been shrunk, or +Inf. A feedback below it is the problem's own.
	leastPenalty float64

	population, offspring []individual
	race                  *race
}

// decomposition is the best order of a whole graph.
type decomposition struct {
	// vertices lists the graph's vertices component by component, and position gives the place of each within its component.
	vertices, position []int32
	ends               []int
	// components leaves out the single vertices. The largest comes first.
	components []*component
}

// load splits a graph, and gives each component the order that it has in start. It reports false if the meter stopped it.
func (d *decomposition) load(g *graph.Graph, c *Criterion, start []int, meter *clock.Meter) bool {
	n := g.Size()
	d.vertices, d.ends = c.split(g)
	if !meter.Spend(20 * (n + len(g.Adjacent))) {
		return false
	}
	d.rank(start)
	index := make([]int32, n) // of each vertex in d.vertices
	for i, v := range d.vertices {
		index[v] = int32(i)
	}
	// The components' graphs take successive parts of these arrays.
	free := graph.Graph{
		Start:    make([]int32, 0, n+len(d.ends)),
		Adjacent: make([]int32, 0, len(g.Adjacent)),
		Weight:   make([]float64, 0, len(g.Adjacent)),
	}
	d.components = nil
	for first, end := range d.spans() {
		if end-first == 1 {
			continue
		}
		p := &component{graph: free, leastPenalty: unbounded}
		if !p.induce(g, d.vertices[first:end], index, meter) {
			return false
		}
		free.Start = p.graph.Start[len(p.graph.Start):]
		free.Adjacent = p.graph.Adjacent[len(p.graph.Adjacent):]
		free.Weight = p.graph.Weight[len(p.graph.Weight):]
		p.best = individual{d.position[first:end], c.cost(&p.graph, d.position[first:end])}
		p.bound = c.bound(&p.graph)
		p.compareWithBound()
		d.components = append(d.components, p)
	}
	slices.SortStableFunc(d.components, func(p, q *component) int { return cmp.Compare(q.graph.Size(), p.graph.Size()) })
	return true
}

// spans yields the first and the end of each component's part of the vertices.
func (d *decomposition) spans() iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		first := 0
		for _, end := range d.ends {
			if !yield(first, end) {
				return
			}
			first = end
		}
	}
}

// rank places each vertex within its component as start does.
func (d *decomposition) rank(start []int) {
	type member struct{ index, component int32 }
	at := make([]member, len(start))
	component := int32(0)
	for first, end := range d.spans() {
		for i := first; i < end; i++ {
			at[start[d.vertices[i]]] = member{int32(i), component}
		}
		component++
	}
	d.position = make([]int32, len(start))
	placed := make([]int32, len(d.ends))
	for _, m := range at {
		d.position[m.index] = placed[m.component]
		placed[m.component]++
	}
}

// induce appends to the component's empty graph the arcs among its members, whose indices are consecutive.
func (p *component) induce(g *graph.Graph, members, index []int32, meter *clock.Meter) bool {
	starts, heads, weights := p.graph.Start, p.graph.Adjacent, p.graph.Weight
	starts = append(starts, 0)
	first := index[members[0]]
	for _, v := range members {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if u := index[g.Adjacent[arc]] - first; uint32(u) < uint32(len(members)) {
				heads = append(heads, u)
				weights = append(weights, g.Weight[arc])
			}
		}
		starts = append(starts, int32(len(heads)))
		if !meter.Spend(40 + 20*int(g.Degree(v))) {
			return false
		}
	}
	p.graph = graph.Graph{Start: starts, Adjacent: heads, Weight: weights}
	return true
}

// Permutation writes the position of each vertex in the best order.
func (d *decomposition) Permutation(permutation []int) {
	for first, end := range d.spans() {
		for i := first; i < end; i++ {
			permutation[d.vertices[i]] = first + int(d.position[i])
		}
	}
}

// Cost returns the cost of the best order in floating point, without the components of one vertex.
func (d *decomposition) Cost() (total float64) {
	for _, p := range d.components {
		total += p.best.cost
	}
	return total
}

// unsolved lists the components that may have a better order.
func (d *decomposition) unsolved() []*component {
	return slices.DeleteFunc(slices.Clone(d.components), func(p *component) bool { return p.solved })
}

// waiting lists those of them that have yet to be searched.
func (d *decomposition) waiting() []*component {
	return slices.DeleteFunc(d.unsolved(), func(p *component) bool { return p.searched })
}

// offer copies an order if it is the best so far, and reports whether it was.
func (p *component) offer(order individual) bool {
	if !(order.cost < p.best.cost) {
		return false
	}
	p.adopt(order)
	p.compareWithBound()
	return true
}

func (p *component) adopt(order individual) {
	copy(p.best.position, order.position)
	p.best.cost = order.cost
}

// compareWithBound marks the component as solved if its best order meets the bound. A cost so large that whole
// numbers round proves nothing, since it may hide all the small weights.
func (p *component) compareWithBound() {
	if p.best.cost <= p.bound && p.best.cost < min(sum.LargestWhole/2, p.leastPenalty) {
		p.solved, p.slack = true, p.rounding()
	}
}

// rounding bounds the error of a sum of terms that are not negative, up to the best cost. That is none if the weights
// are whole, and else 2^-52 of the sum for each term.
func (p *component) rounding() float64 {
	if p.whole() && p.best.cost < sum.LargestWhole/2 {
		return 0
	}
	return 0x1p-52 * float64(len(p.graph.Weight)+2) * p.best.cost
}

// whole reports whether the weights are whole numbers, apart from penalties that have been shrunk.
func (p *component) whole() bool {
	return !slices.ContainsFunc(p.graph.Weight, func(weight float64) bool {
		return weight != math.Trunc(weight) && math.Abs(weight) < p.leastPenalty
	})
}

// shrinkPenalties prepares the component for searches that update sums in floating point. If that changes any weight,
// the costs of orders that pay it are no longer the problem's. Only Feedback can avoid that, and so keeps its bound.
func (p *component) shrinkPenalties(c *Criterion) {
	least, most := unbounded, 0.0
	for _, weight := range p.graph.Weight {
		if size := math.Abs(weight); size != 0 && size < least {
			least = size
		}
		if size := math.Abs(weight); size > most {
			most = size
		}
	}
	if most < wide.PenaltyRatio*least {
		return
	}
	// A penalty should outweigh all the other edges, even if they are long.
	n, terms := float64(p.graph.Size()), float64(len(p.graph.Weight)/2)
	if c.mirrored {
		terms *= n
	}
	var penalties wide.Penalties
	penalties.Observe(p.graph.Weight)
	if penalties.Find(terms) {
		p.leastPenalty = penalties.Shrink(p.graph.Weight)
		p.best.cost = c.cost(&p.graph, p.best.position)
		if c.mirrored {
			p.bound = -unbounded
		}
	}
}

// dense reports whether a table of the component takes no more than a few times the memory of its graph.
func (p *component) dense(leastShare float64) bool {
	n := float64(p.graph.Size())
	return float64(len(p.graph.Adjacent)) >= leastShare*n*n
}

func (p *component) tabulate() {
	n := p.graph.Size()
	p.table = &kernels.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for v := range n {
		row, weights := p.table.Row(v), p.graph.Weights(int32(v))
		for k, u := range p.graph.Neighbours(int32(v)) {
			row[u] = weights[k]
		}
	}
}
