package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// Known is a best-known objective.
type Known struct {
	Value float64
	Int   int64 // the exact value, if IsInt
	IsInt bool
}

// BestKnown maps the names of instances to their best-known objectives.
type BestKnown map[string]Known

// Lookup finds name as it is spelt, or else in lower case.
func (b BestKnown) Lookup(name string) (Known, bool) {
	known, ok := b[name]
	if !ok {
		known, ok = b[strings.ToLower(name)]
	}
	return known, ok
}

// LoadBestKnown reads the table at path.
func LoadBestKnown(path string) (BestKnown, error) { return load(path, ReadBestKnown) }

// ReadBestKnown reads a table with the columns name and best_known, among any
// others. A table of just two columns needs no header. A row with an empty
// value is skipped.
func ReadBestKnown(r *text.Reader) (BestKnown, error) { return readAnySheet(r, bestKnownIn) }

func bestKnownIn(s *sheet) (BestKnown, error) {
	r := s.r
	first, nameColumn, valueColumn, width := findBestKnownColumns(s)
	if width == 0 {
		return nil, r.ErrorAt(s.sample[0].line, "expected a header with the columns name and best_known")
	}
	best := BestKnown{}
	var names []string
	err := s.each(first, func(next row) error {
		name := string(next.cell(nameColumn))
		switch {
		case len(next.cells) > width:
			return fmt.Errorf("the row has %d cells, expected %d", len(next.cells), width)
		case len(next.cells) <= nameColumn || len(next.cell(valueColumn)) == 0:
			return nil
		case name == "":
			return errors.New("the row has a value but no name")
		}
		known, err := parseKnown(next.cells[valueColumn], next.line, &s.numbers)
		if err != nil {
			return fmt.Errorf("best_known of %s: %w", text.Quote(name), err)
		}
		if earlier, ok := best[name]; ok && earlier != known {
			return fmt.Errorf("%s is listed twice, with different values", text.Quote(name))
		}
		best[name], names = known, append(names, name)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if _, taken := best[strings.ToLower(name)]; !taken {
			best[strings.ToLower(name)] = best[name]
		}
	}
	return best, s.numbers.Finish(r)
}

// findBestKnownColumns also returns the first row of data. The width is 0 if s has no header and needs one.
func findBestKnownColumns(s *sheet) (first, name, value, width int) {
	for k, r := range s.sample[:min(len(s.sample), maxTitleLines)] {
		keys := make([]string, len(r.cells))
		for j, cell := range r.cells {
			keys[j] = strings.ReplaceAll(labelKey(string(cell)), " ", "")
		}
		name, value = slices.Index(keys, "name"), slices.Index(keys, "bestknown")
		if name >= 0 && value >= 0 {
			return k + 1, name, value, len(keys)
		}
	}
	if cells := s.sample[0].cells; len(cells) == 2 && text.IsNumeric(cells[1]) {
		return 0, 0, 1, 2
	}
	return 0, 0, 0, 0
}

func parseKnown(cell []byte, line int, numbers *text.Numbers) (Known, error) {
	if exact, err := strconv.ParseInt(string(cell), 10, 64); err == nil {
		return Known{Value: float64(exact), Int: exact, IsInt: true}, nil
	}
	v, err := numbers.Parse(cell, line)
	if v == math.Trunc(v) && math.Abs(v) < 1<<63 {
		return Known{Value: v, Int: int64(v), IsInt: true}, err
	}
	return Known{Value: v}, err
}
