package format

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// headerRules recognise a header wherever it stands among the first rows. Any one of them is enough.
var headerRules = []func(f *facts, r row, below []row) bool{
	(*facts).hasStatedNames,
	(*facts).namesEnds,
	(*facts).namesRows,
	(*facts).numbersColumns,
}

// findHeader parts the sample into titles, a header, a line of sizes, a row of units and the data.
func (f *facts) findHeader() {
	if !f.findKnownHeader() {
		f.first = f.countHeadings()
		f.takeLastHeading()
	}
	if f.first > 0 && f.rows[f.first-1].line != f.header.line && f.isSizeLine(f.rows[f.first-1]) {
		f.size = f.rows[f.first-1]
	}
	for _, r := range f.rows[:f.first] {
		if r.line < f.header.line && countNumeric(r.cells) > 0 && len(r.cells) >= max(3, f.width) {
			f.notes.warn(r.line, "this row has numbers, but stands above the header on line %d and is skipped", f.header.line)
			break
		}
	}
	if f.hasHeader() && f.first+1 < len(f.rows) && f.holdsUnits(f.rows[f.first], f.rows[f.first+1:]) {
		f.first++
	}
	if f.hasHeader() {
		f.width = max(len(f.header.cells), commonWidth(f.rows[f.first:]))
	}
}

func (f *facts) findKnownHeader() bool {
	for k, r := range f.rows[:min(len(f.rows), maxTitleLines)] {
		r, _ = f.s.respaced(r, f.width)
		below := f.rows[k+1:]
		f.first = k // for the rules that ask what stands above
		if slices.ContainsFunc(headerRules, func(rule func(*facts, row, []row) bool) bool { return rule(f, r, below) }) {
			f.header, f.first = f.linedUp(r, below), k+1
			return true
		}
	}
	f.first = 0
	if r := f.s.comments.header; len(r.cells) == f.width && (f.hasStatedNames(r, f.rows) || f.namesEnds(r, f.rows)) {
		f.header = r
	}
	return f.hasHeader()
}

// hasStatedNames reports whether r has all the columns that one of the options gives by name, however unfamiliar.
func (f *facts) hasStatedNames(r row, _ []row) bool {
	return slices.ContainsFunc([]string{f.o.Columns, f.o.SkipColumns, f.o.Labels, f.o.Winner, f.o.EdgeLabel}, func(list string) bool {
		names := slices.DeleteFunc(SplitNames(list), func(name string) bool { return name == NoLabels || text.IsNumeric([]byte(name)) })
		lacks := func(name string) bool { return findColumn(r, name) < 0 }
		// One name may as well be a cell of another file's data.
		isHeader := len(names) > 1 || len(names) == 1 && countNumeric(r.cells) == 0 && len(r.cells) >= f.width-1 && f.first == 0
		return isHeader && !slices.ContainsFunc(names, lacks)
	})
}

func (f *facts) namesEnds(r row, below []row) bool {
	if len(r.cells) < 2 || countCells(r.cells, isWord) < 2 {
		return false
	}
	r = f.linedUp(r, below)
	e := f.namedEnds(r, below)
	// A title may well say "from A to B".
	isTitle := len(below) > 1 && findEnds(columnNames(below[0])).rank == usualEnds && !slices.EqualFunc(r.cells, below[0].cells, bytes.Equal)
	return !isTitle && (e.rank == usualEnds || e.rank != noEnds && countNumeric(r.cells) == 0)
}

// namesRows reports whether r has the names that one column gives to the rows below it.
func (f *facts) namesRows(r row, below []row) bool {
	words := slices.DeleteFunc(slices.Clone(r.cells), func(cell []byte) bool { return !isWord(cell) })
	if len(words) < 2 || len(words) <= countNumeric(r.cells) {
		return false
	}
	var texts []column
	for c := range widest(below) {
		if !columnOf(below[:min(len(below), 4)], c).allNumbers() { // a quick look
			texts = append(texts, columnOf(below, c))
		}
	}
	texts = slices.DeleteFunc(texts, func(col column) bool { return !col.isNames() })
	least := min(3, 1+len(texts)) // The two ends of an edge are often both in one column.
	return slices.ContainsFunc(texts, func(col column) bool {
		return (col.isDistinct() || isCorner(r.cells[0]) && len(texts) == 1) && col.sharedLabels(words) >= least && col.isNamedBy(words)
	})
}

