package main

// The kernels of asm.Table, the matrix of swap costs d(i, j) ("deltas") of Taillard's (1991) robust tabu search.
// Package kernels has the same steps in plain Go. Labels in the assembly call a tabu swap barred.

func init() {
	list := []kernel{walk, enterDistances, enterCosts, compactTile}
	tables := []group{
		{field: "Int8", kind: i8, vnni: true},
		{field: "Int16VNNI", kind: i16, vnni: true},
		{field: "Int16", kind: i16},
		{field: "Int32", kind: i32},
		{field: "Float64", kind: f64},
	}
	for g := range tables {
		tables[g].kernels, tables[g].constants = list, tileConstants
	}
	families["table"] = family{variable: "Tables", groups: tables}
}

// The values of asm.Mode.
const (
	modeRefresh = iota
	modeSwap
	modeDescend
	modeTabu
	modeSprint
)

// table writes the parts of the kernels.
type table struct {
	*builder
	t      record
	factor layout
	// productKind is the kind in which two vectors of factors are multiplied. If it is i16, the upper halves of Y are zero.
	productKind kind
}

func newTable(b *builder) table {
	w := table{builder: b, factor: b.layoutOf("table.go", "Factor"), productKind: b.sumKind()}
	w.t = record{b, b.integer("t"), b.layoutOf("table.go", "Table")}
	if w.packed() && b.sumWidth(i16) == 1 {
		w.productKind = i16
	}
	return w
}

// packed says that F and G hold pairs of rows.
func (w table) packed() bool { return w.kind.packing() > 1 }

var walk = kernel{"Walk", "(t *Table[T, S])", "makes up to t.Steps swaps, which t.Mode chooses", func(b *builder) {
	w := newTable(b)
	next, cheapest, move := b.label("next"), b.label("cheapest"), b.label("move")
	noSwap, pass, done := b.label("idle"), b.label("pass"), b.label("done")
	ifMode := func(r relation, mode int, l label) { b.scope(func() { b.jumpIf(w.t.get("Mode"), r, mode, l) }) }
	inMode := func(r relation, mode int, body func()) {
		other := b.label("otherMode")
		ifMode(r.opposite(), mode, other)
		b.scope(body)
		b.place(other)
	}
	inTabu := func(body func()) { inMode(equal, modeTabu, body) }
	ifMode(equal, modeRefresh, noSwap)
	ifMode(equal, modeSwap, move)

	b.place(next)
	b.scope(func() { b.jumpIf(w.t.get("Steps"), less, 1, done) })
	inTabu(func() { w.chooseTabu(cheapest, move, noSwap, done) })
	inMode(equal, modeSprint, func() {
		b.branch(b.laneAt(w.t.field("Bound")), atLeast, b.laneAt(w.t.field("Lowest")), cheapest)
		b.jump(done)
	})
	b.scope(func() { // a descent ends when Lowest + Slack >= 0
		gain, lowest := b.laneAt(w.t.field("Slack")), b.laneAt(w.t.field("Lowest"))
		b.update(add, lowest, gain)
		b.update(sub, gain, gain)
		b.branch(lowest, atLeast, gain, done)
	})
	b.place(cheapest)
	b.scope(w.findCheapest)

	b.place(move)
	b.scope(w.computeLines)
	inTabu(func() {
		b.scope(w.liftPenalties)
		b.scope(func() { w.drawTenure("UntilR") })
		b.scope(func() { w.drawTenure("UntilS") })
		w.ifDistinct(func() {
			b.scope(func() { w.setTabuUntil("S", "R", b.copyOf(0)) })
			b.scope(func() { w.setTabuUntil("R", "S", b.copyOf(0)) })
		}, func() {
			b.scope(func() { w.setTabuUntil("R", "R", w.t.get("UntilR")) })
			b.scope(func() { w.setTabuUntil("S", "S", w.t.get("UntilS")) })
		})
	})
	b.scope(w.applySwap)
	inTabu(func() {
		w.ifDistinct(w.penaliseDistinctReturns, func() {
			b.scope(func() { w.penaliseReturns("R", "N") })
			b.scope(func() { w.penaliseReturns("S", "R") })
		})
	})
	inMode(equal, modeSprint, w.replaceTabu)
	b.jump(pass)

	// With x = 0, the update changes nothing and only finds the minima.
	b.place(noSwap)
	w.eachFactor(func(f record) {
		x, zero := f.get("X"), b.zeroed()
		b.alongRow(w.rowBytes(), func(in func(gp) mem) { b.store(in(x), zero) })
	})

	b.place(pass)
	w.eachFactor(w.updateDeltas)
	b.scope(w.findLowest)
	inMode(atLeast, modeTabu, w.updateBest)
	w.t.increase("Steps", -1)
	ifMode(atLeast, modeDescend, next)
	b.place(done)
}}

