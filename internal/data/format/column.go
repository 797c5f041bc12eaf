package format

import (
	"regexp"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// calendarDate matches 2024-03-01, 1/3/2024 and 01.03.24, with or without a time behind them.
var calendarDate = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d)([ T]\d.*)?$`)

// column is what the cells of one column hold, in a sample.
type column struct {
	cells          [][]byte // those that are no gaps
	numbers, words int
	fractions      int // of the numbers
	marks, clocks  int // of the words: x and the like, and times such as 0:06:30
}

func columnOf(rows []row, c int) column {
	col := column{cells: make([][]byte, 0, len(rows))}
	for _, r := range rows {
		cell := r.cell(c)
		if isGap(cell) {
			continue
		}
		col.cells = append(col.cells, cell)
		if text.IsNumeric(cell) {
			col.numbers++
			col.fractions += oneIf(isFraction(cell))
		} else {
			col.words++
			col.marks += oneIf(isMark(cell))
			col.clocks += oneIf(isClock(cell))
		}
	}
	return col
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (c column) isNumeric() bool  { return c.numbers > 0 && c.numbers >= c.words }
func (c column) allNumbers() bool { return c.numbers > 0 && c.words == 0 }
func (c column) isText() bool     { return c.words > c.numbers }
func (c column) isClocks() bool   { return c.clocks > 0 && c.clocks == c.words }

// isNames is isText for a column of a matrix, whose entries may be marks or times too.
func (c column) isNames() bool { return c.words-c.marks-c.clocks > c.numbers }

func (c column) isDates() bool {
	return c.words > 0 && !slices.ContainsFunc(c.cells, func(cell []byte) bool { return !calendarDate.Match(cell) })
}

// isEpochs reports whether the cells are as large as seconds since 1970, and so above most weights.
func (c column) isEpochs() bool {
	return c.isNumeric() && !slices.ContainsFunc(c.cells, func(cell []byte) bool {
		v, err := text.ParseNumber(cell)
		return err != nil || v < 100_000_000
	})
}

// set returns the distinct cells.
func (c column) set() map[string]bool {
	set := make(map[string]bool, len(c.cells))
	for _, cell := range c.cells {
		set[string(cell)] = true
	}
	return set
}

func (c column) isDistinct() bool { return len(c.cells) > 0 && len(c.set()) == len(c.cells) }

// countIn counts the cells that one of the other columns has too.
func (c column) countIn(others ...column) (count int) {
	var all column
	for _, other := range others {
		all.cells = append(all.cells, other.cells...)
	}
	set := all.set()
	for _, cell := range c.cells {
		count += oneIf(set[string(cell)])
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

// step returns the amount by which whole numbers rise from each cell to the next, or 0 if there is none.
func (c column) step() int {
	numbers := c.integers()
	if len(numbers) < 2 {
		return 0
	}
	step := numbers[1] - numbers[0]
	for k, number := range numbers {
		if number != numbers[0]+k*step {
			return 0
		}
	}
	return step
}

// counts reports whether the cells are 0, 1, 2... or 1, 2, 3...
func (c column) counts() bool {
	if c.step() != 1 {
		return false
	}
	first, _ := text.ParseInt(c.cells[0]) // step has read it
	return first == 0 || first == 1
}

// sharedLabels counts the distinct cells of a column that are in the header too.
func (c column) sharedLabels(header [][]byte) (shared int) {
	keys := c.looseKeys()
	for _, label := range header {
		if key := LooseKey(string(label)); keys[key] && len(label) > 0 {
			delete(keys, key)
			shared++
		}
	}
	return shared
}

func (c column) looseKeys() map[string]bool {
	keys := make(map[string]bool, len(c.cells))
	for _, cell := range c.cells {
		keys[LooseKey(string(cell))] = true
	}
	return keys
}

// isNamedBy reports whether the header has half of the column's cells, or the column half of the header's.
func (c column) isNamedBy(header [][]byte) bool {
	shared := c.sharedLabels(header)
	return shared > 0 && 2*shared >= min(len(header), len(c.cells))
}

// isFraction reports whether a number has digits other than 0 behind its decimal mark, or a negative exponent.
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

func isWord(cell []byte) bool { return !isGap(cell) && !text.IsNumeric(cell) }

// isMark recognises what people put in a cell to say yes, or to cross out the diagonal.
func isMark(cell []byte) bool {
	switch string(cell) {
	case "x", "X", "×", "✓", "✔", "•", "●", "■":
		return true
	}
	return false
}

func isClock(cell []byte) bool {
	_, ok := text.ParseClock(cell)
	return ok
}

func countCells(cells [][]byte, test func([]byte) bool) (count int) {
	for _, cell := range cells {
		count += oneIf(test(cell))
	}
	return count
}

func countNumeric(cells [][]byte) int { return countCells(cells, text.IsNumeric) }
func allNumeric(cells [][]byte) bool  { return countNumeric(cells) == len(cells) }
