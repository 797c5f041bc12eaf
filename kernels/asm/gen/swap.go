package main

func init() {
	list := []kernel{swapPanel, swapLine, combine, sum, firstBelow}
	families["swaps"] = family{groups: []group{
		{field: "SwapInt16", kind: i16, kernels: list},
		{field: "SwapInt32", kind: i32, kernels: list},
		{field: "SwapFloat64", kind: f64, kernels: list},
	}}
}

// panel is the number of columns that are stored together in the triangle of swap costs.
const (
	panelShift = 4
	panel      = 1 << panelShift
)

var swapPanel = kernel{"SwapPanel", "(d, x, y, least, fence []T) T",
	"for j < min(i, 16): d[i][j] -= (x[i] - x[j]) * (y[i] - y[j]); least[j] = min_i d[i][j]; min least", func(b *builder) {
		d, x, y, mask, left := b.base("d"), b.base("x"), b.base("y"), b.base("fence"), b.count("d")
		count, rowBytes := panel/b.lanes, panel*b.kind.size()
		least := b.vecs(count)
		b.scope(func() {
			xs, ys := b.vecs(count), b.vecs(count)
			for v := range count {
				b.load(xs[v], at(x, v*b.width))
				b.load(ys[v], at(y, v*b.width))
				b.load(least[v], at(mask, 0))
			}
			xi, yi, u, w := b.vec(), b.vec(), b.vec(), b.vec()
			// row updates the first vectors of a row. If masked, the last of them crosses the diagonal, and the
			// maximum with the mask restores the sentinels beyond it.
			row := func(ahead, vectors int, masked bool) {
				b.broadcast(b.kind, xi, at(x, ahead*b.kind.size()))
				b.broadcast(b.kind, yi, at(y, ahead*b.kind.size()))
				for v := range vectors {
					place := at(d, ahead*rowBytes+v*b.width)
					b.op(sub, u, xs[v], xi)
					b.op(sub, w, yi, ys[v])
					b.op(mul, u, u, w)
					b.do(add, b.sumKind(), u, u, place)
					if masked && v == vectors-1 {
						b.do(maximum, b.sumKind(), u, u, at(mask, v*b.width))
					}
					b.store(place, u)
					b.do(minimum, b.sumKind(), least[v], least[v], u)
				}
			}
			advance := func(rows int) {
				b.addTo(d, rows*rowBytes)
				b.addTo(x, rows*b.kind.size())
				b.addTo(y, rows*b.kind.size())
				b.addTo(left, -rows*panel)
			}
			done, i := b.label("done"), b.copyOf(0)
			for v := range count {
				b.while("diagonal", i, less, (v+1)*b.lanes, func() {
					b.jumpIf(left, less, panel, done)
					row(0, v+1, true)
					advance(1)
					b.addTo(mask, rowBytes)
					b.addTo(i, 1)
				})
			}
			for _, unroll := range []int{4, 1} {
				b.while("below", left, atLeast, unroll*panel, func() {
					for ahead := range unroll {
						row(ahead, count, false)
					}
					advance(unroll)
				})
			}
			b.place(done)
		})
		out := b.base("least")
		for v, lanes := range least {
			b.store(at(out, v*b.width), lanes)
		}
		b.returnReduced(0, minimum, least)
	}}

var swapLine = kernel{"Line", "(dst, u, y, out, in []T, offset T)", "dst = u + offset + (out + in)*y", func(b *builder) {
	dst, u, y, out, in, offset := b.base("dst"), b.base("u"), b.base("y"), b.base("out"), b.base("in"), b.scalar("offset")
	b.alongSlice("dst", 2, func(_ int, place func(gp) mem) {
		v, w := b.vec(), b.vec()
		b.load(v, place(out))
		b.do(add, b.sumKind(), v, v, place(in))
		b.do(mul, b.sumKind(), v, v, place(y))
		b.do(add, b.sumKind(), w, offset, place(u))
		b.do(add, b.sumKind(), v, v, w)
		b.store(place(dst), v)
	})
}}

var sum = kernel{"Add", "(dst, x, y []T)", "dst = x + y", func(b *builder) {
	dst, x, y := b.base("dst"), b.base("x"), b.base("y")
	b.alongSlice("dst", 4, func(_ int, in func(gp) mem) {
		v := b.vec()
		b.load(v, in(x))
		b.do(add, b.sumKind(), v, v, in(y))
		b.store(in(dst), v)
	})
}}

var firstBelow = kernel{"FirstBelow", "(d, limits []T, offset T) int",
	"the start of the first whole block of 16 with some d[j] - limits[j] < offset, or the end of the whole blocks", func(b *builder) {
		d, limits, last := b.base("d"), b.base("limits"), b.count("d")
		j, hits, offset, low, v := b.copyOf(0), b.gp(), b.scalar("offset"), b.vec(), b.vec()
		found := b.label("found")
		b.addTo(last, 1-panel)
		b.while("block", j, less, last, func() {
			for u := range panel / b.lanes {
				into := v
				if u == 0 {
					into = low
				}
				b.load(into, at(d, u*b.width))
				b.do(sub, b.sumKind(), into, into, at(limits, u*b.width))
				if u > 0 {
					b.do(minimum, b.sumKind(), low, low, v)
				}
			}
			b.compare(b.sumKind(), hits, low, less, offset, v)
			b.jumpIf(hits, unequal, 0, found)
			b.addTo(d, panel*b.kind.size())
			b.addTo(limits, panel*b.kind.size())
			b.addTo(j, panel)
		})
		b.place(found)
		b.returnInt(0, j)
	}}
