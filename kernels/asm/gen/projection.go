package main

var clampSums = kernel{"ClampSums", "(rowSums, colSums, c, y, z []T, stride int)",
	"v = max(c[i][j] + y[i] + z[j], 0); rowSums[i] = sum_j v; colSums[j] += sum_i v", func(b *builder) {
		rowSums, colSums, c, y, z := b.base("rowSums"), b.base("colSums"), b.base("c"), b.base("y"), b.base("z")
		rows, stride := b.count("y"), b.inBytes(b.integer("stride"))
		zero, one := b.zeros(1)[0], b.one()
		// Four rows at a time share the loads of z and the update of the column sums.
		for _, height := range []int{4, 1} {
			b.while("rows", rows, atLeast, height, func() {
				shifts, sums, starts := b.vecs(height), b.zeros(height), make([]gp, height)
				for i := range height {
					b.splat(b.kind, shifts[i], at(y, i*b.kind.size()))
					starts[i] = b.copyOf(c)
					b.addTo(c, stride)
				}
				b.sweep("z", 1, func(_ int, in func(gp) mem) {
					offsets, columns, v := b.vec(), b.vec(), b.vec()
					b.load(offsets, in(z))
					b.load(columns, in(colSums))
					for i := range height {
						b.op(add, v, shifts[i], in(starts[i]))
						b.op(add, v, v, offsets)
						b.op(maximum, v, v, zero)
						b.fma(b.kind, sums[i], v, one) // an addition, on the multipliers' ports
						b.op(add, columns, columns, v)
					}
					b.store(in(colSums), columns)
				})
				for i := range height {
					b.fold(add, b.kind, sums[i], shifts[i])
					b.storeLane(b.kind, at(rowSums, i*b.kind.size()), sums[i])
				}
				b.addTo(y, height*b.kind.size())
				b.addTo(rowSums, height*b.kind.size())
				b.addTo(rows, -height)
			})
		}
	}}

var clamp = kernel{"Clamp", "(dst, c, y, z []T, stride int)", "dst[i][j] = max(c[i][j] + y[i] + z[j], 0)", func(b *builder) {
	dst, c, y, z := b.base("dst"), b.base("c"), b.base("y"), b.base("z")
	rows, stride := b.count("y"), b.inBytes(b.integer("stride"))
	zero, shift := b.zeros(1)[0], b.vec()
	b.while("row", rows, atLeast, 1, func() {
		b.splat(b.kind, shift, at(y, 0))
		b.sweep("z", 4, func(_ int, in func(gp) mem) {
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
