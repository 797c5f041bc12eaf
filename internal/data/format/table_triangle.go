package format

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// The steps by which the rows of a ragged table grow.
const (
	lowerTriangle = 1
	upperTriangle = -1
)

func fitTriangle(f *facts) verdict {
	if f.grid.step == 0 {
		return verdict{}
	}
	return verdict{stated, "each row is one entry longer or shorter than the last"}
}

// findTriangle recognises rows that grow or shrink by one entry each, and do not mark the empty cells.
func (f *facts) findTriangle() bool {
	rows, last := f.rows, len(f.rows)-1
	if last < 2 || f.o.Format == EdgeList || f.o.Format == Elements {
		return false
	}
	g := grid{limit: maxCells, label: -1, step: rows[last].span - rows[last-1].span}
	if isWord(rows[last].cells[0]) {
		g.label = 0
	}
	isRow := func(r row) bool {
		return r.span == len(r.cells) && allNumeric(r.cells[g.label+1:]) && (g.label < 0 || isWord(r.cells[0]))
	}
	if g.step != lowerTriangle && g.step != upperTriangle || !isRow(rows[last]) {
		return false
	}
	first := last
	for first > 0 && isRow(rows[first-1]) && rows[first].span-rows[first-1].span == g.step {
		first--
	}
	comesToPoint := min(len(rows[first].cells), len(rows[last].cells)) <= g.label+2 || g.step == upperTriangle && !f.s.complete
	if last-first < 2 || first > maxTitleLines || !comesToPoint || first > 0 && !f.takeTriangleHeading(&g, rows[first-1], rows[first:]) {
		return false
	}
	f.grid, f.first = g, first
	return true
}

// takeTriangleHeading reads the row above a triangle. It reports false if that row
// is data, or if it labels columns that line up, which makes an ordinary table.
func (f *facts) takeTriangleHeading(g *grid, above row, body []row) bool {
	cells := above.cells
	if c, ok := parseCounts(above); ok && c.edges < 0 {
		f.size = above
		return true
	}
	if len(cells) < widest(body)-g.label-1 || countNumeric(cells) > 0 {
		return countNumeric(cells) == 0 || isWord(cells[0])
	}
	if g.label >= 0 && (g.step == lowerTriangle || f.s.separator != ' ' && string(body[1].cell(1)) != "0") {
		return false
	}
	if isCorner(cells[0]) {
		cells = cells[1:]
	}
	f.header, g.labels = above, stringsOf(cells)
	return true
}

// addRagged appends the entries of one row of a triangle.
func (t *tableReader) addRagged(r row) error {
	cells := r.cells[t.label+1:]
	if t.m.Rows == 0 {
		t.firstCount = len(cells)
	}
	if want := t.firstCount + t.m.Rows*t.step; len(cells) != want {
		return fmt.Errorf("row %s of the triangle has %s, expected %d", cellName(t.m.RowLabels, t.m.Rows), text.Count(len(cells), "entry", "entries"), max(0, want))
	}
	if err := checkDenseSize(t.m.Rows+1, t.m.Rows+1); err != nil {
		return err
	}
	for _, cell := range cells {
		v, err := t.s.numbers.Parse(cell, r.line)
		if err != nil {
			return fmt.Errorf("row %s: %w", cellName(t.m.RowLabels, t.m.Rows), err)
		}
		t.m.Values = append(t.m.Values, v)
	}
	return nil
}

// spreadTriangle turns the ragged rows into a matrix with blanks. Where a header or a stated size says
// that there is one row more, that is the empty one of a triangle without its diagonal.
func (t *tableReader) spreadTriangle() error {
	m, rows := t.m, t.m.Rows
	longest := max(t.firstCount, t.firstCount+(rows-1)*t.step)
	m.Cols = rows
	if t.hasHeader() {
		m.Cols = len(t.labels)
	} else if size, ok := parseCounts(t.size); ok {
		m.Cols = size.vertices
	}
	if m.Cols < longest || m.Cols > rows+1 || m.Cols < rows || m.Cols > rows && t.label >= 0 && !t.hasHeader() {
		return fmt.Errorf("a triangle of %d rows with up to %d entries does not make a matrix of %d columns", rows, longest, m.Cols)
	}
	top := 0
	if t.label < 0 {
		m.Rows = m.Cols
		if t.step == lowerTriangle {
			top = m.Rows - rows
		}
	}
	ragged := m.Values
	m.Values, m.Blank = make([]float64, m.Rows*m.Cols), slices.Repeat([]bool{true}, m.Rows*m.Cols)
	for i := range rows {
		count, start := t.firstCount+i*t.step, (top+i)*m.Cols
		if t.step == upperTriangle {
			start += m.Cols - count
		}
		ragged = ragged[copy(m.Values[start:start+count], ragged):]
		clear(m.Blank[start : start+count])
	}
	return nil
}

// checkDiagonal refuses a triangle whose longest diagonal has no zero, unless something says how many items there are.
func (t *tableReader) checkDiagonal() error {
	m := t.m
	if m.Blank == nil || m.Rows != m.Cols || m.Rows < 2 || m.ColLabels != nil || t.size.cells != nil || m.RowLabels != nil && t.step == 0 {
		return nil
	}
	above, below := false, false
	for k, blank := range m.Blank {
		i, j := k/m.Cols, k%m.Cols
		if i == j && m.Values[k] == 0 {
			return nil
		}
		above, below = above || i < j && !blank, below || i > j && !blank
	}
	if above && below {
		return nil
	}
	return errors.New("the triangle may hold its diagonal, or leave it out and have one item more: add column labels, the zeros of the diagonal, or a first line with the size")
}
