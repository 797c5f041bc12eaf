package main

import "math"

// A tabu swap stays in the table, with the penalty Bar added to its cost, so that the table's minimum is the best swap
// that is allowed. Each has a slot in the tabu list, which holds its items, its index in D and its last tabu step.

// overdueProbes is how many entries of the tabu memory each step checks for long-term aspiration.
const overdueProbes = 4

// The constants of Knuth's linear congruential generator MMIX.
const mmixMultiplier, mmixIncrement = 6364136223846793005, 1442695040888963407

// chooseTabu applies the rules of robust tabu search in their order. It jumps
//
//   - to done if the tabu list may lack the slots for another step;
//   - to move, with R and S set, for a tabu swap that gives a new best cost, or else for an overdue placement;
//   - to cheapest if any swap is allowed, and otherwise to noSwap.
func (w table) chooseTabu(cheapest, move, noSwap, done label) {
	w.scope(func() {
		wanted := w.t.get("N")
		w.shiftLeft(wanted, 1)
		w.jumpIf(w.t.get("FreeSlots"), less, wanted, done)
	})
	w.t.increase("Step", 1)
	// A swap that costs less than needed = BestCost - Cost - Slack gives a new best.
	needed, lowest := w.sumAt(w.t.field("BestCost")), w.laneAt(w.t.field("Lowest"))
	w.scope(func() { w.update(sub, needed, w.sumAt(w.t.field("Cost"))) })
	w.updateBy(sub, needed, w.t.field("Slack"))
	w.scope(func() { w.findAspiration(needed, move) })
	regular := w.label("fresh")
	w.scope(func() { w.jumpIf(w.t.get("Stale"), atLeast, w.t.get("Step"), regular) })
	w.branch(lowest, less, needed, regular)
	w.scope(func() { w.findOverdue(move) })
	w.place(regular)
	w.scope(func() { w.branch(w.laneAt(w.t.field("Bound")), atLeast, lowest, cheapest) })
	none := w.t.get("N")
	w.t.put("R", none)
	w.t.put("S", none)
	w.liftPenalties()
	w.jump(noSwap)
}

// findAspiration looks for the cheapest tabu swap that costs less than both needed and Lowest. There seldom is one, so an
// unrolled loop looks for a first candidate.
func (w table) findAspiration(needed scalarValue, move label) {
	limit := w.laneAt(w.t.field("Lowest"))
	w.update(minimum, limit, needed)
	w.updateBy(add, limit, w.t.field("Bar"))
	d, places, slot, found := w.t.get("D"), w.t.get("BarAt"), w.copyOf(0), w.copyOf(-1)
	w.scope(func() {
		const unroll = 4
		used, place := w.t.get("Used"), w.gp()
		costOf := func(k int) scalarValue {
			w.loadInt32(place, int32At(places, slot).plus(int32Size*k))
			return w.laneAt(w.entry(d, place))
		}
		candidate, scanned := w.label("rare"), w.label("scanned")
		w.while("slots", slot, less, used, func() {
			for k := range unroll {
				w.scope(func() { w.branch(costOf(k), less, limit, candidate) })
			}
			w.addTo(slot, unroll)
		})
		w.jump(scanned)
		w.place(candidate)
		w.while("aspirants", slot, less, used, func() {
			cost, noBetter := costOf(0), w.label("dearer")
			w.branch(cost, atLeast, limit, noBetter)
			w.update(minimum, limit, cost)
			w.set(found, slot)
			w.place(noBetter)
			w.addTo(slot, 1)
		})
		w.t.put("R", w.t.element("BarI", found))
		w.t.put("S", w.t.element("BarJ", found))
		w.jump(move)
		w.place(scanned)
	})
}

// findOverdue is Taillard's long-term aspiration: it forces a placement that has not been made for Stale steps. It probes
// the memory in turn, and picks the item at random within its class.
func (w table) findOverdue(move label) {
	left := w.copyOf(overdueProbes)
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
			const fractionBits = 32
			w.multiply(members, w.randomBits(fractionBits))
			w.shiftRight(members, fractionBits)
			w.addTo(r, members)
		})
		w.t.put("R", r)
		w.t.put("S", s)
		place := w.indexOfPair(r, s)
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

