package format

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// notes are what a layout assumed. They reach the matrix only if that layout is the one used.
type notes []note

type note struct {
	line    int
	text    string
	warning bool
}

func (n *notes) warn(line int, format string, args ...any) {
	*n = append(*n, note{line, fmt.Sprintf(format, args...), true})
}

func (n *notes) assume(format string, args ...any) {
	*n = append(*n, note{text: fmt.Sprintf(format, args...)})
}

func (n notes) addTo(m *Matrix, r *text.Reader) {
	for _, note := range n {
		if note.warning {
			m.warn(r, note.line, "%s", note.text)
		} else {
			m.assume("%s", note.text)
		}
	}
}

// tally counts the rows that share one warning, and remembers the first.
type tally struct {
	count, line int
	example     string
}

func (t *tally) add(line int, example []byte) {
	if t.count++; t.count == 1 {
		t.line, t.example = line, text.Quote(example)
	}
}

// report adds the warning, if any row was counted. format takes the example.
func (t *tally) report(n *notes, format string) {
	if t.count > 0 {
		n.warn(t.line, "%s%s", fmt.Sprintf(format, t.example), andMore(t.count-1, "like it", "like it"))
	}
}

// column is what the cells of one column hold, in a sample.
type column struct {
	numbers, fractions, words int
	cells                     [][]byte // those that are not blank
}

func columnOf(rows []row, c int) column {
	var col column
	for _, r := range rows {
		switch cell := r.cell(c); {
		case isGap(cell):
			continue
		case text.IsNumeric(cell):
			col.numbers++
			if isFraction(cell) {
				col.fractions++
			}
		default:
			col.words++
		}
		col.cells = append(col.cells, r.cell(c))
	}
	return col
}

func (c column) isNumeric() bool { return c.numbers > 0 && c.numbers >= c.words }
func (c column) isText() bool    { return c.words > c.numbers }

// set returns the distinct cells.
func (c column) set() map[string]bool {
	set := make(map[string]bool, len(c.cells))
	for _, cell := range c.cells {
		set[string(cell)] = true
	}
	return set
}

// countIn counts the cells that are in set.
func (c column) countIn(set map[string]bool) (count int) {
	for _, cell := range c.cells {
		if set[string(cell)] {
			count++
		}
	}
	return count
}

// integers returns the cells as whole numbers, or nil if one is not.
func (c column) integers() []int {
	numbers := make([]int, len(c.cells))
	for k, cell := range c.cells {
		var err error
		if numbers[k], err = text.ParseInt(cell); err != nil {
			return nil
		}
	}
	return numbers
}

// counts reports whether the cells are 0, 1, 2... or 1, 2, 3...
func (c column) counts() bool {
	numbers := c.integers()
	for k, number := range numbers {
		if number != numbers[0]+k {
			return false
		}
	}
	return len(numbers) > 1 && (numbers[0] == 0 || numbers[0] == 1)
}

// isFraction reports whether a number has digits other than 0 behind its decimal mark, or a negative exponent.
func isFraction(number []byte) bool {
	if _, err := text.ParseInt(number); err == nil {
		return false
	}
	return slices.ContainsFunc(number[1:], func(c byte) bool { return c == '.' || c == ',' || c == '-' })
}

// isGap reports whether cell stands for no value: it is blank, a dash, or R's NA.
func isGap(cell []byte) bool {
	switch string(cell) {
	case "", " ", "-", "--", "–", "—", "NA":
		return true
	}
	return false
}
