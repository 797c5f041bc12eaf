package jsonlist

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/permopt/permopt/internal/base/text"
)

// mostSuspects is how many lines that look like records of their own one
// record may hold, as unindented JSON does with its nested objects.
const mostSuspects = 64

// mostExcess is how far past the depth limit brackets are still matched.
const mostExcess = 10_000

// structural marks the bytes that scan must look at.
var structural = [256]bool{'"': true, '\\': true, '\n': true, '[': true, ']': true, '{': true, '}': true}

// nextStructural returns the offset of the first structural byte from at on, or
// one past data. It passes numbers eight bytes at a time: their bytes lie from
// 0x20 to 0x3F, where only the quote is structural.
func nextStructural(data []byte, at int) int {
	const ones = 0x0101010101010101
	for at+8 <= len(data) {
		word := binary.LittleEndian.Uint64(data[at:])
		quotes := word ^ '"'*ones
		others := (word^0x20*ones)&(0xE0*ones) | (quotes-ones)&^quotes&(0x80*ones)
		if others != 0 {
			at += bits.TrailingZeros64(others) / 8
			break
		}
		at += 8
	}
	for at < len(data) && !structural[data[at]] {
		at++
	}
	return at
}

// extent finds where a record ends by matching its brackets. A broken record
// ends before the first line that starts with "{" at no deeper indentation, so
// the records after it survive.
type extent struct {
	indent int
	inList bool

	at       int
	stack    []byte // the open brackets
	excess   int    // open brackets beyond the depth limit
	opened   int    // brackets in all
	inString bool
	end      int  // behind the bracket that matches the outer one; 0 until then
	trailing bool // other text follows it on its line

	// In a record of several lines, a closing brace that is out of line may be
	// a stray one. If members follow it, they are the record's remnant.
	wrapped, doubtful, remnant bool

	firstSuspect, suspects int
}

// giveUp returns the length of a record that has proved broken at end.
func (e *extent) giveUp(end int) int {
	if e.suspects > 0 {
		return e.firstSuspect
	}
	return end
}

// atEnd returns the length of the record if nothing follows data.
func (e *extent) atEnd(data []byte) int {
	if e.end > 0 && !e.trailing {
		return e.end
	}
	return e.giveUp(len(data))
}

// scan returns the length of the record at the start of data, or 0 if it needs
// more. It goes on from where the last call stopped.
func (e *extent) scan(data []byte) int {
	if data[0] != '{' && data[0] != '[' {
		return e.scanScalar(data)
	}
	for ; e.end == 0; e.at++ {
		at := nextStructural(data, e.at)
		e.at = at
		if at >= len(data) {
			return 0
		}
		switch c := data[at]; {
		case c == '\n':
			e.inString, e.wrapped = false, true
		case c == '"':
			e.inString = !e.inString
		case c == '\\':
			if at+1 == len(data) {
				return 0
			}
			if e.inString && data[at+1] != '\n' {
				e.at++
			}
		case e.inString:
		case c == '{' && e.startsAnother(data[:at]):
			return e.giveUp(at)
		case e.remnant:
			if c == ']' && e.inList && startsLine(data[:at], e.indent-1) {
				return at
			}
		case c == '[' || c == '{':
			e.open(c)
			if e.isHopeless() {
				return e.giveUp(at + 1)
			}
		case c == ']' && e.inList && e.top() == '{' && len(e.stack) == 1 && startsLine(data[:at], e.indent-1):
			return e.giveUp(at) // the end of the list
		default:
			e.shut(c)
			if len(e.stack) == 0 {
				e.end, e.doubtful = at+1, e.wrapped && !startsLine(data[:at], e.indent)
			}
		}
	}
	return e.scanTail(data)
}

func (e *extent) top() byte { return e.stack[len(e.stack)-1] }

// isHopeless reports whether the record is so far past a limit that matching
// its brackets is a waste of time.
func (e *extent) isHopeless() bool { return e.excess > mostExcess || e.opened > text.MaxValues+1 }

func (e *extent) open(bracket byte) {
	e.opened++
	if len(e.stack) > text.MaxDepth {
		e.excess++
	} else {
		e.stack = append(e.stack, bracket)
	}
}

// shut matches a closing bracket. A brace also closes the arrays that were
// left open inside its object, and a surplus square bracket is passed over.
func (e *extent) shut(bracket byte) {
	switch {
	case e.excess > 0:
		e.excess--
	case bracket == '}':
		e.stack = e.stack[:max(0, bytes.LastIndexByte(e.stack, '{'))]
	case e.top() == '[':
		e.stack = e.stack[:len(e.stack)-1]
	}
}

// startsLine reports whether before ends in a line break and at most indent blanks.
func startsLine(before []byte, indent int) bool {
	trimmed := bytes.TrimRight(before, " \t")
	return len(before)-len(trimmed) <= indent && bytes.HasSuffix(trimmed, []byte("\n"))
}

// startsAnother reports whether the brace that follows before proves the record broken.
func (e *extent) startsAnother(before []byte) bool {
	if !startsLine(before, e.indent) {
		return false
	}
	if e.remnant {
		return true
	}
	trimmed := bytes.TrimRight(before, " \t\n")
	last := trimmed[len(trimmed)-1]
	if allowed := last == ':' || last == '[' || last == ',' && e.top() == '['; !allowed {
		return true
	}
	e.suspects++
	if e.suspects == 1 {
		e.firstSuspect = len(before)
	}
	return e.suspects > mostSuspects
}

// scanTail looks behind the closing bracket. Outside an array, other text on
// its line belongs to the record, which a stray brace must not cut short.
func (e *extent) scanTail(data []byte) int {
	for ; e.doubtful; e.at++ {
		switch {
		case e.at == len(data):
			return 0
		case data[e.at] == '"', data[e.at] == '}':
			e.end, e.doubtful, e.remnant = 0, false, true
			return e.scan(data)
		case !isSpace(data[e.at]) && data[e.at] != ',':
			e.at, e.doubtful = e.end, false
			return e.scanTail(data)
		}
	}
	if e.inList {
		return e.end
	}
	for ; e.at < len(data); e.at++ {
		switch c := data[e.at]; {
		case c == '\n' && e.trailing:
			return e.giveUp(e.at)
		case e.trailing, c == ' ', c == '\t', c == ',':
		case c == '\n', c == '{', startsComment(c):
			return e.end
		default:
			e.trailing = true
		}
	}
	return 0
}

// scanScalar ends anything but an object or array with its line, or in an
// array at the next comma.
func (e *extent) scanScalar(data []byte) int {
	for ; e.at < len(data); e.at++ {
		switch c := data[e.at]; {
		case c == '"':
			e.inString = !e.inString
		case c == '\n', e.inList && !e.inString && e.at > 0 && (c == ',' || c == ']'):
			return e.at
		}
	}
	return 0
}
