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

func (m *x86) shape() (width, vectors, generals int) {
	if m.avx512 {
		return 64, 32, len(x86Generals)
	}
	return 32, 16, len(x86Generals)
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

func (m *x86) splatParam(k kind, dst vec, param string) {
	// The float form moves an int32 just as well, and go vet takes the D of VPBROADCASTD for eight bytes.
	m.broadcast(byKind(k, f32, f64, f32), dst, must(m.c.Param(param).Resolve()).Addr)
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

func (m *x86) jumpIf(a gp, r relation, b number, l label) {
	m.c.CMPQ(a.x86(), m.arg(b))
	[...]func(operand.Op){less: m.c.JL, atLeast: m.c.JGE, equal: m.c.JE, unequal: m.c.JNE}[r](operand.LabelRef(l))
}

func (m *x86) prefetch(src mem)                   { m.c.PREFETCHT0(m.arg(src)) }
func (m *x86) zero(dst vec)                       { m.c.VXORPS(m.arg(dst), m.arg(dst), m.arg(dst)) }
func (m *x86) load(dst vec, src mem)              { m.c.VMOVUPS(m.arg(src), m.arg(dst)) }
func (m *x86) store(dst mem, src vec)             { m.c.VMOVUPS(m.arg(src), m.arg(dst)) }
func (m *x86) storeLane(k kind, dst mem, src vec) { m.moveLane(k, m.arg(dst), src) }
func (m *x86) splat(k kind, dst vec, src mem)     { m.broadcast(k, dst, m.arg(src)) }

func (m *x86) moveLane(k kind, dst operand.Op, src vec) {
	byKind(k, m.c.VMOVSS, m.c.VMOVSD, m.c.VMOVSS)(src.as(reg.S128), dst)
}

func (m *x86) broadcast(k kind, dst vec, src operand.Op) {
	byKind(k, m.c.VBROADCASTSS, m.c.VBROADCASTSD, m.c.VPBROADCASTD)(src, m.arg(dst))
}

func (m *x86) splatBits(k kind, dst vec, src gp) {
	m.c.VMOVQ(src.x86(), dst.as(reg.S128))
	m.broadcast(k, dst, dst.as(reg.S128))
}

type instruction = func(...operand.Op)

func (m *x86) instruction(o op, k kind) instruction {
	c := m.c
	return [...][4]instruction{
		add:     {c.VADDPS, c.VADDPD, c.VPADDD},
		sub:     {c.VSUBPS, c.VSUBPD, c.VPSUBD, c.VPSUBW},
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

func (m *x86) fold(o op, k kind, v, scratch vec) {
	combine := func(size reg.Spec) { m.instruction(o, k)(scratch.as(size), v.as(size), v.as(size)) }
	low, other := v.as(reg.S128), scratch.as(reg.S128)
	if m.avx512 {
		m.c.VEXTRACTF64X4(operand.U8(1), v.as(reg.S512), scratch.as(reg.S256))
		combine(reg.S256)
		m.c.VEXTRACTF32X4(operand.U8(1), v.as(reg.S256), other)
	} else {
		m.c.VEXTRACTF128(operand.U8(1), v.as(reg.S256), other)
	}
	combine(reg.S128)
	m.c.VUNPCKHPD(low, low, other)
	combine(reg.S128)
	if k.size() == 4 {
		m.c.VMOVSHDUP(low, other)
		combine(reg.S128)
	}
}

func (m *x86) compare(k kind, dst gp, a vec, r relation, b source, scratch vec) {
	predicate := operand.U8([...]int{less: 1, unequal: 4}[r])
	switch {
	case m.avx512:
		byKind(k, m.c.VCMPPS, m.c.VCMPPD, m.c.VPCMPD)(predicate, m.arg(b), m.arg(a), reg.K1)
		m.c.KMOVW(reg.K1, dst.x86().As32())
		return
	case k.float():
		byKind(k, m.c.VCMPPS, m.c.VCMPPD, nil)(predicate, m.arg(b), m.arg(a), m.arg(scratch))
	case r == less:
		m.c.VPCMPGTD(m.arg(a), m.arg(b), m.arg(scratch))
	default:
		panic("AVX2 has no integer test for inequality")
	}
	byKind(k, m.c.VMOVMSKPS, m.c.VMOVMSKPD, m.c.VMOVMSKPS)(m.arg(scratch), dst.x86().As32())
}

// byKind picks the float32, float64 or integer form of something.
func byKind[T any](k kind, single, double, integer T) T {
	return [...]T{single, double, integer, integer}[k]
}
