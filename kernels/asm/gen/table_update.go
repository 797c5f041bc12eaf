package main

import "github.com/mmcloughlin/avo/operand"

// The rows that one iteration of the loop below a panel's diagonal block takes, most first. Rows of several vectors
// give the CPU enough independent work with less unrolling.
var (
	oneVectorUnrolls   = []int{8, 2, 1}
	manyVectorsUnrolls = []int{2, 1}
)

// updateDeltas applies Taillard's (1991) constant-time update after a swap to every entry of the table,
//
//	d(i, j) -= (x[i] - x[j]) * (y[i] - y[j])
//
// and puts each column's minimum in Least. Successive calls take the panels in opposite orders, so that each begins
// with those that the last one left in the cache.
func (w table) updateDeltas(f record) {
	xs, ys := f.get("X"), f.get("Y")
	if w.kind == i8 {
		w.packRankTwo(xs, ys)
	}
	firstColumn, step, panelsLeft := w.copyOf(0), w.copyOf(panel), w.t.length("Starts")
	w.scope(func() {
		odd := w.t.get("Passes")
		w.t.increase("Passes", 1)
		w.and(odd, 1)
		w.when("backwards", odd, unequal, 0, func() {
			w.set(firstColumn, panelsLeft)
			w.addTo(firstColumn, -1)
			w.shiftLeft(firstColumn, panelShift)
			w.set(step, -panel)
		})
	})
	w.while("panel", panelsLeft, atLeast, 1, func() {
		p := w.openPanel(firstColumn, xs, ys)
		p.update()
		least := p.x // the register is free now
		w.load64(least, w.t.field("Least"))
		for v, minima := range p.columnMinima {
			w.store(w.entry(least, firstColumn).plus(v*w.width), minima)
		}
		w.addTo(firstColumn, step)
		w.addTo(panelsLeft, -1)
	})
}

// packRankTwo prepares the update for factors that fit bytes, where h = -x*y fits int16. The change of d(i, j) is then
// two dot products of int16 pairs, which VNNI adds in one instruction each:
//
//	(x[i], y[i]) . (y[j], x[j]) + (h[i], 1) . (1, h[j])
//
// It stores the pairs (x, y) in Z and (h, 1) in LineR, which are free at this point, and points xs and ys at them.
func (w table) packRankTwo(xs, ys gp) {
	w.scope(func() {
		xyPairs, hPairs := w.t.get("Z"), w.t.get("LineR")
		lowHalves, highOne, zero := w.constant(lowHalf), w.constant(1<<halfBits), w.zeroed()
		x, y, h := w.vec(), w.vec(), w.vec()
		w.alongRow(w.rowBytes(), func(in func(gp) mem) {
			w.load(y, in(ys))
			w.do(bitAnd, i32, x, lowHalves, in(xs))
			w.do(mul, i16, h, x, y)
			w.do(sub, i32, h, zero, h)
			w.do(bitAnd, i32, h, h, lowHalves)
			w.do(bitXor, i32, h, h, highOne)
			w.store(in(hPairs), h)
			w.shiftLanes(y, y, halfBits)
			w.do(bitXor, i32, x, x, y)
			w.store(in(xyPairs), x)
		})
		w.set(xs, xyPairs)
		w.set(ys, hPairs)
	})
}

// panelUpdate holds the registers of the update of one panel. The panel's first rows are its diagonal block, whose entries
// with j >= i are no swaps: they hold the greatest value as a sentinel, so that no minimum takes them.
type panelUpdate struct {
	table
	// d, x and y point at the current row i. mask points at the same row of Fence, whose maximum with a row of the
	// diagonal block restores its sentinels.
	d, x, y, mask gp
	rowsLeft      gp
	// These hold x[j], y[j] and the least d(i, j) so far, for the panel's columns j.
	columnX, columnY, columnMinima []vec
}

