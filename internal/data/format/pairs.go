package format

import (
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

// Pair is a row of two names or numbers.
type Pair struct {
	First, Second string
	Line          int
}

// LoadPairs reads the pairs at path.
func LoadPairs(path string) ([]Pair, error) { return load(path, ReadPairs) }

// ReadPairs reads a table of two columns. It drops titles above them, but
// leaves a header in: only the caller knows which names are real.
func ReadPairs(r *text.Reader) ([]Pair, error) {
	s, err := newSheet(r)
	if err != nil {
		return nil, err
	}
	for s.served < len(s.sample)-1 && s.isTitle(s.sample[s.served]) {
		s.served++
	}
	var pairs []Pair
	for {
		next, err := s.next()
		switch {
		case errors.Is(err, io.EOF):
			return pairs, nil
		case err != nil:
			return nil, err
		case len(next.cells) != 2 || len(next.cells[0]) == 0:
			return nil, r.ErrorAt(next.line, "expected a pair, found %s", text.Count(len(next.cells)-next.leadingEmpty(), "cell", "cells"))
		}
		pairs = append(pairs, Pair{string(next.cells[0]), string(next.cells[1]), next.line})
	}
}

// isTitle reports whether r is one cell of text, or a sentence where spaces separate.
func (s *sheet) isTitle(r row) bool {
	return !text.IsNumeric(r.cells[0]) && (len(r.cells) == 1 || s.separator == ' ' && len(r.cells) > 2 && s.width() == 2)
}
