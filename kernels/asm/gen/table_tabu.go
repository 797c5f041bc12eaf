package main

import "math"

// chooseTabu jumps to move with R and S chosen, to cheapest, to idle if every swap is barred, or to done if the slots run short.
func (w table) chooseTabu(cheapest, move, idle, done label) {
	w.scope(func() {
		wanted := w.t.get("N")
		w.shiftLeft(wanted, 1)
		w.jumpIf(w.t.get("FreeSlots"), less, wanted, done)
	})
	w.t.increase("Step", 1)
	needed, lowest := w.sumAt(w.t.field("BestCost")), w.laneAt(w.t.field("Lowest"))
	w.scope(func() { w.update(sub, needed, w.sumAt(w.t.field("Cost"))) })
	w.updateBy(sub, needed, w.t.field("Slack"))
	w.scope(func() { w.findAspirant(needed, move) })
	fresh := w.label("fresh")
	w.scope(func() { w.jumpIf(w.t.get("Stale"), atLeast, w.t.get("Step"), fresh) })
	w.branch(lowest, less, needed, fresh)
	w.scope(func() { w.findStale(move) })
	w.place(fresh)
	w.scope(func() { w.branch(w.laneAt(w.t.field("Bound")), atLeast, lowest, cheapest) })
	none := w.t.get("N")
	w.t.put("R", none)
	w.t.put("S", none)
	w.release()
	w.jump(idle)
}

// findAspirant looks for the cheapest barred swap that costs less than both needed and Lowest.
func (w table) findAspirant(needed scalarValue, move label) {
	limit := w.laneAt(w.t.field("Lowest"))
	w.update(minimum, limit, needed)
	w.updateBy(add, limit, w.t.field("Bar"))
	d, places, slot, found := w.t.get("D"), w.t.get("BarAt"), w.copyOf(0), w.copyOf(-1)
	w.scope(func() {
		const unroll = 4
		used, place := w.t.get("Used"), w.gp()
		costOf := func(k int) scalarValue {
			w.loadInt32(place, mem{base: places, index: slot, scale: 4, offset: 4 * k})
			return w.laneAt(w.entry(d, place))
		}
		rare, scanned := w.label("rare"), w.label("scanned")
		w.while("slots", slot, less, used, func() {
			for k := range unroll {
				w.scope(func() { w.branch(costOf(k), less, limit, rare) })
			}
			w.addTo(slot, unroll)
		})
		w.jump(scanned)
		w.place(rare)
		w.while("aspirants", slot, less, used, func() {
			cost, dearer := costOf(0), w.label("dearer")
			w.branch(cost, atLeast, limit, dearer)
			w.update(minimum, limit, cost)
			w.set(found, slot)
			w.place(dearer)
			w.addTo(slot, 1)
		})
		w.t.put("R", w.t.element("BarI", found))
		w.t.put("S", w.t.element("BarJ", found))
		w.jump(move)
		w.place(scanned)
	})
}

// findStale checks the next four entries of the memory for a placement that has not been made for Stale steps.
func (w table) findStale(move label) {
	left := w.copyOf(4)
	w.while("probe", left, atLeast, 1, func() {
		w.addTo(left, -1)
		location, class, recent := w.t.get("ProbeLocation"), w.t.get("ProbeClass"), w.label("recent")
		w.addTo(class, 1)
		w.scope(func() {
			w.when("nextLocation", class, equal, w.t.get("Classes"), func() {
				w.set(class, 0)
				w.addTo(location, 1)
				w.when("firstLocation", location, equal, w.t.get("N"), func() { w.set(location, 0) })
			})
		})
		w.t.put("ProbeLocation", location)
		w.t.put("ProbeClass", class)
		w.scope(func() {
			until := w.t.element("Until", w.memoryIndex(location, class))
			w.addTo(until, w.t.get("Stale"))
			w.jumpIf(until, atLeast, w.t.get("Step"), recent)
		})
		r, s := w.t.element("ClassStart", class), w.t.element("Owner", location)
		w.scope(func() { w.jumpIf(w.t.element("Class", s), equal, class, recent) })
		w.scope(func() {
			w.addTo(class, 1)
			members := w.t.element("ClassStart", class)
			w.subtract(members, r)
			w.multiply(members, w.randomBits(32))
			w.shiftRight(members, 32)
			w.addTo(r, members)
		})
		w.t.put("R", r)
		w.t.put("S", s)
		place := w.placeOfPair(r, s)
		w.load64(r, w.t.field("D"))
		w.branch(w.laneAt(w.t.field("Bound")), atLeast, w.laneAt(w.entry(r, place)), move)
		w.place(recent)
	})
}

