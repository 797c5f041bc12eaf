package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// tableLayout says where a dense matrix lies in a sheet.
type tableLayout struct {
	firstRow  int // of the data, in the sample
	width     int // cells in a row, its label included
	rowLabels bool
	header    []string // the column labels, or nil
	stated    []int    // the size, if a line above the data gives it
	statedOn  int
}

// columns returns the number of entries in a row.
func (l *tableLayout) columns() int {
	if l.rowLabels {
		return l.width - 1
	}
	return l.width
}

// findTable tells titles, header and labels from data. A row that is mostly
// numbers is never skipped, so a typing error in it is reported.
func findTable(s *sheet) (*tableLayout, error) {
	l := &tableLayout{width: s.width()}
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
	l.rowLabels = l.width > 1 && 2*named > len(data)
	if l.firstRow > 0 && s.sample[l.firstRow-1].line != l.statedOn {
		header := l.firstRow - 1
		if header > 0 && isUnitsRow(s.sample[header]) && len(s.sample[header-1].cells) >= l.width-1 {
			header--
		}
		l.useHeader(s.sample[header], s.separator, len(data) < l.width)
	}
	return l, nil
}

// useHeader takes the column labels from the row above the data, unless its
// length shows it to be a title. With more columns than rows (wide), the first
// column may label the rows even if it holds numbers.
func (l *tableLayout) useHeader(above row, separator byte, wide bool) {
	cells := above.cells
	switch {
	case len(cells) == l.width && l.width > 1 && (l.rowLabels || len(cells[0]) == 0 || text.IsNumeric(cells[1]) || wide && isCorner(cells[0])):
		l.rowLabels, cells = true, cells[1:]
	case len(cells) == l.width:
	case len(cells) == l.width-1 && (l.rowLabels || wide && separator != ' ' && len(cells) > 1):
		l.rowLabels = true // R writes no cell above the row labels
	default:
		return
	}
	for _, cell := range cells {
		l.header = append(l.header, string(cell))
	}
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
		if len(header[0]) == 0 && !text.IsNumeric(below[0].cells[0]) {
			return true
		}
		header = header[1:]
	}
	if len(header) != width-1 || width < 3 {
		return false
	}
	sameAsRows, counting := true, len(rows[0].cells[0]) == 0
	for k, cell := range header {
		sameAsRows = sameAsRows && (k >= len(below) || string(cell) == string(below[k].cells[0]))
		counting = counting && string(cell) == strconv.Itoa(k)
	}
	return sameAsRows || counting
}
