package main

// These kernels serve the dual ascent on the first-level reformulation-linearisation (RLT1) bound of Adams and Johnson.
// A star is the linear assignment subproblem of one location; kernels.Star describes its arrays.

func init() {
	list := []kernel{starFirstTerm, starFurtherTerm, starBalance, starTotal, starRelax, starMinima}
	families["stars"] = family{variable: "Stars", groups: []group{
		{field: "Float32", kind: f32, kernels: list},
	}}
}

// starBuilder adds the loops over a star's pairs, which lie location by location, and item by item within that.
type starBuilder struct {
	*builder
	pairs, end, locationBytes gp // locationBytes is the size of one location's pairs
}

func newStarBuilder(b *builder, locations func() gp) starBuilder {
	s := starBuilder{builder: b, pairs: b.base("pairs"), locationBytes: b.integer("items"), end: locations()}
	b.scope(func() { b.multiply(s.locationBytes, b.copyOf(b.width)) })
	b.multiply(s.end, s.locationBytes)
	b.addTo(s.end, s.pairs)
	return s
}

// eachLocation runs body with the address of each location's first pair.
func (s starBuilder) eachLocation(body func(first gp)) {
	s.scope(func() {
		first := s.copyOf(s.pairs)
		s.while("location", first, less, s.end, func() {
			body(first)
			s.addTo(first, s.locationBytes)
		})
	})
}

// eachItem runs body with each item's offset within a location's pairs.
func (s starBuilder) eachItem(body func(offset gp)) {
	s.scope(func() {
		offset := s.copyOf(0)
		s.while("item", offset, less, s.locationBytes, func() {
			body(offset)
			s.addTo(offset, s.width)
		})
	})
}

// inGroups runs body on four steps from start to end at a time, then two, then one. A group's chains of dependent
// instructions run side by side.
func (s starBuilder) inGroups(start number, step number, end gp, body func(position gp, size int)) {
	const largestGroup = 4
	s.scope(func() {
		position := s.copyOf(start)
		for size := largestGroup; size > 0; size /= 2 {
			loop, done := s.label("group"), s.label("groupDone")
			advance := func(r gp) {
				for range size {
					s.addTo(r, step)
				}
			}
			s.place(loop)
			s.scope(func() {
				next := s.copyOf(position)
				advance(next)
				s.jumpIf(end, less, next, done)
			})
			s.scope(func() { body(position, size) })
			advance(position)
			if size == largestGroup {
				s.jump(loop)
			}
			s.place(done)
		}
	})
}

// itemGroups runs body with the offset of each group of items within a location's pairs.
func (s starBuilder) itemGroups(body func(offset gp, size int)) {
	s.inGroups(0, s.width, s.locationBytes, body)
}

// takeMinima takes the minimum of each vector and one item's pairs, for the items from the offset on.
func (s starBuilder) takeMinima(least []vec, offset gp) {
	s.acrossLocations(offset, func(pair mem) {
		for u, v := range least {
			s.op(minimum, v, v, pair.plus(u*s.width))
		}
	})
}

// acrossLocations runs body on one item's pairs, location by location.
func (s starBuilder) acrossLocations(offset gp, body func(pair mem)) {
	s.scope(func() {
		pair := s.copyOf(s.pairs)
		s.addTo(pair, offset)
		s.while("down", pair, less, s.end, func() {
			body(at(pair, 0))
			s.addTo(pair, s.locationBytes)
		})
	})
}

// repeat runs body as often as the parameter says, and moves the pointers on by stride after each time.
func (b *builder) repeat(param string, stride gp, pointers []gp, body func(index gp)) {
	b.scope(func() {
		index, count := b.copyOf(0), b.integer(param)
		b.while(param, index, less, count, func() {
			body(index)
			for _, pointer := range pointers {
				b.addTo(pointer, stride)
			}
			b.addTo(index, 1)
		})
	})
}