var enterDistances = kernel{"EnterDistances", "(t *Table[T, S])",
	"for the item R: y = G[p[R]][p[.]], into row S of each factor's Weights; d(R, j) += (F[R][j] + F[j][R]) * y[j] for j < R",
	func(b *builder) {
		w := newTable(b)
		w.clear("LineR")
		w.eachFactor(func(f record) {
			b.scope(func() {
				g, z, v, scratch := w.row(f, "G", w.location("R"), false), w.t.get("Z"), b.vec(), b.vec()
				b.alongRow(w.rowBytes(), func(in func(gp) mem) {
					g.read(v, in, false, scratch)
					b.store(in(z), v)
				})
			})
			b.scope(func() {
				weights, slot := f.get("Weights"), w.t.get("S")
				b.multiply(slot, w.rowBytes())
				b.addTo(weights, slot)
				w.gatherY(f, weights)
			})
			out, in := w.row(f, "F", w.t.get("R"), false), w.row(f, "Mirror", w.t.get("R"), false)
			line, y, flow := w.t.get("LineR"), f.get("Y"), b.vec()
			b.alongRow(w.rowBytes(), func(place func(gp) mem) {
				out.read(flow, place, false, b.vec())
				w.addPairTerm(line, flow, in, y, place)
			})
		})
		w.addToRow("R", "LineR")
	}}

var enterCosts = kernel{"EnterCosts", "(t *Table[T, S], u []T)",
	"d(R, j) += u[j] - u[R] for every j", func(b *builder) {
		w := newTable(b)
		b.scope(func() {
			u, line, own, v := b.base("u"), w.t.get("LineR"), b.vec(), b.vec()
			b.broadcast(b.sumKind(), own, b.entry(u, w.t.get("R")))
			b.alongRow(w.rowBytes(), func(in func(gp) mem) {
				b.load(v, in(u))
				b.do(sub, b.sumKind(), v, v, own)
				b.store(in(line), v)
			})
		})
		w.addToRow("R", "LineR")
		w.addToColumn("R", "LineR")
	}}

func (w table) rowBytes() gp { return w.inBytes(w.t.get("Stride")) }

// location loads P[item], for the field R or S.
func (w table) location(item string) gp {
	r := w.t.get(item)
	w.scope(func() { w.set(r, w.t.element("P", r)) })
	return r
}

func (w table) clear(vectors ...string) {
	w.scope(func() {
		zero, addresses := w.zeroed(), make([]gp, len(vectors))
		for i, name := range vectors {
			addresses[i] = w.t.get(name)
		}
		w.alongRow(w.rowBytes(), func(in func(gp) mem) {
			for _, address := range addresses {
				w.store(in(address), zero)
			}
		})
	})
}

func (w table) eachFactor(body func(f record)) {
	w.scope(func() {
		f, left := record{w.builder, w.t.get("Factors"), w.factor}, w.t.length("Factors")
		w.while("factor", left, atLeast, 1, func() {
			body(f)
			w.addTo(f.address, f.size)
			w.addTo(left, -1)
		})
	})
}

// row is a row of F or G, or its negative. A packed row is picked from its pair by a product with (1, 0) or (0, 1).
type row struct {
	w        table
	address  gp
	selector vec
	negated  bool
}

// row turns the index into the row's address.
func (w table) row(f record, matrix string, index gp, negated bool) row {
	r := row{w: w, address: index, negated: negated}
	if w.packed() {
		r.selector = w.vec()
		w.scope(func() {
			// An even row gets the pair (1, 0) and an odd one (0, 1). Times lowHalf, the 1 becomes -1 as an int16.
			selector, low := w.copyOf(index), w.copyOf(lowHalf)
			w.and(selector, 1)
			w.multiply(selector, low)
			w.addTo(selector, 1)
			if negated {
				w.multiply(selector, low)
			}
			w.broadcastBits(i32, r.selector, selector)
		})
		w.shiftRight(index, 1)
	}
	w.scope(func() {
		w.multiply(index, w.rowBytes())
		w.addTo(index, f.get(matrix))
	})
	return r
}

// read sets dst to a vector of the row, or adds that to it. A negated row is only ever added.
func (r row) read(dst vec, in func(gp) mem, adding bool, scratch vec) {
	w, from := r.w, in(r.address)
	switch {
	case w.packed() && adding:
		w.mulAdd(i16, []vec{dst}, r.selector, from, scratch)
	case w.packed():
		w.do(mul, i16, dst, r.selector, from)
	case r.negated:
		w.op(sub, dst, dst, from)
	case adding:
		w.op(add, dst, dst, from)
	default:
		w.load(dst, from)
	}
}

