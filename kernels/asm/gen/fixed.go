package main

func init() {
	products := []kernel{fixedStrip, sparseRows}
	families["fixed"] = family{variable: "FixedPoint", groups: []group{
		{field: "Conversions", kind: f32, kernels: []kernel{quantise, interleave, largest, roundAll}},
		{field: "Products", kind: i16, kernels: products, constants: tileConstants},
		{field: "ProductsVNNI", kind: i16, kernels: products, constants: tileConstants, vnni: true},
	}}
}

var fixedStrip = kernel{"Strip",
	"(c []float32, a, b []T, rows, depth, vectors, strideC, strideA, strideB, accumulate int, scale float32)",
	"c[:rows][:vectors*lanes] = scale * a[:rows][:depth] * b[:depth], added to c if accumulate is 1",
	func(b *builder) { writeStrip(b, false, true) }}

var sparseRows = kernel{"SparseRows", fixedStrip.signature,
	"Strip of any width, which passes over the zero lanes of a", func(b *builder) {
		const mostVectors, otherRegisters = 12, 4 // a block's width, and the registers that hold no sums
		widest := min(mostVectors, (b.registers().vectors-otherRegisters)/b.sumWidth(b.kind))
		left, offset, strideB := b.integer("vectors"), b.copyOf(0), b.inBytes(b.integer("strideB"))
		for width := widest; width >= 1; width-- {
			b.while("block", left, atLeast, width, func() {
				c, a, rows := b.base("c"), b.base("a"), b.integer("rows")
				b.addTo(c, offset)
				b.while("row", rows, atLeast, 1, func() {
					sums := b.sums(width)
					b.scope(func() { addSparseRow(b, sums, a, offset, strideB) })
					b.finishSums(sums, true)
					b.when("accumulate", b.integer("accumulate"), unequal, 0, func() {
						for v, sum := range sums {
							b.do(add, f32, sum[0], sum[0], at(c, v*b.width))
						}
					})
					for v, sum := range sums {
						b.store(at(c, v*b.width), sum[0])
					}
					b.addTo(c, b.inBytes(b.integer("strideC")))
					b.addTo(a, b.inBytes(b.integer("strideA")))
					b.addTo(rows, -1)
				})
				b.addTo(offset, width*b.width)
				b.addTo(left, -width)
			})
		}
	}}

// addSparseRow adds a[k] * b[k] to the sums for each non-zero lane k of a row of a, which a bit mask finds.
func addSparseRow(b *builder, sums [][]vec, a, offset, strideB gp) {
	first, matrix, word, zero := b.copyOf(0), b.base("b"), b.gp(), b.zeroed()
	b.addTo(matrix, offset)
	b.while("word", first, less, b.integer("depth"), func() {
		b.compareMask(i32, word, zero, unequal, b.entry(a, first))
		b.eachBit(word, func(k gp) {
			weight, scratch := b.vec(), b.vec()
			b.addTo(k, first)
			b.broadcast(i32, weight, b.entry(a, k))
			b.multiply(k, strideB)
			b.addTo(k, matrix)
			for v, sum := range sums {
				b.mulAdd(b.kind, sum, weight, at(k, v*b.width), scratch)
			}
		})
		b.addTo(first, maskVectors*b.lanes)
	})
}

// eachRow runs body once for each row of dst, which is made from srcRows rows of src.
func eachRow(b *builder, srcRows int, body func(dst, src, srcStride, bytes gp)) {
	dst, src, rows, bytes := b.base("dst"), b.base("src"), b.integer("rows"), b.inBytes(b.integer("cols"))
	dstStride, srcStride := b.inBytes(b.integer("dstStride")), b.inBytes(b.integer("srcStride"))
	b.while("row", rows, atLeast, 1, func() {
		body(dst, src, srcStride, bytes)
		b.addTo(dst, dstStride)
		for range srcRows {
			b.addTo(src, srcStride)
		}
		b.addTo(rows, -1)
	})
}

var quantise = kernel{"Quantise", "(dst []int32, src []T, rows, cols, dstStride, srcStride int, scale, offset T)",
	"the int16 j of dst's row i = round(scale*src[i][j] + offset)", func(b *builder) {
		scale, offset, v, scratch := b.scalar("scale"), b.scalar("offset"), b.vec(), b.vec()
		eachRow(b, 1, func(dst, src, _, bytes gp) {
			out := b.copyOf(dst)
			b.alongRow(bytes, func(in func(gp) mem) {
				b.move(v, offset)
				b.fma(b.kind, v, scale, in(src))
				b.toInt(v, v)
				b.storePacked(i16, at(out, 0), v, scratch)
				b.addTo(out, b.width/2)
			})
		})
	}}

var interleave = kernel{"Interleave", "(dst []int32, src []T, rows, cols, dstStride, srcStride int, scale T)",
	"dst[i][j] = the pair round(scale*src[2i][j]), round(scale*src[2i+1][j])", func(b *builder) {
		scale, lowHalves, low, high := b.scalar("scale"), b.constant(lowHalf), b.vec(), b.vec()
		eachRow(b, 2, func(dst, src, srcStride, bytes gp) {
			second := b.copyOf(src)
			b.addTo(second, srcStride)
			b.alongRow(bytes, func(in func(gp) mem) {
				b.op(mul, low, scale, in(src))
				b.op(mul, high, scale, in(second))
				b.toInt(low, low)
				b.toInt(high, high)
				b.op(bitAnd, low, low, lowHalves)
				b.shiftLanes(high, high, halfBits)
				b.op(bitXor, low, low, high)
				b.store(in(dst), low)
			})
		})
	}}

var largest = kernel{"Largest", "(x []T) T", "max |x|", func(b *builder) {
	const allButSign = 1<<31 - 1
	x, magnitude, zero, most := b.base("x"), b.constant(allButSign), b.zeroed(), b.zeroed()
	b.comment("Magnitudes are ordered as their bits are.")
	b.alongSlice("x", 1, func(_ int, in func(gp) mem) {
		v := b.vec()
		b.op(bitAnd, v, magnitude, in(x))
		b.do(maximum, i32, most, most, v)
	})
	b.do(sub, i32, most, zero, most)
	b.reduce(minimum, i32, most, magnitude)
	b.do(sub, i32, most, zero, most)
	b.returnLane(b.kind, 0, most)
}}

var roundAll = kernel{"Round", "(dst []int32, src []T, scale, offset, most T)",
	"dst = round(min(scale*src + offset, most))", func(b *builder) {
		dst, src, scale, offset, most := b.base("dst"), b.base("src"), b.scalar("scale"), b.scalar("offset"), b.scalar("most")
		b.alongSlice("dst", 1, func(_ int, in func(gp) mem) {
			v := b.vec()
			b.move(v, offset)
			b.fma(b.kind, v, scale, in(src))
			b.op(minimum, v, v, most)
			b.toInt(v, v)
			b.store(in(dst), v)
		})
	}}