var starFirstTerm = kernel{"FirstTerm",
	"(pairs, flows, distances, columns, theirRows, theirColumns []T, items, stride int)",
	"pairs[l][j] = flows[j]*distances[l] - columns[l] - theirRows[l][j] - theirColumns[l][j]", func(b *builder) {
		s := newStarBuilder(b, func() gp { return b.count("distances") })
		distances, columns := b.base("distances"), b.base("columns")
		theirRows, theirColumns := b.base("theirRows"), b.base("theirColumns")
		stride, plane := b.inBytes(b.integer("stride")), b.count("distances")
		b.multiply(plane, stride)
		zero, distance, column := b.zeroed(), b.vec(), b.vec()
		s.eachLocation(func(first gp) {
			b.broadcast(f32, distance, at(distances, 0))
			b.op(sub, column, zero, at(columns, 0))
			flows, theirs := b.base("flows"), b.copyOf(theirColumns)
			s.eachItem(func(offset gp) {
				v := b.vec()
				b.broadcast(f32, v, at(theirs, 0))
				b.op(sub, v, column, v)
				b.op(sub, v, v, at(theirRows, 0))
				b.fma(f32, v, distance, at(flows, 0))
				b.store(indexed(first, offset), v)
				b.addTo(theirs, float32Size)
				b.addTo(theirRows, stride)
				b.addTo(flows, stride)
			})
			b.addTo(distances, float32Size)
			b.addTo(columns, stride)
			b.addTo(theirColumns, plane)
		})
	}}

var starFurtherTerm = kernel{"FurtherTerm", "(pairs, flows, distances []T, items, stride int)",
	"pairs[l][j] += flows[j]*distances[l]", func(b *builder) {
		s := newStarBuilder(b, func() gp { return b.count("distances") })
		distances, stride, distance := b.base("distances"), b.inBytes(b.integer("stride")), b.vec()
		s.eachLocation(func(first gp) {
			b.broadcast(f32, distance, at(distances, 0))
			flows := b.base("flows")
			s.eachItem(func(offset gp) {
				v := b.vec()
				b.load(v, indexed(first, offset))
				b.fma(f32, v, distance, at(flows, 0))
				b.store(indexed(first, offset), v)
				b.addTo(flows, stride)
			})
			b.addTo(distances, float32Size)
		})
	}}

const (
	// The bits of a float32, read as an integer, are a piecewise linear logarithm with this many units to an octave.
	octave = 1 << 23
	// Subtracting the bits of x from these negates that logarithm, which gives about 1/x.
	reciprocalBits = 0x7ef311c7
	// Powers that lie more than so many octaves below their row's largest count as zero.
	octavesKept = 40
	// leastSum keeps the reciprocal and the logarithm of an empty sum finite.
	leastSum = 1e-12
)

