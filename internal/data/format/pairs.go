package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
)

// Pair is a row of two names or numbers.
type Pair struct {
	First, Second string
	Line          int
}

// LoadPairs reads the pairs at path.
func LoadPairs(path string) ([]Pair, error) { return load(path, ReadPairs) }

// ReadPairs reads a table of two columns, perhaps behind the index that pandas
// and R add. It drops titles above them, but leaves other headers in: only the
// caller knows which names are real.
func ReadPairs(r *text.Reader) ([]Pair, error) { return readAnySheet(r, (*sheet).pairs) }

func (s *sheet) pairs() ([]Pair, error) {
	first := 0
	for first < len(s.sample)-1 && s.isTitle(s.sample[first]) {
		first++
	}
	header := s.sample[first].cells
	index := oneIf(len(header) == 3 && len(header[0]) == 0 && first+1 < len(s.sample))
	var pairs []Pair
	err := s.each(first+index, func(r row) error {
		if len(r.cells) != index+2 || len(r.cells[index]) == 0 {
			return fmt.Errorf("expected a pair, found %s", text.Count(len(r.cells)-max(index, r.leadingEmpty()), "cell", "cells"))
		}
		pairs = append(pairs, Pair{string(r.cells[index]), string(r.cells[index+1]), r.line})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return pairs, nil
}

// isTitle reports whether r is one cell of text, or a sentence where spaces separate.
func (s *sheet) isTitle(r row) bool {
	return !text.IsNumeric(r.cells[0]) && (len(r.cells) == 1 || s.separator == ' ' && len(r.cells) > 2 && commonWidth(s.sample) == 2)
}

// Start is a known answer: a permutation, or else pairs of names.
type Start struct {
	Permutation []int
	Pairs       []Pair
}

// LoadStart reads a .sln file or a table of pairs, for so many items and locations.
func LoadStart(path string, items, locations int) (Start, error) {
	return load(path, func(r *text.Reader) (Start, error) { return readStart(r, items, locations) })
}

func readStart(r *text.Reader, items, locations int) (Start, error) {
	if isZip(r) {
		pairs, err := ReadPairs(r)
		return Start{Pairs: pairs}, err
	}
	path := r.Name()
	pairs, errPairs := ReadPairs(r.Lookahead())
	if ext := text.Ext(path); errPairs == nil && ext != ".sln" && len(pairs) >= min(items, locations) && (items > 2 || ext == ".csv") {
		return Start{Pairs: pairs}, nil
	}
	isDelimited := bytes.ContainsAny(r.Head(sniffBytes), ",;\t")
	solution, err := ReadSolution(r, items)
	switch {
	case err == nil && items == locations:
		return Start{Permutation: solution.Permutation}, nil
	case text.Ext(path) != ".sln" && (errPairs == nil || err != nil && isDelimited):
		return Start{Pairs: pairs}, errPairs
	case items != locations:
		return Start{}, errors.New("a .sln file needs as many items as locations; give pairs or an array instead")
	}
	return Start{}, err
}

// WritePairs writes an answer as two columns of CSV, without the unmatched
// items. A side without labels is written as indices from 0.
func WritePairs(w io.Writer, items, locations []string, permutation []int) error {
	out := bufio.NewWriter(w)
	for item, location := range permutation {
		if location >= 0 {
			_, _ = out.WriteString(pairCell(items, item) + "," + pairCell(locations, location) + "\n") // Flush reports any error.
		}
	}
	return out.Flush()
}

// pairCell quotes more than CSV must, so that no label looks like a comment or another separator.
func pairCell(labels []string, index int) string {
	if labels == nil {
		return strconv.Itoa(index)
	}
	label := labels[index]
	if !text.IsNumeric([]byte(label)) {
		label = inert.Cell(label)
	}
	if strings.ContainsAny(label, "\",;|#% ") {
		return `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
	}
	return label
}
