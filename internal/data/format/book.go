package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/workbook"
)

// readZip reads the matrix in a workbook or a NumPy archive.
func readZip(r *text.Reader, o Options) (*Matrix, error) {
	archive, err := r.Archive()
	if err != nil {
		return nil, err
	}
	if isNumPyArchive(archive) {
		m, err := readNumPyArchive(r, archive, o)
		if err != nil {
			return nil, err
		}
		return checkShape(r, m, o)
	}
	m, found, err := readOneSheet(r, archive, o, func(s *sheet) (*Matrix, error) { return readSheet(s, o) })
	if err != nil {
		return nil, err
	}
	m.Reading.Sheet, m.Warnings = found.sheet, append(m.Warnings, found.warnings...)
	m.Reading.Revised = m.Reading.Revised || found.isRespelt && slices.ContainsFunc(m.Labels(), func(label string) bool { return text.IsNumeric([]byte(label)) })
	return m, nil
}

// bookReading says which sheet was read, and what was doubtful in it.
type bookReading struct {
	sheet     string
	warnings  []string
	isRespelt bool
}

type sheetReader[T any] func(*sheet) (T, error)

// readAnySheet runs read on the text of r, or on the sheet of a workbook that r's path names, or else the one with data.
func readAnySheet[T any](r *text.Reader, read sheetReader[T]) (result T, err error) {
	if !isZip(r) {
		s, err := newSheet(r)
		if err != nil {
			return result, err
		}
		return read(s)
	}
	archive, err := r.Archive()
	if err == nil {
		result, _, err = readOneSheet(r, archive, Options{}, read)
	}
	return result, err
}

func readOneSheet[T any](r *text.Reader, archive *text.Archive, o Options, read sheetReader[T]) (result T, found bookReading, err error) {
	if !workbook.Is(archive) {
		return result, found, r.ErrorAt(0, "the file is %s", describeZip(archive))
	}
	book, err := workbook.Open(archive, text.FilePath(r.Name()))
	if err != nil {
		return result, found, err
	}
	book.KeepsSpelling = o.AsSecondRelease
	sheets, err := candidateSheets(book, cmp.Or(r.Part(), o.Sheet))
	if err != nil {
		return result, found, r.ErrorAt(0, "%w", err)
	}
	var notes []string
	var fault, notesFault error
	for _, sheet := range sheets {
		rows, err := book.Rows(sheet)
		if err != nil {
			return result, found, err
		}
		seen := &census{rows: rows}
		var value T
		s, err := sheetOfCells(rows.File, seen.next)
		if err == nil {
			value, err = read(s)
		}
		if errFormulas := rows.CheckFormulas(func(line, c int) bool { return err != nil || s.uses(line, c) }); errFormulas != nil {
			err, seen.failed = errFormulas, true
		}
		switch {
		case seen.cells == 0 && seen.ended:
		case err != nil && seen.isNotes():
			notes, notesFault = append(notes, sheet.Name), cmp.Or(notesFault, err)
		case found.sheet != "":
			return result, found, r.ErrorAt(0, "the workbook has data in more than one sheet: choose from %s with --sheet NAME, or with #NAME behind the file's name",
				text.List(sheetNames(sheets)))
		default:
			result, found, fault = value, bookReading{sheet.Name, rows.Warnings, rows.IsRespelt}, err
		}
	}
	if found.sheet == "" {
		return result, found, cmp.Or(notesFault, r.ErrorAt(0, "there is nothing in %s", text.List(sheetNames(sheets))))
	}
	if len(notes) > 0 {
		found.warnings = append(found.warnings, r.ErrorAt(0, "the sheet %s was read, and %s taken for notes; --sheet NAME settles it",
			text.Quote(found.sheet), text.List(notes)).Error())
	}
	return result, found, fault
}

// census counts the cells that are read of a sheet. One of numbers with a fault
// in it must not be passed over for another that happens to be sound.
type census struct {
	rows           *workbook.Rows
	cells, numbers int
	ended, failed  bool
}

const censusCells = 10_000

func (c *census) next() (int, [][]byte, error) {
	number, cells, err := c.rows.Next()
	c.ended = errors.Is(err, io.EOF)
	c.failed = err != nil && !c.ended
	for _, cell := range cells {
		if len(cell) > 0 && c.cells < censusCells {
			c.cells++
			if text.IsNumeric(cell) {
				c.numbers++
			}
		}
	}
	return number, cells, err
}

func (c *census) isNotes() bool { return !c.failed && (c.numbers < 4 || 4*c.numbers < c.cells) }

// candidateSheets returns the sheet of that name, or for "" all that are visible.
func candidateSheets(book *workbook.Book, name string) ([]workbook.Sheet, error) {
	if len(book.Sheets) == 0 {
		return nil, errors.New("the workbook has no worksheets")
	}
	if name == "" {
		visible := slices.DeleteFunc(slices.Clone(book.Sheets), func(s workbook.Sheet) bool { return s.Hidden })
		if len(visible) == 0 {
			return book.Sheets, nil
		}
		return visible, nil
	}
	names := sheetNames(book.Sheets)
	at := slices.Index(names, name)
	if at < 0 {
		at = slices.IndexFunc(names, func(other string) bool { return LooseKey(other) == LooseKey(name) })
	}
	if at < 0 {
		return nil, fmt.Errorf("the workbook has no sheet %s, only %s", text.Quote(name), text.List(names))
	}
	return book.Sheets[at : at+1], nil
}

func sheetNames(sheets []workbook.Sheet) (names []string) {
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return names
}

// describeZip names a zip file that is not read, with advice.
func describeZip(archive *text.Archive) string {
	switch {
	case archive.Has("xl/workbook.bin"):
		return "a binary Excel workbook (.xlsb), which is not read: " + saveTable
	case archive.Has("content.xml") && archive.Has("mimetype"):
		return "an OpenDocument file (.ods), which is not read: " + saveTable
	case slices.ContainsFunc(archive.Names, func(name string) bool { return strings.HasSuffix(name, ".iwa") }):
		return "a document of Apple's Numbers, which is not read: " + saveTable
	}
	return fmt.Sprintf("a zip archive of %s: unpack it, or use gzip", cmp.Or(text.List(archive.Names), "nothing"))
}