var starBalance = kernel{"Balance",
	"(pairs, scratch, newRows, columnSteps, rows, weights []T, items, locations, stride, rounds int, temperature, reach T)",
	"Sinkhorn's scaling of 2^(-pairs/temperature), with its factors given as duals", func(b *builder) {
		s := newStarBuilder(b, func() gp { return b.integer("locations") })
		// scratch holds a sum and a factor for each item, and then a factor for each location.
		stride, sums := b.inBytes(b.integer("stride")), b.base("scratch")
		factors := b.copyOf(sums)
		b.addTo(factors, s.locationBytes)
		one, tiny, temperature := b.one(), b.real(leastSum), b.scalar("temperature")

		b.comment("Powers, relative to each row's least entry. Those below 2^-40 become exactly zero.")
		b.scope(func() {
			reach, depth, slope, floor := b.scalar("reach"), b.real(octavesKept), b.real(-octave), b.vec()
			b.op(mul, depth, depth, temperature)
			b.op(div, slope, slope, temperature)
			power := func(dst, excess vec) {
				b.op(mul, dst, excess, slope)
				b.toInt(dst, dst)
				b.do(add, i32, dst, dst, one)
			}
			power(floor, depth)
			rows, newRows := b.base("rows"), b.base("newRows")
			s.itemGroups(func(offset gp, size int) {
				least, totals, v := b.vecs(size), b.zeros(size), b.vec()
				for _, row := range least {
					b.op(add, row, reach, at(rows, 0))
					b.addTo(rows, stride)
				}
				s.takeMinima(least, offset)
				s.acrossLocations(offset, func(first mem) {
					for u, sum := range totals {
						pair := first.plus(u * b.width)
						b.load(v, pair)
						b.op(sub, v, v, least[u])
						b.op(minimum, v, v, depth)
						power(v, v)
						b.op(sub, v, v, floor)
						b.store(pair, v)
						b.op(add, sum, sum, v)
					}
				})
				for u, sum := range totals {
					b.store(indexed(sums, offset).plus(u*b.width), sum)
					b.store(at(newRows, 0), least[u])
					b.addTo(newRows, stride)
				}
			})
		})

		guess, two := b.constant(reciprocalBits), b.real(2)
		invert := func(v vec) { // one Newton step from the guess r: v = r * (2 - v*r)
			r := b.vec()
			b.op(add, v, v, tiny)
			b.do(sub, i32, r, guess, v)
			b.op(mul, v, v, r)
			b.op(sub, v, two, v)
			b.op(mul, v, v, r)
		}
		locationFactors := func() gp {
			r := b.copyOf(factors)
			b.addTo(r, s.locationBytes)
			return r
		}
		rounds := b.integer("rounds")
		b.while("round", rounds, atLeast, 1, func() {
			v := b.vec()
			b.scope(func() {
				weights := b.base("weights")
				s.eachItem(func(offset gp) {
					b.load(v, indexed(sums, offset))
					invert(v)
					b.op(mul, v, v, at(weights, 0))
					b.store(indexed(factors, offset), v)
					b.addTo(weights, stride)
				})
			})
			b.scope(func() {
				factor := locationFactors()
				s.inGroups(s.pairs, s.locationBytes, s.end, func(first gp, size int) {
					totals, firsts := b.zeros(size), []gp{first}
					for len(firsts) < size {
						next := b.copyOf(firsts[len(firsts)-1])
						b.addTo(next, s.locationBytes)
						firsts = append(firsts, next)
					}
					s.eachItem(func(offset gp) {
						b.load(v, indexed(factors, offset))
						for u, sum := range totals {
							b.fma(f32, sum, v, indexed(firsts[u], offset))
						}
					})
					for _, sum := range totals {
						invert(sum)
						b.store(at(factor, 0), sum)
						b.addTo(factor, b.width)
					}
				})
			})
			b.addTo(rounds, -1)
			b.when("again", rounds, atLeast, 1, func() {
				s.itemGroups(func(offset gp, size int) {
					totals, factor := b.zeros(size), locationFactors()
					s.acrossLocations(offset, func(first mem) {
						b.load(v, at(factor, 0))
						for u, sum := range totals {
							b.fma(f32, sum, v, first.plus(u*b.width))
						}
						b.addTo(factor, b.width)
					})
					for u, sum := range totals {
						b.store(indexed(sums, offset).plus(u*b.width), sum)
					}
				})
			})
		})

		b.comment("Logarithms.")
		v, unit := b.vec(), b.real(1.0/octave)
		b.op(mul, unit, unit, temperature)
		logarithm := func() {
			b.do(sub, i32, v, v, one)
			b.toFloat(v, v)
			b.op(mul, v, v, unit)
		}
		newRows, steps, factor := b.base("newRows"), b.base("columnSteps"), locationFactors()
		s.eachItem(func(offset gp) {
			least := b.vec()
			b.op(add, v, tiny, indexed(sums, offset))
			logarithm()
			b.load(least, at(newRows, 0))
			b.op(sub, least, least, v)
			b.store(at(newRows, 0), least)
			b.addTo(newRows, stride)
		})
		s.eachLocation(func(gp) {
			b.load(v, at(factor, 0))
			logarithm()
			b.store(at(steps, 0), v)
			b.addTo(factor, b.width)
			b.addTo(steps, stride)
		})
	}}

var starTotal = kernel{"Total", "(total, newRows, columnSteps, columns, weights []T, items, locations, stride, self int)",
	"total = sum weights*newRows + sum of columns + columnSteps at the locations other than self", func(b *builder) {
		newRows, steps, columns, weights := b.base("newRows"), b.base("columnSteps"), b.base("columns"), b.base("weights")
		stride, self, sums, v := b.inBytes(b.integer("stride")), b.integer("self"), b.zeros(2), b.vec()
		b.repeat("items", stride, []gp{newRows, weights}, func(gp) {
			b.load(v, at(weights, 0))
			b.fma(f32, sums[0], v, at(newRows, 0))
		})
		b.repeat("locations", stride, []gp{steps, columns}, func(l gp) {
			b.when("other", l, unequal, self, func() {
				b.load(v, at(columns, 0))
				b.op(add, v, v, at(steps, 0))
				b.op(add, sums[1], sums[1], v)
			})
		})
		b.op(add, v, sums[0], sums[1])
		b.store(at(b.base("total"), 0), v)
	}}

