package jsonlist

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/permopt/permopt/internal/base/text"
)

// smallIntegers adds numbers of up to 15 digits to the row, as long as a comma
// directly follows each. It reports whether one was followed by the closing bracket.
func (s *scanner) smallIntegers() bool {
	data, at := s.data, s.at
	for {
		start := at
		if start < len(data) && data[start] == ' ' {
			start++
		}
		end, v := start, 0
		for ; end < len(data) && isDigit(data[end]); end++ {
			v = 10*v + int(data[end]-'0')
		}
		if digits := end - start; digits == 0 || digits > 15 || digits > 1 && data[start] == '0' ||
			end == len(data) || data[end] != ',' && data[end] != ']' {
			s.at = at
			return false
		}
		s.addToRow(float64(v))
		at = end + 1
		if data[end] == ']' {
			s.at = at
			return true
		}
	}
}

func (s *scanner) number() (Value, error) {
	start := s.at
	valid := s.skipNumber() && (s.at == len(s.data) || endsWord(s.data[s.at]))
	literal := s.data[start:s.at]
	if valid && len(literal) <= text.MaxNumberLength {
		if v, err := strconv.ParseFloat(string(literal), 64); err == nil {
			number := Value{Kind: Number, number: withoutNegativeZero(v)}
			if math.Abs(v) >= text.ExactLimit {
				number.Text = string(literal)
			}
			return number, nil
		}
	}
	s.at = start
	return Value{}, s.badWord()
}

// skipNumber passes -?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)? and reports whether it was whole.
func (s *scanner) skipNumber() bool {
	s.skip('-')
	if !s.skip('0') && !s.skipDigits() || s.skip('.') && !s.skipDigits() {
		return false
	}
	if !s.skip('e') && !s.skip('E') {
		return true
	}
	if !s.skip('+') {
		s.skip('-')
	}
	return s.skipDigits()
}

func (s *scanner) skip(c byte) bool {
	if s.at == len(s.data) || s.data[s.at] != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) skipDigits() bool {
	start := s.at
	for s.at < len(s.data) && isDigit(s.data[s.at]) {
		s.at++
	}
	return s.at > start
}

func withoutNegativeZero(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}

// text reads the string whose opening quote comes next.
func (s *scanner) text() (string, error) {
	s.at++
	var unescaped []byte
	for start := s.at; s.at < len(s.data) && s.data[s.at] != '\n'; {
		switch c := s.data[s.at]; {
		case c == '"':
			content := s.data[start:s.at]
			if unescaped != nil {
				content = append(unescaped, content...)
			}
			if !utf8.Valid(content) {
				return "", errors.New("invalid JSON: the string is not UTF-8")
			}
			s.at++
			return string(content), nil
		case c == '\\':
			unescaped = append(unescaped, s.data[start:s.at]...)
			decoded, err := s.escape()
			if err != nil {
				return "", err
			}
			unescaped, start = utf8.AppendRune(unescaped, decoded), s.at
		case c < ' ':
			return "", fmt.Errorf("invalid JSON: the string holds the control character %q, which must be escaped", c)
		default:
			s.at++
		}
	}
	return "", errors.New("invalid JSON: the string is never closed")
}

var escapes = map[byte]rune{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// escape reads the escape that comes next.
func (s *scanner) escape() (rune, error) {
	rest := s.data[s.at:]
	if len(rest) > 1 && escapes[rest[1]] != 0 {
		s.at += 2
		return escapes[rest[1]], nil
	}
	const size = len(`\u0000`)
	unit, ok := codeUnit(rest)
	if !ok {
		return 0, fmt.Errorf(`invalid JSON: %s is no escape; in a path, write / or \\`, text.Quote(rest[:min(len(rest), 2)]))
	}
	if !utf16.IsSurrogate(unit) {
		s.at += size
		return unit, nil
	}
	low, _ := codeUnit(rest[size:])
	if c := utf16.DecodeRune(unit, low); c != utf8.RuneError {
		s.at += 2 * size
		return c, nil
	}
	return 0, fmt.Errorf("invalid JSON: %s is half of a surrogate pair", rest[:size])
}

// codeUnit reads \uXXXX at the start of b.
func codeUnit(b []byte) (rune, bool) {
	if len(b) < 6 || b[0] != '\\' || b[1] != 'u' {
		return 0, false
	}
	unit, err := strconv.ParseUint(string(b[2:6]), 16, 16)
	return rune(unit), err == nil
}
