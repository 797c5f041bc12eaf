package workbook

import (
	"bytes"
	"fmt"
	"io"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

const (
	mostRows, mostColumns = 1 << 20, 1 << 14 // as in Excel
	// The depths of <worksheet> and of its <sheetData>.
	sheetDepth, dataDepth = 1, 2
)

// Rows reads one sheet.
type Rows struct {
	// File only serves to place errors, as "book.xlsx#Sheet:ROW".
	File *text.Reader
	// Warnings are complete once Next has returned io.EOF.
	Warnings []string
	// IsRespelt says that a number was not spelt as it is stored.
	IsRespelt bool

	book   *Book
	xml    *markup.Scanner
	inData bool
	number int    // of the current row, from 1
	joined []byte // its cells
	ends   []int
	cells  [][]byte

	hidden      bool  // a hidden row or column has been warned of
	withNumbers []int // the rows that hold a number
	hasError    bool  // a cell with an error has been warned of

	doubtful     []formula
	isCalculated bool // some formula has a value that is surely its own

	// For names that are merged downward. Keys are a column and a row, from 1.
	part             string
	firstRow, margin int                 // the first row below the header, and the empty columns on the left
	above            [nameColumns][]byte // the names of the last row
	downward         map[[2]int]int      // the first row of each such cell; nil until one is needed
	filled           map[[2]int]bool     // the first cells that were copied
}

// Rows opens a sheet of b.
func (b *Book) Rows(sheet Sheet) (*Rows, error) {
	name := strconv.Quote(sheet.Name[:min(len(sheet.Name), 4*31)]) // Excel allows 31 characters.
	r, err := b.archive.Open(sheet.part, b.name+"#"+name[1:len(name)-1])
	if err != nil {
		return nil, err
	}
	rows := &Rows{File: r, book: b, part: sheet.part, xml: markup.NewScanner(r)}
	if root, err := rows.xml.Child(0); err != nil {
		return nil, err
	} else if root == nil {
		return nil, r.ErrorAt(0, "the sheet's XML is empty")
	}
	return rows, nil
}

// Next returns the next row that has something in it, and its number, or io.EOF.
// The cells start at column A, and are valid until the next call.
func (r *Rows) Next() (number int, cells [][]byte, err error) {
	for {
		if !r.inData {
			if err := r.findData(); err != nil {
				return 0, nil, err
			}
		}
		row, err := r.xml.Child(dataDepth)
		r.inData = row != nil
		if r.inData {
			err = r.readRow(row)
		}
		if err != nil {
			return 0, nil, err
		}
		if r.inData && len(r.ends) > 0 {
			r.split()
			err = r.fillMerged()
			return r.number, r.cells, err
		}
	}
}

// findData reads up to the rows, or once behind them to the end of the sheet.
func (r *Rows) findData() error {
	for {
		e, err := r.xml.Child(sheetDepth)
		if e == nil && err == nil {
			if _, err = r.xml.Child(0); err == nil { // The checksum is tested at the very end.
				err = io.EOF
			}
		}
		switch {
		case err != nil, e.Name == "sheetData":
			return err
		case e.Name == "cols":
			err = r.xml.Children(func(e *markup.Element) error {
				r.noteHidden(e, 0)
				return nil
			})
		case e.Name == "mergeCells":
			err = r.checkMerges()
		}
		if err != nil {
			return err
		}
	}
}

func (r *Rows) warn(row int, format string, args ...any) {
	r.Warnings = append(r.Warnings, r.File.ErrorAt(row, format, args...).Error())
}

func (r *Rows) noteHidden(e *markup.Element, row int) {
	if !r.hidden && isTrue(e.Attr("hidden")) {
		r.hidden = true
		r.warn(row, "the sheet has hidden or filtered rows or columns, which were read like the others")
	}
}

// splitReference reads B7 as column 2 and row 7. A missing part is 0.
func splitReference(reference string) (column, row int) {
	for reference != "" && 'A' <= reference[0] && reference[0] <= 'Z' {
		column, reference = min(26*column+int(reference[0]-'A')+1, mostColumns+1), reference[1:]
	}
	row, _ = strconv.Atoi(reference)
	return column, row
}

func (r *Rows) readRow(row *markup.Element) error {
	_, stated := splitReference(row.Attr("r"))
	r.number = max(r.number+1, min(stated, mostRows))
	r.joined, r.ends = r.joined[:0], r.ends[:0]
	column := 0
	err := r.xml.Children(func(cell *markup.Element) error {
		if cell.Name != "c" {
			return nil
		}
		stated, _ := splitReference(cell.Attr("r"))
		if stated != 0 && stated <= column || max(stated, column+1) > mostColumns {
			return r.File.ErrorAt(r.number, "the cell %s is out of order, or beyond Excel's last column", text.Quote(cell.Attr("r")))
		}
		column = max(stated, column+1)
		return r.readCell(cell, column)
	})
	r.book.cellsLeft -= int64(len(r.ends))
	if err == nil && r.book.cellsLeft < 0 {
		err = r.File.ErrorAt(r.number, "the workbook is over the limit of %d cells, empty ones included, for a file of its size: save the sheet as CSV",
			r.book.archive.Allowance/bytesPerCell)
	}
	if len(r.ends) > 0 {
		r.noteHidden(row, r.number)
	}
	return err
}

// readCell appends a cell's text to the row, behind any empty cells before it.
func (r *Rows) readCell(cell *markup.Element, column int) error {
	start := len(r.joined)
	kind := cell.Attr("t")
	hasFormula, hasValue := false, false
	var fault error
	err := r.xml.Children(func(e *markup.Element) (err error) {
		switch e.Name {
		case "f":
			hasFormula = true
		case "is":
			hasValue = true
			r.joined, err = appendRichText(r.joined, r.xml)
		case "v":
			var value []byte
			value, err = r.xml.Text()
			hasValue = len(value) > 0 || kind == "str"
			if err == nil && len(value) > 0 {
				fault = r.appendValue(value, kind, cell.Attr("s"))
			}
		}
		return err
	})
	if hasFormula && !hasValue {
		r.joined = append(r.joined, '0')
	}
	value := r.joined[start:]
	if hasFormula {
		r.noteFormula(column, hasValue, value)
	}
	if kind == "e" && !r.hasError {
		r.hasError = true
		r.warn(r.number, "the cell %s%d holds the error %s", columnName(column), r.number, text.Quote(value))
	}
	empty := len(trim(value)) == 0
	switch {
	case err != nil:
		return err
	case fault != nil:
		return r.File.ErrorAt(r.number, "the cell %s%d: %w", columnName(column), r.number, fault)
	case empty:
		r.joined = r.joined[:start]
		return nil
	}
	for len(r.ends) < column-1 {
		r.ends = append(r.ends, start)
	}
	r.ends = append(r.ends, len(r.joined))
	return nil
}

// trim drops white space, unless one space is all there is: the space bar has a name too.
func trim(cell []byte) []byte {
	if string(cell) == " " {
		return cell
	}
	return bytes.TrimSpace(cell)
}

func columnName(column int) string {
	if column == 0 {
		return ""
	}
	return columnName((column-1)/26) + string(rune('A'+(column-1)%26))
}

// appendValue appends a stored value of the given kind and style as text. A
// truth value is stored as 0 or 1, and an error as #N/A or the like.
func (r *Rows) appendValue(value []byte, kind, style string) error {
	b := r.book
	switch kind {
	case "s":
		index, err := text.ParseInt(bytes.TrimSpace(value))
		if err != nil || index < 0 || index >= len(b.strings.ends) {
			return fmt.Errorf("the workbook has no text number %s", text.Quote(value))
		}
		value = b.strings.at(index)
		b.sharedLeft -= int64(len(value))
		if b.sharedLeft < 0 {
			return fmt.Errorf("the cells' texts are over the limit of %d MiB", b.archive.Allowance>>20)
		}
	case "", "n":
		if last := len(r.withNumbers) - 1; last < 0 || r.withNumbers[last] != r.number {
			r.withNumbers = append(r.withNumbers, r.number)
		}
		shows := asNumber
		if index, _ := strconv.Atoi(style); index >= 0 && index < len(b.shows) {
			shows = b.shows[index]
		}
		return r.appendNumber(value, shows)
	}
	r.joined = append(r.joined, value...)
	return nil
}

// appendNumber spells a number as the sheet would in full, since it may be a
// label: Google Sheets stores 1 as 1.0, and Excel 1.1 as 1.1000000000000001.
func (r *Rows) appendNumber(value []byte, shows display) error {
	if shows == asNumber && (r.book.KeepsSpelling || !isPadded(value)) {
		r.joined = append(r.joined, value...)
		return nil
	}
	if whole, ok := bytes.CutSuffix(value, []byte(".0")); ok && shows == asNumber {
		r.joined, r.IsRespelt = append(r.joined, whole...), true
		return nil
	}
	v, err := text.ParseNumber(value)
	switch shows {
	case asDate:
		r.joined = r.book.appendDate(r.joined, v)
	case asDuration:
		r.joined = appendDuration(r.joined, v)
	default:
		r.joined, r.IsRespelt = text.AppendNumber(r.joined, v), true
	}
	return err
}

// isPadded reports whether a stored number may have more digits than it needs.
func isPadded(number []byte) bool {
	hasRun := bytes.Contains(number, []byte("0000000")) || bytes.Contains(number, []byte("9999999"))
	return bytes.HasSuffix(number, []byte(".0")) || hasRun && bytes.IndexByte(number, '.') >= 0
}

func (r *Rows) split() {
	r.cells = r.cells[:0]
	start := 0
	for _, end := range r.ends {
		r.cells, start = append(r.cells, trim(r.joined[start:end:end])), end
	}
}
