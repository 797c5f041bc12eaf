package main

// The product follows Goto and van de Geijn (2008): a micro-kernel keeps a tile of c in registers, and adds to it the outer
// product of a column of a and a row of b at each step. A strip is a column of such tiles.
const (
	tileRows = 6
	// One pointer reaches so many rows of a, at 0, 1 and 2 times the stride.
	rowsPerPointer = 3
	depthUnroll    = 4
	cacheLine      = 64 // bytes
)

// tileVectors is the width of the product's register tile: the tile, one row of b and the broadcast
// entries of a must fit in the registers.
func tileVectors(m machine, k kind) int {
	const broadcasts = 2 // used in turn
	return (m.registers().vectors - broadcasts) / (tileRows*m.sumWidth(k) + 1)
}

func tileConstants(m machine, k kind) map[string]int {
	return map[string]int{"TileVectors": tileVectors(m, k)}
}

var tile = kernel{"MultiplyStrip", "(c, a, b []T, rows, depth, vectors, strideC, strideA, strideB, accumulate int)",
	"c[:rows][:vectors*lanes] = a[:rows][:depth] * b[:depth], added to c if accumulate is 1",
	func(b *builder) { writeStrip(b, true, false) }}

// compactTile is tile in less code, for products that are not the bulk of the work.
var compactTile = kernel{"Strip", tile.signature, tile.formula, func(b *builder) { writeStrip(b, false, false) }}

// strip holds the registers that last through a strip of tiles.
type strip struct {
	*builder
	c, a, rows, strideC, strideA, strideB gp
	unrolled                              bool
	scaled                                bool // integer sums become float32, times the parameter scale
}

func writeStrip(b *builder, unrolled, scaled bool) {
	s := strip{builder: b, unrolled: unrolled, scaled: scaled}
	s.c, s.a, s.rows = b.base("c"), b.base("a"), b.integer("rows")
	s.strideC = b.inBytes(b.integer("strideC"))
	s.strideA = b.inBytes(b.integer("strideA"))
	s.strideB = b.inBytes(b.integer("strideB"))
	heights := []int{tileRows, 4, 2, 1}
	if !unrolled && !scaled {
		heights = []int{tileRows, 2, 1}
	}
	vectors := b.integer("vectors")
	for width := tileVectors(b.machine, b.kind); width >= 1; width-- {
		b.when("width", vectors, equal, width, func() {
			for _, height := range heights {
				b.while("tile", s.rows, atLeast, height, func() { s.tile(height, width) })
			}
		})
	}
}

// prefetchTile asks for the tile of c, which arrives while its sums are computed.
func (s strip) prefetchTile(height, width int) {
	row := s.copyOf(s.c)
	for range height {
		for offset := 0; offset < width*s.width; offset += cacheLine {
			s.prefetch(at(row, offset))
		}
		s.prefetch(at(row, width*s.width-1))
		s.addTo(row, s.strideC)
	}
}

// addOuterProducts is the micro-kernel. It moves s.a on to the next tile.
func (s strip) addOuterProducts(sums [][]vec, height, width int) {
	upper, lower, rowOfB, depth := s.copyOf(s.a), s.gp(), s.base("b"), s.integer("depth")
	for i := range height {
		if i == rowsPerPointer {
			s.set(lower, s.a)
		}
		s.addTo(s.a, s.strideA)
	}
	pointers, entries, factors := []gp{upper, lower}, s.vecs(width), s.vecs(2)
	step := func(k int) {
		for v, entry := range entries {
			s.load(entry, at(rowOfB, v*s.width))
		}
		s.addTo(rowOfB, s.strideB)
		for i := range height {
			from := at(pointers[i/rowsPerPointer], k*s.kind.size())
			if i%rowsPerPointer > 0 {
				from.index, from.scale = s.strideA, i%rowsPerPointer
			}
			factor, scratch := factors[i%2], factors[1-i%2]
			s.broadcast(s.kind, factor, from)
			for v, entry := range entries {
				s.mulAdd(s.kind, sums[i*width+v], factor, entry, scratch)
			}
		}
	}
	unrolls := []int{1}
	if height == tileRows && s.unrolled {
		unrolls = []int{depthUnroll, 1}
	}
	for _, unroll := range unrolls {
		s.while("depth", depth, atLeast, unroll, func() {
			for k := range unroll {
				step(k)
			}
			s.addTo(upper, unroll*s.kind.size())
			if height > rowsPerPointer {
				s.addTo(lower, unroll*s.kind.size())
			}
			s.addTo(depth, -unroll)
		})
	}
}

// tile computes and stores a tile of so many rows and vectors.
func (s strip) tile(height, width int) {
	sums := s.sums(height * width)
	if s.unrolled {
		s.scope(func() { s.prefetchTile(height, width) })
	}
	s.scope(func() { s.addOuterProducts(sums, height, width) })
	result := s.finishSums(sums, s.scaled)
	visit := func(row gp, each func(place mem, sum vec)) {
		for i := range height {
			for v := range width {
				each(at(row, v*s.width), sums[i*width+v][0])
			}
			s.addTo(row, s.strideC)
		}
	}
	s.when("accumulate", s.integer("accumulate"), unequal, 0, func() {
		visit(s.copyOf(s.c), func(place mem, sum vec) { s.do(add, result, sum, sum, place) })
	})
	visit(s.c, s.store)
	s.addTo(s.rows, -height)
}

// finishSums leaves each sum in its first vector, scaled to float32 if asked, and returns their kind.
func (b *builder) finishSums(sums [][]vec, scaled bool) kind {
	for _, sum := range sums {
		b.joinSum(sum)
	}
	if !scaled {
		return b.sumKind()
	}
	b.scope(func() {
		scale := b.vec()
		b.broadcastParam(f32, scale, "scale")
		for _, sum := range sums {
			b.toFloat(sum[0], sum[0])
			b.do(mul, f32, sum[0], sum[0], scale)
		}
	})
	return f32
}

// combineVectors is the widest block of sums that stays in the 16 registers of AVX2.
const combineVectors = 14

var combine = kernel{"Combine", "(dst, m, weights []T, rows []int32, stride int)",
	"dst += sum_k weights[k] * m[rows[k]]", func(b *builder) {
		dst, m, weights, rows := b.base("dst"), b.base("m"), b.base("weights"), b.base("rows")
		left, terms, stride := b.count("dst"), b.count("rows"), b.inBytes(b.integer("stride"))
		for width := combineVectors; width >= 1; width-- {
			b.while("block", left, atLeast, width*b.lanes, func() {
				sums, weight, product := b.vecs(width), b.vec(), b.vec()
				for v, sum := range sums {
					b.load(sum, at(dst, v*b.width))
				}
				k, row := b.copyOf(0), b.gp()
				b.while("term", k, less, terms, func() {
					b.loadInt32(row, int32At(rows, k))
					b.multiply(row, stride)
					b.addTo(row, m)
					b.broadcast(b.kind, weight, b.entry(weights, k))
					for v, sum := range sums {
						b.mulAdd(b.kind, []vec{sum}, weight, at(row, v*b.width), product)
					}
					b.addTo(k, 1)
				})
				for v, sum := range sums {
					b.store(at(dst, v*b.width), sum)
				}
				b.addTo(dst, width*b.width)
				b.addTo(m, width*b.width)
				b.addTo(left, -width*b.lanes)
			})
		}
	}}
