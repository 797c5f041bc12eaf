package main

// computeLines finds what the swap of R and S adds to their lines of the table, and each factor's x and y. An item's line
// is the costs of all its swaps, which the constant-time update does not cover.
func (w table) computeLines() {
	w.clear("U", "LineR", "LineS")
	w.scope(func() {
		w.store32(w.t.field("Back"), w.copyOf(0))
		if w.kind == f64 {
			w.t.put("Back", 0)
		}
		w.when("linear", w.t.length("Linear"), unequal, 0, func() {
			from, to, bytes, u, v := w.location("R"), w.location("S"), w.rowBytes(), w.t.get("U"), w.vec()
			for _, location := range []gp{from, to} {
				w.multiply(location, bytes)
				w.addTo(location, w.t.get("Linear"))
			}
			w.alongRow(bytes, func(in func(gp) mem) {
				w.load(v, in(to))
				w.do(sub, w.sumKind(), v, v, in(from))
				w.store(in(u), v)
			})
		})
	})
	w.eachFactor(func(f record) {
		w.scope(func() {
			to, from := w.row(f, "G", w.location("S"), false), w.row(f, "G", w.location("R"), true)
			z, v, scratch := w.t.get("Z"), w.vec(), w.vec()
			w.alongRow(w.rowBytes(), func(in func(gp) mem) {
				to.read(v, in, false, scratch)
				from.read(v, in, true, scratch)
				w.store(in(z), v)
			})
		})
		w.scope(func() { w.gatherY(f, f.get("Weights")) })
		w.scope(func() { w.pairTerms(f) })
		w.scope(func() { w.multiplyY(f) })
		w.scope(func() { w.exchangeY(f) })
	})
}

// pairTerms sets x = F[R] - F[S], and adds (F[i] + Mirror[i]) * y to the line of i, for i = R and S.
func (w table) pairTerms(f record) {
	outR, outS := w.row(f, "F", w.t.get("R"), false), w.row(f, "F", w.t.get("S"), false)
	inR, inS := w.row(f, "Mirror", w.t.get("R"), false), w.row(f, "Mirror", w.t.get("S"), false)
	x, y, lineR, lineS := f.get("X"), f.get("Y"), w.t.get("LineR"), w.t.get("LineS")
	flowR, flowS, v := w.vec(), w.vec(), w.vec()
	w.alongRow(w.rowBytes(), func(in func(gp) mem) {
		outR.read(flowR, in, false, v)
		outS.read(flowS, in, false, v)
		w.do(sub, w.sumKind(), v, flowR, flowS)
		w.store(in(x), v)
		w.addPairTerm(lineR, flowR, inR, y, in)
		w.addPairTerm(lineS, flowS, inS, y, in)
	})
}

// multiplyY adds y * Mirror to U, Chunk rows at a time so that a large matrix is read in long runs.
func (w table) multiplyY(f record) {
	const mostVectors, otherRegisters = 10, 3 // a block's width, and the registers that hold no sums
	most := (w.registers().vectors - otherRegisters) / w.sumWidth(w.kind)
	matrix := "Mirror"
	if w.kind == i8 {
		matrix = "Bytes"
	}
	first, bytes := w.copyOf(0), w.rowBytes()
	w.while("chunk", first, less, w.t.get("Depth"), func() {
		offset := w.copyOf(0)
		for width := min(most, mostVectors); width >= 1; width-- {
			again, narrower := w.label("block"), w.label("narrower")
			w.place(again)
			w.scope(func() {
				left := w.copyOf(bytes)
				w.subtract(left, offset)
				w.jumpIf(left, less, width*w.width, narrower)
			})
			w.scope(func() { w.multiplyBlock(f, matrix, first, offset, bytes, width, min(2, most/width)) })
			w.addTo(offset, width*w.width)
			w.jumpIf(offset, less, bytes, again)
			w.place(narrower)
		}
		w.addTo(first, w.t.get("Chunk"))
	})
}

