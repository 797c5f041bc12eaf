package main

// The kernel of asm.Replicas. Package kernels has each step in plain Go, under the same name.

func init() {
	list := []kernel{propose}
	families["replicas"] = family{variable: "ReplicaLevels", groups: []group{
		{field: "Int8", kind: i8, kernels: list, vnni: true},
		{field: "Int16VNNI", kind: i16, kernels: list, vnni: true},
		{field: "Int16", kind: i16, kernels: list},
	}}
}

const (
	replicaCount = 16
	replicaRow   = 256 // the bytes of a replica's permutation, and of a digit's gaps
	replicaGroup = 4   // so many replicas share the loads of the gaps, and the sum across lanes
	digitBits    = 7
)

// replicas writes the parts of the kernel. The products need nearly all registers, so the loops count in the record.
type replicas struct {
	*builder
	r record
}

var propose = kernel{"Propose", "(r *Replicas, pairs []uint8, thresholds []float32)",
	"for each pair t of locations and each replica: swap if that costs less than Temperature[replica] * thresholds[16*t + replica]",
	func(b *builder) {
		w := replicas{b, record{b, b.integer("r"), b.layoutOf("replicas.go", "Replicas")}}
		next, done := b.label("pair"), b.label("done")
		w.r.put("Done", 0)
		b.place(next)
		b.scope(func() {
			taken := w.r.get("Done")
			b.shiftLeft(taken, 1)
			b.jumpIf(taken, atLeast, b.count("pairs"), done)
		})
		b.scope(w.findGaps)
		w.eachGroup(w.costGroup)
		b.scope(func() {
			accepted := w.accepted()
			k, l := w.pair()
			w.eachBit(accepted, func(replica gp) { w.swapLocations(replica, k, l) })
		})
		w.r.increase("Done", 1)
		b.jump(next)
		b.place(done)
	}}

// pair loads the two locations whose turn it is.
func (w replicas) pair() (k, l gp) {
	k, l = w.base("pairs"), w.r.get("Done")
	w.shiftLeft(l, 1)
	w.addTo(l, k)
	w.loadByte(k, at(l, 0))
	w.loadByte(l, at(l, 1))
	return k, l
}

func (w replicas) findGaps() {
	k, l := w.pair()
	stride, digits, gaps := w.r.get("Stride"), w.r.get("Digits"), w.r.get("Gaps")
	var holes []gp
	for _, location := range []gp{k, l} {
		hole := w.r.get("Hole")
		w.subtract(hole, location)
		holes = append(holes, hole)
		w.multiply(location, digits)
		w.multiply(location, stride)
		w.scope(func() { w.addTo(location, w.r.get("Distances")) })
	}
	w.while("digit", digits, unequal, 0, func() {
		gap := w.vec()
		w.alongRow(stride, func(in func(gp) mem) {
			w.load(gap, in(l))
			w.do(sub, i8, gap, gap, in(k))
			for _, hole := range holes {
				w.do(bitAnd, i32, gap, gap, in(hole).plus(replicaRow))
			}
			w.store(in(gaps), gap)
		})
		w.addTo(k, stride)
		w.addTo(l, stride)
		w.addTo(gaps, replicaRow)
		w.addTo(digits, -1)
	})
}

func (w replicas) eachGroup(body func()) {
	loop := w.label("group")
	w.r.put("Group", 0)
	w.place(loop)
	w.scope(body)
	w.r.increase("Group", replicaGroup)
	w.scope(func() { w.jumpIf(w.r.get("Group"), less, replicaCount, loop) })
}

// costGroup puts the costs of the swap in a group's Deltas, by Horner's rule over the digits.
func (w replicas) costGroup() {
	g := replicaSums{replicas: w, sums: w.sums(replicaGroup)}
	if w.kind == i8 {
		g.subtracted = w.sums(replicaGroup)
	}
	g.findRows()
	lowDigit := w.label("lowDigit")
	w.scope(func() { w.jumpIf(w.r.get("Digits"), equal, 1, lowDigit) })
	w.scope(func() { g.addDigit(1) })
	for _, sum := range append(g.sums, g.subtracted...) {
		for _, part := range sum {
			w.shiftLanes(part, part, digitBits)
		}
	}
	w.place(lowDigit)
	w.scope(func() { g.addDigit(0) })

	var totals []vec
	for replica, sum := range g.sums {
		w.joinSum(sum)
		if w.kind == i8 {
			w.do(sub, i32, sum[0], sum[0], g.subtracted[replica][0])
		}
		totals = append(totals, sum[0])
	}
	w.storeSums(i32, int32At(w.r.address, w.r.get("Group")).plus(w.r.field("Deltas").offset), totals, w.vec())
}

// replicaSums holds the registers of a group of replicas.
type replicaSums struct {
	replicas
	// own and other are the offsets in Flows of the rows of the items at the pair's two locations.
	own, other []gp
	// A difference of two bytes of F fits no byte, so the other item's flows then have a sum of their own.
	sums, subtracted [][]vec
}

// flowBytes is the size of an entry of Flows.
func (g *replicaSums) flowBytes() int { return int32Size / g.kind.packing() }

