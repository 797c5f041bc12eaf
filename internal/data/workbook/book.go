// Package workbook reads the cells of an Excel workbook (.xlsx, .xlsm), a sheet
// at a time and a row at a time.
package workbook

import (
	"path"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

const (
	mostSheets = 10_000
	// What a cell and a shared string count against the archive's allowance. An
	// empty cell takes no room in the file, but it does in a matrix.
	bytesPerCell, bytesPerString = 8, 32
)

// Book is an open workbook.
type Book struct {
	// Sheets are the worksheets, without those that hold only a chart.
	Sheets []Sheet

	archive    *text.Archive
	name       string
	strings    sharedStrings
	isDate     []bool // by style
	from1904   bool   // days count from 1904, not from 1900
	cellsLeft  int64  // that may still be read
	sharedLeft int64  // bytes that references to shared strings may still stand for
}

// Sheet is a worksheet of a Book.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// relation is a link from one part of the archive to another.
type relation struct{ kind, part string }

// Is reports whether an archive is a workbook.
func Is(archive *text.Archive) bool {
	return archive.Has("xl/workbook.xml") || archive.Has("xl/workbook2.xml")
}

// Open reads what the sheets of a workbook share. Errors call the file name.
func Open(archive *text.Archive, name string) (*Book, error) {
	b := &Book{archive: archive, name: name, cellsLeft: archive.Allowance / bytesPerCell, sharedLeft: archive.Allowance}
	main := "workbook.xml"
	if !archive.Has("xl/" + main) {
		main = "workbook2.xml" // as Excel for the web saves it
	}
	relations := map[string]relation{}
	parts := map[string]string{} // by kind
	err := b.readPart("xl/_rels/"+main+".rels", func(_ *markup.Scanner, e *markup.Element) error {
		r := relation{kind: path.Base(e.Attr("Type")), part: e.Attr("Target")}
		if !path.IsAbs(r.part) {
			r.part = path.Join("xl", r.part)
		}
		relations[e.Attr("Id")], parts[r.kind] = r, r.part
		return nil
	})
	if err == nil {
		err = b.readSheetList("xl/"+main, relations)
	}
	if part := parts["sharedStrings"]; err == nil && archive.Has(part) {
		err = b.readSharedStrings(part)
	}
	if part := parts["styles"]; err == nil && archive.Has(part) {
		err = b.readStyles(part)
	}
	return b, err
}

// readPart calls visit inside each child of a part's root.
func (b *Book) readPart(part string, visit func(*markup.Scanner, *markup.Element) error) error {
	r, err := b.archive.Open(part, b.name+" (its part "+text.Quote(part)+")")
	if err != nil {
		return err
	}
	xml := markup.NewScanner(r)
	return xml.Children(func(*markup.Element) error {
		return xml.Children(func(e *markup.Element) error { return visit(xml, e) })
	})
}

func (b *Book) readSheetList(part string, relations map[string]relation) error {
	return b.readPart(part, func(xml *markup.Scanner, e *markup.Element) error {
		if e.Name == "workbookPr" {
			b.from1904 = isTrue(e.Attr("date1904"))
		}
		if e.Name != "sheets" {
			return nil
		}
		return xml.Children(func(e *markup.Element) error {
			if len(b.Sheets) == mostSheets {
				return xml.Errorf("the workbook is over the limit of %d sheets", mostSheets)
			}
			if r, state := relations[e.Attr("id")], e.Attr("state"); r.kind == "worksheet" {
				b.Sheets = append(b.Sheets, Sheet{Name: e.Attr("name"), Hidden: state != "" && state != "visible", part: r.part})
			}
			return nil
		})
	})
}

func isTrue(attribute string) bool { return attribute == "1" || attribute == "true" }