// numbersColumns reports whether r labels the columns with numbers, as in ",1,2,3" or "Task,No,1,2,3,Total".
func (f *facts) numbersColumns(r row, below []row) bool {
	lead, numbers := numberedPart(r.cells)
	if len(below) == 0 || len(numbers.cells) < 2 || len(r.cells) < widest(below)-1 || !numbers.isDistinct() || f.standsInData(r) {
		return false
	}
	for len(below) > 2 && isWord(below[len(below)-1].cells[0]) && !isWord(below[0].cells[0]) {
		below = below[:len(below)-1] // totals and footnotes
	}
	if lead == 0 { // R writes no cell above its row names.
		isShort := r.span == widest(below)-1 && len(below) > 1
		return isShort && startsWith(columnOf(below, 0).cells, numbers.cells) || !isShort && f.countsSquare(numbers, below)
	}
	for c, labels := range columnsOf(below, lead) {
		if labels.allNumbers() && len(labels.set()) == len(below) && f.numbersLabel(r, below, c, labels) {
			return true
		}
	}
	return columnOf(below, lead-1).isText() && f.numbersStandAboveNames(r, below)
}

// numbersStandAboveNames is numbersColumns where the rows have names, so that r could be a row like any other.
func (f *facts) numbersStandAboveNames(r row, below []row) bool {
	lead, numbers := numberedPart(r.cells)
	isYears := numbers.step() > 0 && countCells(numbers.cells, isYear) == len(numbers.cells) && !isYear(below[0].cell(lead))
	isCounted := len(numbers.cells) > 2 && !slices.ContainsFunc(r.cells[1:lead], isGap) && f.countsRows(numbers, below)
	return lead == 1 && isCorner(r.cells[0]) || isYears || isCounted
}

// countsRows reports whether numbers are 0, 1, 2... or 1, 2, 3..., one for each row of a square below them.
func (f *facts) countsRows(numbers column, below []row) bool {
	n := len(numbers.cells)
	return f.o.Square && numbers.counts() && (len(below) == n || !f.s.complete && len(below) < n)
}

// countsSquare is countsRows for a header without a corner, as pandas writes it. A narrow one may be an edge,
// and one above rows that go on beyond the sample may be the distances from the end of a line.
func (f *facts) countsSquare(numbers column, below []row) bool {
	columns := upTo(len(numbers.cells))
	switch {
	case !f.countsRows(numbers, below) || !isFull(below, len(columns)):
		return false
	case len(columns) > narrow:
		return f.s.complete || !startsWith(columnOf(f.rows[f.first:], 0).cells, numbers.cells)
	case f.o.Graph:
		return f.s.separator != ' ' && len(columns) == narrow && (isSymmetric(below, columns) || columnOf(below, 0).fractions > 0)
	}
	return len(columns) < narrow || isHollow(below, columns) || columnOf(below, 0).fractions > 0
}

// standsInData reports whether a row of data, or a header of words, stands above r.
func (f *facts) standsInData(r row) bool {
	if f.first == 0 {
		return false
	}
	above := column{cells: f.rows[f.first-1].cells}
	return len(above.cells) == len(r.cells) && above.isDistinct() || countNumeric(above.cells) > 1 || countNumeric(f.rows[0].cells) > 1
}

// numberedPart returns the numbers between a header's first and last words, and where they start.
func numberedPart(cells [][]byte) (lead int, numbers column) {
	lead = max(0, slices.IndexFunc(cells, text.IsNumeric))
	end := len(cells)
	for end > lead && isWord(cells[end-1]) {
		end--
	}
	if allNumeric(cells[lead:end]) {
		numbers.cells = cells[lead:end]
	}
	return lead, numbers
}

// numbersLabel is numbersColumns where column c has a number of its own for each row. If the cell above
// that column is empty, r could also be the first row of a matrix whose diagonal is empty.
func (f *facts) numbersLabel(r row, below []row, c int, labels column) bool {
	lead, numbers := numberedPart(r.cells)
	isNamed, isWhole := labels.isNamedBy(numbers.cells), numbers.integers() != nil && labels.integers() != nil
	if isWord(r.cells[c]) && !isMark(r.cells[c]) {
		return isNamed || isWhole && lead == 1
	}
	isSorted := isWhole && slices.IsSorted(numbers.integers())
	hasDiagonal := slices.ContainsFunc(upTo(min(len(below), len(numbers.cells))), func(k int) bool {
		return !isGap(below[k].cell(lead+k)) && !isMark(below[k].cell(lead+k))
	})
	switch {
	case c != lead-1:
	case hasDiagonal:
		return isNamed || isSorted && c == 0
	case !isWhole || bytes.ContainsAny(bytes.Join(numbers.cells, nil), ".,"):
	case isSorted && slices.IsSorted(labels.integers()) && (c == 0 || isNamed && numbers.counts()):
		f.notes.warn(r.line, "the numbers of this row and of column %d are taken as labels; if they are entries, write 0 on the diagonal", c+1)
		return true
	case c == 0 && isNamed:
		f.notes.warn(r.line, "the first row and column are taken as entries; if they are labels, write a word in the corner")
	}
	return false
}

