package format

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// The steps by which the rows of a ragged table grow.
const lowerTriangle, upperTriangle = 1, -1

func fitTriangle(f *facts) verdict {
	if f.grid.step == 0 {
		return verdict{}
	}
	return verdict{stated, "each row is one entry longer or shorter than the last"}
}

// findTriangle recognises rows that grow or shrink by one entry each, and do not mark the empty cells.
func (f *facts) findTriangle() bool {
	rows, last := f.sample, len(f.sample)-1
	if last < 2 || f.o.points || f.o.Format != Auto && f.o.Format != Table {
		return false
	}
	start, step := oneIf(isWord(rows[last].cells[0])), rows[last].span-rows[last-1].span
	isRow := func(r row) bool {
		return r.span == len(r.cells) && allNumeric(r.cells[start:]) && (start == 0 || isWord(r.cells[0]))
	}
	first := last
	for first > 0 && isRow(rows[first]) && isRow(rows[first-1]) && rows[first].span-rows[first-1].span == step {
		first--
	}
	comesToPoint := min(rows[first].span, rows[last].span) <= start+1 || step == upperTriangle && !f.complete
	if step != lowerTriangle && step != upperTriangle || last-first < 2 || first > maxTitleLines || !comesToPoint {
		return false
	}
	return f.divideTriangle(first, grid{limit: maxCells, label: start - 1, values: upTo(text.MaxDense + 1)[start:], step: step})
}

// divideTriangle reads the row above a triangle. It reports false if that row is data, or if it labels
// columns that line up, which makes an ordinary table.
func (f *facts) divideTriangle(first int, g grid) bool {
	var above, header row
	if first > 0 {
		above = f.sample[first-1]
	}
	size, isSize := parseCounts(above)
	switch numbers := countNumeric(above.cells); {
	case isSize && size.edges < 0:
		f.size = above
	case numbers > 0 && !isWord(above.cells[0]):
		return false
	case numbers > 0 || len(above.cells) < widest(f.sample[first:])-g.label-1: // a title
	case g.label == 0 && (g.step == lowerTriangle || f.separator != ' ' && string(f.sample[first+1].cell(1)) != "0"):
		return false
	default:
		names := above.cells[oneIf(isCorner(above.cells[0])):]
		header = row{line: above.line, cells: slices.Concat(make([][]byte, g.label+1), names)}
	}
	f.divide(header, first)
	f.grid = g
	return true
}

// sizeTriangle finds the size of a triangle. Where a header or a stated size says that there is
// one row more, that is the empty one of a triangle without its diagonal.
func (t *tableReader) sizeTriangle() error {
	m := &t.m
	for i, count := range t.counts {
		if want := max(0, t.counts[0]+i*t.step); count != want {
			return t.r.ErrorAt(t.lines[i], "row %s of the triangle has %s, expected %d", cellName(m.RowLabels, i), text.Count(count, "entry", "entries"), want)
		}
	}
	m.Cols = m.Rows
	if t.hasHeader() {
		m.Cols = len(m.ColLabels)
	} else if size, ok := parseCounts(t.size); ok {
		m.Cols = size.vertices
	}
	if m.Cols < slices.Max(t.counts) || m.Cols > m.Rows+oneIf(t.label < 0 || t.hasHeader()) || m.Cols < m.Rows {
		return fmt.Errorf("a triangle of %d rows with up to %d entries does not make a matrix of %d columns", m.Rows, slices.Max(t.counts), m.Cols)
	}
	if t.label < 0 && m.Rows < m.Cols {
		t.counts = slices.Insert(t.counts, m.Rows*oneIf(t.step == upperTriangle), 0)
	}
	return nil
}
