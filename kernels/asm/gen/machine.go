package main

import "fmt"

// kind is the type of a vector's lanes.
type kind int

const (
	f32 kind = iota
	f64
	i32
	// i16 is 32-bit lanes that hold two int16 each. Products add the two halves' products into an int32.
	i16
)

func (k kind) size() int {
	if k == f64 {
		return 8
	}
	return 4
}

func (k kind) float() bool    { return k == f32 || k == f64 }
func (k kind) goType() string { return [...]string{"float32", "float64", "int32", "int32"}[k] }

type (
	// gp and vec are registers. Both count from 1, so that the zero value means none.
	gp  int
	vec int
	// mem is the address base + index*scale + offset.
	mem struct {
		base, index   gp
		scale, offset int
	}
	// source is a vec or a mem; number is a gp or an int.
	source any
	number any
	label  string
)

func at(base gp, offset int) mem { return mem{base: base, offset: offset} }
func indexed(base, index gp) mem { return mem{base: base, index: index, scale: 1} }

func (m mem) plus(offset int) mem {
	m.offset += offset
	return m
}

// op is a lane-wise operation on two vectors.
type op int

const (
	add op = iota
	sub
	mul
	div
	minimum
	maximum
)

// relation compares two signed numbers, or two vectors lane by lane.
type relation int

const (
	less relation = iota
	atLeast
	equal
	unequal
)

// machine is an instruction set. Kernels are written once against it. Destinations come first.
type machine interface {
	// shape returns the bytes in a vector, and how many vector and general registers kernels may use.
	shape() (width, vectors, generals int)
	begin(name, signature string)
	end()
	comment(text string)
	text() []byte

	loadBase(dst gp, slice string)
	loadLen(dst gp, slice string)
	loadInt(dst gp, param string)
	splatParam(k kind, dst vec, param string)
	returnInt(result int, src gp)
	returnLane(k kind, result int, src vec)

	set(dst gp, src number)
	addTo(dst gp, src number)
	multiply(dst, src gp)
	shiftLeft(dst gp, bits int)
	or(dst, src gp)
	loadInt32(dst gp, src mem)
	storeInt(dst mem, src gp)
	place(l label)
	jumpIf(a gp, r relation, b number, l label)

	prefetch(src mem)
	zero(dst vec)
	load(dst vec, src mem)
	store(dst mem, src vec)
	storeLane(k kind, dst mem, src vec)
	splat(k kind, dst vec, src mem)
	splatBits(k kind, dst vec, src gp)
	do(o op, k kind, dst, a vec, b source)
	// fma adds a*b to a floating-point sum.
	fma(k kind, sum, a vec, b source)
	sqrt(k kind, dst, src vec)
	// fold combines all lanes of v into its first with add or minimum.
	fold(o op, k kind, v, scratch vec)
	// compare sets one bit of dst for each lane in which the relation, less or unequal, holds.
	compare(k kind, dst gp, a vec, r relation, b source, scratch vec)
}

// builder writes one kernel for one machine and kind of lane.
type builder struct {
	machine
	kind          kind
	width, lanes  int // of a vector, in bytes and in elements
	vectors, ints int // registers handed out
	labels        int
}

func (b *builder) vec() vec {
	b.vectors++
	if _, most, _ := b.shape(); b.vectors > most {
		panic("out of vector registers")
	}
	return vec(b.vectors)
}

func (b *builder) gp() gp {
	b.ints++
	if _, _, most := b.shape(); b.ints > most {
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
	b.shiftLeft(r, 1+b.kind.size()/4)
	return r
}

func (b *builder) copyOf(src number) gp {
	r := b.gp()
	b.set(r, src)
	return r
}

func (b *builder) scalar(param string) vec {
	v := b.vec()
	b.splatParam(b.kind, v, param)
	return v
}

func (b *builder) constant(bits uint64) vec {
	v := b.vec()
	b.scope(func() { b.splatBits(b.kind, v, b.copyOf(int(bits))) })
	return v
}

func (b *builder) one() vec {
	if b.kind == f64 {
		return b.constant(0x3ff0000000000000)
	}
	return b.constant(0x3f800000)
}

// op applies o to the builder's kind of lane.
func (b *builder) op(o op, dst, x vec, y source) { b.do(o, b.kind, dst, x, y) }

// wide is the kind of the builder's sums: products of int16 pairs are int32.
func (b *builder) wide() kind {
	if b.kind == i16 {
		return i32
	}
	return b.kind
}

// while emits: for a r limit { body }.
func (b *builder) while(name string, a gp, r relation, limit number, body func()) {
	loop, done := b.label(name), b.label(name+"Done")
	b.jumpIf(a, r^1, limit, done)
	b.place(loop)
	b.scope(body)
	b.jumpIf(a, r, limit, loop)
	b.place(done)
}

// when emits: if a r limit { body }.
func (b *builder) when(name string, a gp, r relation, limit number, body func()) {
	done := b.label(name + "Done")
	b.jumpIf(a, r^1, limit, done)
	b.scope(body)
	b.place(done)
}

// sweep runs body on every vector of a slice, unroll at a time and then one at a time. body receives the
// vector's number within the group, and a function that addresses the vector in any array.
func (b *builder) sweep(slice string, unroll int, body func(u int, in func(base gp) mem)) {
	b.scope(func() {
		left, offset := b.count(slice), b.copyOf(0)
		for group := unroll; ; group = 1 {
			b.while("sweep", left, atLeast, group*b.lanes, func() {
				for u := range group {
					b.scope(func() { body(u, func(base gp) mem { return indexed(base, offset).plus(u * b.width) }) })
				}
				b.addTo(offset, group*b.width)
				b.addTo(left, -group*b.lanes)
			})
			if group == 1 {
				return
			}
		}
	})
}

// returnFolded returns the sum or minimum of all lanes of the vectors.
func (b *builder) returnFolded(result int, o op, parts []vec) {
	for _, part := range parts[1:] {
		b.do(o, b.wide(), parts[0], parts[0], part)
	}
	b.scope(func() { b.fold(o, b.wide(), parts[0], b.vec()) })
	b.returnLane(b.wide(), result, parts[0])
}
