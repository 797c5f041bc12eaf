package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// byteTable is a table of up to 256 bytes, all of which may be read.
type byteTable struct {
	// It begins offset bytes after the address that pointer holds. entries holds the bound of the indices.
	pointer mem
	offset  int
	entries mem
}

// lookUp sets byte u of values[v] to the table's entry for byte u of indices[v]. The instruction sets have too little in
// common here for one description. Each takes two general registers.
func (b *builder) lookUp(values []vec, indices []mem, table byteTable) {
	b.scope(func() {
		switch m := b.machine.(type) {
		case *neon:
			m.lookUp(b, values, indices, table)
		case *x86:
			if m.vnni {
				m.lookUpByPermutes(b, values, indices, table)
			} else {
				m.lookUpByShuffles(b, values, indices, table)
			}
		}
	})
}

const (
	halfTable = 128        // the entries whose indices are positive as signed bytes
	eachByte  = 0x01010101 // repeats a byte over a lane
)

// lookUpByPermutes needs VBMI, whose permute reads half a table. An index's top bit chooses the half.
func (m *x86) lookUpByPermutes(b *builder, values []vec, indices []mem, table byteTable) {
	address, low, high, index := b.fetch(table.pointer), b.vec(), b.vec(), b.vec()
	loadHalf := func(first int) {
		m.load(low, at(address, table.offset+first))
		m.load(high, at(address, table.offset+first+b.width))
	}
	loadHalf(0)
	for v, value := range values {
		m.load(value, indices[v])
		m.c.VPERMI2B(m.arg(high), m.arg(low), m.arg(value))
	}
	b.when("upperHalf", b.fetch(table.entries), atLeast, halfTable+1, func() {
		loadHalf(halfTable)
		for v, value := range values {
			m.load(index, indices[v])
			m.c.VPMOVB2M(m.arg(index), reg.K1)
			m.c.VPERMI2B(m.arg(high), m.arg(low), m.arg(index))
			m.c.VMOVDQU8(m.arg(index), reg.K1, m.arg(value))
		}
	})
}

// lookUpByShuffles takes the table 16 entries at a time. A shuffle gives zero for a negative index, and the indices fall by
// 16 for each part, so an index meets all parts up to its own. Each part enters xor the one before, and the others cancel.
func (m *x86) lookUpByShuffles(b *builder, values []vec, indices []mem, table byteTable) {
	const partEntries = 16
	address, left := b.fetch(table.pointer), b.fetch(table.entries)
	index := b.vecs(len(values))
	step, part, change, found := b.vec(), b.vec(), b.vec(), b.vec()
	fill := func(dst vec, value int) {
		m.c.MOVL(operand.U32(value*eachByte), address.x86().As32())
		m.broadcastBits(i32, dst, address)
		m.load64(address, table.pointer)
	}
	takeHalf := func(first int) {
		m.zero(change)
		b.while("part", left, atLeast, 1, func() {
			if m.avx512 {
				m.c.VBROADCASTI32X4(m.arg(at(address, table.offset+first)), m.arg(part))
			} else {
				m.c.VBROADCASTI128(m.arg(at(address, table.offset+first)), m.arg(part))
			}
			m.do(bitXor, i32, change, change, part)
			for v, value := range values {
				m.c.VPSHUFB(m.arg(index[v]), m.arg(change), m.arg(found))
				m.do(bitXor, i32, value, value, found)
				m.c.VPSUBSB(m.arg(step), m.arg(index[v]), m.arg(index[v]))
			}
			m.move(change, part)
			m.addTo(address, partEntries)
			m.addTo(left, -partEntries)
		})
	}
	m.set(address, halfTable)
	m.setMin(left, address)
	fill(step, partEntries)
	for v, value := range values {
		m.zero(value)
		m.load(index[v], indices[v])
	}
	takeHalf(0)
	m.load64(left, table.entries)
	m.addTo(left, -halfTable)
	b.when("upperHalf", left, atLeast, 1, func() {
		fill(part, halfTable)
		for v := range values {
			m.do(bitXor, i32, index[v], part, indices[v])
		}
		takeHalf(halfTable)
	})
}

// lookUp takes the table four vectors at a time. TBX leaves a value as it is if its index lies beyond those.
func (m *neon) lookUp(b *builder, values []vec, indices []mem, table byteTable) {
	const partVectors = 4
	step := b.vec()
	b.scope(func() { m.broadcastBits(i32, step, b.copyOf(partVectors*neonWidth*eachByte)) })
	address, left := b.fetch(table.pointer), b.fetch(table.entries)
	part, index := b.vecs(partVectors), b.vecs(len(values))
	for v, value := range values {
		m.zero(value)
		m.load(index[v], indices[v])
	}
	b.while("part", left, atLeast, 1, func() {
		for v, entries := range part {
			m.load(entries, at(address, table.offset+v*neonWidth))
		}
		for v, value := range values {
			m.emit("VTBX V%d.B16, [V%d.B16, V%d.B16, V%d.B16, V%d.B16], V%d.B16", index[v]-1, part[0]-1, part[1]-1, part[2]-1, part[3]-1, value-1)
			m.do(sub, i8, index[v], index[v], step)
		}
		m.addTo(address, partVectors*neonWidth)
		m.addTo(left, -partVectors*neonWidth)
	})
}

// permutedVectors is the length of the table of permuteLanes.
const permutedVectors = 4

// permuteLanes is gather for a short table of int32, on AVX-512. A permute reads two vectors, and bit 5 of an index chooses which.
func (m *x86) permuteLanes(dst vec, table gp, indices mem, scratch [2]vec) {
	const bit5ToSign = 26
	width, upper, part := m.registers().width, scratch[0], scratch[1]
	m.load(upper, indices)
	m.move(dst, upper)
	m.shiftLanes(part, upper, bit5ToSign)
	m.c.VPMOVD2M(m.arg(part), reg.K1)
	for half, value := range []vec{dst, upper} {
		m.load(part, at(table, 2*half*width))
		m.c.VPERMI2D(m.arg(at(table, (2*half+1)*width)), m.arg(part), m.arg(value))
	}
	m.c.VMOVDQA32(m.arg(upper), reg.K1, m.arg(dst))
}
