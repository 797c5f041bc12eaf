package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// remarkWords name columns that are no part of a matrix, even if they are empty.
var remarkWords = []string{"note", "notes", "comment", "comments", "remark", "remarks", "description", "bemerkung"}

// findGappedTable is findTable for a table with empty cells, remarks, or labels in any column.
// It returns nil if the sample has no numbers.
func findGappedTable(s *sheet) *tableLayout {
	if !slices.ContainsFunc(s.sample, func(r row) bool { return slices.ContainsFunc(r.cells, text.IsNumeric) }) {
		return nil
	}
	l := &tableLayout{label: -1}
	var header [][]byte
	if k := l.findHeader(s); k >= 0 {
		header, l.headerOn, l.firstRow = s.sample[k].cells, s.sample[k].line, k+1
		if r := s.sample[l.firstRow]; l.firstRow+1 < len(s.sample) && isUnitsRow(r) && countNumeric(r.cells) == 0 && isFilled(r.cells[1]) &&
			sharedLabels(stringsOf(header), column{cells: r.cells[:1]}) == 0 {
			l.firstRow++
		}
	} else if l.firstRow = firstNumbers(s); l.firstRow < 0 {
		return nil
	}
	body := s.sample[l.firstRow:]
	l.width = max(len(header), widest(body))
	if header == nil && s.separator != ' ' {
		l.width = max(l.width, body[0].span)
	}
	columns := make([]column, l.width)
	for c := range columns {
		columns[c] = columnOf(body, c)
	}
	l.findLabels(header, columns, len(body))
	if header != nil && l.label == 0 && lacksCorner(header, body, columns[0]) {
		header = slices.Concat([][]byte{nil}, header)
		if l.width = max(l.width, len(header)); len(columns) < l.width {
			columns = append(columns, column{})
		}
	}
	if header == nil && l.label < 0 {
		for c := -s.margin; c < 0; c++ {
			l.values = append(l.values, c)
		}
	}
	l.findValues(row{cells: header}, columns, body)
	if len(l.values) == 0 {
		return nil
	}
	return l
}

// firstNumbers returns the first row of a table without a header, or -1.
func firstNumbers(s *sheet) int {
	width := s.width()
	return slices.IndexFunc(s.sample, func(r row) bool {
		isSparse := countNumeric(r.cells) > 0 && r.span >= max(2, width) && !slices.ContainsFunc(r.cells[1:], isWord)
		return isSparse || isDataRow(r, width) && (len(r.cells) > 1 || width == 1)
	})
}

func isWord(cell []byte) bool { return !isGap(cell) && !text.IsNumeric(cell) }

// findHeader returns the row that has most of the labels that stand below it, or else the
// last that is all names. It returns -1 if there is none.
func (l *tableLayout) findHeader(s *sheet) int {
	best, most, last := -1, 1, -1
	isTop := true // no row of data has been passed
	for k, r := range s.sample[:min(len(s.sample)-1, maxTitleLines)] {
		if !isTop && best >= 0 {
			break
		}
		below := s.sample[k+1:]
		words := slices.DeleteFunc(slices.Clone(r.cells), func(cell []byte) bool { return !isWord(cell) })
		width := widest(below)
		switch {
		case isTop && best < 0 && last < 0 && len(r.cells) >= width-1 && l.isNumberedHeader(r, below):
			return k
		case k == 0 && len(r.cells) == width-1 && r.span == len(r.cells) && width > 2 && allNumeric(r.cells) && hasNumberedColumns(s.sample, width):
			return k
		case 2*len(words) < len(r.cells) || len(words) < 2 || len(words) <= countNumeric(r.cells):
			isTop = isTop && (countNumeric(r.cells) == 0 || len(r.cells) < width-1 && isWord(r.cells[0]))
			continue
		}
		var labels column
		for _, other := range below {
			for _, cell := range other.cells {
				if isWord(cell) {
					labels.cells = append(labels.cells, cell)
				}
			}
		}
		if shared := sharedLabels(stringsOf(words), labels); shared > most && (isTop || 2*shared >= len(words)) {
			best, most = k, shared
		}
		if isTop && len(r.cells) >= width-1 && countNumeric(r.cells) == 0 && (last < 0 || !isUnitsRow(r) && len(words) >= len(r.cells)-1) {
			last = k
		}
	}
	if best >= 0 {
		return best
	}
	return last
}

