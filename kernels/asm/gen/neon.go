package main

import (
	"bytes"
	"fmt"

	"github.com/mmcloughlin/avo/gotypes"
)

// neon emits arm64 assembly. Go's assembler lacks most vector arithmetic, so those instructions are raw
// words with the mnemonic beside them. R16, R17, V30 and V31 are its own scratch registers.
type neon struct {
	out       bytes.Buffer
	signature *gotypes.Signature
}

const (
	neonWidth = 16 // bytes

	neonLoaded  vec = 31 // V30 holds an operand from memory,
	neonPartial vec = 32 // and V31 half of a product of pairs.
)

func newNEON() *neon {
	m := &neon{}
	m.out.WriteString(header + "\n//go:build !purego\n\n#include \"textflag.h\"\n")
	return m
}

func (m *neon) registers() registerFile {
	return registerFile{width: neonWidth, vectors: 30, generals: 16}
}

func (m *neon) emit(format string, args ...any) { fmt.Fprintf(&m.out, "\t"+format+"\n", args...) }

func (m *neon) begin(name, signature string) {
	m.signature = must(gotypes.ParseSignature(signature))
	fmt.Fprintf(&m.out, "\n// func %s%s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, m.signature, name, m.signature.Bytes())
}

func (m *neon) end()                { m.emit("RET") }
func (m *neon) comment(text string) { m.emit("// %s", text) }
func (m *neon) text() []byte        { return m.out.Bytes() }

func frameSlot(c gotypes.Component) string          { return must(c.Resolve()).Addr.Asm() }
func (m *neon) param(name string) gotypes.Component { return m.signature.Params().Lookup(name) }
func (m *neon) result(index int) string             { return frameSlot(m.signature.Results().At(index)) }

func armNumber(n number) string {
	if r, ok := n.(gp); ok {
		return fmt.Sprintf("R%d", r-1)
	}
	return fmt.Sprintf("$%d", n)
}

// pointer returns a register that holds base + index*scale, plus the offset if whole is set.
func (m *neon) pointer(a mem, whole bool) string {
	base := armNumber(a.base)
	if a.index != 0 {
		m.emit("ADD %s<<%d, %s, R16", armNumber(a.index), log2(a.scale), base)
		base = "R16"
	}
	if whole && a.offset != 0 {
		m.emit("ADD $%d, %s, R16", a.offset, base)
		base = "R16"
	}
	return base
}

func (m *neon) address(a mem) string { return fmt.Sprintf("%d(%s)", a.offset, m.pointer(a, false)) }

func (m *neon) loadBase(dst gp, slice string) {
	m.emit("MOVD %s, R%d", frameSlot(m.param(slice).Base()), dst-1)
}

func (m *neon) loadLen(dst gp, slice string) {
	m.emit("MOVD %s, R%d", frameSlot(m.param(slice).Len()), dst-1)
}

func (m *neon) loadInt(dst gp, param string) {
	m.emit("MOVD %s, R%d", frameSlot(m.param(param)), dst-1)
}
func (m *neon) returnInt(result int, src gp) { m.emit("MOVD R%d, %s", src-1, m.result(result)) }

func laneMove(k kind) string    { return byKind(k, "FMOVS", "FMOVD", "FMOVS") }
func arrangement(k kind) string { return byKind(k, "S4", "D2", "S4") }

func (m *neon) broadcastParam(k kind, dst vec, param string) {
	m.emit("%s %s, F%d", laneMove(k), frameSlot(m.param(param)), dst-1)
	m.broadcastFirst(k, dst)
}

func (m *neon) returnLane(k kind, result int, src vec) {
	m.emit("%s F%d, %s", laneMove(k), src-1, m.result(result))
}

func (m *neon) set(dst gp, src number)     { m.emit("MOVD %s, R%d", armNumber(src), dst-1) }
func (m *neon) addTo(dst gp, src number)   { m.emit("ADD %s, R%d", armNumber(src), dst-1) }
func (m *neon) multiply(dst, src gp)       { m.emit("MUL R%d, R%d", src-1, dst-1) }
func (m *neon) shiftLeft(dst gp, bits int) { m.emit("LSL $%d, R%d", bits, dst-1) }
func (m *neon) or(dst, src gp)             { m.emit("ORR R%d, R%d", src-1, dst-1) }
func (m *neon) loadInt32(dst gp, src mem)  { m.emit("MOVW %s, R%d", m.address(src), dst-1) }
func (m *neon) storeInt(dst mem, src gp)   { m.emit("MOVD R%d, %s", src-1, m.address(dst)) }
func (m *neon) place(l label)              { fmt.Fprintf(&m.out, "\n%s:\n", l) }

func (m *neon) load64(dst gp, src mem)      { m.emit("MOVD %s, R%d", m.address(src), dst-1) }
func (m *neon) store32(dst mem, src gp)     { m.emit("MOVW R%d, %s", src-1, m.address(dst)) }
func (m *neon) loadByte(dst gp, src mem)    { m.emit("MOVBU %s, R%d", m.address(src), dst-1) }
func (m *neon) storeByte(dst mem, src gp)   { m.emit("MOVB R%d, %s", src-1, m.address(dst)) }
func (m *neon) subtract(dst gp, src number) { m.emit("SUB %s, R%d", armNumber(src), dst-1) }
func (m *neon) and(dst gp, src number)      { m.emit("AND %s, R%d", armNumber(src), dst-1) }
func (m *neon) shiftRight(dst gp, bits int) { m.emit("LSR $%d, R%d", bits, dst-1) }
func (m *neon) jump(l label)                { m.emit("B %s", l) }

func (m *neon) lowestBit(dst, src gp) {
	m.emit("RBIT R%d, R%d", src-1, dst-1)
	m.emit("CLZ R%d, R%[1]d", dst-1)
}

func (m *neon) setMin(dst, src gp) {
	m.emit("CMP R%d, R%d", src-1, dst-1)
	m.emit("CSEL GT, R%d, R%d, R%[2]d", src-1, dst-1)
}

func (m *neon) jumpIf(a gp, r relation, b number, l label) {
	m.emit("CMP %s, R%d", armNumber(b), a-1)
	m.emit("%s %s", [...]string{less: "BLT", atLeast: "BGE", equal: "BEQ", unequal: "BNE"}[r], l)
}

func (m *neon) prefetch(src mem)       { m.emit("PRFM (%s), PLDL1KEEP", m.pointer(src, true)) }
func (m *neon) zero(dst vec)           { m.emit("VMOVI $0, V%d.B16", dst-1) }
func (m *neon) load(dst vec, src mem)  { m.emit("FMOVQ %s, F%d", m.address(src), dst-1) }
func (m *neon) store(dst mem, src vec) { m.emit("FMOVQ F%d, %s", src-1, m.address(dst)) }

func (m *neon) storeLane(k kind, dst mem, src vec) {
	m.emit("%s F%d, %s", laneMove(k), src-1, m.address(dst))
}

func (m *neon) broadcast(k kind, dst vec, src mem) {
	m.emit("VLD1R (%s), [V%d.%s]", m.pointer(src, true), dst-1, arrangement(k))
}

func (m *neon) broadcastBits(k kind, dst vec, src gp) {
	m.emit("VDUP R%d, V%d.%s", src-1, dst-1, arrangement(k))
}

// word is an instruction's encoding with all register fields zero, its mnemonic, and the arrangements of
// its result and its operands.
type word struct {
	bits               uint32
	name, result, from string
}

// floatWord returns the .4s form, or the .2d form, which differs in bit 22.
func floatWord(k kind, single uint32, name string) word {
	if k == f64 {
		return word{single | 1<<22, name, "2d", "2d"}
	}
	return word{single, name, "4s", "4s"}
}

func integerWord(bits uint32, name string) word { return word{bits, name, "4s", "4s"} }

// raw emits an instruction whose register fields Rd, Rn and Rm begin at bits 0, 5 and 16.
func (m *neon) raw(w word, dst, a, b vec) {
	d, n, r := uint32(dst-1), uint32(a-1), uint32(b-1)
	m.emit("WORD $0x%08x // %s v%d.%s, v%d.%s, v%d.%s", w.bits|r<<16|n<<5|d, w.name, d, w.result, n, w.from, r, w.from)
}

func (m *neon) rawUnary(w word, dst, a vec) {
	d, n := uint32(dst-1), uint32(a-1)
	m.emit("WORD $0x%08x // %s v%d.%s, v%d.%s", w.bits|n<<5|d, w.name, d, w.result, n, w.from)
}

func (m *neon) register(s source) vec {
	if address, ok := s.(mem); ok {
		m.load(neonLoaded, address)
		return neonLoaded
	}
	return s.(vec)
}

func (m *neon) do(o op, k kind, dst, a vec, b source) {
	r := m.register(b)
	switch {
	case o == bitAnd:
		m.emit("VAND V%d.B16, V%d.B16, V%d.B16", r-1, a-1, dst-1)
	case o == bitXor:
		m.emit("VEOR V%d.B16, V%d.B16, V%d.B16", r-1, a-1, dst-1)
	case k.float():
		w := [...]word{
			add: {bits: 0x4e20d400, name: "fadd"}, sub: {bits: 0x4ea0d400, name: "fsub"},
			mul: {bits: 0x6e20dc00, name: "fmul"}, div: {bits: 0x6e20fc00, name: "fdiv"},
			minimum: {bits: 0x4ea0f400, name: "fmin"}, maximum: {bits: 0x4e20f400, name: "fmax"},
		}[o]
		m.raw(floatWord(k, w.bits, w.name), dst, a, r)
	case k == i32:
		m.raw([...]word{
			add: integerWord(0x4ea08400, "add"), sub: integerWord(0x6ea08400, "sub"), mul: integerWord(0x4ea09c00, "mul"),
			minimum: integerWord(0x4ea06c00, "smin"), maximum: integerWord(0x4ea06400, "smax"),
		}[o], dst, a, r)
	case o == sub && k == i8:
		m.emit("VSUB V%d.B16, V%d.B16, V%d.B16", r-1, a-1, dst-1)
	case o == mul:
		m.raw(word{0x0e60c000, "smull", "4s", "4h"}, neonPartial, a, r)
		m.raw(word{0x4e60c000, "smull2", "4s", "8h"}, dst, a, r)
		m.raw(integerWord(0x4ea0bc00, "addp"), dst, neonPartial, dst)
	case o == sub:
		m.raw(word{0x6e608400, "sub", "8h", "8h"}, dst, a, r)
	default:
		panic("int16 pairs are only subtracted and multiplied")
	}
}

func (m *neon) fma(k kind, sum, a vec, b source) {
	m.emit("VFMLA V%d.%[4]s, V%[2]d.%[4]s, V%[3]d.%[4]s", m.register(b)-1, a-1, sum-1, arrangement(k))
}

func (m *neon) sqrt(k kind, dst, src vec) { m.rawUnary(floatWord(k, 0x6ea1f800, "fsqrt"), dst, src) }

func (m *neon) reduce(o op, k kind, v, _ vec) {
	pairwise := [...]word{add: floatWord(k, 0x6e20d400, "faddp"), minimum: floatWord(k, 0x6ea0f400, "fminp")}[o]
	if !k.float() {
		pairwise = [...]word{add: integerWord(0x4ea0bc00, "addp"), minimum: integerWord(0x4ea0ac00, "sminp")}[o]
	}
	for lanes := neonWidth / k.size(); lanes > 1; lanes /= 2 {
		m.raw(pairwise, v, v, v)
	}
}

func (m *neon) compare(k kind, dst gp, a vec, r relation, b source, scratch vec) {
	other := m.register(b)
	switch {
	case r != less && k.float():
		m.raw(floatWord(k, 0x4e20e400, "fcmeq"), scratch, a, other)
	case r != less:
		m.emit("VCMEQ V%d.S4, V%d.S4, V%d.S4", other-1, a-1, scratch-1)
	case k.float():
		m.raw(floatWord(k, 0x6ea0e400, "fcmgt"), scratch, other, a)
	default:
		m.raw(integerWord(0x4ea03400, "cmgt"), scratch, other, a)
	}
	if r == unequal {
		m.rawUnary(word{0x6e205800, "mvn", "16b", "16b"}, scratch, scratch)
	}
	// Reduce each lane to one bit, and shift the bits together.
	m.emit("VUSHR $%d, V%d.%[3]s, V%[2]d.%[3]s", 8*k.size()-1, scratch-1, arrangement(k))
	m.emit("VMOV V%d.D[0], R%d", scratch-1, dst-1)
	m.emit("VMOV V%d.D[1], R17", scratch-1)
	m.emit("ORR R17<<%d, R%d", 8/k.size(), dst-1)
	if k.size() == 4 {
		m.emit("ORR R%d>>31, R%[1]d", dst-1)
		m.emit("AND $15, R%d", dst-1)
	}
}

func (m *neon) move(dst, src vec)    { m.emit("VMOV V%d.B16, V%d.B16", src-1, dst-1) }
func (m *neon) toFloat(dst, src vec) { m.rawUnary(integerWord(0x4e21d800, "scvtf"), dst, src) }
func (m *neon) toInt(dst, src vec)   { m.rawUnary(integerWord(0x4e21a800, "fcvtns"), dst, src) }

func (m *neon) shiftLanes(dst, src vec, bits int) {
	m.emit("VSHL $%d, V%d.S4, V%d.S4", bits, src-1, dst-1)
}

func (m *neon) broadcastFirst(k kind, v vec) {
	m.emit("VDUP V%d.%c[0], V%[1]d.%[3]s", v-1, arrangement(k)[0], arrangement(k))
}

func (m *neon) selectIfLess(k kind, dst, a, b, value vec) {
	m.raw(floatWord(k, 0x6ea0e400, "fcmgt"), dst, b, a)
	m.do(bitAnd, k, dst, dst, value)
}

func (m *neon) gather(k kind, dst vec, base gp, indices mem, _ [2]vec) {
	m.zero(dst)
	for lane := range neonWidth / k.size() {
		m.emit("MOVW %s, R17", m.address(indices.plus(int32Size*lane)))
		m.emit("ADD R17<<%d, R%d, R17", k.sizeShift(), base-1)
		m.emit("VLD1 (R17), V%d.%c[%d]", dst-1, arrangement(k)[0], lane)
	}
}

func (m *neon) storeSums(k kind, dst mem, four []vec, _ vec) {
	pairwise := floatWord(f32, 0x6e20d400, "faddp")
	if !k.float() {
		pairwise = integerWord(0x4ea0bc00, "addp")
	}
	m.raw(pairwise, four[0], four[0], four[1])
	m.raw(pairwise, four[2], four[2], four[3])
	m.raw(pairwise, four[0], four[0], four[2])
	m.store(dst, four[0])
}

func (m *neon) addLane(k kind, dst, src mem, g gp, v vec) {
	if !k.float() {
		m.loadInt32(g, src)
		m.emit("MOVW %s, R17", m.address(dst))
		m.emit("ADD R17, R%d", g-1)
		m.store32(dst, g)
		return
	}
	m.emit("%s %s, F%d", laneMove(k), m.address(src), v-1)
	m.emit("%s %s, F%d", laneMove(k), m.address(dst), neonLoaded-1)
	m.emit("%s F%d, F%d", byKind(k, "FADDS", "FADDD", ""), neonLoaded-1, v-1)
	m.storeLane(k, dst, v)
}

func (m *neon) widenBytes(low, high, src vec) {
	m.rawUnary(word{0x0f08a400, "sxtl", "8h", "8b"}, low, src)
	m.rawUnary(word{0x4f08a400, "sxtl2", "8h", "16b"}, high, src)
}

func (m *neon) storePacked(_ kind, dst mem, src, scratch vec) {
	m.rawUnary(word{0x0e612800, "xtn", "4h", "4s"}, scratch, src)
	m.storeLane(f64, dst, scratch)
}

// A sum of products of int16 pairs keeps the two halves' products apart until joinSum.
func (m *neon) sumWidth(k kind) int { return k.packing() }

func (m *neon) joinSum(sum []vec) {
	if len(sum) == 2 {
		m.raw(integerWord(0x4ea0bc00, "addp"), sum[0], sum[0], sum[1])
	}
}

func (m *neon) mulAdd(k kind, sum []vec, weight vec, entry source, scratch vec) {
	r := m.register(entry)
	switch {
	case k.float():
		m.fma(k, sum[0], weight, r)
	case k == i32:
		m.raw(integerWord(0x4ea09400, "mla"), sum[0], weight, r)
	case len(sum) == 2:
		m.raw(word{0x0e608000, "smlal", "4s", "4h"}, sum[0], weight, r)
		m.raw(word{0x4e608000, "smlal2", "4s", "8h"}, sum[1], weight, r)
	default:
		m.do(mul, k, scratch, weight, r)
		m.do(add, i32, sum[0], sum[0], scratch)
	}
}