var starRelax = kernel{"Relax",
	"(rows, columns, newRows, columnSteps, weights, keep []T, items, locations, stride int, factor T)",
	"rows += factor*min(weights, 1)*(newRows - keep - rows); columns += factor*columnSteps", func(b *builder) {
		rows, columns, newRows := b.base("rows"), b.base("columns"), b.base("newRows")
		steps, weights := b.base("columnSteps"), b.base("weights")
		stride, factor, one := b.inBytes(b.integer("stride")), b.scalar("factor"), b.one()
		keep, v, step, rate := b.vec(), b.vec(), b.vec(), b.vec()
		b.load(keep, at(b.base("keep"), 0))
		b.repeat("items", stride, []gp{rows, newRows, weights}, func(gp) {
			b.load(v, at(rows, 0))
			b.load(step, at(newRows, 0))
			b.op(sub, step, step, keep)
			b.op(sub, step, step, v)
			b.op(minimum, rate, one, at(weights, 0))
			b.op(mul, rate, rate, factor)
			b.fma(f32, v, rate, step)
			b.store(at(rows, 0), v)
		})
		b.repeat("locations", stride, []gp{columns, steps}, func(gp) {
			b.load(v, at(columns, 0))
			b.fma(f32, v, factor, at(steps, 0))
			b.store(at(columns, 0), v)
		})
	}}

var starMinima = kernel{"Minima",
	"(pairs, scratch, out, rows, columns, weights, shares []T, items, locations, stride, self int, reach, ceiling T)",
	"out = the sum, size and spread of the row and column reduction of pairs", func(b *builder) {
		s := newStarBuilder(b, func() gp { return b.integer("locations") })
		stride, minima := b.inBytes(b.integer("stride")), b.base("scratch")
		reach, ceiling, half, zero := b.scalar("reach"), b.scalar("ceiling"), b.real(0.5), b.zeroed()
		out, least, dual, v, w := b.zeros(3), b.vec(), b.vec(), b.vec(), b.vec()
		sum, size, spread := out[0], out[1], out[2]
		magnitude := func(dst, x vec) {
			b.op(sub, dst, zero, x)
			b.op(maximum, dst, dst, x)
		}
		b.scope(func() {
			rows, weights := b.base("rows"), b.base("weights")
			s.itemGroups(func(offset gp, count int) {
				group := b.vecs(count)
				for _, row := range group {
					b.op(add, row, reach, at(rows, 0))
					b.addTo(rows, stride)
				}
				s.takeMinima(group, offset)
				for u, row := range group {
					b.store(indexed(minima, offset).plus(u*b.width), row)
				}
			})
			b.loadBase(rows, "rows")
			s.eachItem(func(offset gp) {
				b.load(dual, at(rows, 0))
				b.load(least, indexed(minima, offset))
				b.op(add, v, dual, least)
				b.op(mul, v, v, half)
				b.fma(f32, sum, v, at(weights, 0))
				magnitude(v, dual)
				magnitude(w, least)
				b.op(add, v, v, w)
				b.fma(f32, size, v, at(weights, 0))
				b.addTo(rows, stride)
				b.addTo(weights, stride)
			})
		})
		b.scope(func() {
			columns, shares, untilSelf := b.base("columns"), b.base("shares"), b.integer("self")
			s.eachLocation(func(first gp) {
				b.when("other", untilSelf, unequal, 0, func() {
					share, part := b.copyOf(shares), b.zeroed()
					b.op(add, least, reach, zero)
					s.eachItem(func(offset gp) {
						b.load(v, indexed(first, offset))
						b.op(sub, v, v, indexed(minima, offset))
						b.op(minimum, least, least, v)
						b.op(minimum, v, v, ceiling)
						b.broadcast(f32, w, at(share, 0))
						b.fma(f32, part, v, w)
						b.addTo(share, float32Size)
					})
					b.op(add, spread, spread, part)
					b.load(dual, at(columns, 0))
					magnitude(v, dual)
					b.op(add, v, v, least)
					b.op(add, size, size, v)
					b.fma(f32, dual, least, half)
					b.op(add, sum, sum, dual)
				})
				b.addTo(untilSelf, -1)
				b.addTo(columns, stride)
				b.addTo(shares, stride)
			})
		})
		dst := b.base("out")
		for _, result := range out {
			b.store(at(dst, 0), result)
			b.addTo(dst, stride)
		}
	}}
