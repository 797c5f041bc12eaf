package format

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

// countHeadings counts the rows above the data by their shape alone: titles, an unfamiliar header, a line of sizes.
func (f *facts) countHeadings() (count int) {
	titles := max(0, slices.IndexFunc(f.rows, func(r row) bool { return !isFootnote(r) }))
	lower := f.rows[(titles+len(f.rows))/2:] // so as to pass the other headings
	profile := columnsOf(lower[:min(len(lower), 2*maxTitleLines)], max(2, f.width))
	for k, r := range f.rows[:min(len(f.rows)-1, maxTitleLines)] {
		isFull := len(r.cells) >= f.width
		switch {
		case f.isHeading(r, f.rows[k+1:], profile):
			if k == count || isFull && countNumeric(r.cells) == 0 && wordsAboveNumbers(r, profile) > 0 {
				count = k + 1
			}
		case isFull || !isWord(r.cells[0]):
			return count
		}
	}
	return count
}

// isHeading reports whether r is unlike the rows below it, whose columns are given. A row that is
// only a little unlike them is data, so that its fault is reported.
func (f *facts) isHeading(r row, below []row, columns []column) bool {
	numbers, words := countNumeric(r.cells), countCells(r.cells, isWord)
	listsNames := columns[1].isText()
	switch {
	case f.isSizeLine(r):
		return len(r.cells) != 2 || !listsNames
	case isPandasHeader(r):
		return len(r.cells) == f.width && listsNames
	case listsNames && r.leadingEmpty() > 1: // pandas gives no names to the levels of an index.
		return true
	case words == 0, listsNames && recurs(r, below, 0, 1):
		return false
	case numbers > 0:
		isShort := r.span < f.width && numbers == 1 || f.s.separator == ' ' && len(r.cells) > f.width && words > numbers
		return isWord(r.cells[0]) && isShort || wordsAboveNumbers(r, columns) > numbers
	case isBlank(r.cells[0]):
		return true
	case listsNames && f.isFaultyEdge(r, below[0]):
		return false
	}
	return len(r.cells) != f.width || wordsAboveNumbers(r, columns) > 0 || hasAttributes(below[0]) && !hasAttributes(r) || isGenericHeader(r, below)
}

func isFull(rows []row, width int) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) != width || slices.ContainsFunc(r.cells, isGap) })
}

// isSizeLine reports whether r is "n", "n m" or "n n m", and too short or long for a row of the data.
func (f *facts) isSizeLine(r row) bool {
	if _, ok := parseCounts(r); !ok || len(r.cells) == f.width || f.isBareSquare() {
		return false
	}
	switch len(r.cells) {
	case 1: // Separators behind it may stand for the empty cells of a triangle.
		return r.span == 1 || isFull(f.rows[len(f.rows)/2:], f.width)
	case 2:
		return f.width > 3 || f.s.separator == ' ' && !slices.ContainsFunc(f.rows, hasAttributes)
	}
	return f.width == 2
}

// isBareSquare reports whether the sheet is a square of numbers and empty cells, with more of those than a corner.
func (f *facts) isBareSquare() bool {
	s := f.s
	n, filled := s.margin+f.rows[0].span, 0
	if !s.complete || len(f.rows)+len(s.emptyRows) != n {
		return false
	}
	for _, r := range f.rows {
		if r.indent+r.span != n || slices.ContainsFunc(r.cells, isWord) {
			return false
		}
		filled += countNumeric(r.cells)
	}
	isPadded := len(f.rows) > 1 && filled == len(f.rows)*widest(f.rows) // a full table amid separators
	return filled > 0 && filled < n*n-1 && !isPadded
}

// isFaultyEdge reports whether r, which has no number, is an edge with a bad or missing weight.
func (f *facts) isFaultyEdge(r, next row) bool {
	isDelimited, weight := f.s.separator != ' ', r.cell(2)
	switch {
	case f.width < 3 || len(r.cells) < 2:
		return false
	case len(r.cells) == 2:
		return isDelimited && next.line == r.line+1 && (text.IsNumeric(next.cell(2)) || hasAttributes(next)) && !nameOf(r.cells[0]).isAnonymous()
	}
	return isMissingValue(weight) || isDelimited && len(r.cells) == f.width && startsWithAmount(weight)
}

