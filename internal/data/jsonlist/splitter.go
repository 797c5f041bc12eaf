package jsonlist

import (
	"bytes"
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

// Record is the text of one entry of a list, which may or may not be valid JSON.
type Record struct {
	File   string
	Line   int // where it starts, from 1
	Indent int // bytes before it on that line
	Data   []byte
}

// Splitter cuts a list into records, holding one at a time. The list is JSON
// Lines, an array or one object, on one line or many, or several of these
// joined. Between records it skips commas, comment lines and code fences.
type Splitter struct {
	r        *text.Reader
	column   int
	started  bool
	listLine int // where the open array started; 0 outside one
	extent   extent
}

// NewSplitter returns a Splitter of r.
func NewSplitter(r *text.Reader) *Splitter { return &Splitter{r: r} }

// Next returns the next record, whose Data is valid until the next call. A
// broken record is returned like any other, for Parse to reject. An error ends
// the list; it is io.EOF if the list is whole.
func (s *Splitter) Next() (Record, error) {
	err := s.skipHopeless()
	if err == nil {
		err = s.skipToRecord()
	}
	if err != nil {
		if line := s.listLine; line > 0 && errors.Is(err, io.EOF) {
			s.listLine = 0
			return Record{}, s.r.ErrorAt(line, "the array that starts here is never closed: the list may be cut short")
		}
		return Record{}, err
	}
	s.started = true
	size, err := s.measure()
	if err != nil {
		return Record{}, err
	}
	data := bytes.TrimRight(s.r.Buffered()[:size], " \t\n")
	record := Record{File: s.r.Name(), Line: s.r.LineNumber() + 1, Indent: s.column, Data: data}
	s.discard(len(data))
	return record, nil
}

func (s *Splitter) discard(n int) {
	lines := s.r.LineNumber()
	passed := s.r.Buffered()[:n]
	s.r.Discard(n)
	s.column += n
	if s.r.LineNumber() > lines {
		s.column = n - 1 - bytes.LastIndexByte(passed, '\n')
	}
}

// skipHopeless consumes the rest of a record that was abandoned, up to the next
// line that starts with a brace at no deeper indentation.
func (s *Splitter) skipHopeless() error {
	if !s.extent.isHopeless() || s.extent.suspects > 0 {
		return nil
	}
	indent := s.extent.indent
	s.extent = extent{}
	for lineStart := false; ; {
		rest := s.r.Buffered()
		switch blanks := len(rest) - len(bytes.TrimLeft(rest, " \t\n")); {
		case len(rest) == 0:
			if err := s.r.Fill(""); err != nil {
				return err
			}
		case blanks > 0:
			lineStart = lineStart || bytes.IndexByte(rest[:blanks], '\n') >= 0
			s.discard(blanks)
		case lineStart && rest[0] == '{' && s.column <= indent:
			return nil
		default:
			line, _, _ := bytes.Cut(rest, []byte("\n"))
			s.discard(len(line))
			lineStart = false
		}
	}
}

// skipToRecord consumes what lies between records.
func (s *Splitter) skipToRecord() error {
	for {
		rest := s.r.Buffered()
		n := 0
		for n < len(rest) && (isSpace(rest[n]) || rest[n] == ',' || rest[n] == recordSeparator) {
			n++
		}
		s.discard(n)
		if n == len(rest) {
			if err := s.r.Fill(""); err != nil {
				return err
			}
			continue
		}
		switch c := rest[n]; {
		case startsComment(c):
			if _, err := s.r.Line(); err != nil {
				return err
			}
			s.column = 0
		case c == ']' && s.listLine > 0:
			s.listLine = 0
			s.discard(1)
		case c == '[' && s.listLine == 0 && s.opensList():
			s.listLine, s.started = s.r.LineNumber()+1, true
			s.discard(1)
		default:
			return nil
		}
	}
}

// recordSeparator opens each record of a JSON text sequence (RFC 7464).
const recordSeparator = 0x1E

func startsComment(c byte) bool { return c == '#' || c == '/' || c == '`' }

// opensList reports whether the bracket that comes next starts an array of
// records, as opposed to a stray matrix or row.
func (s *Splitter) opensList() bool {
	for at := 1; ; at++ {
		if at == len(s.r.Buffered()) && s.r.Fill("") != nil {
			return true
		}
		if c := s.r.Buffered()[at]; !isSpace(c) {
			return c == '{' || c == ']' || !s.started && c != '[' && !isDigit(c)
		}
	}
}

// measure returns the length of the record at the start of the window.
func (s *Splitter) measure() (int, error) {
	e := &s.extent
	*e = extent{indent: s.column, inList: s.listLine > 0, stack: e.stack[:0]}
	for {
		if size := e.scan(s.r.Buffered()); size > 0 {
			return size, nil
		}
		if err := s.r.Fill("}\n\r"); errors.Is(err, io.EOF) {
			return e.atEnd(s.r.Buffered()), nil
		} else if err != nil {
			return 0, err
		}
	}
}
