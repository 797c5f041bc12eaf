package levels

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// DegreeBound returns a lower bound on the bandwidth: a vertex has half of its neighbours on one side,
// and the first vertex has all of them there.
func DegreeBound(g *graph.Graph) int {
	least, most := g.Degree(0), g.Degree(0)
	for v := range int32(g.Size()) {
		least, most = min(least, g.Degree(v)), max(most, g.Degree(v))
	}
	return int(max(least, (most+1)/2))
}

// Bounder proves lower bounds on the bandwidth b.
type Bounder struct {
	queue, mark, degree []int32
	stamp               int32
}

// Bound returns the best bound that it proves in about the given ticks. It stops on reaching enough.
//
// The vertices within distance r of v lie within r*b positions of v. So if there are c of them besides v,
// then b >= c / 2r, and b >= c / r when v comes first, as some vertex must.
func (b *Bounder) Bound(g *graph.Graph, enough int, ticks int64, meter *clock.Meter) int {
	n := int32(g.Size())
	b.queue, b.mark, b.stamp = grow.To(b.queue, int(n)), grow.Zeroed(b.mark, int(n)), 0
	end := meter.Ticks + ticks
	bound := b.core(g, DegreeBound(g), meter)

	// Breadth-first numbering puts outlying vertices last, and they bring asFirst down soonest.
	asFirst, v := enough, n-1
	for ; v >= 0 && asFirst > bound && meter.Ticks < end && !meter.Stopped(); v-- {
		asFirst = min(asFirst, b.growth(g, v, asFirst, meter))
	}
	if v < 0 {
		bound = max(bound, asFirst)
	}
	for i := range int64(n) {
		if bound >= enough || meter.Ticks >= end+ticks/2 || meter.Stopped() {
			break
		}
		centre := int32(i * centreStride % int64(n))
		bound = max(bound, (b.growth(g, centre, int(n), meter)+1)/2)
	}
	return bound
}

// growth returns the largest ceil(c / r) around root. It may stop short on reaching enough.
func (b *Bounder) growth(g *graph.Graph, root int32, enough int, meter *clock.Meter) (rate int) {
	b.stamp++
	queue, mark, stamp := b.queue, b.mark, b.stamp
	queue[0], mark[root] = root, stamp
	head, tail := 0, 1
	for radius := 1; rate < enough && rate*radius < len(queue)-1 && head < tail; radius++ {
		for end := tail; head < end && tail < len(queue); head++ {
			neighbours := g.Neighbours(queue[head])
			for _, u := range neighbours {
				if mark[u] != stamp {
					mark[u], queue[tail] = stamp, u
					tail++
				}
			}
			if !meter.Spend(vertexTicks + countArcTicks*len(neighbours)) {
				return rate
			}
		}
		rate = max(rate, (tail-1+radius-1)/radius)
	}
	return rate
}

// core raises a bound to the degeneracy: the largest least degree of a subgraph, which it finds by peeling.
func (b *Bounder) core(g *graph.Graph, bound int, meter *clock.Meter) int {
	n := g.Size()
	b.degree = grow.To(b.degree, n)
	for v := range b.degree {
		b.degree[v] = g.Degree(int32(v))
	}
	peeled := b.queue[:0]
	head := 0
	last := int32(-1) // vertices of this degree or less are peeled already
	for ; ; bound++ {
		for v, degree := range b.degree {
			if last < degree && int(degree) <= bound {
				peeled = append(peeled, int32(v))
			}
		}
		last = int32(bound)
		for ; head < len(peeled); head++ {
			neighbours := g.Neighbours(peeled[head])
			for _, u := range neighbours {
				b.degree[u]--
				if b.degree[u] == last {
					peeled = append(peeled, u)
				}
			}
			if !meter.Spend(vertexTicks + countArcTicks*len(neighbours)) {
				return bound
			}
		}
		if len(peeled) == n || !meter.Spend(n) {
			return bound
		}
	}
}