func startsWith(a, b [][]byte) bool {
	n := min(len(a), len(b))
	return slices.EqualFunc(a[:n], b[:n], bytes.Equal)
}

func isYear(cell []byte) bool {
	year, _ := strconv.Atoi(string(cell))
	return year >= 1800 && year <= 2100
}

// isCorner recognises what stands above a column of row labels.
func isCorner(cell []byte) bool {
	word := strings.ToLower(string(cell))
	return isBlank(cell) || strings.ContainsAny(word, `/\`) && !hasDigit(cell) || slices.Contains(cornerWords, word)
}

// linedUp returns a header with an empty cell in front, if it lacks one above the row names as R's do.
func (f *facts) linedUp(r row, below []row) row {
	if len(below) == 0 || len(r.cells) < 2 || isBlank(r.cells[0]) {
		return r
	}
	names, second := columnOf(below, 0), columnOf(below, 1)
	isShort := r.span == len(r.cells) && (len(r.cells) == commonWidth(below)-1 || len(r.cells) == widest(below)-1)
	isNamed := names.isText() && !second.isText() && !isEdgeHeader(r)
	var lacks bool
	switch {
	case isNamed && names.set()[string(r.cells[0])]:
		lacks = !slices.ContainsFunc(r.cells[1:], func(cell []byte) bool { return bytes.Equal(cell, r.cells[0]) })
	case !isShort || !names.isDistinct():
	case names.isText():
		lacks = isNamed && !isCorner(r.cells[0])
	default:
		isWide := len(below) <= len(r.cells) && (f.s.separator != ' ' || allNumeric(r.cells)) && !isEdgeHeader(r)
		lacks = names.counts() || names.integers() != nil && (columnOf(below, 2).isText() || isWide)
	}
	if lacks {
		r.cells, r.span = slices.Concat([][]byte{nil}, r.cells), r.span+1
	}
	return r
}

// holdsUnits reports whether r, below the header, is no data: units, types, or the rule of a Markdown table.
func (f *facts) holdsUnits(r row, below []row) bool {
	all, first := bytes.Join(r.cells, nil), r.cells[0]
	if len(bytes.Trim(all, "-: ")) == 0 && len(all) > 0 && (f.s.separator == '|' || len(all) > 2*len(r.cells)) {
		return true
	}
	isLabel := isFilled(first) && (findColumn(f.header, string(first)) > 0 || recurs(r, below, 0, 1))
	if isLabel || countNumeric(r.cells) > 0 || isFilled(first) && slices.ContainsFunc(r.cells, isMissingValue) {
		return false
	}
	units := wordsAboveNumbers(r, columnsOf(below[:min(len(below), maxTitleLines)], len(r.cells)))
	switch {
	case isBlank(first) && (columnOf(below, 0).isText() || isEdgeHeader(f.header) && isBlank(r.cell(1))),
		units > 0 && (isBlank(first) || first[0] == '(' || first[0] == '['):
		f.notes.assume("line %d holds units", r.line)
	case len(r.cells) == 1 && (isCorner(first) || isSourceWord(first)):
		f.notes.assume("line %d names the labels", r.line) // as pandas does above a pivot table
	case units > 1:
		f.notes.warn(r.line, "this row has text where the others have numbers, and is skipped as units")
	default:
		return false
	}
	return true
}

// wordsAboveNumbers counts the words of r in columns that hold nothing but numbers, dates or times.
func wordsAboveNumbers(r row, columns []column) (count int) {
	for c, col := range columns {
		if cell := r.cell(c); isWord(cell) && !isMark(cell) {
			count += oneIf(col.allNumbers() || col.isClocks() && !isClock(cell) || col.isDates() && !hasDigit(cell))
		}
	}
	return count
}
