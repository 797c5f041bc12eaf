package format

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// triangle is the step by which the rows of a ragged table grow.
type triangle int

const (
	lowerTriangle triangle = 1
	upperTriangle triangle = -1
)

// findTriangle recognises rows that grow or shrink by one entry each, and do not mark the empty cells.
// A lower triangle with both kinds of labels is left to findGappedTable, since its columns line up.
func findTriangle(s *sheet) *tableLayout {
	last := len(s.sample) - 1
	if last < 2 {
		return nil
	}
	l := &tableLayout{label: -1, triangle: triangle(s.sample[last].span - s.sample[last-1].span), firstRow: last, width: maxCells}
	if isWord(s.sample[last].cells[0]) {
		l.label = 0
	}
	isRow := func(r row) bool {
		return r.span == len(r.cells) && allNumeric(r.cells[l.label+1:]) && (l.label < 0 || isWord(r.cells[0]))
	}
	for l.firstRow > 0 && isRow(s.sample[l.firstRow-1]) && triangle(s.sample[l.firstRow].span-s.sample[l.firstRow-1].span) == l.triangle {
		l.firstRow--
	}
	shortest := l.firstRow
	if l.triangle == upperTriangle {
		shortest = last
	}
	if l.triangle != lowerTriangle && l.triangle != upperTriangle || !isRow(s.sample[last]) || last-l.firstRow < 2 || l.firstRow > maxTitleLines ||
		len(s.sample[shortest].cells) > l.label+2 && (s.complete || l.triangle == lowerTriangle) {
		return nil
	}
	if l.firstRow == 0 {
		return l
	}
	above := s.sample[l.firstRow-1]
	if sizes := statedSize(above); len(sizes) == 1 {
		l.stated, l.statedOn = sizes, above.line
	} else if cells := above.cells; len(cells) >= widest(s.sample[l.firstRow:])-l.label-1 && countNumeric(cells) == 0 {
		if l.hasRowLabels() && (l.triangle == lowerTriangle || s.separator != ' ' && string(s.sample[l.firstRow+1].cell(1)) != "0") {
			return nil
		}
		if isBlank(cells[0]) || isCorner(cells[0]) {
			cells = cells[1:]
		}
		l.header, l.headerOn = stringsOf(cells), above.line
	} else if countNumeric(cells) > 0 && !isWord(cells[0]) {
		return nil
	}
	return l
}

// addRagged appends the entries of one row of a triangle.
func (t *tableReader) addRagged(r row) error {
	cells := r.cells[t.label+1:]
	if t.m.Rows == 0 {
		t.firstCount = len(cells)
	}
	if want := t.firstCount + t.m.Rows*int(t.triangle); len(cells) != want {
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
	longest := max(t.firstCount, t.firstCount+(rows-1)*int(t.triangle))
	m.Cols = rows
	if t.header != nil {
		m.Cols = len(t.header)
	} else if t.stated != nil {
		m.Cols = t.stated[0]
	}
	if m.Cols < longest || m.Cols > rows+1 || m.Cols < rows || m.Cols > rows && t.hasRowLabels() && t.header == nil {
		return fmt.Errorf("a triangle of %d rows with up to %d entries does not make a matrix of %d columns", rows, longest, m.Cols)
	}
	top := 0
	if !t.hasRowLabels() {
		if m.Rows = m.Cols; t.triangle == lowerTriangle {
			top = m.Rows - rows
		}
	}
	ragged := m.Values
	m.Values, m.Blank = make([]float64, m.Rows*m.Cols), slices.Repeat([]bool{true}, m.Rows*m.Cols)
	for i := range rows {
		count, start := t.firstCount+i*int(t.triangle), (top+i)*m.Cols
		if t.triangle == upperTriangle {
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
	if m.Blank == nil || m.Rows != m.Cols || m.Rows < 2 || m.ColLabels != nil || t.stated != nil || m.RowLabels != nil && t.triangle == 0 {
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
