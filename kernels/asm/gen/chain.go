package main

// The kernel of asm.Chain. Package kernels has each step in plain Go, under the same name.

func init() {
	list := []kernel{chainPass}
	families["chain"] = family{variable: "Chains", groups: []group{
		{field: "Int8", kind: i8, kernels: list, vnni: true},
		{field: "Int16VNNI", kind: i16, kernels: list, vnni: true},
		{field: "Int16", kind: i16, kernels: list},
	}}
}

const (
	windowPanels   = 4 // the most panels of partners, so that a word has a bit for each
	vectorsAtOnce  = 8 // the most vectors of partners whose sums fit in the registers
	chainLaneBytes = 4
)

// chain writes the parts of the kernel.
type chain struct {
	*builder
	c          record
	rowBytes   gp
	item       gp
	first      gp // the window's first partner
	thresholds gp // those of the item
	// temperature is in every lane.
	temperature vec
}

var chainPass = kernel{"Pass", "(c *Chain, partners []uint64, thresholds []float32, first, panels int, temperature float32)",
	"for each item i and each partner first + j in turn: swap the two if that costs less than temperature * thresholds[16*i + j]",
	func(b *builder) {
		w := chain{builder: b, c: record{b, b.integer("c"), b.layoutOf("chain.go", "Chain")}}
		w.rowBytes = b.inBytes(w.c.get("Stride"))
		w.item = b.copyOf(0)
		w.first = b.integer("first")
		w.thresholds = b.base("thresholds")
		w.temperature = b.vec()
		b.broadcastParam(f32, w.temperature, "temperature")
		for panels := 1; panels <= windowPanels; panels++ {
			other := b.label("otherWidth")
			b.scope(func() { b.jumpIf(b.integer("panels"), unequal, panels, other) })
			b.scope(func() { w.eachItem(panels * panel / b.lanes) })
			b.place(other)
		}
	}}

// eachItem makes the pass with a window of so many vectors.
func (w chain) eachItem(vectors int) {
	w.while("item", w.item, less, w.c.get("N"), func() {
		untried, again := w.base("partners"), w.label("again")
		w.load64(untried, mem{base: untried, index: w.item, scale: wordSize})
		w.place(again)
		accepted := w.copyOf(0)
		for from := 0; from < vectors; from += vectorsAtOnce {
			w.scope(func() { w.propose(accepted, from, min(vectorsAtOnce, vectors-from)) })
		}
		w.and(accepted, untried)
		w.when("swap", accepted, unequal, 0, func() {
			w.scope(func() { w.keepAboveLowest(untried, accepted) })
			w.lowestBit(accepted, accepted)
			w.scope(func() { w.swap(accepted) })
			w.jumpIf(untried, unequal, 0, again)
		})
		w.addTo(w.item, 1)
		w.addTo(w.thresholds, panel*chainLaneBytes)
	})
}

// keepAboveLowest clears the bits of dst up to and including the lowest set bit of word: dst &= -2 * (word & -word).
func (w chain) keepAboveLowest(dst, word gp) {
	lowest, above := w.copyOf(0), w.copyOf(0)
	w.subtract(lowest, word)
	w.and(lowest, word)
	w.shiftLeft(lowest, 1)
	w.subtract(above, lowest)
	w.and(dst, above)
}

// propose puts the costs of the item's swaps with some vectors of the window in Deltas, and sets the bits of those that
// are below their thresholds. With D for the Distances,
//
//	d(i, j) = 2 * F[i][j] * D[i][j] - sum_k (F[k][i] - F[k][j]) * (D[k][i] - D[k][j])
func (w chain) propose(accepted gp, from, count int) {
	sums := w.productsOfDifferences(from, count)
	flows := w.rowOffset(w.item)
	w.scope(func() { w.addTo(flows, w.inBytes(w.copyOf(w.first))) })
	distances := w.c.get("Distances")
	w.addTo(distances, flows)
	w.scope(func() { w.addTo(flows, w.c.get("Flows")) })
	mask := w.entryOf("Masks", w.item)
	distance, delta, limit, scratch := w.vec(), w.vec(), w.vec(), w.vec()
	below := w.gp()
	for v, sum := range sums {
		offset := (from + v) * w.width
		w.do(bitAnd, i32, distance, mask, at(distances, offset))
		w.zero(delta)
		w.mulAdd(w.kind, []vec{delta}, distance, at(flows, offset), scratch)
		w.do(add, i32, delta, delta, delta)
		w.do(sub, i32, delta, delta, sum)
		w.store(w.c.field("Deltas").plus(offset), delta)

		w.toFloat(delta, delta)
		w.do(mul, f32, limit, w.temperature, at(w.thresholds, offset))
		w.compare(f32, below, delta, less, limit, scratch)
		if offset > 0 {
			w.shiftLeft(below, offset/chainLaneBytes)
		}
		w.or(accepted, below)
	}
}