// openPanel points the registers at the top of the panel that begins with a column.
func (w table) openPanel(firstColumn, xs, ys gp) *panelUpdate {
	p := &panelUpdate{table: w}
	p.d = w.inBytes(w.indexOf(firstColumn, firstColumn))
	p.x = w.inBytes(w.copyOf(firstColumn))
	p.rowsLeft = w.t.get("N")
	p.y = w.copyOf(p.x)
	w.scope(func() { w.addTo(p.d, w.t.get("D")) })
	w.addTo(p.x, xs)
	w.addTo(p.y, ys)
	w.subtract(p.rowsLeft, firstColumn)
	p.mask = w.t.get("Fence")
	return p
}

func (p *panelUpdate) rowVectors() int { return panel / p.lanes }
func (p *panelUpdate) rowSize() int    { return panel * p.kind.size() }

// update emits the loops over the panel's rows.
func (p *panelUpdate) update() {
	p.loadColumns()
	done := p.label("panelDone") // only the last panel can end within its diagonal block
	unrolls := manyVectorsUnrolls
	if p.rowVectors() == 1 {
		unrolls = oneVectorUnrolls
		p.unrolledDiagonalBlock(done)
	} else {
		p.diagonalBlock(done)
	}
	for _, unroll := range unrolls {
		p.while("below", p.rowsLeft, atLeast, unroll, func() {
			for ahead := range unroll {
				p.updateRow(ahead, p.rowVectors(), false)
			}
			p.advance(unroll)
		})
	}
	p.place(done)
}

func (p *panelUpdate) loadColumns() {
	count := p.rowVectors()
	p.columnX, p.columnY, p.columnMinima = p.vecs(count), p.vecs(count), p.vecs(count)
	for v := range count {
		p.load(p.columnX[v], at(p.x, v*p.width))
		p.load(p.columnY[v], at(p.y, v*p.width))
		p.load(p.columnMinima[v], at(p.mask, 0)) // the mask's first row is all sentinels
	}
	if p.kind == i8 {
		// The columns' pairs are the rows' with their halves exchanged.
		m := p.machine.(*x86)
		for _, pairs := range []vec{p.columnX[0], p.columnY[0]} {
			m.c.VPROLD(operand.U8(halfBits), m.arg(pairs), m.arg(pairs))
		}
	}
}

// unrolledDiagonalBlock serves rows of one vector. It skips the first, which holds no swap.
func (p *panelUpdate) unrolledDiagonalBlock(done label) {
	for i := 1; i < panel; i++ {
		p.jumpIf(p.rowsLeft, less, i+1, done)
		p.updateRow(i, 1, true)
	}
	p.advance(panel)
}

// diagonalBlock takes each row up to the vector that crosses the diagonal.
func (p *panelUpdate) diagonalBlock(done label) {
	i := p.copyOf(0)
	for vectors := 1; vectors <= p.rowVectors(); vectors++ {
		p.while("diagonal", i, less, vectors*p.lanes, func() {
			p.jumpIf(p.rowsLeft, less, 1, done)
			p.updateRow(0, vectors, true)
			p.advance(1)
			p.addTo(p.mask, p.rowSize())
			p.addTo(i, 1)
		})
	}
}

// updateRow updates the first vectors of the row that lies so many rows ahead. If masked, the last of them crosses
// the diagonal.
func (p *panelUpdate) updateRow(ahead, vectors int, masked bool) {
	p.scope(func() {
		x, y := at(p.x, ahead*p.kind.size()), at(p.y, ahead*p.kind.size())
		xi, yi := p.vec(), p.vec()
		if p.kind != i8 {
			p.broadcast(p.sumKind(), xi, x)
			p.broadcast(p.sumKind(), yi, y)
		}
		for v := range vectors {
			p.scope(func() {
				offset := ahead*p.rowSize() + v*p.width
				var delta vec
				if p.kind == i8 {
					delta = p.updatedByPairs(at(p.d, offset), x, y)
				} else {
					delta = p.updated(at(p.d, offset), v, xi, yi)
				}
				if masked && v == vectors-1 {
					p.do(maximum, p.sumKind(), delta, delta, at(p.mask, offset))
				}
				p.store(at(p.d, offset), delta)
				p.do(minimum, p.sumKind(), p.columnMinima[v], p.columnMinima[v], delta)
			})
		}
	})
}

