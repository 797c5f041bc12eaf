package graphfile

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var spaces = text.NewDelimiters("")

// dataLine returns the next line, trimmed, that is not blank and does not start
// with one of the marks of a comment.
func dataLine(r *text.Reader, marks string) ([]byte, error) {
	for {
		line, err := r.NonBlankLine()
		if err != nil || strings.IndexByte(marks, line[0]) < 0 {
			return line, err
		}
	}
}

// eachLine calls use with each remaining dataLine, and places its errors there.
func eachLine(r *text.Reader, marks string, use func(line []byte) error) error {
	for {
		line, err := dataLine(r, marks)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := use(line); err != nil {
			return r.Errorf("%w", err)
		}
	}
}

// cutQuoted splits off the first field of line, which may stand in quotes.
func cutQuoted(line []byte) (field, rest []byte, err error) {
	inner, quoted := bytes.CutPrefix(bytes.TrimSpace(line), []byte(`"`))
	if !quoted {
		field, rest = spaces.Next(inner)
		return field, rest, nil
	}
	field, rest, closed := bytes.Cut(inner, []byte(`"`))
	if !closed {
		return nil, nil, errors.New("a quote is never closed")
	}
	return field, rest, nil
}