func (g *replicaSums) findRows() {
	for range replicaGroup {
		g.own, g.other = append(g.own, g.gp()), append(g.other, g.gp())
	}
	g.scope(func() {
		k, l := g.pair()
		items, rowBytes := g.r.get("Item"), g.r.get("Group")
		g.addTo(items, g.inBytes(rowBytes))
		g.load64(rowBytes, g.r.field("Stride"))
		if g.flowBytes() == 2 {
			g.addTo(rowBytes, rowBytes)
		}
		for side, rows := range [][]gp{g.own, g.other} {
			location := []gp{k, l}[side]
			g.shiftLeft(location, log2(replicaCount))
			for replica, row := range rows {
				g.loadInt32(row, int32At(items, location).plus(int32Size*replica))
				g.multiply(row, rowBytes)
			}
		}
	})
}

// addDigit adds to each replica's sum that over the items u of (F[i][u] - F[j][u]) * Gaps[digit][Location[u]].
func (g *replicaSums) addDigit(digit int) {
	locations := g.r.get("Group")
	g.shiftLeft(locations, log2(replicaRow))
	g.scope(func() { g.addTo(locations, g.r.get("Location")) })
	flows, left, loop := g.r.get("Flows"), g.r.get("N"), g.label("items")
	g.place(loop)
	g.scope(func() {
		gaps := g.vecs(replicaGroup)
		var indices []mem
		for replica := range replicaGroup {
			indices = append(indices, at(locations, replica*replicaRow))
		}
		g.lookUp(gaps, indices, byteTable{g.r.field("Gaps"), digit * replicaRow, g.r.field("N")})
		for replica, gap := range gaps {
			g.scope(func() { g.multiplyFlows(replica, gap, flows) })
		}
	})
	g.addTo(locations, g.width)
	g.addTo(flows, g.width*g.flowBytes())
	g.addTo(left, -g.width)
	g.jumpIf(left, atLeast, 1, loop)
}

func (g *replicaSums) multiplyFlows(replica int, gap vec, flows gp) {
	own, other, scratch := indexed(flows, g.own[replica]), indexed(flows, g.other[replica]), g.vec()
	if g.kind == i8 {
		g.mulAdd(i8, g.sums[replica], gap, own, scratch)
		g.mulAdd(i8, g.subtracted[replica], gap, other, scratch)
		return
	}
	halves, flowGap := g.vecs(2), g.vec()
	g.widenBytes(halves[0], halves[1], gap)
	for h, half := range halves {
		g.load(flowGap, own.plus(h*g.width))
		g.do(sub, i16, flowGap, flowGap, other.plus(h*g.width))
		g.mulAdd(i16, g.sums[replica], half, flowGap, scratch)
	}
}

// accepted returns a bit for each replica whose swap costs less than its threshold.
func (w replicas) accepted() gp {
	accepted := w.copyOf(0)
	w.scope(func() {
		thresholds, below := w.base("thresholds"), w.r.get("Done")
		w.shiftLeft(below, log2(replicaCount*float32Size))
		w.addTo(thresholds, below)
		delta, limit, scratch := w.vec(), w.vec(), w.vec()
		for first := 0; first < replicaCount; first += w.lanes {
			offset := first * float32Size
			w.load(delta, w.r.field("Deltas").plus(offset))
			w.toFloat(delta, delta)
			w.load(limit, w.r.field("Temperature").plus(offset))
			w.do(mul, f32, limit, limit, at(thresholds, offset))
			w.compare(f32, below, delta, less, limit, scratch)
			if first > 0 {
				w.shiftLeft(below, first)
			}
			w.or(accepted, below)
		}
	})
	return accepted
}

func (w replicas) swapLocations(replica, k, l gp) {
	locations := w.copyOf(replica)
	w.shiftLeft(locations, log2(replicaRow))
	w.scope(func() { w.addTo(locations, w.r.get("Location")) })
	w.scope(func() {
		items := w.r.get("Item")
		entryAt := func(location gp) mem {
			index := w.copyOf(location)
			w.shiftLeft(index, log2(replicaCount))
			w.addTo(index, replica)
			return int32At(items, index)
		}
		from, to, i, j := entryAt(k), entryAt(l), w.gp(), w.gp()
		w.loadInt32(i, from)
		w.loadInt32(j, to)
		w.store32(from, j)
		w.store32(to, i)
		w.storeByte(indexed(locations, i), l)
		w.storeByte(indexed(locations, j), k)
	})
	total := mem{base: w.r.address, index: replica, scale: wordSize, offset: w.r.field("Cost").offset}
	cost, delta := w.fetch(total), w.gp()
	w.loadInt32(delta, int32At(w.r.address, replica).plus(w.r.field("Deltas").offset))
	w.addTo(cost, delta)
	w.storeInt(total, cost)
	w.when("best", cost, less, w.r.get("BestCost"), func() {
		w.r.put("BestCost", cost)
		best, v := w.r.get("Best"), w.vec()
		w.alongRow(w.r.get("Stride"), func(in func(gp) mem) {
			w.load(v, in(locations))
			w.store(in(best), v)
		})
	})
}
