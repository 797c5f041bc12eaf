package jsonlist

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/permopt/permopt/internal/base/text"
)

// scanner is the portable parser, for JSON as RFC 8259 defines it.
type scanner struct {
	*tree
	data []byte
	at   int
	path string // of the faulty value, built while an error returns
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.data); s.at++ {
		if c := s.data[s.at]; !isSpace(c) {
			return c
		}
	}
	return 0
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func isDigit(c byte) bool { return c-'0' <= 9 }

func endsWord(c byte) bool {
	return c == ',' || c == ']' || c == '}' || c == '[' || c == '{' || c == ':' || c == '"' || isSpace(c)
}

// accept consumes c if it comes next.
func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) document() (Value, error) {
	v, err := s.value(0)
	s.peek()
	if err == nil && s.at < len(s.data) {
		err = s.unexpected("the end of the record")
	}
	s.path = strings.TrimPrefix(s.path, ".")
	return v, err
}

func (s *scanner) value(depth int) (Value, error) {
	switch c := s.peek(); {
	case c == '"':
		content, err := s.text()
		return Value{Kind: String, Text: content}, err
	case c == '-' || isDigit(c):
		return s.number()
	case c != '[' && c != '{':
		return s.literal()
	case depth == text.MaxDepth:
		return Value{}, errTooDeep
	case c == '[':
		return s.array(depth + 1)
	}
	return s.object(depth + 1)
}

func (s *scanner) literal() (Value, error) {
	word := s.word()
	var v Value
	switch string(word) {
	case "null":
	case "true", "false":
		v = Value{Kind: Bool, Bool: word[0] == 't'}
	default:
		return v, s.badWord()
	}
	s.at += len(word)
	return v, nil
}

// word returns the bytes up to the next space or punctuation of JSON.
func (s *scanner) word() []byte {
	end := s.at
	for end < len(s.data) && end-s.at <= text.MaxNumberLength && !endsWord(s.data[end]) {
		end++
	}
	return s.data[s.at:end]
}

// badWord explains what stands where a value should.
func (s *scanner) badWord() error {
	word := s.word()
	_, err := text.ParseNumber(word)
	switch {
	case err == nil:
		return fmt.Errorf("%s is not a number as JSON spells them, such as 0.5, 12 or 1e3", text.Quote(word))
	case !errors.Is(err, text.ErrNotNumber):
		return err
	case string(word) == "True", string(word) == "False", string(word) == "None":
		return fmt.Errorf("%s is Python, not JSON: write true, false or null", word)
	}
	return s.unexpected("a value")
}

func (s *scanner) unexpected(expected string) error {
	s.peek()
	if s.at == len(s.data) {
		return fmt.Errorf("invalid JSON: the record ends where %s should follow", expected)
	}
	found, advice := s.word(), ""
	if len(found) == 0 {
		found = s.data[s.at : s.at+1]
	}
	if strings.IndexAny(string(found), "'‘’“”") == 0 {
		advice = `; JSON needs straight double quotes`
	}
	return fmt.Errorf("invalid JSON: expected %s, found %s%s", expected, text.Quote(found), advice)
}

func (s *scanner) array(depth int) (Value, error) {
	s.at++
	if s.accept(']') || s.row() {
		return s.closeRow(), nil
	}
	first := len(s.open)
	err := s.spillRow()
	for err == nil {
		index := len(s.open) - first
		var item Value
		if item, err = s.value(depth); err != nil {
			s.within("[" + strconv.Itoa(index) + "]")
		} else if err = s.push(item); err == nil && !s.accept(',') {
			if s.accept(']') {
				return s.close(Array, first), nil
			}
			err = s.unexpected(`"," or "]"`)
		}
	}
	s.open = s.open[:first]
	return Value{}, err
}

// row reads the numbers at the start of an array, and reports whether it ended
// with them. If not, it stops before the first item that it did not take.
func (s *scanner) row() bool {
	for {
		if s.smallIntegers() {
			return true
		}
		start := s.at
		if c := s.peek(); c != '-' && !isDigit(c) {
			return false
		}
		v, err := s.number()
		c := s.peek()
		if err != nil || v.Text != "" || c != ',' && c != ']' {
			s.at = start
			return false
		}
		s.addToRow(v.number)
		s.at++
		if c == ']' {
			return true
		}
	}
}

func (s *scanner) object(depth int) (Value, error) {
	s.at++
	first := len(s.open)
	if s.accept('}') {
		return s.close(Object, first), nil
	}
	err := s.member(first, depth)
	for err == nil && s.accept(',') {
		err = s.member(first, depth)
	}
	if err == nil && !s.accept('}') {
		err = s.unexpected(`"," or "}"`)
	}
	return s.close(Object, first), err
}

func (s *scanner) member(first, depth int) error {
	if s.peek() != '"' {
		return s.unexpected("a key in quotes")
	}
	start := s.at
	key, err := s.text()
	if err != nil {
		return err
	}
	if err := s.checkKey(first, key); err != nil {
		s.at = start
		return err
	}
	if !s.accept(':') {
		return s.unexpected(`":"`)
	}
	v, err := s.value(depth)
	if err != nil {
		if len(key) > longestPath || strings.ContainsFunc(key, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
			key = text.Quote(key)
		}
		s.within("." + key)
		return err
	}
	v.Key = key
	return s.push(v)
}

// longestPath is about the most bytes that a message spends on a path.
const longestPath = 40

// within puts one more step in front of the path, dropping a long tail.
func (s *scanner) within(step string) {
	if len(s.path) > longestPath {
		s.path = "..."
	}
	s.path = step + s.path
}