func (w table) memoryIndex(location, class gp) gp {
	index := w.t.get("Classes")
	w.multiply(index, location)
	w.addTo(index, class)
	return index
}

// randomBits steps Knuth's MMIX generator and returns its top bits.
func (w table) randomBits(bits int) gp {
	state := w.t.get("Random")
	w.scope(func() {
		constant := w.copyOf(6364136223846793005)
		w.multiply(state, constant)
		w.set(constant, 1442695040888963407)
		w.addTo(state, constant)
	})
	w.t.put("Random", state)
	w.shiftRight(state, 64-bits)
	return state
}

// changeBar adds Bar to an entry of D, or takes it away.
func (w table) changeBar(o op, place gp) {
	w.scope(func() {
		entry := w.entry(w.t.get("D"), place)
		value := w.laneAt(entry)
		w.updateBy(o, value, w.t.field("Bar"))
		w.putLane(entry, value)
	})
}

// release lifts the bars that expire, and those of R and S.
func (w table) release() {
	r, s, step, one := w.t.splat(i32, "R"), w.t.splat(i32, "S"), w.t.splat(i32, "Step"), w.vec()
	w.scope(func() { w.splatBits(i32, one, w.copyOf(1)) })
	first := w.copyOf(0)
	w.scope(func() {
		w.while("slots", first, less, w.t.get("Used"), func() {
			hits, nearest, v, item := w.gp(), w.vec(), w.vec(), w.vec()
			slots := func(dst vec, name string) {
				w.scope(func() { w.load(dst, mem{base: w.t.get(name), index: first, scale: 4}) })
			}
			slots(nearest, "BarUntil")
			w.do(sub, i32, nearest, nearest, step)
			for _, name := range []string{"BarI", "BarJ"} {
				slots(item, name)
				for _, mover := range []vec{r, s} {
					w.do(bitXor, i32, v, item, mover)
					w.do(minimum, i32, nearest, nearest, v)
				}
			}
			w.compare(i32, hits, nearest, less, one, v)
			w.eachBit(hits, func(slot gp) {
				w.addTo(slot, first)
				w.scope(func() { w.changeBar(sub, w.t.element("BarAt", slot)) })
				value := w.copyOf(0)
				w.t.setElement("BarAt", slot, value)
				w.set(value, math.MaxInt32)
				for _, name := range []string{"BarI", "BarJ", "BarUntil"} {
					w.t.setElement(name, slot, value)
				}
				w.load64(value, w.t.field("FreeSlots"))
				w.t.setElement("Free", value, slot)
				w.addTo(value, 1)
				w.t.put("FreeSlots", value)
			})
			w.addTo(first, w.width/4)
		})
	})
}

// drawTenure sets a field to Step + 1 + u^3 * Tenure.
func (w table) drawTenure(field string) {
	u := w.randomBits(16)
	until := w.copyOf(u)
	w.multiply(until, u)
	w.multiply(until, u)
	w.shiftRight(until, 16)
	w.multiply(until, w.t.get("Tenure"))
	w.shiftRight(until, 32)
	w.addTo(until, w.t.get("Step"))
	w.addTo(until, 1)
	w.t.put(field, until)
}

// remember sets the memory of an item's class at the location of the holder.
func (w table) remember(holder, item string, until gp) {
	w.t.setElement("Until", w.memoryIndex(w.location(holder), w.t.element("Class", w.t.get(item))), until)
}

// ifDistinct branches on whether every item is a class of its own.
func (w table) ifDistinct(distinct, otherwise func()) {
	classes, done := w.label("classes"), w.label("classesDone")
	w.scope(func() { w.jumpIf(w.t.get("Classes"), unequal, w.t.get("N"), classes) })
	w.scope(distinct)
	w.jump(done)
	w.place(classes)
	w.scope(otherwise)
	w.place(done)
}

