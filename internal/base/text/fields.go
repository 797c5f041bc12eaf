package text

import (
	"unicode"
	"unicode/utf8"
)

// Delimiters is a set of ASCII bytes that separate fields, runs of which count
// as one. Spaces outside ASCII, such as the no-break space, always separate.
type Delimiters [utf8.RuneSelf]bool

// NewDelimiters returns white space together with the bytes of extra.
func NewDelimiters(extra string) *Delimiters {
	var d Delimiters
	for _, c := range []byte(" \t\n\v\f" + extra) {
		d[c] = true
	}
	return &d
}

// Next splits off the first field of line. It is empty if none is left.
func (d *Delimiters) Next(line []byte) (field, rest []byte) {
	start := 0
	for i := 0; i < len(line); {
		c, size := line[i], 1
		var separates bool
		if c < utf8.RuneSelf {
			separates = d[c]
		} else {
			var wide rune
			wide, size = utf8.DecodeRune(line[i:])
			separates = unicode.IsSpace(wide)
		}
		if separates && i > start {
			return line[start:i], line[i+size:]
		}
		i += size
		if separates {
			start = i
		}
	}
	return line[start:], nil
}

// Split appends the fields of line to dst, stopping after most of them.
func (d *Delimiters) Split(dst [][]byte, line []byte, most int) [][]byte {
	for range most {
		var field []byte
		field, line = d.Next(line)
		if len(field) == 0 {
			break
		}
		dst = append(dst, field)
	}
	return dst
}
