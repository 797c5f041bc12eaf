package placement

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// blockAnnealer lowers the weight between the blocks of a group. Swaps of two items are rarely both good, so it moves
// one at a time and lets blocks overflow, at a price. The penalty is an augmented Lagrangian: it stiffens as the
// temperature falls, and each block's price follows its excess.
type blockAnnealer struct {
	*taskState
	r     *region
	group *group
	items []int32

	// flows has a row for each of the items. Heads from there on stand for the terminals in each block.
	flows  graph.Graph
	number []int32 // of the region's items here, from 1; all zero between calls
	block  []int32
	// leastRise is an item's internal weight less its external weight. No move of it adds less to the cut.
	leastRise []float64

	excess   []int32 // a block's items less its slots
	overflow int32   // the sum of the positive excesses
	price    []float64
	cut      float64

	best    []int32
	bestCut float64
	paths   pathFinder
}

// anneal improves the blocks of the items, and leaves none over its size. The first temperature is in units of the
// mean weight.
func (a *blockAnnealer) anneal(r *region, g *group, items, blockOf []int32, sweeps int, temperature float64) {
	unit := a.load(r, g, items, blockOf)
	if a.cut == 0 {
		return
	}
	hot, cold := temperature*unit, lastTreeTemperature*unit
	size := float64(len(items)) / float64(len(g.blocks))
	soft, stiff := unit/2/math.Sqrt(size), unit/2
	if spare := g.slots(span{0, int32(len(g.blocks))}).size() - len(items); spare == 0 {
		a.price = grow.Filled(a.price, len(g.blocks), fullPrice*unit)
	}
	for sweep := 0; sweep < sweeps && !a.meter.Stopped(); sweep++ {
		done := float64(sweep) / float64(sweeps)
		stiffness := soft * math.Pow(stiff/soft, done*done*done)
		a.sweep(cold+cooled(hot-cold, done), stiffness)
		for b, excess := range a.excess {
			a.price[b] = max(0, a.price[b]+priceRate*stiffness*float64(excess))
		}
	}
	if a.balance() {
		a.sweepWithinSizes()
		a.record()
	}
	for v, item := range items {
		blockOf[item] = a.best[v]
	}
}

// load takes in the items, and returns the mean weight of their arcs.
func (a *blockAnnealer) load(r *region, g *group, items, blockOf []int32) (unit float64) {
	n := len(items)
	a.r, a.group, a.items = r, g, items
	a.overflow, a.cut = 0, 0
	if len(a.number) < r.size() {
		a.number = make([]int32, r.size())
	}
	a.block, a.leastRise = grow.To(a.block, n+len(g.blocks)), grow.Zeroed(a.leastRise, n+len(g.blocks))
	a.excess, a.price = grow.To(a.excess, len(g.blocks)), grow.Zeroed(a.price, len(g.blocks))
	for b, slots := range g.blocks {
		a.block[n+b], a.excess[b] = int32(b), -int32(slots.size())
	}
	for v, item := range items {
		a.number[item], a.block[v] = int32(v+1), blockOf[item]
		a.excess[blockOf[item]]++
	}
	f := &a.flows
	f.Start, f.Adjacent, f.Weight = append(f.Start[:0], 0), f.Adjacent[:0], f.Weight[:0]
	for v, item := range items {
		weights := r.flows.Weights(item)
		for k, u := range r.flows.Neighbours(item) {
			head, w := int32(none), weights[k]
			share := 0.5 // an edge between two items is met twice
			if int(u) < r.size() {
				head = a.number[u] - 1
			} else if b := g.find(r.terminals[int(u)-r.size()]); b != none {
				head, share = int32(n)+b, 1
			}
			if head == none {
				continue
			}
			f.Adjacent, f.Weight = append(f.Adjacent, head), append(f.Weight, w)
			unit += w
			a.leastRise[v] += w
			if a.block[head] != a.block[v] {
				a.leastRise[v] -= 2 * w
				a.cut += share * w
			}
		}
		f.Start = append(f.Start, int32(len(f.Adjacent)))
	}
	for _, item := range items {
		a.number[item] = 0
	}
	a.best, a.bestCut = append(a.best[:0], a.block[:n]...), a.cut
	a.meter.Spend(loadBlocksWork.of(n, len(f.Adjacent)))
	return unit / float64(len(f.Adjacent))
}

