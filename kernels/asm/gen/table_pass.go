package main

import "github.com/mmcloughlin/avo/operand"

// pass applies d(i, j) -= (x[i] - x[j]) * (y[i] - y[j]) to the whole table, and puts each column's minimum in Least.
// It takes the panels forwards and backwards in turn, so that it begins with those that are still in the cache.
func (w table) pass(f record) {
	xs, ys := f.get("X"), f.get("Y")
	if w.kind == i8 {
		w.pairUp(xs, ys)
	}
	first, step, panels := w.copyOf(0), w.copyOf(panel), w.t.length("Starts")
	w.scope(func() {
		backwards := w.t.get("Passes")
		w.t.increase("Passes", 1)
		w.and(backwards, 1)
		w.when("backwards", backwards, unequal, 0, func() {
			w.set(first, panels)
			w.addTo(first, -1)
			w.shiftLeft(first, 4)
			w.set(step, -panel)
		})
	})
	w.while("panel", panels, atLeast, 1, func() {
		p := panelPass{table: w, d: w.inBytes(w.placeOf(first, first)), x: w.inBytes(w.copyOf(first)), left: w.t.get("N")}
		p.y = w.copyOf(p.x)
		w.scope(func() { w.addTo(p.d, w.t.get("D")) })
		w.addTo(p.x, xs)
		w.addTo(p.y, ys)
		w.subtract(p.left, first)
		p.fence = w.t.get("Fence")
		least := p.write()
		w.load64(p.x, w.t.field("Least"))
		for v, lanes := range least {
			w.store(w.entry(p.x, first).plus(v*w.width), lanes)
		}
		w.addTo(first, step)
		w.addTo(panels, -1)
	})
}

// pairUp serves factors that fit bytes, for which h = -x*y fits int16. The change of d(i, j) is then two products of pairs,
//
//	(x[i], y[i]) * (y[j], x[j]) + (h[i], 1) * (1, h[j])
//
// It stores the rows' pairs in Z and LineR, which are free, and points xs and ys at them.
func (w table) pairUp(xs, ys gp) {
	w.scope(func() {
		first, second := w.t.get("Z"), w.t.get("LineR")
		lowHalves, highOne, zero, x, y, h := w.constant(0xffff), w.constant(1<<16), w.zeros(1)[0], w.vec(), w.vec(), w.vec()
		w.span(w.rowBytes(), func(in func(gp) mem) {
			w.load(y, in(ys))
			w.do(bitAnd, i32, x, lowHalves, in(xs))
			w.do(mul, i16, h, x, y)
			w.do(sub, i32, h, zero, h)
			w.do(bitAnd, i32, h, h, lowHalves)
			w.do(bitXor, i32, h, h, highOne)
			w.store(in(second), h)
			w.shiftLanes(y, y, 16)
			w.do(bitXor, i32, x, x, y)
			w.store(in(first), x)
		})
		w.set(xs, first)
		w.set(ys, second)
	})
}

// panelPass holds the registers of the pass over one panel, of which so many rows are left.
type panelPass struct {
	table
	d, x, y, fence, left gp
	xs, ys, least        []vec
}

func (p panelPass) write() (least []vec) {
	count, rowBytes := panel/p.lanes, panel*p.kind.size()
	p.xs, p.ys, p.least = p.vecs(count), p.vecs(count), p.vecs(count)
	for v := range count {
		p.load(p.xs[v], at(p.x, v*p.width))
		p.load(p.ys[v], at(p.y, v*p.width))
		p.load(p.least[v], at(p.fence, 0))
	}
	if m, ok := p.machine.(*x86); ok && p.kind == i8 {
		for _, pairs := range []vec{p.xs[0], p.ys[0]} {
			m.c.VPROLD(operand.U8(16), m.arg(pairs), m.arg(pairs))
		}
	}
	done := p.label("panelDone")
	if count == 1 {
		for i := 1; i < panel; i++ { // the first row is all fence
			p.jumpIf(p.left, less, i+1, done)
			p.row(i, 1, true)
		}
		p.advance(panel)
	} else {
		i := p.copyOf(0)
		for v := range count {
			p.while("diagonal", i, less, (v+1)*p.lanes, func() {
				p.jumpIf(p.left, less, 1, done)
				p.row(0, v+1, true)
				p.advance(1)
				p.addTo(p.fence, rowBytes)
				p.addTo(i, 1)
			})
		}
	}
	for _, unroll := range map[bool][]int{true: {8, 2, 1}, false: {2, 1}}[count == 1] {
		p.while("below", p.left, atLeast, unroll, func() {
			for ahead := range unroll {
				p.row(ahead, count, false)
			}
			p.advance(unroll)
		})
	}
	p.place(done) // a panel that ends within its diagonal is the last
	return p.least
}

