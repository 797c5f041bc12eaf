package ordering

import (
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

// The largest pieces that are solved over their subsets, and over their orders.
const mostForSubsets, mostForOrders = 20, 10

// set holds vertices as bits.
type set uint32

func (s set) size() int { return bits.OnesCount32(uint32(s)) }

// rowSums gives sums of weights over sets, from a table for each half of the vertices.
type rowSums struct {
	all    set
	half   int
	halves [2][]rowSum // by subset of the half, and then by vertex
	joined [2][]set    // the neighbours of each subset
	n      int
}

type rowSum struct{ net, positive float64 }

func (r *rowSums) load(g *graph.Graph) {
	n := g.Size()
	r.n, r.half, r.all = n, (n+1)/2, 1<<n-1
	for h, size := range [2]int{r.half, n - r.half} {
		sums, joined := grow.Zeroed(r.halves[h], n<<size), grow.Zeroed(r.joined[h], 1<<size)
		for s := 1; s < 1<<size; s++ {
			u, rest := int32(h*r.half+bits.TrailingZeros(uint(s))), s&(s-1)
			copy(sums[s*n:][:n], sums[rest*n:])
			joined[s] = joined[rest]
			for _, v := range g.Neighbours(u) {
				weight := weightBetween(g, v, u)
				sums[s*n+int(v)].net += weight
				sums[s*n+int(v)].positive += max(weight, 0)
				joined[s] |= 1 << v
			}
		}
		r.halves[h], r.joined[h] = sums, joined
	}
}

func (r *rowSums) parts(v int, s set) (low, high *rowSum) {
	return &r.halves[0][int(s&(1<<r.half-1))*r.n+v], &r.halves[1][int(s>>r.half)*r.n+v]
}

// over sums the weights from v to a set.
func (r *rowSums) over(v int, s set) float64 {
	low, high := r.parts(v, s)
	return low.net + high.net
}

// positive is over, for the positive weights alone.
func (r *rowSums) positive(v int, s set) float64 {
	low, high := r.parts(v, s)
	return low.positive + high.positive
}

// reach returns the neighbours of a set.
func (r *rowSums) reach(s set) set { return r.joined[0][s&(1<<r.half-1)] | r.joined[1][s>>r.half] }

// exactTicks is the work of solving a piece exactly, or +Inf.
func (c *Criterion) exactTicks(n int) float64 {
	switch {
	case c.step != nil && n <= mostForSubsets:
		return float64(4 * n << n)
	case c.step == nil && n <= mostForOrders:
		return 20 * math.Gamma(float64(n+1))
	}
	return unbounded
}

// solveSubsets finds the cheapest order of every subset as a beginning, and leaves that of the whole in the line.
func (w *worker) solveSubsets(p *piece, c *Criterion) bool {
	n, sums := p.graph.Size(), &w.sums
	sums.load(&p.graph)
	w.cheapest = grow.To(w.cheapest, 1<<n)
	last := func(s set) (vertex int, least float64) {
		least = unbounded
		for rest := s; rest != 0; rest &= rest - 1 {
			v := bits.TrailingZeros32(uint32(rest))
			if cost := w.cheapest[s&^(1<<v)] + c.step(sums, v, s&^(1<<v)); cost <= least {
				vertex, least = v, cost
			}
		}
		return vertex, least
	}
	w.cheapest[0] = 0
	for s := set(1); s <= sums.all; s++ {
		if _, w.cheapest[s] = last(s); !w.meter.Spend(4 * n) {
			return false
		}
	}
	l := w.load(p)
	for s := sums.all; s != 0; {
		v, _ := last(s)
		s &^= 1 << v
		l.order[s.size()] = int32(v)
	}
	l.place()
	l.steps += 1 << n
	return true
}

// solveOrders tries every order for the two-sum, each one swap from the last (Heap), and leaves the best in the line.
func (w *worker) solveOrders(p *piece) bool {
	var weight [mostForOrders][mostForOrders]float64
	var order, best, counter [mostForOrders]int32
	n := int32(p.graph.Size())
	for v := range n {
		order[v] = v
		for k, u := range p.graph.Neighbours(v) {
			weight[v][u] = p.graph.Weights(v)[k]
		}
	}
	best = order
	var cost, least float64
	for b := int32(1); b < n; {
		if counter[b] == b {
			counter[b], b = 0, b+1
			continue
		}
		a := counter[b] * (b & 1)
		first, second := &weight[order[a]], &weight[order[b]]
		for k, u := range order[:n] {
			if k := int32(k); k != a && k != b {
				cost += (first[u] - second[u]) * float64((b-a)*(a+b-2*k))
			}
		}
		if order[a], order[b] = order[b], order[a]; cost < least {
			least, best = cost, order
		}
		counter[b]++
		w.line.steps++
		if b = 1; !w.meter.Spend(20) {
			return false
		}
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
