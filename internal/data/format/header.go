package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// findHeader parts the sample into titles, a header, a line of sizes, rows of units and the data.
func (f *facts) findHeader() {
	const mostUnitRows = 2
	if !f.findKnownHeader() {
		f.divideByShape()
	}
	for range mostUnitRows {
		if f.hasHeader() && len(f.body) > 1 && f.startsWithUnits() {
			f.divide(f.header, f.first+1)
		}
	}
	for _, r := range f.sample[:f.first] {
		if r.line < f.top() {
			f.unused = append(f.unused, r.line)
		}
		if r.line < f.header.line && countNumeric(r.cells) > 0 && len(r.cells) >= max(3, f.width) {
			f.tally(r.line, r.cells[r.leadingEmpty()], "the row %s has numbers, but stands above the header and is skipped")
		}
	}
}

// findKnownHeader tries the rows above the data in turn, and then the last comment there.
func (f *facts) findKnownHeader() bool {
	width, passed := usualWidth(f.sample), 0
	for k, r := range f.sample[:min(len(f.sample), maxTitleLines)] {
		if passed > 1 || hasAttributes(r) {
			break
		}
		spaced, _ := f.respaced(r, width)
		if f.tryHeader(spaced, k, passed == 0) {
			return true
		}
		passed += oneIf(len(r.cells) >= width && (countNumeric(r.cells) > 1 || recurs(r, f.sample[k+1:], 0, 1)))
	}
	if r := f.comments.header; len(r.cells) == width && width > 0 {
		f.divide(r, 0)
		return f.hasGivenNames(r, 0) || f.namesEnds() && f.o.Format != Table && !f.mayNameItems()
	}
	return false
}

// tryHeader works out the facts under r, row k of the sample, and reports whether r then names the given columns, the ends of
// the edges, the places on ballots, or the rows. Numbers can do so only above all data, and not right below a header of words.
func (f *facts) tryHeader(r row, k int, isAboveData bool) bool {
	words, above := countCells(r.cells, isWord), column{cells: f.sample[max(0, k-1)].cells}
	_, numbers := numberedPart(r.cells)
	followsHeader := k > 0 && len(above.cells) == len(r.cells) && above.isDistinct() && !(len(numbers.cells) > 1 && numbers.all(isYear))
	isCounted := slices.Equal(above.integers(), []int{r.span}) // as the first row of a square, by a line with its size
	mayNumber := isAboveData && !followsHeader && !isCounted && numbers.isDistinct()
	if !mayNumber && !f.hasGivenNames(r, k) && (words < 2 || k > 0 && !f.mayName(r, f.sample[k+1:])) {
		return false
	}
	f.divide(f.linedUp(r, f.sample[k+1:]), k+1)
	isNamed := f.hasGivenNames(r, k) || f.namesEnds() || fitBallots(f).evidence > possible
	isWords := countNumeric(r.cells) == 0 || words > countNumeric(r.cells) && isAboveData && len(f.body) > 1
	return isNamed || f.grid.labelled && isWords || mayNumber && f.numbersColumns()
}

// mayName is a quick look at whether r could name ends, places or rows. A row of a list has words only where the others have names.
func (f *facts) mayName(r row, below []row) bool {
	isOdd := func(c int) bool { return isWord(r.cells[c]) && !columnOf(below[:min(len(below), 4)], c).isNames() }
	return f.o.Ranking || slices.ContainsFunc(upTo(len(r.cells)), isOdd) || isEdgeHeader(r)
}

// hasGivenNames reports whether r, row k of the sample, has all the columns that one of the options gives by name.
func (f *facts) hasGivenNames(r row, k int) bool {
	return slices.ContainsFunc([]string{f.o.Columns, f.o.SkipColumns, f.o.Labels, f.o.Winner, f.o.EdgeLabel}, func(list string) bool {
		names := slices.DeleteFunc(SplitNames(list), func(name string) bool { return name == NoLabels || text.IsNumeric([]byte(name)) })
		// One name may as well be a cell of another file's data.
		isHeader := len(names) > 1 || len(names) == 1 && k == 0 && countNumeric(r.cells) == 0 && len(r.cells) >= usualWidth(f.sample)-1
		return isHeader && !slices.ContainsFunc(names, func(name string) bool { return findColumn(r, name) < 0 })
	})
}

