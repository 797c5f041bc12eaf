package main

import "math/bits"

// Sizes in bytes.
const int32Size, float32Size, wordSize = 4, 4, 8

// A lane of i16 has two halves.
const (
	halfBits = 16
	lowHalf  = 1<<halfBits - 1
)

// kind is the type of a vector's lanes.
type kind int

const (
	f32 kind = iota
	f64
	i32
	// i16 is 32-bit lanes that hold two int16 each. Products add the two halves' products into an int32.
	i16
	// i8 is 32-bit lanes that hold four bytes each, which only VNNI multiplies: signed weights by unsigned entries.
	i8
)

func (k kind) size() int {
	if k == f64 {
		return 8
	}
	return 4
}

// sizeShift is the base-2 logarithm of size.
func (k kind) sizeShift() int { return log2(k.size()) }

// log2 returns the exponent of a power of two.
func log2(power int) int { return bits.TrailingZeros(uint(power)) }

// packing is the number of factors in a lane.
func (k kind) packing() int { return [...]int{1, 1, 1, 2, 4}[k] }

func (k kind) float() bool    { return k == f32 || k == f64 }
func (k kind) goType() string { return [...]string{"float32", "float64", "int32", "int32", "int32"}[k] }

type (
	// gp is a general-purpose register, and vec a vector register. Both count from 1, so that the zero value means none.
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
func int32At(base, index gp) mem { return mem{base: base, index: index, scale: int32Size} }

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
	bitAnd
	bitXor
)

// relation compares two signed numbers, or two vectors lane by lane.
type relation int

const (
	less relation = iota
	atLeast
	equal
	unequal
)

// opposite returns the relation that holds exactly when r does not.
func (r relation) opposite() relation {
	return [...]relation{less: atLeast, atLeast: less, equal: unequal, unequal: equal}[r]
}

// registerFile is what kernels may use of a machine's registers.
type registerFile struct {
	width             int // of a vector, in bytes
	vectors, generals int
}

// machine is an instruction set. Kernels are written once against it. Destinations come first.
type machine interface {
	registers() registerFile
	begin(name, signature string)
	end()
	comment(text string)
	text() []byte

	// Parameters and results.

	loadBase(dst gp, slice string)
	loadLen(dst gp, slice string)
	loadInt(dst gp, param string)
	broadcastParam(k kind, dst vec, param string)
	returnInt(result int, src gp)
	returnLane(k kind, result int, src vec)

	// General registers and control flow.

	set(dst gp, src number)
	addTo(dst gp, src number)
	multiply(dst, src gp)
	shiftLeft(dst gp, bits int)
	or(dst, src gp)
	loadInt32(dst gp, src mem)
	storeInt(dst mem, src gp)
	load64(dst gp, src mem)
	store32(dst mem, src gp)
	loadByte(dst gp, src mem)
	storeByte(dst mem, src gp)
	subtract(dst gp, src number)
	and(dst gp, src number)
	shiftRight(dst gp, bits int)
	// setMin sets dst to the smaller of the two, without a branch.
	setMin(dst, src gp)
	// lowestBit finds the lowest set bit of src, which must have one.
	lowestBit(dst, src gp)
	place(l label)
	jump(l label)
	jumpIf(a gp, r relation, b number, l label)

	// Vectors.

	prefetch(src mem)
	zero(dst vec)
	load(dst vec, src mem)
	store(dst mem, src vec)
	storeLane(k kind, dst mem, src vec)
	broadcast(k kind, dst vec, src mem)
	broadcastBits(k kind, dst vec, src gp)
	do(o op, k kind, dst, a vec, b source)
	// fma adds a*b to a floating-point sum.
	fma(k kind, sum, a vec, b source)
	sqrt(k kind, dst, src vec)
	// reduce combines all lanes of v into its first with add or minimum.
	reduce(o op, k kind, v, scratch vec)
	// compare sets one bit of dst for each lane in which the relation, less, equal or unequal, holds.
	compare(k kind, dst gp, a vec, r relation, b source, scratch vec)

	move(dst, src vec)
	// broadcastFirst copies v's first lane to all.
	broadcastFirst(k kind, v vec)
	// selectIfLess sets each lane of dst to value's if a < b, and else to zero. The lanes are floats, and dst is not value.
	selectIfLess(k kind, dst, a, b, value vec)
	// gather loads base[index] for the int32 indices in memory.
	gather(k kind, dst vec, base gp, indices mem, scratch [2]vec)
	// storeSums stores the sums of four vectors of float32 or int32 side by side, and overwrites the vectors.
	storeSums(k kind, dst mem, four []vec, scratch vec)
	// addLane adds one lane in memory to another.
	addLane(k kind, dst, src mem, g gp, v vec)
	// toFloat and toInt convert between int32 and float32, rounding to even. shiftLanes shifts int32 left.
	toFloat(dst, src vec)
	toInt(dst, src vec)
	shiftLanes(dst, src vec, bits int)
	// widenBytes turns the two halves of a vector of signed bytes into int16.
	widenBytes(low, high, src vec)
	// storePacked stores int32 lanes as the int16 or bytes of a packed kind, which they must fit.
	storePacked(k kind, dst mem, src, scratch vec)
	// sumWidth is how many vectors the fastest mulAdd keeps one sum in. joinSum leaves their total in the first.
	sumWidth(k kind) int
	// mulAdd adds weight*entry to a sum. For the packed kinds, that is a dot product within each lane.
	mulAdd(k kind, sum []vec, weight vec, entry source, scratch vec)
	joinSum(sum []vec)
}
