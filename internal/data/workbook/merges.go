package workbook

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

// nameColumns is how many columns, from the first that is used, may hold names that are merged over several rows.
const nameColumns = 3

// merge is a block of cells that shows the value of its first.
type merge struct{ column, lastColumn, row, lastRow int }

func parseMerge(reference string) (m merge) {
	first, last, _ := strings.Cut(reference, ":")
	m.column, m.row = splitReference(first)
	m.lastColumn, m.lastRow = splitReference(last)
	return m
}

// fillMerged gives each row of a name that is merged downward that name, as pandas writes a grouped table.
func (r *Rows) fillMerged() error {
	first := slices.IndexFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 })
	if r.firstRow == 0 && first < len(r.cells)-1 {
		// Cells of a header may be merged with those of its units.
		r.firstRow, r.margin = r.number, first
		if !text.IsNumeric(r.cells[len(r.cells)-1]) {
			r.firstRow++
		}
	}
	if first < r.margin { // The header has an empty corner.
		r.margin, r.above = first, [nameColumns][]byte{}
	}
	for k := 0; k < nameColumns && r.firstRow > 0 && r.number >= r.firstRow; k++ {
		c := r.margin + k
		if c < len(r.cells)-1 && len(r.cells[c]) == 0 && len(r.above[k]) > 0 {
			if err := r.findMerges(); err != nil {
				return err
			}
			if top, ok := r.downward[[2]int{c + 1, r.number}]; ok && top >= r.firstRow {
				r.cells[c], r.filled[[2]int{c + 1, top}] = r.above[k], true
				continue
			}
		}
		r.above[k] = r.above[k][:0]
		// A number is a name only at the start of a row.
		if c < len(r.cells) && (k == 0 || !text.IsNumeric(r.cells[c])) {
			r.above[k] = append(r.above[k], r.cells[c]...)
		}
	}
	return nil
}

var mergeTag = regexp.MustCompile(`mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']`)

// findMerges looks ahead, once, for the merged cells, which a sheet lists behind its rows.
func (r *Rows) findMerges() error {
	if r.downward != nil {
		return nil
	}
	r.downward, r.filled = map[[2]int]int{}, map[[2]int]bool{}
	part, err := r.book.archive.Reopen(r.part, r.File.Name())
	if err != nil {
		return err
	}
	const overlap = 64 // longer than a tag, so that none is lost between two blocks
	block, kept, budget := make([]byte, 1<<16), 0, nameColumns*mostRows
	for {
		n, err := io.ReadFull(part, block[kept:])
		if filled := block[:kept+n]; bytes.Contains(filled, []byte("mergeCell")) {
			for _, found := range mergeTag.FindAllSubmatch(filled, -1) {
				m := parseMerge(string(found[1]))
				isName := m.column == m.lastColumn && m.column <= r.margin+nameColumns
				for row := m.row + 1; isName && row <= m.lastRow && budget > 0; row, budget = row+1, budget-1 {
					r.downward[[2]int{m.column, row}] = m.row
				}
			}
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return r.File.ErrorAt(0, "%w", err)
		}
		kept = copy(block, block[len(block)-overlap:])
	}
}

// checkMerges warns of other merged cells among numbers. The value is in the first
// cell alone, though the sheet shows it across them all.
func (r *Rows) checkMerges() error {
	warned := false
	return r.xml.Children(func(e *markup.Element) error {
		m := parseMerge(e.Attr("ref"))
		_, hasNumbers := slices.BinarySearch(r.withNumbers, m.row)
		if hasNumbers && !warned && !r.filled[[2]int{m.column, m.row}] {
			warned = true
			r.warn(m.row, "the cells %s are merged; all but the first were read as empty", text.Quote(e.Attr("ref")))
		}
		return nil
	})
}
