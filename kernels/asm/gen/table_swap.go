package main

// computeLines finds what the swap of R and S adds to their lines of the table, and each factor's x and y.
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
			w.span(bytes, func(in func(gp) mem) {
				w.load(v, in(to))
				w.do(sub, w.wide(), v, v, in(from))
				w.store(in(u), v)
			})
		})
	})
	w.eachFactor(func(f record) {
		w.scope(func() {
			to, from := w.row(f, "G", w.location("S"), false), w.row(f, "G", w.location("R"), true)
			z, v, scratch := w.t.get("Z"), w.vec(), w.vec()
			w.span(w.rowBytes(), func(in func(gp) mem) {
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

func (w table) pairTerms(f record) {
	outR, outS := w.row(f, "F", w.t.get("R"), false), w.row(f, "F", w.t.get("S"), false)
	inR, inS := w.row(f, "Mirror", w.t.get("R"), false), w.row(f, "Mirror", w.t.get("S"), false)
	x, y, lineR, lineS := f.get("X"), f.get("Y"), w.t.get("LineR"), w.t.get("LineS")
	flowR, flowS, v := w.vec(), w.vec(), w.vec()
	w.span(w.rowBytes(), func(in func(gp) mem) {
		outR.read(flowR, in, false, v)
		outS.read(flowS, in, false, v)
		w.do(sub, w.wide(), v, flowR, flowS)
		w.store(in(x), v)
		w.addPairTerm(lineR, flowR, inR, y, in)
		w.addPairTerm(lineS, flowS, inS, y, in)
	})
}

// multiplyY adds y * Mirror to U, Chunk rows at a time so that a large matrix is read in long runs.
func (w table) multiplyY(f record) {
	_, registers, _ := w.shape()
	most := (registers - 3) / w.sumWidth(w.kind)
	matrix := "Mirror"
	if w.kind == i8 {
		matrix = "Bytes"
	}
	first, bytes := w.copyOf(0), w.rowBytes()
	w.while("chunk", first, less, w.t.get("Depth"), func() {
		offset := w.copyOf(0)
		for width := min(most, 10); width >= 1; width-- {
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

// multiplyBlock keeps even and odd rows in separate sums if there are two ways, which halves the chains of latency.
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
	w.scope(func() { w.keepLess(left, w.t.get("Chunk")) })
	w.while("rows", left, atLeast, 2, func() {
		for k := range 2 {
			w.splat(w.wide(), weight, at(weights, k*w.kind.size()))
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
			w.do(add, w.wide(), sum[0], sum[0], sums[width+v][0])
		}
		w.do(add, w.wide(), sum[0], sum[0], at(u, v*w.width))
		w.store(at(u, v*w.width), sum[0])
	}
}

// exchangeY swaps y[R] and y[S], and adds to Back what the pass will then take from d(R, S).
func (w table) exchangeY(f record) {
	r, s, x, y, v := w.t.get("R"), w.t.get("S"), f.get("X"), f.get("Y"), w.vecs(5)
	for i, from := range []mem{w.entry(x, r), w.entry(x, s), w.entry(y, s), w.entry(y, r), w.t.field("Back")} {
		w.splat(w.wide(), v[i], from)
	}
	w.storeLane(w.wide(), w.entry(y, r), v[2])
	w.storeLane(w.wide(), w.entry(y, s), v[3])
	w.do(sub, w.single, v[0], v[0], v[1])
	w.do(sub, w.single, v[2], v[2], v[3])
	w.mulAdd(w.single, v[4:], v[0], v[2], v[1])
	w.storeLane(w.wide(), w.t.field("Back"), v[4])
}

// exchange completes the lines, adds them to the table, and swaps R and S.
func (w table) exchange() {
	w.scope(func() {
		u, lineR, lineS, v := w.t.get("U"), w.t.get("LineR"), w.t.get("LineS"), w.vecs(4)
		w.splat(w.wide(), v[0], w.entry(u, w.t.get("R")))
		w.splat(w.wide(), v[1], w.entry(u, w.t.get("S")))
		w.span(w.rowBytes(), func(in func(gp) mem) {
			w.load(v[2], in(u))
			w.do(sub, w.wide(), v[3], v[1], v[2])
			w.do(sub, w.wide(), v[3], v[3], in(lineS))
			w.store(in(lineS), v[3])
			w.do(sub, w.wide(), v[2], v[2], v[0])
			w.do(add, w.wide(), v[2], v[2], in(lineR))
			w.store(in(lineR), v[2])
		})
	})
	r, s := w.t.get("R"), w.t.get("S")
	place := w.placeOfPair(r, s)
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
