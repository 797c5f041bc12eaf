// Package workbook reads the cells of an Excel workbook (.xlsx, .xlsm), a sheet
// at a time and a row at a time.
package workbook

import (
	"path"
	"strings"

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
	// KeepsSpelling leaves numbers as they are stored, as 1.0 or 1.1000000000000001.
	KeepsSpelling bool

	archive    *text.Archive
	name       string
	strings    sharedStrings
	shows      []display // by style
	isStale    bool      // the program that wrote it asks for all formulas to be calculated
	from1904   bool      // days count from 1904, not from 1900
	cellsLeft  int64     // that may still be read
	sharedLeft int64     // bytes that references to shared strings may still stand for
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
func Is(archive *text.Archive) bool { return mainPart(archive) != "" }

// mainPart returns the part that lists the sheets, or "". It is in Excel's place, or else where the package says.
func mainPart(archive *text.Archive) (main string) {
	if archive.Has("xl/workbook.xml") {
		return "xl/workbook.xml"
	}
	b := Book{archive: archive}
	_ = b.readPart("_rels/.rels", func(_ *markup.Scanner, e *markup.Element) error { // Without that list it is no workbook.
		part := strings.TrimPrefix(e.Attr("Target"), "/")
		if path.Base(e.Attr("Type")) == "officeDocument" && path.Ext(part) == ".xml" && !strings.HasPrefix(part, "word/") {
			main = part
		}
		return nil
	})
	if main == "" && archive.Has("xl/workbook2.xml") {
		return "xl/workbook2.xml" // as Excel for the web saves it
	}
	return main
}

// Open reads what the sheets of a workbook share. Errors call the file name.
func Open(archive *text.Archive, name string) (*Book, error) {
	b := &Book{archive: archive, name: name, cellsLeft: archive.Allowance / bytesPerCell, sharedLeft: archive.Allowance}
	main := mainPart(archive)
	folder, file := path.Split(main)
	relations := map[string]relation{}
	parts := map[string]string{} // by kind
	err := b.readPart(folder+"_rels/"+file+".rels", func(_ *markup.Scanner, e *markup.Element) error {
		r := relation{kind: path.Base(e.Attr("Type")), part: e.Attr("Target")}
		if !path.IsAbs(r.part) {
			r.part = path.Join(folder, r.part)
		}
		relations[e.Attr("Id")], parts[r.kind] = r, r.part
		return nil
	})
	if err == nil {
		err = b.readSheetList(main, relations)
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
		if e.Name == "calcPr" {
			b.isStale = isTrue(e.Attr("fullCalcOnLoad"))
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