// productsOfDifferences returns the sums over k in d(i, j). A difference of two bytes of F fits no byte, so the two
// flows then have a sum each.
func (w chain) productsOfDifferences(from, count int) []vec {
	sums := w.sums(count)
	var partnerSums [][]vec
	if w.kind == i8 {
		partnerSums = w.sums(count)
	}
	w.scope(func() {
		window := w.inBytes(w.copyOf(w.first))
		flows, distances, left := w.c.get("Flows"), w.c.get("Distances"), w.c.get("Depth")
		w.addTo(flows, window)
		w.addTo(distances, window)
		own := w.inBytes(w.copyOf(w.item))
		w.subtract(own, window)
		ownFlow, ownDistance := w.vec(), w.vec()
		flowGap, distanceGap, scratch := w.vec(), w.vec(), w.vec()
		w.while("row", left, unequal, 0, func() {
			w.broadcast(i32, ownFlow, indexed(flows, own))
			w.broadcast(i32, ownDistance, indexed(distances, own))
			for v := range count {
				offset := (from + v) * w.width
				w.op(sub, distanceGap, ownDistance, at(distances, offset))
				if w.kind == i8 {
					w.mulAdd(i8, sums[v], distanceGap, ownFlow, scratch)
					w.mulAdd(i8, partnerSums[v], distanceGap, at(flows, offset), scratch)
				} else {
					w.op(sub, flowGap, ownFlow, at(flows, offset))
					w.mulAdd(i16, sums[v], distanceGap, flowGap, scratch)
				}
			}
			w.addTo(flows, w.rowBytes)
			w.addTo(distances, w.rowBytes)
			w.addTo(left, -1)
		})
	})
	finished := make([]vec, count)
	for v, sum := range sums {
		w.joinSum(sum)
		if w.kind == i8 {
			w.do(sub, i32, sum[0], sum[0], partnerSums[v][0])
		}
		finished[v] = sum[0]
	}
	return finished
}

// rowOffset returns the offset in bytes of the row of lanes that holds an item's row.
func (w chain) rowOffset(item gp) gp {
	offset := w.copyOf(item)
	w.shiftRight(offset, log2(w.kind.packing()))
	w.multiply(offset, w.rowBytes)
	return offset
}

// entryOf broadcasts an item's entry of Units or Masks.
func (w chain) entryOf(array string, item gp) vec {
	v := w.vec()
	w.scope(func() {
		position := w.copyOf(item)
		w.and(position, w.kind.packing()-1)
		w.broadcast(i32, v, int32At(w.c.address, position).plus(w.c.field(array).offset))
	})
	return v
}

// swap swaps the item with a partner, which is given by its place in the window.
func (w chain) swap(partner gp) {
	cost := w.c.get("Cost")
	w.scope(func() {
		delta := w.gp()
		w.loadInt32(delta, int32At(w.c.address, partner).plus(w.c.field("Deltas").offset))
		w.addTo(cost, delta)
	})
	w.c.put("Cost", cost)
	w.c.increase("Swaps", 1)
	w.addTo(partner, w.first)
	w.scope(func() { w.swapRows(partner) })
	w.scope(func() {
		row, left := w.c.get("Distances"), w.c.get("Depth")
		w.while("column", left, unequal, 0, func() {
			w.swapLanes(row, partner)
			w.addTo(row, w.rowBytes)
			w.addTo(left, -1)
		})
	})
	p := w.c.get("P")
	w.scope(func() { w.swapLanes(p, partner) })
	w.when("best", cost, less, w.c.get("BestCost"), func() {
		w.c.put("BestCost", cost)
		best, v := w.c.get("Best"), w.vec()
		w.alongRow(w.rowBytes, func(in func(gp) mem) {
			w.load(v, in(p))
			w.store(in(best), v)
		})
	})
}

// swapLanes swaps the item's lane of a row with the partner's.
func (w chain) swapLanes(row, partner gp) {
	own, other := w.gp(), w.gp()
	w.loadInt32(own, int32At(row, w.item))
	w.loadInt32(other, int32At(row, partner))
	w.store32(int32At(row, w.item), other)
	w.store32(int32At(row, partner), own)
}

// swapRows adds D[partner] - D[item] to the item's row of Distances, and takes it from the partner's. No entry is negative
// before or after, so nothing carries within a lane. The two rows may share their lanes.
func (w chain) swapRows(partner gp) {
	own, other := w.rowOffset(w.item), w.rowOffset(partner)
	w.scope(func() {
		distances := w.c.get("Distances")
		w.addTo(own, distances)
		w.addTo(other, distances)
	})
	ownUnit, otherUnit := w.entryOf("Units", w.item), w.entryOf("Units", partner)
	ownMinusOne := w.entryOf("Masks", w.item)
	change, shifted, v := w.vec(), w.vec(), w.vec()
	w.alongRow(w.rowBytes, func(in func(gp) mem) {
		w.zero(change)
		w.mulAdd(w.kind, []vec{change}, otherUnit, in(other), v)
		w.mulAdd(w.kind, []vec{change}, ownMinusOne, in(own), v)
		w.do(mul, i32, shifted, change, ownUnit)
		w.do(add, i32, v, shifted, in(own))
		w.store(in(own), v)
		w.do(mul, i32, shifted, change, otherUnit)
		w.load(v, in(other))
		w.do(sub, i32, v, v, shifted)
		w.store(in(other), v)
	})
}
