package main

import (
	"math"
)

func init() {
	families["scans"] = family{variable: "Scans", groups: []group{
		{field: "InsertInt32", kind: i32, kernels: []kernel{insertions}},
		{field: "InsertFloat64", kind: f64, kernels: []kernel{insertions}},
		{field: "Ranks", kind: i32, kernels: []kernel{footrule}},
		{field: "Rows", kind: f64, kernels: []kernel{stretch, addAndPick}},
	}}
}

// An insertion scan serves scanItems items at once, and reports on each run of scanRun positions.
const scanItems, scanRun = 32, 8

var insertions = kernel{"Insertions", "(least, marks, strip []T, order []int32)",
	"s = 0; for each run of 8 in order: marks gets s, then the least s as s += strip[order[k]]; least = the least s",
	func(b *builder) {
		vectors, rowBytes := scanItems/b.lanes, scanItems*b.kind.size()
		const mostTogether = 4 // each vector of items takes three registers
		together := min(vectors, mostTogether)
		for first := 0; first < vectors; first += together {
			b.scope(func() {
				marks, strip, order, left, row := b.base("marks"), b.base("strip"), b.base("order"), b.count("order"), b.gp()
				sums, overall, least := b.zeros(together), b.zeros(together), b.vecs(together)
				b.while("run", left, atLeast, scanRun, func() {
					for v, sum := range sums {
						b.store(at(marks, (first+v)*b.width), sum)
					}
					for k := range scanRun {
						b.loadInt32(row, at(order, int32Size*k))
						b.shiftLeft(row, log2(rowBytes))
						b.addTo(row, strip)
						for v, sum := range sums {
							b.op(add, sum, sum, at(row, (first+v)*b.width))
							if k == 0 {
								b.op(minimum, least[v], sum, sum)
							} else {
								b.op(minimum, least[v], least[v], sum)
							}
						}
					}
					for v := range sums {
						b.store(at(marks, rowBytes+(first+v)*b.width), least[v])
						b.op(minimum, overall[v], overall[v], least[v])
					}
					b.addTo(marks, 2*rowBytes)
					b.addTo(order, int32Size*scanRun)
					b.addTo(left, -scanRun)
				})
				out := b.base("least")
				for v := range overall {
					b.store(at(out, (first+v)*b.width), overall[v])
				}
			})
		}
	}}

// absDifference sets dst = |x - y|. dst may be x.
func (b *builder) absDifference(dst, x, y vec) {
	b.scope(func() {
		low := b.vec()
		b.op(minimum, low, x, y)
		b.op(maximum, dst, x, y)
		b.op(sub, dst, dst, low)
	})
}

// footrule is Spearman's distance between two rankings, and that to the reverse of one.
var footrule = kernel{"Footrule", "(p, q []T, last T) (direct, mirrored T)",
	"sum |p - q|, sum |last - p - q|", func(b *builder) {
		p, q, last, direct, mirrored := b.base("p"), b.base("q"), b.scalar("last"), b.zeros(1), b.zeros(1)
		b.alongSlice("p", 2, func(_ int, in func(gp) mem) {
			x, y, mirror := b.vec(), b.vec(), b.vec()
			b.load(x, in(p))
			b.load(y, in(q))
			b.op(sub, mirror, last, x)
			b.absDifference(x, x, y)
			b.op(add, direct[0], direct[0], x)
			b.absDifference(mirror, mirror, y)
			b.op(add, mirrored[0], mirrored[0], mirror)
		})
		b.returnReduced(0, add, direct)
		b.returnReduced(1, add, mirrored)
	}}

var stretch = kernel{"Stretch", "(w, x []T, low, high T) T", "sum w * (low + high - 2*clamp(x, low, high))", func(b *builder) {
	w, x, low, high, ends, sums := b.base("w"), b.base("x"), b.scalar("low"), b.scalar("high"), b.vec(), b.zeros(4)
	b.op(add, ends, low, high)
	b.alongSlice("w", len(sums), func(u int, in func(gp) mem) {
		v := b.vec()
		b.op(maximum, v, low, in(x))
		b.op(minimum, v, v, high)
		b.op(add, v, v, v)
		b.op(sub, v, ends, v)
		b.fma(b.kind, sums[u], v, in(w))
	})
	b.returnReduced(0, add, sums)
}}

var addAndPick = kernel{"AddAndPick", "(g, row, bar []T, weight, sign T) (least T, near int)",
	"g += weight*row; least = min bar + sign*g; near = the start of the first vector that holds it", func(b *builder) {
		g, row, bar, weight, sign := b.base("g"), b.base("row"), b.base("bar"), b.scalar("weight"), b.scalar("sign")
		least, infinity := b.vecs(4), int(math.Float64bits(math.Inf(1)))
		for _, v := range least {
			b.scope(func() { b.broadcastBits(b.kind, v, b.copyOf(infinity)) })
		}
		b.alongSlice("g", len(least), func(u int, in func(gp) mem) {
			v, key := b.vec(), b.vec()
			b.load(v, in(g))
			b.fma(b.kind, v, weight, in(row))
			b.store(in(g), v)
			b.load(key, in(bar))
			b.fma(b.kind, key, sign, v)
			b.op(minimum, least[u], least[u], key)
		})
		b.returnReduced(0, minimum, least)
		b.comment("Spread the minimum over the lanes, by way of g[0].")
		b.broadcast(b.kind, least[1], at(g, 0))
		b.storeLane(b.kind, at(g, 0), least[0])
		b.broadcast(b.kind, least[0], at(g, 0))
		b.storeLane(b.kind, at(g, 0), least[1])

		near, size, others := b.copyOf(0), b.count("g"), b.gp()
		key, scratch, found := b.vec(), b.vec(), b.label("found")
		b.while("seek", near, less, size, func() {
			b.load(key, at(bar, 0))
			b.fma(b.kind, key, sign, at(g, 0))
			b.compare(b.kind, others, key, unequal, least[0], scratch)
			b.jumpIf(others, unequal, 1<<b.lanes-1, found)
			b.addTo(g, b.width)
			b.addTo(bar, b.width)
			b.addTo(near, b.lanes)
		})
		b.place(found)
		b.returnInt(1, near)
	}}