// isNumberedHeader reports whether r labels the columns with numbers. Behind an empty corner, they could
// also be the first row of a matrix whose diagonal is empty.
func (l *tableLayout) isNumberedHeader(r row, below []row) bool {
	header, first := column{cells: numberedColumns(r.cells)}, columnOf(below, 0)
	if lead := slices.IndexFunc(r.cells, text.IsNumeric); lead > 1 { // as in "No.,Department,1,2,3"
		return header.counts() && slices.ContainsFunc(upTo(lead), func(c int) bool { return columnOf(below, c).counts() && isWord(r.cells[c]) })
	}
	numbers := header.integers()
	if text.IsNumeric(r.cells[0]) || len(numbers) < 2 || len(header.set()) < len(numbers) {
		return false
	}
	if first.isText() {
		return isBlank(r.cells[0]) || isCorner(r.cells[0])
	}
	if len(first.integers()) < len(below) || len(first.set()) < len(below) {
		return false
	}
	if isWord(r.cells[0]) && !bytes.EqualFold(r.cells[0], []byte("x")) {
		return true
	}
	for k, other := range below[:min(len(below), len(numbers))] {
		if text.IsNumeric(other.cell(k + 1)) {
			return slices.IsSorted(numbers) || namesRows(stringsOf(header.cells), first)
		}
	}
	if slices.ContainsFunc(header.cells, func(cell []byte) bool { return bytes.ContainsAny(cell, ".,") }) {
		return false
	}
	if slices.IsSorted(numbers) && slices.IsSorted(first.integers()) {
		l.notes.warn(r.line, "the first row and column are taken as labels; if they are entries, write 0 on the diagonal")
		return true
	}
	if namesRows(stringsOf(header.cells), first) {
		l.notes.warn(r.line, "the first row and column are taken as entries; if they are labels, write a word in the corner")
	}
	return false
}

// numberedColumns returns the cells between a header's first and last words, if they are all numbers.
func numberedColumns(header [][]byte) [][]byte {
	for len(header) > 1 && isWord(header[len(header)-1]) {
		header = header[:len(header)-1]
	}
	for len(header) > 2 && isWord(header[1]) {
		header = header[1:]
	}
	if len(header) < 2 || !allNumeric(header[1:]) {
		return nil
	}
	return header[1:]
}

// findLabels takes the column that shares most labels with the header, or else the first that holds text.
func (l *tableLayout) findLabels(header [][]byte, columns []column, rows int) {
	names, most := stringsOf(header), 0
	isNumbered := len(numberedColumns(header)) > 1
	for c, col := range columns {
		if isNumbered && c > 0 && text.IsNumeric(header[c]) {
			break
		}
		if col.words > 0 && 2*len(col.cells) > rows || isNumbered {
			if shared := sharedLabels(names, col); shared > most || l.label < 0 && (col.isText() || isNumbered) {
				l.label, most = c, shared
			}
		}
	}
	if l.label < 0 && len(header) > 0 && len(columns[0].set()) == rows && (isBlank(header[0]) || isCorner(header[0]) || len(header) < len(columns)) {
		l.label = 0
	}
	l.labelled = l.hasRowLabels() && namesRows(names, columns[l.label])
}

// lacksCorner reports whether the header starts right away with the first column's label, as R writes it.
func lacksCorner(header [][]byte, body []row, labels column) bool {
	longer := 0
	for _, r := range body {
		if len(r.cells) == len(header)+1 && text.IsNumeric(r.cells[len(header)]) {
			longer++
		}
	}
	if isBlank(header[0]) {
		return false
	}
	return labels.set()[string(header[0])] && !slices.ContainsFunc(header[1:], func(cell []byte) bool { return bytes.Equal(cell, header[0]) }) ||
		longer > 0 && !isCorner(header[0])
}

// findValues takes every column that is not the labels, an index, a spacer or remarks.
func (l *tableLayout) findValues(header row, columns []column, body []row) {
	labels := map[string]bool{}
	for _, r := range body {
		if label := r.cell(l.label); len(label) > 0 {
			labels[LooseKey(string(label))] = true
		}
	}
	for c, col := range columns {
		name := header.cell(c)
		words := columnName(wordsOf(string(name)))
		switch {
		case c == l.label:
			continue
		case len(name) > 0 && labels[LooseKey(string(name))]:
		case col.isText() && (header.cells != nil || col.words > 1 || c == len(columns)-1) && !isCrossedOut(col), hasAny(words, remarkWords) && !col.isNumeric():
			if len(col.cells) > 0 {
				l.notes.warn(l.headerOn, "%s holds text such as %s, and is skipped", columnTitle(header, c), text.Quote(col.cells[0]))
			}
			continue
		case header.cells != nil && isBlank(name) && len(col.cells) == 0, header.cells == nil && c < l.label && len(col.cells) == 0:
			continue
		case header.cells != nil && c < l.label && words.isIndex() && len(col.set()) == len(body):
			l.notes.assume("%s numbers the rows", columnTitle(header, c))
			continue
		case header.cells != nil && c >= len(header.cells):
			l.width = min(l.width, c) // so that the row is reported
			continue
		}
		if l.values = append(l.values, c); header.cells != nil {
			l.header = append(l.header, string(name))
		}
	}
}

// isCrossedOut reports whether the only text of a column is the x on its diagonal.
func isCrossedOut(col column) bool { return col.words == 1 && slices.ContainsFunc(col.cells, isCross) }

func isCross(cell []byte) bool { return bytes.EqualFold(cell, []byte("x")) || string(cell) == "×" }