// gatherY sets y[j] = Z[p[j]], and stores it in the packing of the products too.
func (w table) gatherY(f record, weights gp) {
	z, p, y := w.t.get("Z"), w.t.get("P"), f.get("Y")
	v, scratch := w.vec(), [2]vec{w.vec(), w.vec()}
	var lowHalves vec
	if w.productKind == i16 {
		lowHalves = w.constant(lowHalf)
	}
	w.alongRow(w.rowBytes(), func(in func(gp) mem) {
		w.pick(v, z, at(p, 0), scratch)
		if w.packed() {
			w.storePacked(w.kind, at(weights, 0), v, scratch[0])
		} else {
			w.store(at(weights, 0), v)
		}
		if w.productKind == i16 {
			w.do(bitAnd, i32, v, v, lowHalves)
		}
		w.store(in(y), v)
		w.addTo(p, int32Size*w.lanes)
		w.addTo(weights, w.width/w.kind.packing())
	})
}

// pick gathers a vector from Z. AVX-512 is quicker to permute a Z of up to four vectors.
func (w table) pick(dst vec, z gp, indices mem, scratch [2]vec) {
	m, isX86 := w.machine.(*x86)
	if !isX86 || !m.avx512 || w.kind == f64 {
		w.gather(w.sumKind(), dst, z, indices, scratch)
		return
	}
	long, done := w.label("long"), w.label("picked")
	w.scope(func() { w.jumpIf(w.t.get("N"), atLeast, permutedVectors*w.lanes+1, long) })
	m.permuteLanes(dst, z, indices, scratch)
	w.jump(done)
	w.place(long)
	w.gather(w.sumKind(), dst, z, indices, scratch)
	w.place(done)
}

// addPairTerm adds (flow + back) * y to a vector of a line. It overwrites flow.
func (w table) addPairTerm(line gp, flow vec, back row, y gp, in func(gp) mem) {
	w.scope(func() {
		sum, scratch := w.vec(), w.vec()
		back.read(flow, in, true, scratch)
		w.load(sum, in(line))
		w.mulAdd(w.productKind, []vec{sum}, flow, in(y), scratch)
		w.store(in(line), sum)
	})
}

// indexOf returns the index in D of the entry (i, j), for j < i: Starts[j/panel] + panel*i + j%panel.
func (w table) indexOf(i, j gp) gp {
	place := w.copyOf(j)
	w.scope(func() {
		w.shiftRight(place, panelShift)
		part := w.t.get("Starts")
		w.load64(place, mem{base: part, index: place, scale: wordSize})
		w.set(part, i)
		w.shiftLeft(part, panelShift)
		w.addTo(place, part)
		w.set(part, j)
		w.and(part, panel-1)
		w.addTo(place, part)
	})
	return place
}

// indexOfPair is indexOf for two items in either order.
func (w table) indexOfPair(i, j gp) gp {
	high := w.copyOf(i)
	w.scope(func() {
		low := w.copyOf(i)
		w.setMin(low, j)
		w.addTo(high, j)
		w.subtract(high, low)
		w.set(high, w.indexOf(high, low))
	})
	return high
}

// addToRow sets d(item, j) += line[j] for j < item. It adds whole vectors, and the next update restores the sentinels in
// the one that crosses the diagonal.
func (w table) addToRow(item, line string) {
	w.scope(func() {
		i, end, from, d, j, v := w.t.get(item), w.t.get("Columns"), w.t.get(line), w.t.get("D"), w.copyOf(0), w.vec()
		w.setMin(end, i)
		w.while("row", j, less, end, func() {
			place := w.entry(d, w.indexOf(i, j))
			w.load(v, w.entry(from, j))
			w.do(add, w.sumKind(), v, v, place)
			w.store(place, v)
			w.addTo(j, w.lanes)
		})
	})
}

// addToColumn sets d(i, item) += line[i] for i > item.
func (w table) addToColumn(item, line string) {
	w.scope(func() {
		j, size := w.t.get(item), w.kind.size()
		w.when("column", j, less, w.t.get("Columns"), func() {
			place, left := w.inBytes(w.indexOf(j, j)), w.t.get("N")
			w.subtract(left, j)
			w.scope(func() { w.addTo(place, w.t.get("D")) })
			w.scope(func() { w.addTo(w.inBytes(j), w.t.get(line)) })
			g, v := w.gp(), w.vec()
			for _, unroll := range []int{4, 1} {
				w.while("below", left, atLeast, unroll+1, func() {
					for k := 1; k <= unroll; k++ {
						w.addLane(w.sumKind(), at(place, k*panel*size), at(j, k*size), g, v)
					}
					w.addTo(place, unroll*panel*size)
					w.addTo(j, unroll*size)
					w.addTo(left, -unroll)
				})
			}
		})
	})
}
