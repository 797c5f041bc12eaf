package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// maxUnwritten keeps short rows from blowing a small file up into a large matrix.
const maxUnwritten = 1 << 25

// tableReader turns the rows of a sheet into a dense matrix.
type tableReader struct {
	*tableLayout
	s *sheet
	m *Matrix

	lines      []int // of each row
	counts     []int // the entries that each row writes out, empty or not
	unwritten  int   // the cells that short rows leave out
	firstCount int   // of a triangle
	unknowns   tally
	footnotes  tally
}

func readTable(s *sheet, l *tableLayout, square bool) (*Matrix, error) {
	m := &Matrix{Format: Table, Cols: l.columns(), ColLabels: l.header}
	if square {
		if err := checkDenseSize(m.Cols-1, m.Cols-1); err != nil {
			return nil, s.r.ErrorAt(s.sample[l.firstRow].line, "the row has %d cells, over the limit of %d", m.Cols, text.MaxDense)
		}
		// A file too short for a square is refused below, by its shape.
		reserve, _ := s.r.Reserve(m.Cols*m.Cols, len(","))
		m.reserve(reserve)
	}
	t := tableReader{tableLayout: l, s: s, m: m}
	for s.served = l.firstRow; ; {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if square && m.Rows > m.Cols+sampleRows && !l.labelled && l.triangle == 0 {
			return nil, s.r.ErrorAt(r.line, "the matrix is not square: it has %s, and more than %d rows", text.Count(m.Cols, "column", "columns"), m.Rows)
		}
		if err := t.addRow(r); err != nil {
			return nil, s.r.ErrorAt(r.line, "%w", err)
		}
	}
	if m.Rows == 0 {
		return nil, s.r.Errorf("found no rows of numbers")
	}
	if err := t.finish(square); err != nil {
		if _, placed := errors.AsType[*text.Error](err); !placed {
			err = s.r.ErrorAt(0, "%w", err)
		}
		return nil, err
	}
	return m, s.numbers.Finish(s.r)
}

func (t *tableReader) addRow(r row) (err error) {
	m := t.m
	// A row may start further left than the others, if the margin was only empty cells.
	shift := t.s.margin - r.indent
	if len(r.cells) == 1 && isWord(r.cells[0]) && m.Rows > 0 && t.triangle == 0 && (shift > 0 || t.label != 0) && (m.Rows >= m.Cols || t.labelled) {
		t.footnotes.add(r.line, r.cells[0])
		return nil
	}
	if t.hasRowLabels() {
		m.RowLabels = append(m.RowLabels, string(r.cell(t.label+shift)))
	}
	if t.triangle != 0 {
		err = t.addRagged(r)
	} else {
		err = t.addEntries(r, shift)
	}
	m.Rows, t.lines = m.Rows+1, append(t.lines, r.line)
	return err
}

func (t *tableReader) addEntries(r row, shift int) error {
	m := t.m
	if len(r.cells)-shift > t.width || shift > 0 && t.values[0] >= 0 {
		return t.wrongLength(m.Rows, m.Cols+len(r.cells)-t.width)
	}
	if err := checkDenseSize(m.Rows+1, m.Cols); err != nil {
		return err
	}
	count, _ := slices.BinarySearch(t.values, r.span-shift)
	t.counts = append(t.counts, count)
	if t.unwritten += m.Cols - count; t.unwritten > maxUnwritten+2*(len(m.Values)-t.unwritten) && t.s.source == nil {
		return t.wrongLength(m.Rows, count)
	}
	if count < m.Cols && t.s.source == nil && t.header == nil {
		return t.wrongLength(m.Rows, count)
	}
	for j, c := range t.values {
		cell := r.cell(c + shift)
		if len(cell) == 0 {
			t.addBlank()
			continue
		}
		switch v, err := t.s.numbers.Parse(cell, r.line); {
		case err == nil:
			m.Values = append(m.Values, v)
		case isGap(cell) || isCross(cell) && t.isDiagonal(j):
			if t.addBlank(); string(cell) == "NA" && !t.isDiagonal(j) {
				t.unknowns.add(r.line, cell)
			}
		default:
			return fmt.Errorf("row %s, column %s: %w", cellName(m.RowLabels, m.Rows), cellName(m.ColLabels, j), err)
		}
	}
	if m.Blank != nil {
		m.Blank = append(m.Blank, make([]bool, len(m.Values)-len(m.Blank))...)
	}
	return nil
}

