package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// tableLayout says where a dense matrix lies in a sheet.
type tableLayout struct {
	firstRow int      // of the data, in the sample
	width    int      // the most cells in a row
	label    int      // the column of the row labels, or -1
	values   []int    // the columns of the entries; below 0 they lie in the margin
	header   []string // the labels of those, or nil
	headerOn int
	stated   []int // the size, if a line above the data gives it
	statedOn int
	triangle triangle
	// labelled says that the header names the rows too, as no edge list's does.
	labelled bool
	notes    notes
}

// columns returns the number of entries in a row.
func (l *tableLayout) columns() int { return len(l.values) }

func (l *tableLayout) hasRowLabels() bool { return l.label >= 0 }

// findTable tells titles, header, labels and remarks from data.
func findTable(s *sheet) (*tableLayout, error) {
	if l := findTriangle(s); l != nil {
		return l, nil
	}
	if isBareSquare(s) {
		if l := findGappedTable(s); l != nil {
			return l, nil
		}
	}
	full, err := findFullTable(s)
	isFull := err == nil && full.isFull(s)
	if isFull && (full.firstRow == 0 || full.firstRow == 1 && full.labelled) {
		return full, nil
	}
	gapped := findGappedTable(s)
	switch {
	case gapped == nil:
		return full, err
	case !isFull:
		return gapped, nil
	case gapped.labelled && (!full.labelled || gapped.firstRow < full.firstRow && gapped.header != nil && gapped.headerOn < full.headerOn),
		gapped.header == nil && gapped.firstRow < full.firstRow && full.stated == nil && len(s.sample)-full.firstRow != full.columns() && !full.labelled && s.complete &&
			(full.header == nil || slices.Contains(full.header, "")):
		return gapped, nil
	}
	return full, nil
}

// isBareSquare reports whether the sheet is a square of numbers and empty cells, with more of those than a corner.
func isBareSquare(s *sheet) bool {
	n, filled := s.margin+s.sample[0].span, 0
	for _, r := range s.sample {
		if r.indent+r.span != n || slices.ContainsFunc(r.cells, isWord) {
			return false
		}
		filled += countNumeric(r.cells)
	}
	rows := len(s.sample)
	isPadded := rows > 1 && filled == rows*widest(s.sample) // a full table amid separators
	return s.complete && rows+len(s.emptyRows) == n && filled > 0 && filled < n*n-1 && !isPadded
}

// isFull reports whether every row of the sample has a number in every column.
func (l *tableLayout) isFull(s *sheet) bool {
	return !slices.ContainsFunc(s.sample[l.firstRow:], func(r row) bool { return len(r.cells) != l.width || !allNumeric(r.cells[l.label+1:]) })
}

// findFullTable is findTable for rows of one length with any labels in front. A row
// that is mostly numbers is never skipped, so a typing error in it is reported.
func findFullTable(s *sheet) (*tableLayout, error) {
	l := &tableLayout{width: s.width(), label: -1}
	l.firstRow = slices.IndexFunc(s.sample, func(r row) bool { return isDataRow(r, l.width) })
	if l.firstRow < 0 {
		return nil, s.r.ErrorAt(s.sample[0].line, "found no rows of numbers")
	}
	if first := s.sample[l.firstRow]; l.firstRow+1 < len(s.sample) {
		if sizes := statedSize(first); sizes != nil && len(first.cells) < max(2, l.width-1) && l.width > 1 {
			l.stated, l.statedOn = sizes, first.line
			l.firstRow++
		}
	}
	if l.firstRow+1 < len(s.sample) && hasNumberedColumns(s.sample[l.firstRow:], l.width) {
		l.firstRow++
	}
	data := s.sample[l.firstRow:]
	named := 0
	for _, r := range data {
		if len(r.cells[0]) > 0 && !text.IsNumeric(r.cells[0]) {
			named++
		}
	}
	if l.width > 1 && 2*named > len(data) {
		l.label = 0
	}
	if l.firstRow > 0 && s.sample[l.firstRow-1].line != l.statedOn {
		header := l.firstRow - 1
		if header > 0 && isUnitsRow(s.sample[header]) && len(s.sample[header-1].cells) >= l.width-1 {
			header--
		}
		l.useHeader(s.sample[header], s.separator, len(data) < l.width)
	}
	for c := l.label + 1; c < l.width; c++ {
		l.values = append(l.values, c)
	}
	l.labelled = l.hasRowLabels() && namesRows(l.header, columnOf(data, 0))
	return l, nil
}

