package main

func init() {
	list := []kernel{looseSums, secant, dualStep, rescale}
	families["duals"] = family{variable: "Duals", groups: []group{
		{field: "Float32", kind: f32, kernels: list},
		{field: "Float64", kind: f64, kernels: list},
	}}
}

var clampSums = kernel{"ClampSums", "(rowSums, colSums, c, y, z []T, stride int)",
	"v = max(c[i][j] + y[i] + z[j], 0); rowSums[i] = sum_j v; colSums[j] += sum_i v",
	func(b *builder) { writeSums(b, false) }}

var looseSums = kernel{"LooseSums", clampSums.signature,
	"ClampSums with v = max(c[i][j] + z[j], -y[i]) + y[i], whose last terms are summed apart",
	func(b *builder) { writeSums(b, true) }}

// writeSums emits the gradient of the projection's dual: the row and column sums of max(c + y + z, 0).
func writeSums(b *builder, loose bool) {
	rowSums, colSums, c, y, z := b.base("rowSums"), b.base("colSums"), b.base("c"), b.base("y"), b.base("z")
	rows, stride := b.count("y"), b.inBytes(b.integer("stride"))
	zero, one := b.zeroed(), b.one()
	// Four rows at a time share the loads of z and the update of the column sums.
	for _, height := range []int{4, 1} {
		b.while("rows", rows, atLeast, height, func() {
			shifts, sums, starts := b.vecs(height), b.zeros(height), make([]gp, height)
			shiftSum, vectors := b.zeroed(), b.zeroed()
			for i := range height {
				b.broadcast(b.kind, shifts[i], at(y, i*b.kind.size()))
				starts[i] = b.copyOf(c)
				b.addTo(c, stride)
				if loose {
					b.op(sub, shifts[i], zero, shifts[i])
					b.op(add, shiftSum, shiftSum, shifts[i])
				}
			}
			b.alongSlice("z", 1, func(_ int, in func(gp) mem) {
				offsets, columns, v := b.vec(), b.vec(), b.vec()
				b.load(offsets, in(z))
				b.load(columns, in(colSums))
				if loose {
					b.op(sub, columns, columns, shiftSum)
					b.op(sub, vectors, vectors, one)
				}
				for i := range height {
					if loose {
						b.op(add, v, offsets, in(starts[i]))
						b.op(maximum, v, v, shifts[i])
					} else {
						b.op(add, v, shifts[i], in(starts[i]))
						b.op(add, v, v, offsets)
						b.op(maximum, v, v, zero)
					}
					b.fma(b.kind, sums[i], v, one) // an addition, on the multipliers' ports
					b.op(add, columns, columns, v)
				}
				b.store(in(colSums), columns)
			})
			for i := range height {
				if loose {
					b.fma(b.kind, sums[i], shifts[i], vectors)
				}
				if height == 1 || b.kind == f64 {
					b.reduce(add, b.kind, sums[i], shifts[i])
					b.storeLane(b.kind, at(rowSums, i*b.kind.size()), sums[i])
				}
			}
			if height == 4 && b.kind == f32 {
				b.storeSums(f32, at(rowSums, 0), sums, shifts[0])
			}
			b.addTo(y, height*b.kind.size())
			b.addTo(rowSums, height*b.kind.size())
			b.addTo(rows, -height)
		})
	}
}

var clamp = kernel{"Clamp", "(dst, c, y, z []T, stride int)",
	"dst[i][j] = max(c[i][j] + y[i] + z[j], 0)", func(b *builder) {
		dst, c, y, z := b.base("dst"), b.base("c"), b.base("y"), b.base("z")
		rows, stride := b.count("y"), b.inBytes(b.integer("stride"))
		zero, shift := b.zeroed(), b.vec()
		b.while("row", rows, atLeast, 1, func() {
			b.broadcast(b.kind, shift, at(y, 0))
			b.alongSlice("z", 4, func(_ int, in func(gp) mem) {
				v := b.vec()
				b.op(add, v, shift, in(c))
				b.op(add, v, v, in(z))
				b.op(maximum, v, v, zero)
				b.store(in(dst), v)
			})
			b.addTo(dst, stride)
			b.addTo(c, stride)
			b.addTo(y, b.kind.size())
			b.addTo(rows, -1)
		})
	}}

// mostShrinkage is the largest share of its scale that a dual loses in one step.
const mostShrinkage = 0.7