func (t *tableReader) addBlank() {
	m := t.m
	m.Blank = append(append(m.Blank, make([]bool, len(m.Values)-len(m.Blank))...), true)
	m.Values = append(m.Values, 0)
}

// isDiagonal reports whether column j belongs to the item of the row that is being read.
func (t *tableReader) isDiagonal(j int) bool {
	if t.labelled {
		return LooseKey(t.header[j]) == LooseKey(t.m.RowLabels[t.m.Rows])
	}
	return j == t.m.Rows
}

func (t *tableReader) wrongLength(i, count int) error {
	return fmt.Errorf("row %s has %s, expected %d", cellName(t.m.RowLabels, i), text.Count(count, "entry", "entries"), t.m.Cols)
}

func (t *tableReader) finish(square bool) error {
	m := t.m
	if t.triangle != 0 {
		if err := t.spreadTriangle(); err != nil {
			return err
		}
	} else if err := t.trim(square); err != nil {
		return err
	}
	if t.stated != nil && (t.stated[0] != m.Rows || len(t.stated) > 1 && t.stated[1] != m.Cols) {
		return t.s.r.ErrorAt(t.statedOn, "this line is neither a row of %d entries nor the size of the %d x %[1]d matrix below it", m.Cols, m.Rows)
	}
	if err := m.dropTotals(&t.notes); err != nil {
		return err
	}
	if m.Blank != nil {
		t.warnOfStrayBlanks()
	}
	if square {
		if m.Blank == nil {
			m.takeIndexLabels()
		}
		if err := cmp.Or(t.checkDiagonal(), m.alignLabels(&t.notes)); err != nil {
			return err
		}
	}
	t.unknowns.report(&t.notes, "%s is read as an empty cell")
	t.footnotes.report(&t.notes, "%s has no entries, and is skipped")
	if m.Blank != nil && !slices.Contains(m.Blank, true) {
		m.Blank = nil
	}
	if m.Blank != nil {
		t.notes.assume("an empty cell is 0, unless it is a distance")
	}
	t.notes.addTo(m, t.s.r)
	if m.warnOfNearlyEqual(t.s.r, m.Labels()); !square && m.RowLabels != nil {
		m.warnOfNearlyEqual(t.s.r, m.ColLabels)
	}
	return nil
}

// trim drops the rows and columns that only seemed to belong to the matrix, and restores those that seemed not to.
func (t *tableReader) trim(square bool) error {
	m := t.m
	if m.Blank == nil {
		return nil
	}
	rows, cols := upTo(m.Rows), upTo(m.Cols)
	if t.labelled && square {
		rows = t.withoutFootnotes(rows)
	}
	if len(rows) == 0 {
		return errors.New("found no rows of numbers")
	}
	if err := t.checkShortRows(rows, cols[len(cols)-1]+1); err != nil {
		return err
	}
	if all := t.withEmptyRows(); square && !t.hasRowLabels() && len(all) == m.Cols {
		rows = all
	}
	for t.header == nil && len(cols) > 1 && (!square || len(cols) > len(rows)) {
		if m.isBlank(cols[len(cols)-1], m.Cols, m.Rows) {
			cols = cols[:len(cols)-1]
			continue
		}
		if !m.isBlank(cols[0], m.Cols, m.Rows) {
			break
		}
		cols = cols[1:]
	}
	if len(rows) != m.Rows || len(cols) != m.Cols {
		m.rearrange(rows, cols)
	}
	return nil
}