// useHeader takes the column labels from the row above the data, unless its
// length shows it to be a title. With more columns than rows (wide), the first
// column may label the rows even if it holds numbers.
func (l *tableLayout) useHeader(above row, separator byte, wide bool) {
	cells := above.cells
	switch {
	case len(cells) == l.width && l.width > 1 && (l.hasRowLabels() || isBlank(cells[0]) || text.IsNumeric(cells[1]) || wide && isCorner(cells[0])):
		l.label, cells = 0, cells[1:]
	case len(cells) == l.width:
	case len(cells) == l.width-1 && l.hasRowLabels() && len(cells) > 1 && len(cells[0]) == 0:
		cells = slices.Concat(cells[1:], [][]byte{nil}) // the last column has no label
	case len(cells) == l.width-1 && (l.hasRowLabels() || wide && (separator != ' ' || allNumeric(cells)) && len(cells) > 1):
		l.label = 0 // R writes no cell above the row labels
	default:
		return
	}
	l.header, l.headerOn = stringsOf(cells), above.line
}

// isUnitsRow reports whether r says the same under every column, which labels cannot.
func isUnitsRow(r row) bool {
	return len(r.cells) > 2 && !slices.ContainsFunc(r.cells[2:], func(cell []byte) bool { return string(cell) != string(r.cells[1]) })
}

// isCorner recognises what stands above a column of row labels.
func isCorner(cell []byte) bool {
	word := strings.ToLower(string(cell))
	return strings.ContainsAny(word, `/\`) || slices.Contains([]string{"id", "index", "name", "label", "node", "from", "row", "unnamed: 0"}, word)
}

// isDataRow reports whether r is meant as numbers, perhaps behind a label.
func isDataRow(r row, width int) bool {
	numeric := countNumeric(r.cells)
	if numeric == len(r.cells) {
		return true
	}
	// A short row such as "Exported,2024" belongs to the title.
	return numeric > 0 && 2*numeric >= len(r.cells)-1 && (len(r.cells) >= width || len(r.cells) == width-1 && numeric >= width-2 && numeric > 1)
}

// statedSize reads a line that holds only n, or the rows and columns.
func statedSize(r row) []int {
	if len(r.cells) > 2 {
		return nil
	}
	var sizes []int
	for _, cell := range r.cells {
		size, err := text.ParseInt(cell)
		if err != nil {
			return nil
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// hasNumberedColumns reports whether rows starts with a header of numbers: the
// same ones that start the rows below it, or any behind an empty corner.
func hasNumberedColumns(rows []row, width int) bool {
	header, below := rows[0].cells, rows[1:]
	if len(header) == width {
		if text.IsNumeric(header[0]) {
			return false
		}
		if isBlank(header[0]) && !text.IsNumeric(below[0].cells[0]) {
			return true
		}
		header = header[1:]
	}
	if len(header) != width-1 || width < 3 {
		return false
	}
	sameAsRows, counting := true, isBlank(rows[0].cells[0])
	for k, cell := range header {
		sameAsRows = sameAsRows && (k >= len(below) || string(cell) == string(below[k].cells[0]))
		counting = counting && string(cell) == strconv.Itoa(k)
	}
	return sameAsRows || counting
}

func stringsOf(cells [][]byte) []string {
	strs := make([]string, len(cells))
	for k, cell := range cells {
		strs[k] = string(cell)
	}
	return strs
}

// namesRows reports whether the header has half of the row labels, or they half of it.
func namesRows(header []string, labels column) bool {
	shared := sharedLabels(header, labels)
	return shared > 0 && 2*shared >= min(len(header), len(labels.cells))
}

// sharedLabels counts the distinct cells of a column that are in the header too.
func sharedLabels(header []string, labels column) (shared int) {
	keys := make(map[string]bool, len(labels.cells))
	for _, cell := range labels.cells {
		keys[LooseKey(string(cell))] = true
	}
	for _, label := range header {
		if key := LooseKey(label); keys[key] && label != "" {
			delete(keys, key)
			shared++
		}
	}
	return shared
}
