package ordering

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

var unbounded = math.Inf(1)

// line is an order of one level's vertices, each as wide as its mass. The criteria move vertices in it.
type line struct {
	g     *graph.Graph
	mass  []float64
	table *kernels.Matrix[float64] // the same weights, if they are dense

	order, position []int32
	x               []float64 // the centre of each vertex
	// cut[k] is what crosses the gap before position k, and cutStep[v] what that grows by across v.
	cut, cutStep []float64

	// A move's length is a random share of the length of a random edge, halved so many times or up to three more.
	halvings uint
	rng      random.Source
	meter    *clock.Meter
	steps    int64

	buckets []int32
	spare   []float64
}

func (l *line) bind(g *graph.Graph, mass []float64, table *kernels.Matrix[float64]) {
	n := g.Size()
	l.g, l.mass, l.table, l.halvings = g, mass, table, 0
	l.order, l.position, l.x = grow.To(l.order, n), grow.To(l.position, n), grow.To(l.x, n)
	l.cut, l.cutStep = grow.To(l.cut, n+1), grow.To(l.cutStep, n)
}

// place derives the positions and centres from the order.
func (l *line) place() {
	edge := 0.0
	for k, v := range l.order {
		l.position[v], l.x[v] = int32(k), edge+l.mass[v]/2
		edge += l.mass[v]
	}
}

// adopt takes the order in which each vertex has the given position.
func (l *line) adopt(position []int32) {
	for v, at := range position {
		l.order[at] = int32(v)
	}
	l.place()
}

func (l *line) reverse() {
	slices.Reverse(l.order)
	l.place()
}

// sort orders the vertices by x, which may hold any finite keys. Keys that are spread evenly take linear time.
func (l *line) sort() {
	x, n := l.x, len(l.x)
	low, high := x[0], x[0]
	for _, key := range x {
		if key < low {
			low = key
		} else if key > high {
			high = key
		}
	}
	scale, next := float64(n-1)/max(high-low, 1e-280), grow.Zeroed(l.buckets, n+1)
	for v, key := range x {
		l.position[v] = int32((key - low) * scale)
		next[l.position[v]+1]++
	}
	for k := range n {
		next[k+1] += next[k]
	}
	for v, bucket := range l.position {
		l.order[next[bucket]] = int32(v)
		next[bucket]++
	}
	const crowded = 16
	from := int32(0)
	for _, to := range next[:n] {
		if to-from > crowded {
			slices.SortFunc(l.order[from:to], func(v, u int32) int { return cmp.Compare(x[v], x[u]) })
		}
		from = to
	}
	for k, v := range l.order {
		for ; k > 0 && x[l.order[k-1]] > x[v]; k-- {
			l.order[k] = l.order[k-1]
		}
		l.order[k] = v
	}
	l.buckets = next
	l.place()
	l.meter.Spend(20 * n)
}

// smooth moves each key in x half way to the weighted mean of its neighbours' keys.
func (l *line) smooth() {
	g, next := l.g, grow.To(l.spare, len(l.x))
	for v, x := range l.x {
		var pull, total float64
		weights := g.Weights(int32(v))
		for k, u := range g.Neighbours(int32(v)) {
			pull += weights[k] * (l.x[u] - x)
			total += math.Abs(weights[k])
		}
		next[v] = x
		if total > 0 {
			next[v] += pull / total / 2
		}
	}
	l.x, l.spare = next, l.x
	l.meter.Spend(8*len(next) + 2*len(g.Adjacent))
}

// sumCuts derives the cuts.
func (l *line) sumCuts() {
	l.cut[0] = 0
	for k, v := range l.order {
		l.cut[k+1] = l.cut[k] + l.cutStep[v]
	}
}

// move takes the vertex at one position to another. The cut steps must already be those after the move.
func (l *line) move(from, to int32) {
	position, x, cutStep := l.position, l.x, l.cutStep
	v := l.order[from]
	shift, passed := l.mass[v], l.order[to]
	if from < to {
		x[v] = x[passed] + (l.mass[passed]-shift)/2
		order, cuts, cut := l.order[from:to+1], l.cut[from+1:to+2], l.cut[from]
		for k, u := range order[1:] {
			cut += cutStep[u]
			order[k], position[u], cuts[k] = u, from+int32(k), cut
			x[u] -= shift
		}
	} else {
		x[v] = x[passed] - (l.mass[passed]-shift)/2
		order, cuts, cut := l.order[to:from+1], l.cut[to:from+1], l.cut[from+1]
		for k := len(order) - 1; k > 0; k-- {
			u := order[k-1]
			cut -= cutStep[u]
			order[k], position[u], cuts[k] = u, to+int32(k), cut
			x[u] += shift
		}
	}
	l.order[to], position[v] = v, to
}

// draw is the 64 random bits of one move. Its methods read disjoint fields of them.
type draw uint64

// quantiles is the length of a table of a distribution.
const quantiles = 1 << 10

func (d draw) sign() int32        { return int32(d&1)*2 - 1 }
func (d draw) jumps() bool        { return d>>1&15 < jumpsIn16 }
func (d draw) upToThree() uint    { return uint(d >> 5 & 3) }
func (d draw) offset() float64    { return float64(d>>8&0xff)/256 - 0.5 }
func (d draw) shareIn64K() uint64 { return uint64(d >> 16 & 0xffff) }
func (d draw) index(n int) uint64 { return uint64(d>>32&(1<<22-1)) * uint64(n) >> 22 }
func (d draw) quantile() uint64   { return uint64(d >> 54) }

// propose returns a position for a vertex with the given neighbours: mostly one nearby, and now and then one beside a
// neighbour. It may be out of range.
func (l *line) propose(from int32, neighbours []int32, bits draw) int32 {
	length := l.position[neighbours[bits.index(len(neighbours))]] - from
	if bits.jumps() {
		return from + length + bits.sign()*int32(bits.upToThree()&1)
	}
	shift := (16 + l.halvings + bits.upToThree()) & 63
	return from + bits.sign()*int32(1+uint64(max(length, -length))*bits.shareIn64K()>>shift)
}

// adapt keeps the share of accepted moves within a range, by their length.
func (l *line) adapt(accepted int) {
	l.steps += int64(len(l.order))
	switch share := float64(accepted) / float64(len(l.order)); {
	case share < leastAcceptance && l.halvings < mostHalvings:
		l.halvings++
	case share > mostAcceptance && l.halvings > 0:
		l.halvings--
	}
}

// exponentials holds evenly spaced quantiles of the exponential distribution. A move is accepted if its cost is below
// the temperature times one of them, which is Metropolis's rule.
var exponentials = sync.OnceValue(func() *[quantiles]float64 {
	table := new([quantiles]float64)
	for k := range table {
		table[k] = -math.Log((float64(k) + 0.5) / float64(len(table)))
	}
	return table
})