// withoutFootnotes drops the empty rows that name no column, and are notes at the end or the name of pandas' index.
func (t *tableReader) withoutFootnotes(rows []int) []int {
	m := t.m
	isColumn := make(map[string]bool, m.Cols)
	for _, label := range m.ColLabels {
		isColumn[LooseKey(label)] = true
	}
	isStray := func(i int) bool { return !isColumn[LooseKey(m.RowLabels[i])] && m.isBlank(i*m.Cols, 1, m.Cols) }
	end := m.Rows
	for end > 0 && isStray(end-1) && (t.counts[end-1] == 0 && t.s.source == nil || strings.Count(m.RowLabels[end-1], " ") > 1 || strings.ContainsAny(m.RowLabels[end-1], ":*")) {
		end--
	}
	for i := end; i < m.Rows; i++ {
		t.footnotes.add(t.lines[i], []byte(m.RowLabels[i]))
	}
	if end > 1 && isStray(0) && (isCorner([]byte(m.RowLabels[0])) || slices.ContainsFunc(endWords, func(words [2]string) bool { return words[0] == labelKey(m.RowLabels[0]) })) {
		return rows[1:end]
	}
	return rows[:end]
}

// warnOfStrayBlanks says so if a table that writes its zeros out leaves a few cells empty.
func (t *tableReader) warnOfStrayBlanks() {
	m, first, blanks, zeros := t.m, 0, 0, 0
	for k, v := range m.Values {
		if i, j := k/m.Cols, k%m.Cols; i == j || v != 0 {
			continue
		}
		if !m.Blank[k] {
			zeros++
		} else if blanks++; blanks == 1 {
			first = k
		}
	}
	if blanks > 0 && blanks <= zeros {
		t.notes.warn(0, "row %s, column %s is empty%s, though other zeros are written out",
			cellName(m.RowLabels, first/m.Cols), cellName(m.ColLabels, first%m.Cols), andMore(blanks-1, "cell", "cells"))
	}
}

// checkShortRows accepts rows that end early in a triangle, or where that is the file's habit.
func (t *tableReader) checkShortRows(rows []int, columns int) error {
	short := slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return t.counts[i] >= columns })
	isTriangle := len(rows) > 2
	for k, i := range rows {
		isTriangle = isTriangle && t.counts[i] == t.counts[rows[0]]+k && t.counts[rows[0]] <= 1
	}
	switch {
	case len(short) == 0 || isTriangle || t.s.source != nil:
	case len(short) == 1 || t.s.separator == ' ':
		return t.s.r.ErrorAt(t.lines[short[0]], "%w", t.wrongLength(short[0], t.counts[short[0]]))
	default:
		t.notes.warn(t.lines[short[0]], "%d rows end early, and are filled with empty cells", len(short))
	}
	return nil
}

// withEmptyRows lists the rows, with -1 for each that had only separators.
func (t *tableReader) withEmptyRows() []int {
	var rows []int
	next := 0
	for _, line := range t.s.emptyRows {
		for ; next < len(t.lines) && t.lines[next] < line; next++ {
			rows = append(rows, next)
		}
		if line > t.headerOn {
			rows = append(rows, -1)
		}
	}
	return append(rows, upTo(len(t.lines))[next:]...)
}

// isBlank reports whether count cells are empty, stride apart.
func (m *Matrix) isBlank(start, stride, count int) bool {
	for k := range count {
		if !m.Blank[start+k*stride] {
			return false
		}
	}
	return true
}

func upTo(n int) []int {
	indices := make([]int, n)
	for k := range indices {
		indices[k] = k
	}
	return indices
}

// cellName names a row or column by its label, or else its index from 0.
func cellName(labels []string, index int) string {
	if index < len(labels) {
		return text.Quote(labels[index])
	}
	return strconv.Itoa(index)
}
