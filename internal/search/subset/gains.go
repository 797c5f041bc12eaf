package subset

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/kernels"
)

// side says where an item is. It indexes arrays.
type side uint8

const (
	outside side = iota
	inside
)

// sign is the factor of an item's gain in the cost of moving it away from this side.
func (s side) sign() float64 { return 1 - 2*float64(s) }

var barred = math.Inf(1)

// gains is a set, with what it costs to move any one item in or out.
type gains struct {
	*Model
	meter  *clock.Meter
	scans  kernels.Scans
	floats kernels.Floats[float64]
	rows   rows // nil if the pairs are sparse
	sparse *Sparse
	ticks  int // of a row

	place []side
	cost  float64
	// gain[i] is Linear[i] plus i's pairs with the chosen items.
	gain []float64
	// bar[s][i] is added to the cost of moving i away from s. It is +Inf unless i is there and free to move, and
	// otherwise small, to break ties.
	bar     [2][]float64
	leaders [2]tournament // for sparse pairs
	scratch []float64
}

func (g *gains) bind(m *Model, meter *clock.Meter) {
	g.Model, g.meter, g.ticks = m, meter, m.Pairs.rowTicks()
	g.scans, g.floats = kernels.NewScans(m.Kernel), kernels.NewFloats[float64](m.Kernel)
	g.rows, _ = m.Pairs.(rows)
	g.sparse, _ = m.Pairs.(*Sparse)
	g.scratch = grow.Zeroed(g.scratch, metric.Padded(m.N))
}

// load makes the given items the set, and frees every item. It reports false if the meter stopped it.
func (g *gains) load(chosen []int) bool {
	g.place, g.gain, g.cost = grow.Zeroed(g.place, g.N), grow.Zeroed(g.gain, padded(g.N)), 0
	copy(g.gain, g.Linear)
	for _, i := range chosen {
		g.place[i] = inside
		g.cost += g.gain[i]
		g.addRow(g.gain, i, 1)
		if !g.meter.Spend(g.ticks) {
			return false
		}
	}
	for s := range g.bar {
		g.bar[s] = grow.Filled(g.bar[s], len(g.gain), barred)
	}
	for i, s := range g.place {
		g.bar[s][i] = 0
	}
	g.buildTrees()
	return g.meter.Spend(loadTicks * g.N)
}

// buildTrees follows a change of all the bars.
func (g *gains) buildTrees() {
	if g.sparse != nil {
		for s := range g.leaders {
			g.leaders[s].reset(g.N, func(i int) float64 { return g.key(side(s), i) })
		}
		g.meter.Spend(treeTicks * g.N)
	}
}

func (g *gains) key(s side, i int) float64 { return g.bar[s][i] + s.sign()*g.gain[i] }

func (g *gains) addRow(dst []float64, i int, weight float64) {
	if g.rows != nil {
		g.floats.Axpy(dst, dst, weight, g.rows.row(i, g.scratch)[:len(dst)])
		return
	}
	weights := g.sparse.Weights(int32(i))
	for k, j := range g.sparse.Neighbours(int32(i)) {
		dst[j] += weight * weights[k]
	}
}

// setBar bars or frees an item on its side.
func (g *gains) setBar(i int, bar float64) {
	s := g.place[i]
	g.bar[s][i] = bar
	if g.sparse != nil {
		g.leaders[s].set(i, g.key(s, i))
	}
}

// cheapest returns the free item of a side that costs least to move, or -1.
func (g *gains) cheapest(s side) int {
	if g.sparse != nil {
		return g.leaders[s].least()
	}
	return g.scans.AddAndPick(g.gain, 0, g.gain, g.bar[s], s.sign())
}

// flip moves an item to the other side and bars it there. It returns cheapest(next), which it finds in the same pass.
func (g *gains) flip(i int, next side) int {
	g.setBar(i, barred)
	sign := g.place[i].sign()
	g.place[i] ^= 1
	g.cost += sign * g.gain[i]
	if g.rows != nil {
		g.meter.Spend(g.ticks)
		return g.scans.AddAndPick(g.gain, sign, g.rows.row(i, g.scratch), g.bar[next], next.sign())
	}
	weights := g.sparse.Weights(int32(i))
	for k, j := range g.sparse.Neighbours(int32(i)) {
		g.gain[j] += sign * weights[k]
		g.leaders[g.place[j]].set(int(j), g.key(g.place[j], int(j)))
	}
	g.meter.Spend(sparseMoveTicks + neighbourTicks*len(weights))
	return g.leaders[next].least()
}

// members appends the chosen items in ascending order.
func (g *gains) members(list []int) []int {
	for i, s := range g.place {
		if s == inside {
			list = append(list, i)
		}
	}
	return list
}

// tournament keeps the least of n keys. Node k is the least of the nodes 2k and 2k+1, and the keys are the last n.
type tournament []float64

func (t *tournament) reset(n int, key func(int) float64) {
	nodes := grow.To(*t, 2*n)
	for i := range n {
		nodes[n+i] = key(i)
	}
	for k := n - 1; k > 0; k-- {
		nodes[k] = min(nodes[2*k], nodes[2*k+1])
	}
	*t = nodes
}

func (t tournament) set(i int, key float64) {
	for k := len(t)/2 + i; k > 0 && t[k] != key; k /= 2 {
		t[k] = key
		if t[k^1] < key {
			key = t[k^1]
		}
	}
}

func (t tournament) least() int {
	if t[1] == barred {
		return -1
	}
	k := 1
	for k < len(t)/2 {
		k *= 2
		if t[k+1] < t[k] {
			k++
		}
	}
	return k - len(t)/2
}
