package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// divideByShape is findHeader for unfamiliar names. Of the last rows above the data that are as wide
// as it, the header is the one that says most: a row of units or of groups repeats itself, or has brackets.
func (f *facts) divideByShape() {
	f.width = max(1, usualWidth(f.sample))
	first, header, most := f.countHeadings(), row{}, 0
	for k := max(0, first-3); k < first; k++ {
		r := f.linedUp(f.sample[k], f.sample[first:])
		isPadded := r.span >= f.width || isBlank(r.cells[0]) || f.separator == 0 && countNumeric(r.cells) == 0
		fits := len(r.cells) == f.width || f.separator != ' ' && len(r.cells) >= f.width-1 && isPadded
		names := column{cells: slices.DeleteFunc(slices.Clone(r.cells[min(1, f.width-1):]), isBracketed)}
		switch said := len(names.set()); {
		case f.isSizeLine(f.sample[k]):
			f.size = f.sample[k]
		case isFootnote(r) && widest(f.sample) > 1:
			if k > 0 && header.line == f.sample[k-1].line && isBlank(header.cells[0]) {
				first = k // Below an empty corner, a name alone is a row without entries.
			}
		case fits && said >= most:
			header, most = r, said
		}
	}
	f.divide(header, first)
}

// countHeadings counts the rows above the data by their shape alone: titles, a header, a line of sizes.
func (f *facts) countHeadings() (count int) {
	rows := withoutFootnotes(f.sample)
	titles := max(0, slices.IndexFunc(rows, func(r row) bool { return !isFootnote(r) }))
	lower := rows[min(len(rows)-1, (titles+len(rows)+1)/2):] // so as to pass the other headings
	profile := columnsOf(lower[:min(len(lower), 2*maxTitleLines)], max(2, f.width))
	for k, r := range rows[:min(len(rows)-1, maxTitleLines)] {
		switch {
		case f.isHeading(r, rows[k+1:], profile):
			if k == count || len(r.cells) >= f.width && countNumeric(r.cells) == 0 && wordsAboveNumbers(r, profile) > 0 {
				count = k + 1
			}
		case countCells(r.cells, isFilled) >= f.width || !isWord(r.cells[0]):
			return count
		}
	}
	return count
}

// isHeading reports whether r is unlike the rows below it, whose columns are given. A row that is
// only a little unlike them is data, so that its fault is reported.
func (f *facts) isHeading(r row, below []row, columns []column) bool {
	numbers, words, listsNames := countNumeric(r.cells), countCells(r.cells, isWord), columns[1].isNames()
	switch {
	case f.isSizeLine(r):
		return len(r.cells) != 2 || !listsNames
	case isPandasHeader(r):
		return len(r.cells) == f.width && listsNames
	case r.leadingEmpty() > 1 && (listsNames || len(below) >= narrow && f.width == narrow):
		return true // pandas gives no names to the levels of an index.
	case words == 0, listsNames && recurs(r, below, 0, 1):
		return false
	case numbers > 0:
		isShort := r.span < f.width && numbers == 1 || f.separator == ' ' && len(r.cells) > f.width && words > numbers
		return isWord(r.cells[0]) && isShort || wordsAboveNumbers(r, columns) > numbers
	case isBlank(r.cells[0]):
		return true
	case listsNames && f.isFaultyEdge(r, below[0]):
		return false
	}
	return len(r.cells) != f.width || wordsAboveNumbers(r, columns) > 0 || hasAttributes(below[0]) && !hasAttributes(r) || isGenericHeader(r, below)
}

// isSizeLine reports whether r is "n", "n m" or "n n m", and too short or long for a row of the data.
func (f *facts) isSizeLine(r row) bool {
	if _, ok := parseCounts(r); !ok || len(r.cells) == f.width {
		return false
	}
	hasGaps := func(r row) bool { return len(r.cells) != f.width || slices.ContainsFunc(r.cells, isGap) }
	switch {
	case r.span > len(r.cells) && slices.ContainsFunc(f.sample[len(f.sample)/2:], hasGaps): // It may be a row with empty cells too.
		return false
	case len(r.cells) == 2:
		return f.width > narrow || f.separator == ' ' && !slices.ContainsFunc(f.sample, hasAttributes)
	}
	return len(r.cells) == 1 || f.width == 2
}

// isFaultyEdge reports whether r, which has no number, is an edge with a bad or missing weight.
func (f *facts) isFaultyEdge(r, next row) bool {
	isDelimited := f.separator != ' '
	if len(r.cells) == 2 {
		return isDelimited && next.line == r.line+1 && (text.IsNumeric(next.cell(2)) || hasAttributes(next)) && !nameOf(r.cells[0]).isAnonymous()
	}
	return isMissingValue(r.cell(2)) || isDelimited && len(r.cells) == f.width && amount.Match(r.cell(2))
}

func hasDigit(cell []byte) bool { return bytes.ContainsAny(cell, "0123456789") }

// isGenericHeader recognises "V1,V2", "id,foo,bar" and "Regulator,Gene", above vertices that are not called so.
func isGenericHeader(r row, below []row) bool {
	first := nameOf(r.cells[0])
	isKind := func(name []byte) bool {
		words := nameOf(name)
		return len(words) > 0 && slices.Contains(vertexWords, words[len(words)-1])
	}
	isPlaceholder := func(name []byte) bool { return bytes.HasPrefix(name, r.cells[0][:1]) && nameOf(name).isAnonymous() }
	setsApart := func(test func([]byte) bool) bool {
		return test(r.cell(0)) && test(r.cell(1)) && !anyEnd(below, 0, 1, test)
	}
	isIndex := len(r.cells) > 2 && first.isIndex() && hasAny(first, []string{"id", "index", "edge"})
	return isIndex || setsApart(isKind) || slices.Contains(first, "1") && setsApart(isPlaceholder)
}

// isPandasHeader reports whether r is 0, 1, 2..., perhaps behind an empty cell.
func isPandasHeader(r row) bool {
	numbers := column{cells: r.cells[min(len(r.cells), oneIf(isBlank(r.cell(0)))):]}
	return numbers.counts() && string(numbers.cells[0]) == "0"
}

func isEdgeHeader(r row) bool {
	return len(r.cells) <= sampleRows && findEnds(columnNames(r)).rank != noEnds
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