// namesEnds reports whether the header names the ends of edges. A title may well say "from A to B", and pandas calls a series 0.
func (f *facts) namesEnds() bool {
	cells := f.header.cells
	isTitle := len(f.body) > 1 && findEnds(columnNames(f.body[0])).rank == usualEnds && !slices.EqualFunc(cells, f.body[0].cells, bytes.Equal)
	hasNumbers := countNumeric(cells) > oneIf(string(cells[len(cells)-1]) == "0")
	return !isTitle && (f.ends.rank == usualEnds || f.ends.rank != noEnds && !hasNumbers)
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

// numbersColumns reports whether a header such as ",1,2,3" or "Task,No,1,2,3,Total" is one, and no row like the others.
func (f *facts) numbersColumns() bool {
	const decade = 10
	g := &f.grid
	lead, numbers := numberedPart(f.header.cells)
	labels, n, step := f.column(g.label), len(numbers.cells), numbers.step()
	isYears := numbers.all(isYear) && (n == 1 || 0 < step && step <= decade) && !slices.ContainsFunc(f.column(lead).cells, isYear)
	countsRows := f.o.Square && numbers.counts() && (len(f.body) == n || !f.complete && len(f.body) < n)
	switch {
	case len(f.body) == 0 || len(f.header.cells) < len(f.columns)-1 || n == 1 && (!f.o.points || f.body[0].line > f.header.line+1):
		return false
	case f.o.points:
		return f.numbersFeatures(lead, numbers, isYears)
	case lead == 0:
		return countsRows && f.isFullSquare(numbers)
	case labels.isText():
		return lead == 1 && isCorner(f.header.cells[0]) || isYears || countsRows && n > 2
	}
	return labels.isDistinct() && f.numbersLabel(numbers, labels)
}

// numbersLabel is numbersColumns where the rows have numbers as labels too. If the corner and the diagonal
// are empty, the header could as well be the first row of a matrix.
func (f *facts) numbersLabel(numbers, labels column) bool {
	g, corner := &f.grid, f.header.cell(f.grid.label)
	isWhole := numbers.integers() != nil && labels.fractions == 0
	isSorted := isWhole && slices.IsSorted(numbers.integers())
	switch diagonal := diagonalOf(f.body, g.values); {
	case isWord(corner) && !isMark(corner):
		return g.labelled || isWhole && g.label == 0
	case len(diagonal.cells) > diagonal.marks || f.column(g.label+2).isNames():
		return g.labelled || isSorted && g.label == 0
	case isSorted && slices.IsSorted(labels.integers()) && !bytes.ContainsAny(numbers.cells[0], ".,") && (g.label == 0 || g.labelled):
		f.warn("the numbers of this row and of column %d are taken as labels; if they are entries, write 0 on the diagonal", g.label+1)
		return true
	case g.labelled:
		f.warn("the first row and column are taken as entries; if they are labels, write a word in the corner")
	}
	return false
}

// isFullSquare judges a header that counts the rows and has no corner, as pandas writes it. A narrow one may be an
// edge, and one above rows that go on beyond the sample may be the distances from the end of a line.
func (f *facts) isFullSquare(numbers column) bool {
	g, first := &f.grid, f.columns[0]
	switch {
	case slices.ContainsFunc(f.columns[:len(numbers.cells)], func(col column) bool { return col.numbers+col.spelt < len(f.body) }):
		return false
	case g.isWide():
		return f.complete || !startsWith(first.cells, numbers.cells[1:])
	case f.o.Graph:
		return f.separator != ' ' && len(g.values) == narrow && (g.symmetric || first.fractions > 0)
	}
	return len(g.values) < narrow || g.hollow || first.fractions > 0
}

func startsWith(a, b [][]byte) bool {
	n := min(len(a), len(b))
	return slices.EqualFunc(a[:n], b[:n], bytes.Equal)
}

func isYear(cell []byte) bool {
	return len(cell) == 4 && string(cell) >= "1800" && string(cell) <= "2100" && !bytes.ContainsAny(cell, ".,")
}

// isCorner recognises what stands above a column of row labels.
func isCorner(cell []byte) bool {
	return isBlank(cell) || bytes.ContainsAny(cell, `/\`) && !hasDigit(cell) || slices.Contains(cornerWords, strings.ToLower(string(cell)))
}

// linedUp returns a header with an empty cell in front, if it lacks one above the row names as R's do.
func (f *facts) linedUp(r row, below []row) row {
	if isFilled(r.cells[0]) && !isFootnote(r) && f.lacksCorner(r, below) {
		r.cells, r.span = slices.Concat([][]byte{nil}, r.cells), r.span+1
	}
	return r
}

func (f *facts) lacksCorner(r row, below []row) bool {
	names := columnOf(below, 0)
	isShort := r.span == len(r.cells) && (r.span == commonWidth(below)-1 || r.span == widest(below)-1) && names.isDistinct()
	isNamed := names.isText() && !columnOf(below, 1).isNames()
	switch {
	case isNamed && names.set()[string(r.cells[0])] && (isShort || countNumeric(r.cells) == 0):
		return findColumn(row{cells: r.cells[1:]}, string(r.cells[0])) < 0
	case !isShort, r.span == 2 && countNumeric(r.cells) == 1: // a title such as "Year,2024"
		return false
	case allNumeric(r.cells):
		return r.span > 1 && startsWith(names.cells, r.cells) || f.o.points && names.isText()
	case names.isText():
		return isNamed && !isCorner(r.cells[0]) && !isEdgeHeader(r)
	case f.o.points:
		return names.counts() || !columnOf(below, r.span).isNames()
	}
	isWide := len(below) <= r.span && f.separator != ' ' && !isEdgeHeader(r)
	return names.counts() || names.fractions == 0 && (columnOf(below, 2).isText() || isWide)
}

// startsWithUnits reports whether the row below the header is no data: units, types, or the rule of a Markdown table.
func (f *facts) startsWithUnits() bool {
	r, below := f.body[0], f.body[1:min(len(f.body), maxTitleLines)]
	all, first := bytes.Join(r.cells, nil), r.cells[0]
	if len(bytes.Trim(all, "-: ")) == 0 && (f.separator == '|' || len(all) > 2*len(r.cells)) {
		return true
	}
	isData := findColumn(f.header, string(first)) > 0 || recurs(r, f.body[1:], 0, 1) || slices.ContainsFunc(r.cells, isMissingValue)
	switch units := wordsAboveNumbers(r, columnsOf(below, len(r.cells))); {
	case countNumeric(r.cells) > 0 || isFilled(first) && isData:
		return false
	case isBlank(first):
		return units > 0 || f.columns[0].isNames() || f.ends.rank != noEnds && isBlank(r.cell(1))
	case len(r.cells) == 1: // pandas names the index there
		return isCorner(first) || isSourceWord(first) || f.o.points
	case units > 1 && !isBracketed(first):
		f.warnAt(r.line, "this row has text where the others have numbers, and is skipped as units")
		return true
	default:
		return units > 0 && isBracketed(first)
	}
}

func isBracketed(cell []byte) bool { return bytes.IndexAny(cell, "([") == 0 }

// wordsAboveNumbers counts the words of r in columns that hold nothing but numbers, dates, times or truth values.
func wordsAboveNumbers(r row, columns []column) (count int) {
	for c, col := range columns {
		if cell := r.cell(c); isWord(cell) && !isMark(cell) {
			count += oneIf(col.allNumbers() || col.isSpelt() && !isClock(cell) && !isTruth(cell) || col.isDates() && !hasDigit(cell))
		}
	}
	return count
}

// respaced splits at spaces a row that is short of cells between tabs, if that gives it the right number.
func (s *sheet) respaced(r row, width int) (row, bool) {
	if s.separator == '\t' && r.span < width {
		if fields := bytes.Fields(bytes.Join(r.cells, []byte(" "))); len(fields) == width {
			return row{line: r.line, cells: fields, span: width}, true
		}
	}
	return r, false
}
