package main

import (
	"bytes"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// x86 emits AVX2 with FMA, or AVX-512 (F, BW, DQ and VL), through avo.
type x86 struct {
	c      *build.Context
	avx512 bool
	vnni   bool // set for the groups that need it
}

func newX86(avx512 bool) *x86 {
	m := &x86{c: build.NewContext(), avx512: avx512}
	m.c.ConstraintExpr("!purego")
	return m
}

var x86Generals = []reg.GPPhysical{
	reg.RAX, reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.RDI,
	reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14, reg.R15,
}

const avx2Vectors, avx512Vectors = 16, 32

// The predicates of VCMPPS, VCMPPD and VPCMPD.
var x86Predicates = [...]operand.U8{equal: 0, less: 1, unequal: 4}

func (m *x86) registers() registerFile {
	if m.avx512 {
		return registerFile{width: 64, vectors: avx512Vectors, generals: len(x86Generals)}
	}
	return registerFile{width: 32, vectors: avx2Vectors, generals: len(x86Generals)}
}

func (r gp) x86() reg.GPPhysical { return x86Generals[r-1] }

func (v vec) as(size reg.Spec) reg.Register { return reg.Vector.Lookup(reg.Index(v-1), size) }

// arg converts any operand. Vectors take their full width.
func (m *x86) arg(o any) operand.Op {
	switch o := o.(type) {
	case vec:
		if m.avx512 {
			return o.as(reg.S512)
		}
		return o.as(reg.S256)
	case gp:
		return o.x86()
	case mem:
		address := operand.Mem{Base: o.base.x86(), Disp: o.offset}
		if o.index != 0 {
			address = address.Idx(o.index.x86(), uint8(o.scale))
		}
		return address
	case int:
		if o > math.MaxInt32 {
			return operand.U64(o)
		}
		return operand.I32(o)
	}
	panic("unknown operand")
}

func (m *x86) begin(name, signature string) {
	m.c.Function(name)
	m.c.Attributes(attr.NOSPLIT)
	m.c.SignatureExpr(signature)
}

func (m *x86) end() {
	m.c.VZEROUPPER()
	m.c.RET()
}

func (m *x86) comment(text string) { m.c.Comment(text) }

func (m *x86) text() []byte {
	file := must(m.c.Result())
	check(pass.Compile.Execute(file))
	out := must(printer.NewGoAsm(printer.Config{Name: "gen"}).Print(file))
	_, body, _ := bytes.Cut(out, []byte("\n"))
	return append([]byte(header), body...)
}

func (m *x86) loadBase(dst gp, slice string) { m.c.Load(m.c.Param(slice).Base(), dst.x86()) }
func (m *x86) loadLen(dst gp, slice string)  { m.c.Load(m.c.Param(slice).Len(), dst.x86()) }
func (m *x86) loadInt(dst gp, param string)  { m.c.Load(m.c.Param(param), dst.x86()) }
func (m *x86) returnInt(result int, src gp)  { m.c.Store(src.x86(), m.c.ReturnIndex(result)) }

func (m *x86) broadcastParam(k kind, dst vec, param string) {
	// The float form moves an int32 just as well, and go vet takes the D of VPBROADCASTD for eight bytes.
	m.broadcastOperand(byKind(k, f32, f64, f32), dst, must(m.c.Param(param).Resolve()).Addr)
}

func (m *x86) returnLane(k kind, result int, src vec) {
	m.moveLane(k, must(m.c.ReturnIndex(result).Resolve()).Addr, src)
}

func (m *x86) set(dst gp, src number)     { m.c.MOVQ(m.arg(src), dst.x86()) }
func (m *x86) addTo(dst gp, src number)   { m.c.ADDQ(m.arg(src), dst.x86()) }
func (m *x86) multiply(dst, src gp)       { m.c.IMULQ(src.x86(), dst.x86()) }
func (m *x86) shiftLeft(dst gp, bits int) { m.c.SHLQ(operand.U8(bits), dst.x86()) }
func (m *x86) or(dst, src gp)             { m.c.ORQ(src.x86(), dst.x86()) }
func (m *x86) loadInt32(dst gp, src mem)  { m.c.MOVLQSX(m.arg(src), dst.x86()) }
func (m *x86) storeInt(dst mem, src gp)   { m.c.MOVQ(src.x86(), m.arg(dst)) }
func (m *x86) place(l label)              { m.c.Label(string(l)) }

func (m *x86) load64(dst gp, src mem)      { m.c.MOVQ(m.arg(src), dst.x86()) }
func (m *x86) store32(dst mem, src gp)     { m.c.MOVL(src.x86().As32(), m.arg(dst)) }
func (m *x86) loadByte(dst gp, src mem)    { m.c.MOVBQZX(m.arg(src), dst.x86()) }
func (m *x86) storeByte(dst mem, src gp)   { m.c.MOVB(src.x86().As8(), m.arg(dst)) }
func (m *x86) subtract(dst gp, src number) { m.c.SUBQ(m.arg(src), dst.x86()) }
func (m *x86) and(dst gp, src number)      { m.c.ANDQ(m.arg(src), dst.x86()) }
func (m *x86) shiftRight(dst gp, bits int) { m.c.SHRQ(operand.U8(bits), dst.x86()) }
func (m *x86) jump(l label)                { m.c.JMP(operand.LabelRef(l)) }

// A CPU without BMI1 reads TZCNT as BSF, which agrees with it on a word that is not zero.
func (m *x86) lowestBit(dst, src gp) { m.c.TZCNTQ(src.x86(), dst.x86()) }

func (m *x86) setMin(dst, src gp) {
	m.c.CMPQ(dst.x86(), src.x86())
	m.c.CMOVQGT(src.x86(), dst.x86())
}

func (m *x86) jumpIf(a gp, r relation, b number, l label) {
	m.c.CMPQ(a.x86(), m.arg(b))
	jumps := [...]func(operand.Op){less: m.c.JL, atLeast: m.c.JGE, equal: m.c.JE, unequal: m.c.JNE}
	jumps[r](operand.LabelRef(l))
}

func (m *x86) prefetch(src mem)                   { m.c.PREFETCHT0(m.arg(src)) }
func (m *x86) zero(dst vec)                       { m.c.VXORPS(m.arg(dst), m.arg(dst), m.arg(dst)) }
func (m *x86) load(dst vec, src mem)              { m.c.VMOVUPS(m.arg(src), m.arg(dst)) }
func (m *x86) store(dst mem, src vec)             { m.c.VMOVUPS(m.arg(src), m.arg(dst)) }
func (m *x86) storeLane(k kind, dst mem, src vec) { m.moveLane(k, m.arg(dst), src) }
func (m *x86) broadcast(k kind, dst vec, src mem) { m.broadcastOperand(k, dst, m.arg(src)) }

func (m *x86) moveLane(k kind, dst operand.Op, src vec) {
	byKind(k, m.c.VMOVSS, m.c.VMOVSD, m.c.VMOVSS)(src.as(reg.S128), dst)
}

func (m *x86) broadcastOperand(k kind, dst vec, src operand.Op) {
	byKind(k, m.c.VBROADCASTSS, m.c.VBROADCASTSD, m.c.VPBROADCASTD)(src, m.arg(dst))
}

func (m *x86) broadcastBits(k kind, dst vec, src gp) {
	m.c.VMOVQ(src.x86(), dst.as(reg.S128))
	m.broadcastOperand(k, dst, dst.as(reg.S128))
}

type instruction = func(...operand.Op)

func (m *x86) instruction(o op, k kind) instruction {
	c := m.c
	switch o {
	case bitAnd:
		return c.VANDPS
	case bitXor:
		return c.VXORPS
	}
	return [...][5]instruction{
		add:     {c.VADDPS, c.VADDPD, c.VPADDD},
		sub:     {c.VSUBPS, c.VSUBPD, c.VPSUBD, c.VPSUBW, c.VPSUBB},
		mul:     {c.VMULPS, c.VMULPD, c.VPMULLD, c.VPMADDWD},
		div:     {c.VDIVPS, c.VDIVPD},
		minimum: {c.VMINPS, c.VMINPD, c.VPMINSD},
		maximum: {c.VMAXPS, c.VMAXPD, c.VPMAXSD},
	}[o][k]
}

func (m *x86) do(o op, k kind, dst, a vec, b source) {
	m.instruction(o, k)(m.arg(b), m.arg(a), m.arg(dst))
}

func (m *x86) fma(k kind, sum, a vec, b source) {
	byKind(k, m.c.VFMADD231PS, m.c.VFMADD231PD, nil)(m.arg(b), m.arg(a), m.arg(sum))
}

func (m *x86) sqrt(k kind, dst, src vec) {
	byKind(k, m.c.VSQRTPS, m.c.VSQRTPD, nil)(m.arg(src), m.arg(dst))
}

func (m *x86) reduceTo128(o op, k kind, v, scratch vec) {
	combine := func(size reg.Spec) { m.instruction(o, k)(scratch.as(size), v.as(size), v.as(size)) }
	if m.avx512 {
		m.c.VEXTRACTF64X4(operand.U8(1), v.as(reg.S512), scratch.as(reg.S256))
		combine(reg.S256)
		m.c.VEXTRACTF32X4(operand.U8(1), v.as(reg.S256), scratch.as(reg.S128))
	} else {
		m.c.VEXTRACTF128(operand.U8(1), v.as(reg.S256), scratch.as(reg.S128))
	}
	combine(reg.S128)
}

func (m *x86) reduce(o op, k kind, v, scratch vec) {
	low, other := v.as(reg.S128), scratch.as(reg.S128)
	m.reduceTo128(o, k, v, scratch)
	m.c.VUNPCKHPD(low, low, other)
	m.instruction(o, k)(other, low, low)
	if k.size() == 4 {
		m.c.VMOVSHDUP(low, other)
		m.instruction(o, k)(other, low, low)
	}
}

func (m *x86) compare(k kind, dst gp, a vec, r relation, b source, scratch vec) {
	predicate := x86Predicates[r]
	switch {
	case m.avx512:
		byKind(k, m.c.VCMPPS, m.c.VCMPPD, m.c.VPCMPD)(predicate, m.arg(b), m.arg(a), reg.K1)
		m.c.KMOVW(reg.K1, dst.x86().As32())
		return
	case k.float():
		byKind(k, m.c.VCMPPS, m.c.VCMPPD, nil)(predicate, m.arg(b), m.arg(a), m.arg(scratch))
	case r == less:
		if address, inMemory := b.(mem); inMemory {
			m.load(scratch, address)
			b = scratch
		}
		m.c.VPCMPGTD(m.arg(a), m.arg(b), m.arg(scratch))
	default:
		m.c.VPCMPEQD(m.arg(b), m.arg(a), m.arg(scratch))
	}
	byKind(k, m.c.VMOVMSKPS, m.c.VMOVMSKPD, m.c.VMOVMSKPS)(m.arg(scratch), dst.x86().As32())
	if !k.float() && r == unequal {
		const allLanes = 0xff // AVX2 tests integers only for equality, so the mask is inverted
		m.c.XORL(operand.U32(allLanes), dst.x86().As32())
	}
}

func (m *x86) move(dst, src vec)            { m.c.VMOVAPS(m.arg(src), m.arg(dst)) }
func (m *x86) broadcastFirst(k kind, v vec) { m.broadcastOperand(k, v, v.as(reg.S128)) }
func (m *x86) toFloat(dst, src vec)         { m.c.VCVTDQ2PS(m.arg(src), m.arg(dst)) }
func (m *x86) toInt(dst, src vec)           { m.c.VCVTPS2DQ(m.arg(src), m.arg(dst)) }

func (m *x86) shiftLanes(dst, src vec, bits int) {
	m.c.VPSLLD(operand.U8(bits), m.arg(src), m.arg(dst))
}

func (m *x86) selectIfLess(k kind, dst, a, b, value vec) {
	compare := byKind(k, m.c.VCMPPS, m.c.VCMPPD, nil)
	if m.avx512 {
		compare(x86Predicates[less], m.arg(b), m.arg(a), reg.K1)
		byKind(k, m.c.VMOVAPS_Z, m.c.VMOVAPD_Z, nil)(m.arg(value), reg.K1, m.arg(dst))
		return
	}
	compare(x86Predicates[less], m.arg(b), m.arg(a), m.arg(dst))
	m.do(bitAnd, k, dst, dst, value)
}

func (m *x86) gather(k kind, dst vec, base gp, indices mem, scratch [2]vec) {
	index := m.arg(scratch[0]).(reg.Register)
	switch { // the indices of float64 fill half a vector
	case k == f64 && m.avx512:
		index = scratch[0].as(reg.S256)
	case k == f64:
		index = scratch[0].as(reg.S128)
	}
	m.c.VMOVUPS(m.arg(indices), index)
	m.zero(dst) // a gather merges, so it would wait for the register's last value
	from := operand.Mem{Base: base.x86(), Index: index, Scale: uint8(k.size())}
	gather := byKind(k, m.c.VGATHERDPS, m.c.VGATHERDPD, m.c.VPGATHERDD)
	if m.avx512 {
		m.c.KXNORW(reg.K0, reg.K0, reg.K1)
		gather(from, reg.K1, m.arg(dst))
		return
	}
	mask := m.arg(scratch[1])
	m.c.VPCMPEQD(mask, mask, mask)
	gather(mask, from, m.arg(dst))
}

func (m *x86) storeSums(k kind, dst mem, four []vec, scratch vec) {
	merge := func(low, high instruction, a, b vec) {
		high(m.arg(b), m.arg(a), m.arg(scratch))
		low(m.arg(b), m.arg(a), m.arg(a))
		m.do(add, k, a, a, scratch)
	}
	merge(m.c.VUNPCKLPS, m.c.VUNPCKHPS, four[0], four[1])
	merge(m.c.VUNPCKLPS, m.c.VUNPCKHPS, four[2], four[3])
	merge(m.c.VUNPCKLPD, m.c.VUNPCKHPD, four[0], four[2])
	m.reduceTo128(add, k, four[0], scratch)
	m.c.VMOVUPS(four[0].as(reg.S128), m.arg(dst))
}

func (m *x86) addLane(k kind, dst, src mem, g gp, v vec) {
	if !k.float() {
		m.c.MOVL(m.arg(src), g.x86().As32())
		m.c.ADDL(g.x86().As32(), m.arg(dst))
		return
	}
	lane := v.as(reg.S128)
	byKind(k, m.c.VMOVSS, m.c.VMOVSD, nil)(m.arg(src), lane)
	byKind(k, m.c.VADDSS, m.c.VADDSD, nil)(m.arg(dst), lane, lane)
	m.storeLane(k, dst, v)
}

func (m *x86) widenBytes(low, high, src vec) {
	half := reg.S128
	if m.avx512 {
		half = reg.S256
		m.c.VEXTRACTI64X4(operand.U8(1), m.arg(src), high.as(half))
	} else {
		m.c.VEXTRACTI128(operand.U8(1), m.arg(src), high.as(half))
	}
	m.c.VPMOVSXBW(src.as(half), m.arg(low))
	m.c.VPMOVSXBW(high.as(half), m.arg(high))
}

func (m *x86) storePacked(k kind, dst mem, src, scratch vec) {
	half := scratch.as(reg.S128)
	switch {
	case k == i8:
		m.c.VPMOVDB(m.arg(src), m.arg(dst))
	case m.avx512:
		m.c.VPMOVDW(m.arg(src), m.arg(dst))
	default:
		m.c.VEXTRACTI128(operand.U8(1), m.arg(src), half)
		m.c.VPACKSSDW(half, src.as(reg.S128), half)
		m.c.VMOVUPS(half, m.arg(dst))
	}
}

func (m *x86) sumWidth(kind) int { return 1 }
func (m *x86) joinSum([]vec)     {}

func (m *x86) mulAdd(k kind, sum []vec, weight vec, entry source, scratch vec) {
	switch {
	case k.float():
		m.fma(k, sum[0], weight, entry)
	case k == i8:
		if address, inMemory := entry.(mem); inMemory {
			m.load(scratch, address)
			entry = scratch
		}
		m.c.VPDPBUSD(m.arg(weight), m.arg(entry), m.arg(sum[0]))
	case k == i16 && m.vnni:
		m.c.VPDPWSSD(m.arg(entry), m.arg(weight), m.arg(sum[0]))
	default:
		m.do(mul, k, scratch, weight, entry)
		m.do(add, i32, sum[0], sum[0], scratch)
	}
}

// byKind picks the float32, float64 or integer form of something.
func byKind[T any](k kind, single, double, integer T) T {
	return [...]T{single, double, integer, integer, integer}[k]
}