// sweep proposes to move each item to the block of one of its neighbours. A block's penalty has the slope
// max(0, price + stiffness * excess), which a move pays or earns at the middle of its step.
func (a *blockAnnealer) sweep(temperature, stiffness float64) {
	block, excess, price := a.block, a.excess, a.price
	cheapestEntry := math.Inf(1)
	for b := range price {
		cheapestEntry = min(cheapestEntry, price[b]+stiffness*(float64(excess[b])+0.5))
	}
	cheapestEntry = positive(cheapestEntry)
	bits, ticks := a.source.Uint64(), sweepTicks+sweepItemTicks*len(a.items)
	for item, leastRise := range a.leastRise[:len(a.items)] {
		bits = random.Next(bits)
		v, from := int32(item), block[item]
		allowed := temperature*exponential(bits) + positive(price[from]+stiffness*(float64(excess[from])-0.5))
		if leastRise > allowed-cheapestEntry {
			continue
		}
		heads := a.flows.Neighbours(v)
		to := otherBlock(block, heads, below(bits>>(2*fieldBits), len(heads)), from)
		if to == from {
			to = int32(below(bits>>(2*fieldBits), len(excess)))
		}
		ticks += riseTicks + riseArcTicks*len(heads)
		rise := a.rise(v, to)
		entry := positive(price[to] + stiffness*(float64(excess[to])+0.5))
		if to == from || rise+entry > allowed || !a.admits(v, to) {
			continue
		}
		ticks += moveTicks + moveArcTicks*len(heads)
		a.move(v, to, rise)
		if a.overflow == 0 && a.cut < a.bestCut && rise != 0 {
			a.record()
		}
	}
	a.meter.Spend(ticks)
}

// otherBlock goes once round the heads from the k-th, and returns the first block that is not own, or else own.
func otherBlock(block, heads []int32, k int, own int32) int32 {
	for range heads {
		if b := block[heads[k]]; b != own {
			return b
		}
		k++
		if k == len(heads) {
			k = 0
		}
	}
	return own
}

// positive returns max(x, 0), without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// sweepWithinSizes makes the moves that gain and need no more room.
func (a *blockAnnealer) sweepWithinSizes() {
	for v := range int32(len(a.items)) {
		for _, u := range a.flows.Neighbours(v) {
			if to := a.block[u]; to != a.block[v] && a.excess[to] < 0 {
				if rise := a.rise(v, to); rise < 0 && a.admits(v, to) {
					a.move(v, to, rise)
				}
				break
			}
		}
	}
}

// admits reports whether a block has a slot that is not forbidden to v.
func (a *blockAnnealer) admits(v, to int32) bool {
	return !a.r.forbidsAll(a.items[v], a.group.blocks[to])
}

// rise returns what moving v adds to the cut.
func (a *blockAnnealer) rise(v, to int32) (rise float64) {
	block, from, weights := a.block, a.block[v], a.flows.Weights(v)
	for k, u := range a.flows.Neighbours(v) {
		rise += weights[k] * float64(equal(block[u], from)-equal(block[u], to))
	}
	return rise
}

// equal compiles without a branch.
func equal(a, b int32) int {
	if a == b {
		return 1
	}
	return 0
}

func (a *blockAnnealer) move(v, to int32, rise float64) {
	block, leastRise, from, weights := a.block, a.leastRise, a.block[v], a.flows.Weights(v)
	for k, u := range a.flows.Neighbours(v) {
		leastRise[u] += weights[k] * float64(2*(equal(block[u], to)-equal(block[u], from)))
	}
	block[v] = to
	leastRise[v] -= 2 * rise
	a.cut += rise
	a.excess[from]--
	if a.excess[from] >= 0 {
		a.overflow--
	}
	a.excess[to]++
	if a.excess[to] > 0 {
		a.overflow++
	}
}

// record keeps a partition in which no block overflows, if it is no worse than the best.
func (a *blockAnnealer) record() {
	if a.cut <= a.bestCut {
		a.bestCut = a.cut
		copy(a.best, a.block)
		a.meter.Spend(len(a.best) / copiedPerTick)
	}
}