// barDistinctReturns is barReturns for R and S, in a form whose branches can be foreseen. The memory of an item at its own
// location is zero, and the two new entries are written last, so that the loops seldom find anything.
func (w table) barDistinctReturns() {
	for _, item := range []string{"R", "S"} {
		w.scope(func() {
			n, step, p, here, column, first := w.t.get("N"), w.t.get("Step"), w.t.get("P"), w.location(item), w.t.get(item), w.copyOf(0)
			steps, hits, words, done := w.t.splat(i32, "Step"), w.gp(), w.label("words"), w.label("barred")
			w.multiply(here, n)
			for _, address := range []gp{here, column} {
				w.shiftLeft(address, 2)
				w.scope(func() { w.addTo(address, w.t.get("Until")) })
			}
			w.place(words)
			w.compareWord(i32, hits, steps, less, mem{base: here, index: first, scale: 4})
			w.eachBit(hits, func(j gp) {
				until := w.gp()
				w.addTo(j, first)
				w.jumpIf(j, atLeast, n, done)
				w.loadInt32(until, mem{base: p, index: j, scale: 4})
				w.multiply(until, n)
				w.loadInt32(until, mem{base: column, index: until, scale: 4})
				w.when("tabu", step, less, until, func() {
					w.scope(func() {
						mine := w.gp()
						w.loadInt32(mine, mem{base: here, index: j, scale: 4})
						w.keepLess(until, mine)
					})
					w.addBar(item, j, until)
				})
			})
			w.addTo(first, wordVectors*w.width/4)
			w.jumpIf(first, less, n, words)
			w.place(done)
		})
	}
	untilR, untilS := w.t.get("UntilR"), w.t.get("UntilS")
	w.scope(func() { w.remember("S", "R", untilR) })
	w.scope(func() { w.remember("R", "S", untilS) })
	w.keepLess(untilR, untilS)
	w.addBar("R", w.t.get("S"), untilR)
}

// barReturns bars the tabu swaps of an item that has just moved, except that with the item skip.
func (w table) barReturns(item, skip string) {
	own, here, first, step, done := w.t.get(item), w.location(item), w.copyOf(0), w.t.splat(i32, "Step"), w.label("barred")
	w.scope(func() {
		w.set(own, w.t.element("Class", own))
		w.multiply(here, w.t.get("Classes"))
		w.shiftLeft(here, 2)
		w.addTo(here, w.t.get("Until"))
	})
	words, hits := w.label("words"), w.gp()
	w.place(words)
	w.compareWord(i32, hits, step, less, mem{base: here, index: first, scale: 4})
	w.eachBit(hits, func(class gp) {
		next := w.label("nextClass")
		w.addTo(class, first)
		w.scope(func() { w.jumpIf(class, atLeast, w.t.get("Classes"), done) })
		w.jumpIf(class, equal, own, next)
		j, end := w.t.element("ClassStart", class), w.t.get("ClassStart")
		w.loadInt32(end, mem{base: end, index: class, scale: 4, offset: 4})
		w.while("member", j, less, end, func() {
			until, free := w.t.element("P", j), w.label("free")
			w.scope(func() { w.set(until, w.t.element("Until", w.memoryIndex(until, own))) })
			w.scope(func() {
				w.jumpIf(w.t.get("Step"), atLeast, until, free)
				w.jumpIf(w.t.get(skip), equal, j, free)
			})
			w.scope(func() {
				mine := w.gp()
				w.loadInt32(mine, mem{base: here, index: class, scale: 4})
				w.keepLess(until, mine)
			})
			w.addBar(item, j, until)
			w.place(free)
			w.addTo(j, 1)
		})
		w.place(next)
	})
	w.addTo(first, wordVectors*w.width/4)
	w.jumpIf(first, less, w.t.get("Classes"), words)
	w.place(done)
}

// addBar spoils until.
func (w table) addBar(item string, j, until gp) {
	slot := until
	w.scope(func() {
		w.t.increase("FreeSlots", -1)
		free := w.t.element("Free", w.t.get("FreeSlots"))
		w.t.setElement("BarUntil", free, until)
		w.set(slot, free)
	})
	w.t.setElement("BarJ", slot, j)
	w.scope(func() {
		w.when("higher", slot, atLeast, w.t.get("Used"), func() { w.t.increase("Used", panel) })
	})
	w.scope(func() { w.t.setElement("BarI", slot, w.t.get(item)) })
	w.scope(func() {
		high, low := w.t.get(item), w.t.get(item)
		w.keepLess(low, j)
		w.addTo(high, j)
		w.subtract(high, low)
		place := w.placeOf(high, low)
		w.t.setElement("BarAt", slot, place)
		w.set(slot, place)
	})
	w.changeBar(add, slot)
}

// keep copies P to Best if it is better.
func (w table) keep() {
	cost, limit, worse := w.sumAt(w.t.field("Cost")), w.sumAt(w.t.field("BestCost")), w.label("worse")
	w.updateBy(sub, limit, w.t.field("Slack"))
	w.branch(cost, atLeast, limit, worse)
	w.putSum(w.t.field("BestCost"), cost)
	p, best, bytes, v := w.t.get("P"), w.t.get("Best"), w.t.get("N"), w.vec()
	w.shiftLeft(bytes, 2)
	w.span(bytes, func(in func(gp) mem) {
		w.load(v, in(p))
		w.store(in(best), v)
	})
	w.place(worse)
}
