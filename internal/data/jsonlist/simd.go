package jsonlist

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/klauspost/cpuid/v2"
	"github.com/minio/simdjson-go"

	"github.com/permopt/permopt/internal/base/text"
)

// largestTaped is the longest record for simdjson-go, whose tape takes 16 bytes a number.
const largestTaped = 4 << 20

// canRunSIMD reports whether cpu has every instruction that simdjson-go would
// use. The library itself forgets BMI1 (ANDN, TZCNT), and picks its AVX-512 code
// on AVX512F alone, though that works on bytes and 64-bit masks.
func canRunSIMD(cpu *cpuid.CPUInfo) bool {
	return simdjson.SupportedCPU() && cpu.Has(cpuid.BMI1) && (!cpu.Has(cpuid.AVX512F) || cpu.Has(cpuid.AVX512BW))
}

// parseSIMD sets p.root, or reports that the portable parser must decide.
func (p *Parser) parseSIMD(data []byte) bool {
	if !canRunSIMD(&cpuid.CPU) || len(data) > largestTaped || !avoidsQuirks(data) {
		return false
	}
	var err error
	if p.tape, err = simdjson.Parse(data, p.tape, simdjson.WithCopyStrings(false)); err != nil {
		return false
	}
	p.tree.reset()
	// The value lies between two root words.
	w := walker{tree: &p.tree, data: data, tape: p.tape.Tape, at: 1}
	var ok bool
	p.root, ok = w.value(0)
	return ok && w.at == len(w.tape)-1
}

// avoidsQuirks reports whether data is free of what simdjson-go misreads or
// wrongly accepts: escapes, invalid UTF-8, Unicode spaces around the record,
// NUL behind a literal, and leading zeros behind a minus sign.
func avoidsQuirks(data []byte) bool {
	if len(data) < 2 || data[0] != '{' || data[len(data)-1] != '}' ||
		bytes.IndexByte(data, '\\') >= 0 || bytes.IndexByte(data, 0) >= 0 || !utf8.Valid(data) {
		return false
	}
	for {
		var found bool
		_, data, found = bytes.Cut(data, []byte("-0"))
		if !found {
			return true
		}
		if isDigit(data[0]) {
			return false
		}
	}
}

// walker reads simdjson-go's tape. Each word has a tag in its top byte;
// numbers and strings take a second word for their value or length.
type walker struct {
	*tree
	data []byte
	tape []uint64
	at   int
}

func (w *walker) tag() simdjson.Tag { return simdjson.Tag(w.tape[w.at] >> simdjson.JSONTAGOFFSET) }

func (w *walker) value(depth int) (v Value, ok bool) {
	tag := w.tag()
	switch tag {
	case simdjson.TagString:
		v.Kind = String
		v.Text, ok = w.text()
		return v, ok
	case simdjson.TagInteger, simdjson.TagFloat:
		v.Kind = Number
		v.number, ok = w.number()
		return v, ok
	}
	w.at++
	switch {
	case tag == simdjson.TagBoolTrue, tag == simdjson.TagBoolFalse:
		return Value{Kind: Bool, Bool: tag == simdjson.TagBoolTrue}, true
	case tag == simdjson.TagArrayStart && depth < text.MaxDepth:
		return w.array(depth + 1)
	case tag == simdjson.TagObjectStart && depth < text.MaxDepth:
		return w.object(depth + 1)
	}
	return v, tag == simdjson.TagNull
}

// text reads a string without escapes, which the tape locates in the record.
func (w *walker) text() (string, bool) {
	offset, length := w.tape[w.at]&simdjson.JSONVALUEMASK, w.tape[w.at+1]
	w.at += 2
	if offset&simdjson.STRINGBUFBIT != 0 {
		return "", false
	}
	return string(w.data[offset : offset+length]), true
}

// number reads a number below 2^53. The tape has lost the spelling of larger ones.
func (w *walker) number() (float64, bool) {
	var v float64
	switch w.tag() {
	case simdjson.TagInteger:
		v = float64(int64(w.tape[w.at+1]))
	case simdjson.TagFloat:
		v = withoutNegativeZero(math.Float64frombits(w.tape[w.at+1]))
	default:
		return 0, false
	}
	if math.Abs(v) >= text.ExactLimit {
		return 0, false
	}
	w.at += 2
	return v, true
}

func (w *walker) array(depth int) (Value, bool) {
	for v, ok := w.number(); ok; v, ok = w.number() {
		w.addToRow(v)
	}
	if w.tag() == simdjson.TagArrayEnd {
		w.at++
		return w.closeRow(), true
	}
	first := len(w.open)
	if w.spillRow() != nil {
		return Value{}, false
	}
	for w.tag() != simdjson.TagArrayEnd {
		if item, ok := w.value(depth); !ok || w.push(item) != nil {
			return Value{}, false
		}
	}
	w.at++
	return w.close(Array, first), true
}

func (w *walker) object(depth int) (Value, bool) {
	first := len(w.open)
	for w.tag() != simdjson.TagObjectEnd {
		key, ok := w.text()
		if !ok || w.checkKey(first, key) != nil {
			return Value{}, false
		}
		member, ok := w.value(depth)
		member.Key = key
		if !ok || w.push(member) != nil {
			return Value{}, false
		}
	}
	w.at++
	return w.close(Object, first), true
}
