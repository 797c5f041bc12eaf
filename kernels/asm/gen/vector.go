package main

func init() {
	list := []kernel{axpy, dot, direction, gradientStep, penalty, clampSums, clamp, nonzeros, combine, tile}
	families["floats"] = family{groups: []group{
		{field: "Float32", kind: f32, kernels: list, constants: tileConstants},
		{field: "Float64", kind: f64, kernels: list, constants: tileConstants},
	}}
}

var axpy = kernel{"Axpy", "(dst, x, y []T, a T)", "dst = x + a*y", func(b *builder) {
	dst, x, y, a := b.base("dst"), b.base("x"), b.base("y"), b.scalar("a")
	b.alongSlice("dst", 4, func(_ int, in func(gp) mem) {
		v := b.vec()
		b.load(v, in(x))
		b.fma(b.kind, v, a, in(y))
		b.store(in(dst), v)
	})
}}

var dot = kernel{"Dot", "(x, y []T) T", "sum x*y", func(b *builder) {
	x, y, sums := b.base("x"), b.base("y"), b.zeros(4)
	b.alongSlice("x", len(sums), func(u int, in func(gp) mem) {
		v := b.vec()
		b.load(v, in(x))
		b.fma(b.kind, sums[u], v, in(y))
	})
	b.returnReduced(0, add, sums)
}}

var direction = kernel{"Direction", "(d, x, g, h []T) (dd, dg, dh T)",
	"d -= x; sum d*d, sum d*g, sum d*h", func(b *builder) {
		d, x, g, h := b.base("d"), b.base("x"), b.base("g"), b.base("h")
		dd, dg, dh := b.zeros(2), b.zeros(2), b.zeros(2)
		b.alongSlice("d", 2, func(u int, in func(gp) mem) {
			v := b.vec()
			b.load(v, in(d))
			b.op(sub, v, v, in(x))
			b.store(in(d), v)
			b.fma(b.kind, dd[u], v, v)
			b.fma(b.kind, dg[u], v, in(g))
			b.fma(b.kind, dh[u], v, in(h))
		})
		for result, sums := range [][]vec{dd, dg, dh} {
			b.returnReduced(result, add, sums)
		}
	}}

var gradientStep = kernel{"GradientStep", "(c, g, x, f, h, y, z []T, weight, step T)",
	"g[i][j] = f[i][j] + weight*h[i][j] + y[i] + z[j]; c = x + step*g", func(b *builder) {
		c, g, x, f, h := b.base("c"), b.base("g"), b.base("x"), b.base("f"), b.base("h")
		y, z, rows, stride := b.base("y"), b.base("z"), b.count("y"), b.inBytes(b.count("z"))
		weight, step, shift := b.scalar("weight"), b.scalar("step"), b.vec()
		b.while("row", rows, atLeast, 1, func() {
			b.broadcast(b.kind, shift, at(y, 0))
			b.alongSlice("z", 2, func(_ int, in func(gp) mem) {
				v, w := b.vec(), b.vec()
				b.load(v, in(f))
				b.fma(b.kind, v, weight, in(h))
				b.op(add, v, v, shift)
				b.op(add, v, v, in(z))
				b.store(in(g), v)
				b.load(w, in(x))
				b.fma(b.kind, w, step, v)
				b.store(in(c), w)
			})
			for _, matrix := range []gp{c, g, x, f, h} {
				b.addTo(matrix, stride)
			}
			b.addTo(y, b.kind.size())
			b.addTo(rows, -1)
		})
	}}

var penalty = kernel{"Penalty", "(h, x []T, quarters int, epsilon T) T",
	"p = quarters/4; h = (x + epsilon)^(p-1); sum (x + epsilon)^p - epsilon^p", func(b *builder) {
		h, x, quarters := b.base("h"), b.base("x"), b.integer("quarters")
		epsilon, one, zero, sum := b.scalar("epsilon"), b.one(), b.zeroed(), b.zeros(1)
		for q := 1; q <= 3; q++ {
			slope := func(dst, u vec) { // dst = u^(q/4 - 1)
				b.sqrt(b.kind, dst, u)
				if q != 2 {
					b.sqrt(b.kind, dst, dst)
				}
				if q == 1 {
					b.op(div, dst, dst, u)
				} else {
					b.op(div, dst, one, dst)
				}
			}
			b.when("exponent", quarters, equal, q, func() {
				slopeAtZero, valueAtZero := b.vec(), b.vec()
				slope(slopeAtZero, epsilon)
				b.op(mul, valueAtZero, slopeAtZero, epsilon)
				b.alongSlice("x", 1, func(_ int, in func(gp) mem) {
					u, v, used := b.vec(), b.vec(), b.gp()
					b.load(u, in(x))
					b.store(in(h), slopeAtZero)
					b.comment("Most of X is zero, which needs no roots.")
					b.compare(b.kind, used, u, unequal, zero, v)
					b.when("roots", used, unequal, 0, func() {
						b.op(add, u, u, epsilon)
						slope(v, u)
						b.store(in(h), v)
						b.op(mul, v, v, u)
						b.op(sub, v, v, valueAtZero)
						b.op(add, sum[0], sum[0], v)
					})
				})
			})
		}
		b.returnReduced(0, add, sum)
	}}

var nonzeros = kernel{"Nonzeros", "(mask []uint64, x []T)", "bit j of mask[w] = x[64*w + j] != 0", func(b *builder) {
	const wordBits = 8 * wordSize
	mask, x, words := b.base("mask"), b.base("x"), b.count("mask")
	zero, scratch, word, part := b.zeroed(), b.vec(), b.gp(), b.gp()
	b.while("word", words, atLeast, 1, func() {
		b.compare(b.kind, word, zero, unequal, at(x, 0), scratch)
		for u := 1; u < wordBits/b.lanes; u++ {
			b.compare(b.kind, part, zero, unequal, at(x, u*b.width), scratch)
			b.shiftLeft(part, u*b.lanes)
			b.or(word, part)
		}
		b.storeInt(at(mask, 0), word)
		b.addTo(mask, wordSize)
		b.addTo(x, wordBits*b.kind.size())
		b.addTo(words, -1)
	})
}}
