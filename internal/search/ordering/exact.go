package ordering

import (
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/wide"
)

// The largest components that are solved over their subsets, and over their orders.
const mostForSubsets, mostForOrders = 20, 10

// The work of trying one last vertex of a subset, for each vertex, and of one order.
const subsetTicks, orderTicks = 4, 20

// exactTicks is the work of solving a component exactly, or +Inf.
func (c *Criterion) exactTicks(n int) float64 {
	switch {
	case c.step != nil && n <= mostForSubsets:
		return float64(subsetTicks * n << n)
	case c.step == nil && n <= mostForOrders:
		return orderTicks * math.Gamma(float64(n+1))
	}
	return unbounded
}

// solveExactly leaves an optimal order in the line. It adds in 128-bit integers, so that a penalty cannot swallow the
// other weights.
func solveExactly(w *worker, t *task) bool {
	g := &t.component.graph
	scale := wide.NewScale(max(slices.Max(g.Weight), -slices.Min(g.Weight)))
	solve := w.solveSubsets
	if w.criterion.step == nil {
		solve = w.solveOrders
	}
	if !solve(t.component, &scale) {
		return false
	}
	// What a weight lost in scaling counts at most n^2 times.
	t.optimal, t.slack = true, scale.Error()*float64(len(g.Weight)*g.Size()*g.Size())
	return true
}

// set holds vertices as bits.
type set uint32

func (s set) size() int { return bits.OnesCount32(uint32(s)) }

// rowSums gives sums of weights over sets, from a table for each half of the vertices.
type rowSums struct {
	n, half int
	all     set
	halves  [2][]wide.Int // by subset of the half, and then by vertex
	joined  [2][]set      // the neighbours of each subset
}

func (r *rowSums) load(g *graph.Graph, scale *wide.Scale, positiveOnly bool) {
	n := g.Size()
	r.n, r.half, r.all = n, (n+1)/2, 1<<n-1
	for h, size := range [2]int{r.half, n - r.half} {
		sums, joined := grow.Zeroed(r.halves[h], n<<size), grow.Zeroed(r.joined[h], 1<<size)
		for k := range size {
			u := int32(h*r.half + k)
			for _, v := range g.Neighbours(u) {
				joined[1<<k] |= 1 << v
				if weight := weightBetween(g, v, u); weight > 0 || !positiveOnly {
					sums[n<<k+int(v)] = scale.Int(weight)
				}
			}
		}
		for s := 1; s < 1<<size; s++ {
			lowest, rest := s&-s, s&(s-1)
			joined[s] = joined[lowest] | joined[rest]
			for v := range n {
				sums[s*n+v] = sums[lowest*n+v].Add(sums[rest*n+v])
			}
		}
		r.halves[h], r.joined[h] = sums, joined
	}
}

// over sums the weights from v to a set.
func (r *rowSums) over(v int, s set) wide.Int {
	return r.halves[0][int(s&(1<<r.half-1))*r.n+v].Add(r.halves[1][int(s>>r.half)*r.n+v])
}

// reach returns the neighbours of a set.
func (r *rowSums) reach(s set) set { return r.joined[0][s&(1<<r.half-1)] | r.joined[1][s>>r.half] }

// solveSubsets is Held and Karp's recursion: cheapest[S] = the least of cheapest[S - v] + step(v, S - v) over v in S.
func (w *worker) solveSubsets(p *component, scale *wide.Scale) bool {
	n, sums, step := p.graph.Size(), &w.sums, w.criterion.step
	sums.load(&p.graph, scale, w.criterion.positiveOnly)
	w.cheapest = grow.To(w.cheapest, 1<<n)
	cheapest := w.cheapest
	bestLast := func(s set) (vertex int, least wide.Int) {
		least = wide.Huge
		for rest := s; rest != 0; rest &= rest - 1 {
			v := bits.TrailingZeros32(uint32(rest))
			before := s &^ (1 << v)
			if cost := cheapest[before].Add(step(sums, v, before)); !least.Less(cost) {
				vertex, least = v, cost
			}
		}
		return vertex, least
	}
	cheapest[0] = wide.Int{}
	for s := set(1); s <= sums.all; s++ {
		_, cheapest[s] = bestLast(s)
		if !w.meter.Spend(subsetTicks * n) {
			return false
		}
	}
	l := w.load(p)
	for s := sums.all; s != 0; {
		v, _ := bestLast(s)
		s &^= 1 << v
		l.order[s.size()] = int32(v)
	}
	l.place()
	l.steps += 1 << n
	return true
}

// solveOrders tries every order for the two-sum, depth first. An order and its reverse cost the same, so it tries only
// those in which vertex 0 comes before vertex 1.
func (w *worker) solveOrders(p *component, scale *wide.Scale) bool {
	var weight [mostForOrders][mostForOrders]wide.Int
	var order, best [mostForOrders]int32
	n, least := p.graph.Size(), wide.Huge
	for v := range int32(n) {
		for k, u := range p.graph.Neighbours(v) {
			weight[v][u] = scale.Int(p.graph.Weights(v)[k])
		}
	}
	var extend func(unplaced set, cost wide.Int)
	extend = func(unplaced set, cost wide.Int) {
		at := n - unplaced.size()
		if at == n {
			if cost.Less(least) {
				least, best = cost, order
			}
			w.line.steps++
			w.meter.Spend(2 * orderTicks)
			return
		}
		rest := unplaced
		if unplaced&(1<<0) != 0 {
			rest &^= 1 << 1
		}
		for ; rest != 0 && !w.meter.Stopped(); rest &= rest - 1 {
			v, longer := bits.TrailingZeros32(uint32(rest)), cost
			for k, u := range order[:at] {
				longer = longer.Add(weight[v][u].Times((at - k) * (at - k)))
			}
			order[at] = int32(v)
			extend(unplaced&^(1<<v), longer)
		}
	}
	extend(1<<n-1, wide.Int{})
	if w.meter.Stopped() {
		return false
	}
	l := w.load(p)
	copy(l.order, best[:])
	l.place()
	return true
}

// weightBetween returns the weight of the arc from v to u, or 0.
func weightBetween(g *graph.Graph, v, u int32) float64 {
	if k := slices.Index(g.Neighbours(v), u); k >= 0 {
		return g.Weights(v)[k]
	}
	return 0
}