// updated returns d + (x[j] - x[i]) * (y[i] - y[j]) for the v-th vector of columns.
func (p *panelUpdate) updated(d mem, v int, xi, yi vec) vec {
	dx, dy := p.vec(), p.vec()
	p.do(sub, p.productKind, dx, p.columnX[v], xi)
	p.do(sub, p.productKind, dy, yi, p.columnY[v])
	if p.fewVectors() { // there is no register to load d into
		p.do(mul, p.productKind, dx, dx, dy)
		p.do(add, p.sumKind(), dx, dx, d)
		return dx
	}
	sum := p.vec()
	p.load(sum, d)
	p.mulAdd(p.productKind, []vec{sum}, dx, dy, dx)
	return sum
}

// updatedByPairs is updated for the pairs of packRankTwo, of which the row's are in memory.
func (p *panelUpdate) updatedByPairs(d, xyPair, hPair mem) vec {
	m, sum := p.machine.(*x86), p.vec()
	p.load(sum, d)
	m.c.VPDPWSSD_BCST(m.arg(xyPair), m.arg(p.columnX[0]), m.arg(sum))
	m.c.VPDPWSSD_BCST(m.arg(hPair), m.arg(p.columnY[0]), m.arg(sum))
	return sum
}

func (p *panelUpdate) advance(rows int) {
	p.addTo(p.d, rows*p.rowSize())
	p.addTo(p.x, rows*p.kind.size())
	p.addTo(p.y, rows*p.kind.size())
	p.addTo(p.rowsLeft, -rows)
}

// findLowest sets Lowest to the least of the columns' minima.
func (w table) findLowest() {
	least, lowest := w.t.get("Least"), w.vec()
	w.load(lowest, at(least, 0))
	w.alongRow(w.inBytes(w.t.get("Columns")), func(in func(gp) mem) {
		w.do(minimum, w.sumKind(), lowest, lowest, in(least))
	})
	w.reduce(minimum, w.sumKind(), lowest, w.vec())
	w.storeLane(w.sumKind(), w.t.field("Lowest"), lowest)
}

// findCheapest sets S to the first column that holds Lowest, and R to the first row in it that does.
func (w table) findCheapest() {
	const unroll = 4
	least, index, hits := w.t.get("Least"), w.copyOf(-maskVectors*w.lanes), w.gp()
	lowest := w.t.broadcast(w.sumKind(), "Lowest")
	columns, rows, found := w.label("columns"), w.label("rows"), w.label("found")
	w.place(columns)
	w.addTo(index, maskVectors*w.lanes)
	w.compareMask(w.sumKind(), hits, lowest, equal, w.entry(least, index))
	w.jumpIf(hits, equal, 0, columns)
	w.lowestBit(hits, hits)
	w.addTo(index, hits)
	w.t.put("S", index)

	// Down the column from the diagonal, where index goes on to count the rows.
	w.comment("A minimum has the bits of one of its operands.")
	loadBits := byKind(w.kind, nil, w.load64, w.loadInt32)
	wanted, got := w.gp(), w.gp()
	loadBits(wanted, w.entry(least, index))
	entry := w.inBytes(w.indexOf(index, index))
	w.addTo(entry, w.t.get("D"))
	w.place(rows)
	for k := 1; k <= unroll; k++ {
		w.addTo(index, 1)
		loadBits(got, at(entry, k*panel*w.kind.size()))
		w.jumpIf(got, equal, wanted, found)
	}
	w.addTo(entry, unroll*panel*w.kind.size())
	w.jump(rows)
	w.place(found)
	w.t.put("R", index)
}