var secant = kernel{"Secant",
	"(residual, previous, scale, wanted []T, step, tol T) (ss, sw, ww, size, negatedLargest T)",
	"residual -= wanted; shrink the scales that overshot; the products of the Barzilai-Borwein step", func(b *builder) {
		residual, previous, scale, wanted := b.base("residual"), b.base("previous"), b.base("scale"), b.base("wanted")
		step, tol, zero, mostCut := b.scalar("step"), b.scalar("tol"), b.zeroed(), b.real(mostShrinkage)
		b.op(add, step, step, step)
		b.op(mul, tol, tol, tol)
		sums := b.zeros(5)
		ss, sw, ww, size, largest := sums[0], sums[1], sums[2], sums[3], sums[4]
		b.alongSlice("residual", 1, func(_ int, in func(gp) mem) {
			r, before, change, cut, u, v := b.vec(), b.vec(), b.vec(), b.vec(), b.vec(), b.vec()
			b.load(r, in(residual))
			b.op(sub, r, r, in(wanted))
			b.store(in(residual), r)
			b.load(before, in(previous))
			b.op(sub, change, before, r)
			b.comment("cut = 1 - 2*step*before/change, within 0 to 0.7, where (r + before)*before < 0 and r*r > tol*tol")
			b.op(mul, cut, step, before)
			b.op(sub, cut, change, cut)
			b.op(div, cut, cut, change)
			b.op(maximum, cut, cut, zero)
			b.op(minimum, cut, cut, mostCut)
			b.op(add, u, r, before)
			b.op(mul, u, u, before)
			b.selectIfLess(b.kind, v, u, zero, cut)
			b.op(mul, r, r, r)
			b.selectIfLess(b.kind, cut, tol, r, v)
			b.op(add, size, size, r)
			b.op(maximum, largest, largest, r)
			b.load(v, in(scale))
			b.op(mul, cut, cut, v)
			b.op(sub, v, v, cut)
			b.store(in(scale), v)
			b.op(mul, u, v, before)
			b.fma(b.kind, ss, u, before)
			b.fma(b.kind, sw, u, change)
			b.op(mul, u, v, change)
			b.fma(b.kind, ww, u, change)
		})
		for result, sum := range []vec{ss, sw, ww, size} {
			b.returnReduced(result, add, []vec{sum})
		}
		b.op(sub, largest, zero, largest)
		b.returnReduced(4, minimum, []vec{largest})
	}}

var dualStep = kernel{"Step", "(duals, scale, residual []T, step T)", "duals += step*scale*residual", func(b *builder) {
	duals, scale, residual, step := b.base("duals"), b.base("scale"), b.base("residual"), b.scalar("step")
	b.alongSlice("duals", 1, func(_ int, in func(gp) mem) {
		v, w := b.vec(), b.vec()
		b.op(mul, w, step, in(scale))
		b.load(v, in(duals))
		b.fma(b.kind, v, w, in(residual))
		b.store(in(duals), v)
	})
}}

var rescale = kernel{"Rescale", "(scale, residual []T, perNudge, perEntry, least, share T) T",
	"count = max((scale - 1 - residual)*perNudge, 1); mean = max(sum count*perEntry, least); scale = 1/(count + share*mean)",
	func(b *builder) {
		scale, residual, perNudge, one, mean := b.base("scale"), b.base("residual"), b.scalar("perNudge"), b.one(), b.zeroed()
		v := b.vec()
		b.alongSlice("scale", 1, func(_ int, in func(gp) mem) {
			b.load(v, in(scale))
			b.op(sub, v, v, one)
			b.op(sub, v, v, in(residual))
			b.op(mul, v, v, perNudge)
			b.op(maximum, v, v, one)
			b.store(in(scale), v)
			b.op(add, mean, mean, v)
		})
		b.reduce(add, b.kind, mean, v)
		b.broadcastFirst(b.kind, mean)
		b.op(mul, mean, mean, b.scalar("perEntry"))
		b.op(maximum, mean, mean, b.scalar("least"))
		b.returnLane(b.kind, 0, mean)
		b.op(mul, mean, mean, b.scalar("share"))
		b.alongSlice("scale", 1, func(_ int, in func(gp) mem) {
			b.op(add, v, mean, in(scale))
			b.op(div, v, one, v)
			b.store(in(scale), v)
		})
	}}
