package markup

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/permopt/permopt/internal/base/text"
)

// Element is an opening tag. Names come without their namespace.
type Element struct {
	Name string

	joined []byte // each attribute's name, then its value
	ends   []int  // of those
}

// Attr returns the value of an attribute, or "".
func (e *Element) Attr(name string) string { return string(e.Bytes(name)) }

// Bytes is Attr without a copy.
func (e *Element) Bytes(name string) []byte {
	for k, start := 0, 0; k < len(e.ends); k, start = k+2, e.ends[k+1] {
		if string(e.joined[start:e.ends[k]]) == name {
			return e.joined[e.ends[k]:e.ends[k+1]]
		}
	}
	return nil
}

// parse reads the inside of a tag: name (key = "value")*.
func (e *Element) parse(tag []byte) error {
	name, rest := cutName(tag)
	if len(name) == 0 {
		return fmt.Errorf("the tag %s has no name", text.Quote(tag))
	}
	name = localName(name)
	if e.Name != string(name) { // Siblings mostly share their name.
		e.Name = string(name)
	}
	e.joined, e.ends = e.joined[:0], e.ends[:0]
	for rest = skipSpace(rest); len(rest) > 0; rest = skipSpace(rest) {
		var value []byte
		var ok bool
		name, rest = cutName(rest)
		value, rest, ok = cutValue(rest)
		if !ok || len(name) == 0 {
			return fmt.Errorf("expected name=\"value\" in the tag %s", text.Quote(tag))
		}
		if len(e.ends) == 2*text.MaxKeys {
			return fmt.Errorf("a tag is over the limit of %d attributes", text.MaxKeys)
		}
		if bytes.HasPrefix(name, []byte("xmlns:")) {
			continue
		}
		e.joined = append(e.joined, localName(name)...)
		nameEnd := len(e.joined)
		var err error
		if e.joined, err = appendUnescaped(e.joined, value); err != nil {
			return err
		}
		e.ends = append(e.ends, nameEnd, len(e.joined))
	}
	return nil
}

var endsName = [256]bool{' ': true, '\t': true, '\n': true, '=': true, '"': true, '\'': true, '<': true, '/': true}

func cutName(b []byte) (name, rest []byte) {
	i := 0
	for i < len(b) && !endsName[b[i]] {
		i++
	}
	return b[:i], b[i:]
}

// cutValue splits off = and a text in quotes.
func cutValue(b []byte) (value, rest []byte, ok bool) {
	b = skipSpace(b)
	if len(b) == 0 || b[0] != '=' {
		return nil, nil, false
	}
	b = skipSpace(b[1:])
	if len(b) == 0 || b[0] != '"' && b[0] != '\'' {
		return nil, nil, false
	}
	return bytes.Cut(b[1:], b[:1])
}

func skipSpace(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t' || b[0] == '\n') {
		b = b[1:]
	}
	return b
}

func localName(name []byte) []byte {
	for i, c := range name {
		if c == ':' {
			return name[i+1:]
		}
	}
	return name
}

var entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "apos": '\'', "quot": '"'}

// appendUnescaped replaces XML's five entities, and characters given by number.
func appendUnescaped(dst, src []byte) ([]byte, error) {
	for {
		at := bytes.IndexByte(src, '&')
		if at < 0 {
			return append(dst, src...), nil
		}
		name, rest, closed := bytes.Cut(src[at+1:], []byte(";"))
		c, known := entities[string(name)]
		if digits, numbered := bytes.CutPrefix(name, []byte("#")); numbered {
			base := 10
			if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
				digits, base = hex, 16
			}
			code, err := strconv.ParseUint(string(digits), base, 31)
			c, known = rune(code), err == nil && code <= utf8.MaxRune
		}
		if !closed || !known {
			return nil, fmt.Errorf("%s starts with no entity that XML itself defines; write & as &amp;", text.Quote(src[at:]))
		}
		dst, src = utf8.AppendRune(append(dst, src[:at]...), c), rest
	}
}
