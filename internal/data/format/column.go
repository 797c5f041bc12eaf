package format

import (
	"bytes"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/permopt/permopt/internal/base/text"
)

// calendarDate matches 2024-03-01, 1/3/2024 and 01.03.24, with or without a time behind them.
var calendarDate = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d)([ T]\d.*)?$`)

// column is what the cells of one column hold, in a sample.
type column struct {
	cells          [][]byte // those that are no gaps
	numbers, words int
	fractions      int // of the numbers
	marks, spelt   int // of the words: x and the like, and those that spell a number, as True and 0:06:30 do
}

func columnOf(rows []row, c int) (col column) {
	if len(rows) > 0 && len(rows[len(rows)/2].cell(c)) > 0 { // The column is probably full.
		col.cells = make([][]byte, 0, len(rows))
	}
	for k := range rows {
		if cell := rows[k].cell(c); len(cell) > 0 {
			col.add(cell)
		}
	}
	return col
}

func columnsOf(rows []row, count int) []column {
	columns := make([]column, count)
	for c := range columns {
		columns[c] = columnOf(rows, c)
	}
	return columns
}

func (c *column) add(cell []byte) {
	switch {
	case isGap(cell):
		return
	case text.IsNumeric(cell):
		c.numbers++
		c.fractions += oneIf(isFraction(cell))
	default:
		c.words++
		c.marks += oneIf(isMark(cell))
		c.spelt += oneIf(isClock(cell) || isTruth(cell))
	}
	c.cells = append(c.cells, cell)
}

func (c column) isNumeric() bool  { return c.numbers > 0 && c.numbers >= c.words }
func (c column) allNumbers() bool { return c.numbers > 0 && c.words == 0 }
func (c column) isText() bool     { return c.words > c.numbers }
func (c column) isSpelt() bool    { return c.spelt > 0 && c.spelt == c.words }
func (c column) isDates() bool    { return c.words > 0 && c.all(calendarDate.Match) }
func (c column) isDistinct() bool { return len(c.cells) > 0 && len(c.set()) == len(c.cells) }

// isNames is isText for a column whose words cannot be the entries of a matrix.
func (c column) isNames() bool { return c.words-c.marks-c.spelt > c.numbers }

// all reports whether there are cells, and each passes the test.
func (c column) all(test func([]byte) bool) bool {
	return len(c.cells) > 0 && !slices.ContainsFunc(c.cells, func(cell []byte) bool { return !test(cell) })
}

// set returns the distinct cells.
func (c column) set() map[string]bool {
	set := make(map[string]bool, len(c.cells))
	for _, cell := range c.cells {
		set[string(cell)] = true
	}
	return set
}

// countIn counts the cells that one of two other columns has too.
func (c column) countIn(first, second column) int {
	set := column{cells: slices.Concat(first.cells, second.cells)}.set()
	return countCells(c.cells, func(cell []byte) bool { return set[string(cell)] })
}

func (c column) meets(other column) bool { return c.countIn(other, column{}) > 0 }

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

// step returns the amount by which whole numbers rise or fall from each cell to the next, or 0 if there is none.
func (c column) step() int {
	numbers := c.integers()
	if len(numbers) < 2 || slices.ContainsFunc(upTo(len(numbers)), func(k int) bool { return numbers[k] != numbers[0]+k*(numbers[1]-numbers[0]) }) {
		return 0
	}
	return numbers[1] - numbers[0]
}

// counts reports whether the cells are 0, 1, 2... or 1, 2, 3...
func (c column) counts() bool { return c.step() == 1 && slices.Contains([]int{0, 1}, c.integers()[0]) }

// isFraction reports whether a number has digits other than 0 behind its decimal mark, or an exponent that leaves some.
func isFraction(number []byte) bool {
	isBehindMark, hasDigits := false, false
	for _, c := range number {
		if c|0x20 == 'e' || c|0x20 == 'd' {
			_, err := text.ParseInt(number)
			return err != nil
		}
		hasDigits = hasDigits || isBehindMark && c != '0'
		isBehindMark = isBehindMark || c == '.' || c == ','
	}
	return hasDigits
}

// isGap reports whether cell stands for no value: it is blank, a dash, or R's NA.
func isGap(cell []byte) bool {
	switch string(cell) {
	case "", " ", "-", "--", "–", "—", "NA":
		return true
	}
	return false
}

// isTruth recognises what pandas, R and spreadsheets write for true and false.
func isTruth(cell []byte) bool {
	switch string(cell) {
	case "True", "TRUE", "true", "Yes", "YES", "yes", "False", "FALSE", "false", "No", "NO", "no":
		return true
	}
	return false
}

func isTrue(cell []byte) bool { return isTruth(cell) && bytes.IndexAny(cell, "TtYy") == 0 }

func isClock(cell []byte) bool {
	_, ok := text.ParseClock(cell)
	return ok
}

// isMark recognises what people put in a cell to say yes, or to cross out the diagonal.
func isMark(cell []byte) bool {
	return utf8.RuneCount(cell) == 1 && bytes.ContainsAny(cell, "xX×✓✔•●■")
}

func isWord(cell []byte) bool { return !isGap(cell) && !text.IsNumeric(cell) }

func countCells(cells [][]byte, test func([]byte) bool) (count int) {
	for _, cell := range cells {
		count += oneIf(test(cell))
	}
	return count
}

func countNumeric(cells [][]byte) int { return countCells(cells, text.IsNumeric) }
func allNumeric(cells [][]byte) bool  { return countNumeric(cells) == len(cells) }

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