func hasDigit(cell []byte) bool { return bytes.ContainsAny(cell, "0123456789") }

// isGenericHeader recognises "V1,V2", "id,foo,bar" and "Regulator,Gene", above vertices that are not called so.
func isGenericHeader(r row, below []row) bool {
	names := columnNames(r)
	if len(names) < 2 {
		return false
	}
	isKind := func(name []byte) bool {
		words := nameOf(name)
		return len(words) > 0 && slices.Contains(vertexWords, words[len(words)-1])
	}
	isPlaceholder := func(name []byte) bool { return bytes.HasPrefix(name, r.cells[0][:1]) && nameOf(name).isAnonymous() }
	switch {
	case countCells(r.cells[:2], isPlaceholder) == 2 && slices.Contains(names[0], "1"):
		return !anyEnd(below, 0, 1, isPlaceholder)
	case len(names) > 2 && names[0].isIndex() && hasAny(names[0], []string{"id", "index", "edge"}):
		return true
	}
	return isKind(r.cells[0]) && isKind(r.cells[1]) && !anyEnd(below, 0, 1, isKind)
}

// isPandasHeader reports whether r is 0, 1, 2..., perhaps behind an empty cell.
func isPandasHeader(r row) bool {
	cells := r.cells
	if len(cells) > 0 && isBlank(cells[0]) {
		cells = cells[1:]
	}
	for k, cell := range cells {
		if string(cell) != strconv.Itoa(k) {
			return false
		}
	}
	return len(cells) > 1
}

// takeLastHeading makes the last row above the data the header, or the one above a row of units, if it is as wide as the data.
func (f *facts) takeLastHeading() {
	k := f.first
	for k > 0 && isFootnote(f.rows[k-1]) {
		k--
	}
	if k > 0 && isBlank(f.rows[k-1].cells[0]) && len(f.rows[k-1].cells) >= f.width {
		f.first = k // Below an empty corner, a name alone is a row without entries.
	}
	for k := f.first - 1; k >= max(0, f.first-2); k-- {
		r := f.linedUp(f.rows[k], f.rows[f.first:])
		fits := len(r.cells) == f.width
		if f.s.separator != ' ' {
			fits = len(r.cells) >= f.width || len(r.cells) == f.width-1 && len(r.cells) > 1 && (r.span >= f.width || isBlank(r.cells[0]))
		}
		isTitle := len(r.cells) == 1 && widest(f.rows) > 1
		if fits && !isTitle && !f.isSizeLine(f.rows[k]) && (!f.hasHeader() || f.looksLikeUnits(f.header, r)) {
			f.header = r
		}
	}
}

// looksLikeUnits reports whether r, below another full row, repeats itself, has brackets or leaves cells empty.
func (f *facts) looksLikeUnits(r, above row) bool {
	filled := column{cells: slices.DeleteFunc(slices.Clone(r.cells), isBlank)}
	isUnits := !filled.isDistinct() || isBlank(r.cell(1)) || countCells(r.cells[1:], isFilled) < countCells(above.cells[1:], isFilled) ||
		bytes.IndexAny(r.cells[len(r.cells)-1], "([") == 0
	if isUnits {
		f.notes.assume("line %d holds units", r.line)
	}
	return isUnits
}

// recurs reports whether one of two cells of r is in one of those columns below it. A repeat of all of r is not.
func recurs(r row, below []row, source, target int) bool {
	others := slices.DeleteFunc(slices.Clone(below), func(other row) bool { return slices.EqualFunc(r.cells, other.cells, bytes.Equal) })
	return anyEnd(others, source, target, func(name []byte) bool {
		return len(name) > 0 && (bytes.Equal(name, r.cell(source)) || bytes.Equal(name, r.cell(target)))
	})
}

func anyEnd(rows []row, source, target int, test func(name []byte) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool {
		return len(r.cells) > max(source, target) && (test(r.cells[source]) || test(r.cells[target]))
	})
}
