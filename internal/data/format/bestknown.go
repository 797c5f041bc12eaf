package format

import (
	"errors"
	"io"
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
	nameColumn, valueColumn, width := findBestKnownColumns(s)
	if width == 0 {
		return nil, r.ErrorAt(s.sample[0].line, "expected a header with the columns name and best_known")
	}
	best := BestKnown{}
	var names []string
	for {
		next, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		cells := next.cells
		if len(cells) > width {
			return nil, r.ErrorAt(next.line, "the row has %d cells, expected %d", len(cells), width)
		}
		if len(cells) <= max(nameColumn, valueColumn) || len(cells[valueColumn]) == 0 {
			continue
		}
		name := string(cells[nameColumn])
		if name == "" {
			return nil, r.ErrorAt(next.line, "the row has a value but no name")
		}
		known, err := parseKnown(cells[valueColumn], next.line, &s.numbers)
		if err != nil {
			return nil, r.ErrorAt(next.line, "best_known of %s: %w", text.Quote(name), err)
		}
		if earlier, ok := best[name]; ok && earlier != known {
			return nil, r.ErrorAt(next.line, "%s is listed twice, with different values", text.Quote(name))
		}
		best[name], names = known, append(names, name)
	}
	for _, name := range names {
		if _, taken := best[strings.ToLower(name)]; !taken {
			best[strings.ToLower(name)] = best[name]
		}
	}
	return best, s.numbers.Finish(r)
}

// findBestKnownColumns moves s past its header. The width is 0 if it has none
// and needs one.
func findBestKnownColumns(s *sheet) (name, value, width int) {
	for k, r := range s.sample[:min(len(s.sample), maxTitleLines)] {
		keys := make([]string, len(r.cells))
		for j, cell := range r.cells {
			keys[j] = strings.ReplaceAll(labelKey(string(cell)), " ", "")
		}
		name, value = slices.Index(keys, "name"), slices.Index(keys, "bestknown")
		if name >= 0 && value >= 0 {
			s.served = k + 1
			return name, value, len(keys)
		}
	}
	if first := s.sample[0].cells; len(first) == 2 && text.IsNumeric(first[1]) {
		return 0, 1, 2
	}
	return 0, 0, 0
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
