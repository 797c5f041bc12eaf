package main

import (
	"fmt"
	"math"
	"slices"
)

// builder writes one kernel for one machine and kind of lane. It allocates registers like a stack: vec and gp take the next
// free one, and scope gives back those that its body took. Calls emit instructions in the order in which Go evaluates them.
type builder struct {
	machine
	kind          kind
	width, lanes  int // of a vector, in bytes and in elements
	vectors, ints int // registers handed out
	labels        int
}

func (b *builder) vec() vec {
	b.vectors++
	if b.vectors > b.registers().vectors {
		panic("out of vector registers")
	}
	return vec(b.vectors)
}

func (b *builder) gp() gp {
	b.ints++
	if b.ints > b.registers().generals {
		panic("out of general registers")
	}
	return gp(b.ints)
}

func (b *builder) vecs(n int) []vec {
	list := make([]vec, n)
	for i := range list {
		list[i] = b.vec()
	}
	return list
}

func (b *builder) zeros(n int) []vec {
	list := b.vecs(n)
	for _, v := range list {
		b.zero(v)
	}
	return list
}

func (b *builder) zeroed() vec { return b.zeros(1)[0] }

// fewVectors reports whether the machine has only the 16 vector registers of AVX2.
func (b *builder) fewVectors() bool { return b.registers().vectors <= avx2Vectors }

// scope frees the registers that body takes.
func (b *builder) scope(body func()) {
	vectors, ints := b.vectors, b.ints
	body()
	b.vectors, b.ints = vectors, ints
}

func (b *builder) label(name string) label {
	b.labels++
	return label(fmt.Sprintf("%s%d", name, b.labels))
}

// base, count, integer and scalar load a parameter into a new register: a slice's address, its length, an int, and
// a number for every lane.
func (b *builder) base(slice string) gp {
	r := b.gp()
	b.loadBase(r, slice)
	return r
}

func (b *builder) count(slice string) gp {
	r := b.gp()
	b.loadLen(r, slice)
	return r
}

func (b *builder) integer(param string) gp {
	r := b.gp()
	b.loadInt(r, param)
	return r
}

// inBytes turns a number of elements into bytes.
func (b *builder) inBytes(r gp) gp {
	b.shiftLeft(r, b.kind.sizeShift())
	return r
}

func (b *builder) copyOf(src number) gp {
	r := b.gp()
	b.set(r, src)
	return r
}

func (b *builder) scalar(param string) vec {
	v := b.vec()
	b.broadcastParam(b.kind, v, param)
	return v
}

// constant returns a vector with the given bits in every lane.
func (b *builder) constant(bits uint64) vec {
	v := b.vec()
	b.scope(func() { b.broadcastBits(b.kind, v, b.copyOf(int(bits))) })
	return v
}

func (b *builder) one() vec { return b.real(1) }

// op applies o to the builder's kind of lane.
func (b *builder) op(o op, dst, x vec, y source) { b.do(o, b.kind, dst, x, y) }

// sumKind is the kind of the builder's sums: products of int16 pairs are int32.
func (b *builder) sumKind() kind {
	if b.kind.packing() > 1 {
		return i32
	}
	return b.kind
}

// while emits: for a r limit { body }.
func (b *builder) while(name string, a gp, r relation, limit number, body func()) {
	loop, done := b.label(name), b.label(name+"Done")
	b.jumpIf(a, r.opposite(), limit, done)
	b.place(loop)
	b.scope(body)
	b.jumpIf(a, r, limit, loop)
	b.place(done)
}

// when emits: if a r limit { body }.
func (b *builder) when(name string, a gp, r relation, limit number, body func()) {
	done := b.label(name + "Done")
	b.jumpIf(a, r.opposite(), limit, done)
	b.scope(body)
	b.place(done)
}

// alongSlice runs body on every vector of a slice, unroll at a time and then one at a time. body receives the
// vector's number within the group, and a function that addresses the vector in any array.
func (b *builder) alongSlice(slice string, unroll int, body func(u int, in func(base gp) mem)) {
	b.scope(func() {
		left, offset := b.count(slice), b.copyOf(0)
		for _, group := range slices.Compact([]int{unroll, 1}) {
			b.while("sweep", left, atLeast, group*b.lanes, func() {
				for u := range group {
					in := func(base gp) mem { return indexed(base, offset).plus(u * b.width) }
					b.scope(func() { body(u, in) })
				}
				b.addTo(offset, group*b.width)
				b.addTo(left, -group*b.lanes)
			})
		}
	})
}

// returnReduced returns the sum or minimum of all lanes of the vectors.
func (b *builder) returnReduced(result int, o op, parts []vec) {
	for _, part := range parts[1:] {
		b.do(o, b.sumKind(), parts[0], parts[0], part)
	}
	b.scope(func() { b.reduce(o, b.sumKind(), parts[0], b.vec()) })
	b.returnLane(b.sumKind(), result, parts[0])
}

// sums returns n sums of products, all zero, in the form that mulAdd takes.
func (b *builder) sums(n int) [][]vec {
	list := make([][]vec, n)
	for i := range list {
		list[i] = b.zeros(b.sumWidth(b.kind))
	}
	return list
}

// maskVectors is how many vectors' comparisons make one bit mask.
const maskVectors = 4

// compareMask sets bit j of dst where the relation holds between a and lane j of the vectors at from.
func (b *builder) compareMask(k kind, dst gp, a vec, r relation, from mem) {
	b.scope(func() {
		part, scratch := b.gp(), b.vec()
		b.compare(k, dst, a, r, from, scratch)
		for u := 1; u < maskVectors; u++ {
			b.compare(k, part, a, r, from.plus(u*b.width), scratch)
			b.shiftLeft(part, u*b.width/k.size())
			b.or(dst, part)
		}
	})
}

// eachBit runs body with the number of each set bit of the word, lowest first, and clears the word.
func (b *builder) eachBit(word gp, body func(bit gp)) {
	b.while("bit", word, unequal, 0, func() {
		bit := b.gp()
		b.lowestBit(bit, word)
		b.scope(func() {
			below := b.copyOf(word)
			b.addTo(below, -1)
			b.and(word, below)
		})
		body(bit)
	})
}

// alongRow runs body on every vector of a row of so many bytes, which is not empty.
func (b *builder) alongRow(bytes gp, body func(in func(base gp) mem)) {
	b.scope(func() {
		offset, loop := b.copyOf(0), b.label("span")
		b.place(loop)
		b.scope(func() { body(func(base gp) mem { return indexed(base, offset) }) })
		b.addTo(offset, b.width)
		b.jumpIf(offset, less, bytes, loop)
	})
}

// real returns a vector of a floating-point constant.
func (b *builder) real(value float64) vec {
	if b.kind == f64 {
		return b.constant(math.Float64bits(value))
	}
	return b.constant(uint64(math.Float32bits(float32(value))))
}