// randomBits steps the generator and returns its top bits.
func (w table) randomBits(bits int) gp {
	state := w.t.get("Random")
	w.scope(func() {
		constant := w.copyOf(mmixMultiplier)
		w.multiply(state, constant)
		w.set(constant, mmixIncrement)
		w.addTo(state, constant)
	})
	w.t.put("Random", state)
	w.shiftRight(state, 64-bits)
	return state
}

// changePenalty adds Bar to an entry of D, or takes it away.
func (w table) changePenalty(o op, place gp) {
	w.scope(func() {
		entry := w.entry(w.t.get("D"), place)
		value := w.laneAt(entry)
		w.updateBy(o, value, w.t.field("Bar"))
		w.putLane(entry, value)
	})
}

// liftPenalties frees the slots that expire, and those that involve R or S. They are the ones in which
// min(BarUntil - Step, BarI xor R, BarI xor S, BarJ xor R, BarJ xor S) < 1.
func (w table) liftPenalties() {
	r, s, step, one := w.t.broadcast(i32, "R"), w.t.broadcast(i32, "S"), w.t.broadcast(i32, "Step"), w.vec()
	w.scope(func() { w.broadcastBits(i32, one, w.copyOf(1)) })
	first := w.copyOf(0)
	w.scope(func() {
		w.while("slots", first, less, w.t.get("Used"), func() {
			hits, nearest, v, item := w.gp(), w.vec(), w.vec(), w.vec()
			slots := func(dst vec, name string) {
				w.scope(func() { w.load(dst, int32At(w.t.get(name), first)) })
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
				w.scope(func() { w.changePenalty(sub, w.t.element("BarAt", slot)) })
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
			w.addTo(first, w.width/int32Size)
		})
	})
}

// drawTenure sets a field to Step + 1 + u^3 * Tenure, for a uniform u from 0 to 1 in fixed point.
func (w table) drawTenure(field string) {
	const fractionBits = 16
	u := w.randomBits(fractionBits)
	until := w.copyOf(u)
	w.multiply(until, u)
	w.multiply(until, u)
	w.shiftRight(until, fractionBits)
	w.multiply(until, w.t.get("Tenure"))
	w.shiftRight(until, 2*fractionBits)
	w.addTo(until, w.t.get("Step"))
	w.addTo(until, 1)
	w.t.put(field, until)
}

// setTabuUntil records until when an item's class may not return to the location that holder has now.
func (w table) setTabuUntil(holder, item string, until gp) {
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

// penaliseDistinctReturns is penaliseReturns for R and S, with branches that the CPU can predict. The memory of
// an item at its own location is zero, and the two new entries are written last, so the loops seldom find anything.
func (w table) penaliseDistinctReturns() {
	for _, item := range []string{"R", "S"} {
		w.scope(func() {
			n, step, p := w.t.get("N"), w.t.get("Step"), w.t.get("P")
			here, column, first := w.location(item), w.t.get(item), w.copyOf(0)
			steps, hits, words, done := w.t.broadcast(i32, "Step"), w.gp(), w.label("words"), w.label("barred")
			w.multiply(here, n)
			for _, address := range []gp{here, column} {
				w.shiftLeft(address, i32.sizeShift())
				w.scope(func() { w.addTo(address, w.t.get("Until")) })
			}
			w.place(words)
			w.compareMask(i32, hits, steps, less, int32At(here, first))
			w.eachBit(hits, func(j gp) {
				until := w.gp()
				w.addTo(j, first)
				w.jumpIf(j, atLeast, n, done)
				w.loadInt32(until, int32At(p, j))
				w.multiply(until, n)
				w.loadInt32(until, int32At(column, until))
				w.when("tabu", step, less, until, func() {
					w.scope(func() {
						mine := w.gp()
						w.loadInt32(mine, int32At(here, j))
						w.setMin(until, mine)
					})
					w.addPenalty(item, j, until)
				})
			})
			w.addTo(first, maskVectors*w.width/int32Size)
			w.jumpIf(first, less, n, words)
			w.place(done)
		})
	}
	untilR, untilS := w.t.get("UntilR"), w.t.get("UntilS")
	w.scope(func() { w.setTabuUntil("S", "R", untilR) })
	w.scope(func() { w.setTabuUntil("R", "S", untilS) })
	w.setMin(untilR, untilS)
	w.addPenalty("R", w.t.get("S"), untilR)
}

// penaliseReturns penalises the tabu swaps of an item that has just moved, except that with the item skip. A swap is
// tabu while both of its items would return to locations that they left lately.
func (w table) penaliseReturns(item, skip string) {
	own, here, first := w.t.get(item), w.location(item), w.copyOf(0)
	step, done := w.t.broadcast(i32, "Step"), w.label("barred")
	w.scope(func() {
		w.set(own, w.t.element("Class", own))
		w.multiply(here, w.t.get("Classes"))
		w.shiftLeft(here, i32.sizeShift())
		w.addTo(here, w.t.get("Until"))
	})
	words, hits := w.label("words"), w.gp()
	w.place(words)
	w.compareMask(i32, hits, step, less, int32At(here, first))
	w.eachBit(hits, func(class gp) {
		next := w.label("nextClass")
		w.addTo(class, first)
		w.scope(func() { w.jumpIf(class, atLeast, w.t.get("Classes"), done) })
		w.jumpIf(class, equal, own, next)
		j, end := w.t.element("ClassStart", class), w.t.get("ClassStart")
		w.loadInt32(end, int32At(end, class).plus(int32Size))
		w.while("member", j, less, end, func() {
			until, free := w.t.element("P", j), w.label("free")
			w.scope(func() { w.set(until, w.t.element("Until", w.memoryIndex(until, own))) })
			w.scope(func() {
				w.jumpIf(w.t.get("Step"), atLeast, until, free)
				w.jumpIf(w.t.get(skip), equal, j, free)
			})
			w.scope(func() {
				mine := w.gp()
				w.loadInt32(mine, int32At(here, class))
				w.setMin(until, mine)
			})
			w.addPenalty(item, j, until)
			w.place(free)
			w.addTo(j, 1)
		})
		w.place(next)
	})
	w.addTo(first, maskVectors*w.width/int32Size)
	w.jumpIf(first, less, w.t.get("Classes"), words)
	w.place(done)
}

// addPenalty makes the swap of an item with j tabu up to the step until, whose register it overwrites.
func (w table) addPenalty(item string, j, until gp) {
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
		w.setMin(low, j)
		w.addTo(high, j)
		w.subtract(high, low)
		place := w.indexOf(high, low)
		w.t.setElement("BarAt", slot, place)
		w.set(slot, place)
	})
	w.changePenalty(add, slot)
}