// multiplyBlock does so for a block of columns. With two ways, even and odd rows have separate sums, which halves the
// chains of dependent additions.
func (w table) multiplyBlock(f record, matrix string, first, offset, bytes gp, width, ways int) {
	sums, weight, scratch := w.sums(ways*width), w.vec(), w.vec()
	rows, weights, left := w.copyOf(first), w.inBytes(w.copyOf(first)), w.t.get("Depth")
	w.scope(func() {
		w.multiply(rows, bytes)
		w.addTo(rows, offset)
		w.addTo(rows, f.get(matrix))
		w.addTo(weights, f.get("Weights"))
	})
	w.subtract(left, first)
	w.scope(func() { w.setMin(left, w.t.get("Chunk")) })
	w.while("rows", left, atLeast, 2, func() {
		for k := range 2 {
			w.broadcast(w.sumKind(), weight, at(weights, k*w.kind.size()))
			for v := range width {
				w.mulAdd(w.kind, sums[k%ways*width+v], weight, at(rows, v*w.width), scratch)
			}
			w.addTo(rows, bytes)
		}
		w.addTo(weights, 2*w.kind.size())
		w.addTo(left, -2)
	})
	w.finishSums(sums, false)
	u := w.t.get("U")
	w.addTo(u, offset)
	for v, sum := range sums[:width] {
		if ways == 2 {
			w.do(add, w.sumKind(), sum[0], sum[0], sums[width+v][0])
		}
		w.do(add, w.sumKind(), sum[0], sum[0], at(u, v*w.width))
		w.store(at(u, v*w.width), sum[0])
	}
}

// exchangeY swaps y[R] and y[S], and adds to Back what the update will then take from d(R, S):
// (x[R] - x[S]) * (y[R] - y[S]).
func (w table) exchangeY(f record) {
	r, s, x, y := w.t.get("R"), w.t.get("S"), f.get("X"), f.get("Y")
	load := func(from mem) vec {
		v := w.vec()
		w.broadcast(w.sumKind(), v, from)
		return v
	}
	xR, xS := load(w.entry(x, r)), load(w.entry(x, s))
	yR, yS := load(w.entry(y, s)), load(w.entry(y, r))
	back := load(w.t.field("Back"))
	w.storeLane(w.sumKind(), w.entry(y, r), yR)
	w.storeLane(w.sumKind(), w.entry(y, s), yS)
	w.do(sub, w.productKind, xR, xR, xS)
	w.do(sub, w.productKind, yR, yR, yS)
	w.mulAdd(w.productKind, []vec{back}, xR, yR, xS)
	w.storeLane(w.sumKind(), w.t.field("Back"), back)
}

// applySwap completes the lines, adds them to the table, and swaps R and S.
func (w table) applySwap() {
	w.scope(func() {
		// LineR += U - U[R], and LineS = U[S] - U - LineS.
		u, lineR, lineS := w.t.get("U"), w.t.get("LineR"), w.t.get("LineS")
		uR, uS, forR, forS := w.vec(), w.vec(), w.vec(), w.vec()
		w.broadcast(w.sumKind(), uR, w.entry(u, w.t.get("R")))
		w.broadcast(w.sumKind(), uS, w.entry(u, w.t.get("S")))
		w.alongRow(w.rowBytes(), func(in func(gp) mem) {
			w.load(forR, in(u))
			w.do(sub, w.sumKind(), forS, uS, forR)
			w.do(sub, w.sumKind(), forS, forS, in(lineS))
			w.store(in(lineS), forS)
			w.do(sub, w.sumKind(), forR, forR, uR)
			w.do(add, w.sumKind(), forR, forR, in(lineR))
			w.store(in(lineR), forR)
		})
	})
	r, s := w.t.get("R"), w.t.get("S")
	place := w.indexOfPair(r, s)
	back := w.laneAt(w.t.field("Back"))
	w.scope(func() {
		delta, cost := w.laneAt(w.entry(w.t.get("D"), place)), w.sumAt(w.t.field("Cost"))
		w.update(add, cost, delta)
		w.putSum(w.t.field("Cost"), cost)
		w.update(sub, back, delta)
		from, to := w.t.element("P", r), w.t.element("P", s)
		w.t.setElement("P", r, to)
		w.t.setElement("P", s, from)
		w.t.setElement("Owner", to, r)
		w.t.setElement("Owner", from, s)
	})
	w.addToRow("R", "LineR")
	w.addToRow("S", "LineS")
	w.addToColumn("R", "LineR")
	w.addToColumn("S", "LineS")
	w.putLane(w.entry(w.t.get("D"), place), back)
}