// row updates the first vectors of a row. If fenced, the last of them crosses the diagonal.
func (p panelPass) row(ahead, vectors int, fenced bool) {
	p.scope(func() {
		x, y, xi, yi := at(p.x, ahead*p.kind.size()), at(p.y, ahead*p.kind.size()), p.vec(), p.vec()
		if p.kind != i8 {
			p.splat(p.wide(), xi, x)
			p.splat(p.wide(), yi, y)
		}
		for v := range vectors {
			p.scope(func() {
				offset := ahead*panel*p.kind.size() + v*p.width
				var sum vec
				if m, ok := p.machine.(*x86); ok && p.kind == i8 {
					sum = p.vec()
					p.load(sum, at(p.d, offset))
					m.c.VPDPWSSD_BCST(m.arg(x), m.arg(p.xs[0]), m.arg(sum))
					m.c.VPDPWSSD_BCST(m.arg(y), m.arg(p.ys[0]), m.arg(sum))
				} else {
					sum = p.updated(at(p.d, offset), v, xi, yi)
				}
				if fenced && v == vectors-1 {
					p.do(maximum, p.wide(), sum, sum, at(p.fence, offset))
				}
				p.store(at(p.d, offset), sum)
				p.do(minimum, p.wide(), p.least[v], p.least[v], sum)
			})
		}
	})
}

// updated returns d + (x[j] - x[i]) * (y[i] - y[j]) for the v-th vector of columns.
func (p panelPass) updated(d mem, v int, xi, yi vec) vec {
	dx, dy := p.vec(), p.vec()
	p.do(sub, p.single, dx, p.xs[v], xi)
	p.do(sub, p.single, dy, yi, p.ys[v])
	if _, registers, _ := p.shape(); registers == 16 {
		p.do(mul, p.single, dx, dx, dy)
		p.do(add, p.wide(), dx, dx, d)
		return dx
	}
	sum := p.vec()
	p.load(sum, d)
	p.mulAdd(p.single, []vec{sum}, dx, dy, dx)
	return sum
}

func (p panelPass) advance(rows int) {
	p.addTo(p.d, rows*panel*p.kind.size())
	p.addTo(p.x, rows*p.kind.size())
	p.addTo(p.y, rows*p.kind.size())
	p.addTo(p.left, -rows)
}

func (w table) findLowest() {
	least, lowest := w.t.get("Least"), w.vec()
	w.load(lowest, at(least, 0))
	w.span(w.inBytes(w.t.get("Columns")), func(in func(gp) mem) { w.do(minimum, w.wide(), lowest, lowest, in(least)) })
	w.fold(minimum, w.wide(), lowest, w.vec())
	w.storeLane(w.wide(), w.t.field("Lowest"), lowest)
}

// findCheapest sets S to the first column that holds Lowest, and R to the first row in it that does.
func (w table) findCheapest() {
	least, j, hits, lowest := w.t.get("Least"), w.copyOf(-wordVectors*w.lanes), w.gp(), w.t.splat(w.wide(), "Lowest")
	columns, rows, found := w.label("columns"), w.label("rows"), w.label("found")
	w.place(columns)
	w.addTo(j, wordVectors*w.lanes)
	w.compareWord(w.wide(), hits, lowest, equal, w.entry(least, j))
	w.jumpIf(hits, equal, 0, columns)
	w.lowestBit(hits, hits)
	w.addTo(j, hits)
	w.t.put("S", j)

	w.comment("A minimum has the bits of one of its operands.")
	loadBits, wanted, got := byKind(w.kind, nil, w.load64, w.loadInt32), w.gp(), w.gp()
	loadBits(wanted, w.entry(least, j))
	place := w.inBytes(w.placeOf(j, j))
	w.addTo(place, w.t.get("D"))
	w.place(rows)
	for k := 1; k <= 4; k++ {
		w.addTo(j, 1)
		loadBits(got, at(place, k*panel*w.kind.size()))
		w.jumpIf(got, equal, wanted, found)
	}
	w.addTo(place, 4*panel*w.kind.size())
	w.jump(rows)
	w.place(found)
	w.t.put("R", j)
}