// replaceTabu makes the swap of R and S tabu in the place of a random one.
func (w table) replaceTabu() {
	const fractionBits = 32
	slot := w.randomBits(fractionBits)
	w.scope(func() { w.multiply(slot, w.t.get("Tenure")) })
	w.shiftRight(slot, fractionBits)
	w.scope(func() {
		old := w.t.element("BarAt", slot)
		w.when("taken", old, unequal, 0, func() { w.changePenalty(sub, old) })
	})
	place := w.indexOfPair(w.t.get("R"), w.t.get("S"))
	w.t.setElement("BarAt", slot, place)
	w.changePenalty(add, place)
}

// updateBest copies P to Best if it is better.
func (w table) updateBest() {
	cost, limit, worse := w.sumAt(w.t.field("Cost")), w.sumAt(w.t.field("BestCost")), w.label("worse")
	w.updateBy(sub, limit, w.t.field("Slack"))
	w.branch(cost, atLeast, limit, worse)
	w.putSum(w.t.field("BestCost"), cost)
	p, best, bytes, v := w.t.get("P"), w.t.get("Best"), w.t.get("N"), w.vec()
	w.shiftLeft(bytes, i32.sizeShift())
	w.alongRow(bytes, func(in func(gp) mem) {
		w.load(v, in(p))
		w.store(in(best), v)
	})
	w.place(worse)
}
