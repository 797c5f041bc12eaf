package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/text"
)

// maxUnwritten keeps short rows from blowing a small file up into a large matrix.
const maxUnwritten = 1 << 25

// tableReader turns the rows of a sheet into a dense matrix, or into points. Until it is complete,
// the values hold only what the rows write out, and NaN stands for an empty cell.
type tableReader struct {
	*facts
	*grid
	lines    []int // of each row
	counts   []int // the entries that each row writes out, empty or not
	hasMarks bool  // the entries are marks, not numbers
	gapped   bool  // there has been an empty cell
}

func readTable(f *facts) error {
	t := tableReader{facts: f, grid: &f.grid}
	if t.step == 0 && t.o.Square && len(t.values) > text.MaxDense+1 {
		return fmt.Errorf("the row has %d cells, over the limit of %d", len(t.values), text.MaxDense)
	}
	numbers, marks := 0, 0
	for _, c := range t.values {
		numbers, marks = numbers+t.column(c).numbers, marks+t.column(c).marks
	}
	diagonal := diagonalOf(t.body, t.values)
	t.hasMarks = numbers == diagonal.numbers && marks > diagonal.marks
	t.assign(entryRole, t.values...)
	t.assign(labelRole, t.label)
	if err := t.readRows(); err != nil {
		return err
	}
	return t.complete()
}

func (t *tableReader) readRows() error {
	m := &t.m
	if len(t.values) == 0 || len(t.body) == 0 {
		return errors.New("found no rows of numbers")
	}
	m.Format, m.Cols, t.width = Table, len(t.values), t.limit
	for _, c := range t.values {
		if t.hasHeader() && (t.step == 0 || c < len(t.names)) {
			m.ColLabels = append(m.ColLabels, string(t.header.cell(c)))
		}
	}
	if t.o.Square && t.step == 0 && t.frame == nil {
		entries, _ := t.r.Reserve(m.Cols*m.Cols, len(",")) // A file too short for a square is refused by its shape.
		m.reserve(entries)
	}
	return t.eachRow(t.addRow)
}

// isNote reports whether r is a remark, and not a row without entries.
func (t *tableReader) isNote(r row) bool {
	m := &t.m
	if len(r.cells) > max(1, t.label+1) || m.Cols == 1 || t.step != 0 || findColumn(t.header, string(r.cell(t.label))) >= 0 {
		return false
	}
	mayEnd := t.o.points || t.o.Square && (t.labelled || m.Rows >= m.Cols)
	isBare := r.span == 1 && t.separator != 0 && !t.o.points
	return m.Rows > 0 && isFootnote(r) && (r.aside || t.label != 0 || mayEnd && (isSentence(r) || isBare)) || t.labelled && t.label > 0
}

func (t *tableReader) addRow(r row) error {
	m := &t.m
	switch {
	case t.isNote(r):
		t.tally(r.line, r.cells[len(r.cells)-1], "%s has no entries, and is skipped")
		return nil
	case t.o.Square && m.Rows > m.Cols+sampleRows && !t.labelled:
		return fmt.Errorf("the matrix is not square: it has %s, and more than %d rows", text.Count(m.Cols, "column", "columns"), m.Rows)
	case t.label >= 0:
		m.RowLabels = append(m.RowLabels, string(r.cell(t.label)))
	}
	if beyond := r.cells[min(len(r.cells), t.limit):]; countNumeric(beyond) > 0 {
		return t.wrongLength(m.Rows, m.Cols+len(beyond))
	} else if len(beyond) > 0 {
		t.tally(r.line, beyond[len(beyond)-1], "the remark %s is skipped")
	}
	count := len(t.values)
	if !t.o.points {
		count, _ = slices.BinarySearch(t.values, r.span)
	}
	err := t.addEntries(r, t.values[:count])
	m.Rows, t.lines, t.counts = m.Rows+1, append(t.lines, r.line), append(t.counts, count)
	if err != nil {
		return err
	}
	return checkDenseSize(m.Rows, count)
}

func (t *tableReader) addEntries(r row, columns []int) error {
	m := &t.m
	if values, ok := t.frame.appendRun(m.Values, r.line, columns); ok {
		m.Values = values
		return nil
	}
	for j, c := range columns {
		v, err := t.number(r, c)
		if err != nil && t.o.points {
			return fmt.Errorf("point %s, %s: %w", cellName(m.RowLabels, m.Rows), t.title(c), err)
		} else if err != nil {
			if v, err = t.entryOf(r, j, err); err != nil {
				return fmt.Errorf("row %s, column %s: %w", cellName(m.RowLabels, m.Rows), cellName(m.ColLabels, j), err)
			}
		}
		m.Values, t.gapped = append(m.Values, v), t.gapped || math.IsNaN(v)
	}
	return nil
}

// entryOf reads entry j of r, which is no number, if it stands for one: a gap, a mark, or the item's own name on the diagonal.
func (t *tableReader) entryOf(r row, j int, fault error) (float64, error) {
	c := t.values[j]
	cell, own := r.cell(c), r.cell(t.label)
	if len(cell) == 0 && t.frame == nil {
		return math.NaN(), nil
	}
	isAlike := func(a, b []byte) bool { return LooseKey(string(a)) == LooseKey(string(b)) }
	isDiagonal := t.labelled && isAlike(t.header.cell(c), own) || !t.labelled && j == t.m.Rows
	switch {
	case isDiagonal && (isGap(cell) || isMark(cell) || t.labelled && isAlike(cell, own)):
	case len(cell) == 0:
		t.tally(r.line, []byte("NaN"), "%s is read as an empty cell; if that means 0, fillna(0) says so")
	case string(cell) == "NA":
		t.tally(r.line, cell, "%s is read as an empty cell")
	case t.hasMarks && isMark(cell):
		return 1, nil
	case !isGap(cell):
		return 0, fault
	}
	return math.NaN(), nil
}

func (t *tableReader) wrongLength(i, count int) error {
	return fmt.Errorf("row %s has %s, expected %d", cellName(t.m.RowLabels, i), text.Count(count, "entry", "entries"), t.m.Cols)
}

// complete fills short rows, drops what is no part of the matrix, and lines the columns up with the rows.
func (t *tableReader) complete() error {
	m, size := &t.m, t.checkShortRows
	if t.step != 0 {
		size = t.sizeTriangle
	}
	for _, step := range []func() error{size, t.fillRows, t.trim, t.dropTotals, t.checkGaps, t.alignLabels} {
		if err := step(); err != nil {
			return err
		}
	}
	if t.o.Square && m.Labels() == nil && (m.Cols == m.Rows+1 || m.Rows == m.Cols+1) {
		return fmt.Errorf("the matrix is not square: it has %d rows and %d columns; "+
			"if column 1 names the rows, give --labels 1, and if the first row is a header, put # in front", m.Rows, m.Cols)
	}
	if t.gapped && slices.ContainsFunc(m.Values, math.IsNaN) {
		m.Blank = make([]bool, len(m.Values))
		for k, v := range m.Values {
			if math.IsNaN(v) {
				m.Values[k], m.Blank[k] = 0, true
			}
		}
	}
	if t.o.Labels == NoLabels {
		m.RowLabels, m.ColLabels = nil, nil
	}
	t.report()
	return nil
}

func (t *tableReader) report() {
	const marks = "a mark is 1, and runs from its row to its column"
	m := &t.m
	switch {
	case t.hasMarks && t.o.Ranking:
		t.warn(marks + ", so the row comes first; if a row marks what it depends on, read the order from its end")
	case t.hasMarks:
		m.assume(marks)
	case m.Blank != nil:
		m.assume("an empty cell is 0, unless it is a distance")
	case t.o.Format == Auto && t.frame == nil && t.threeEdges() > 0:
		t.warnAt(0, "the three rows are read as a matrix; if they are a list, give --matrix-format edges")
	}
	m.warnOfNearlyEqual(t.r, m.Labels())
	if !t.o.Square && m.RowLabels != nil {
		m.warnOfNearlyEqual(t.r, m.ColLabels)
	}
}

// checkShortRows accepts rows that end early in a triangle, or where that is the file's habit.
func (t *tableReader) checkShortRows() error {
	short := slices.DeleteFunc(upTo(t.m.Rows), func(i int) bool { return t.counts[i] == t.m.Cols })
	isTriangle := t.m.Rows > 2 && t.counts[0] <= 1 && !slices.ContainsFunc(upTo(t.m.Rows), func(i int) bool { return t.counts[i] != t.counts[0]+i })
	switch {
	case len(short) == 0 || t.separator == 0 || isTriangle && t.hasHeader():
	case len(short) == 1 || t.separator == ' ' || !t.hasHeader():
		return t.r.ErrorAt(t.lines[short[0]], "%w", t.wrongLength(short[0], t.counts[short[0]]))
	default:
		t.warnAt(t.lines[short[0]], "%d rows end early, and are filled with empty cells", len(short))
	}
	return nil
}

// fillRows makes all rows as long as the matrix is wide. Rows without labels that had only separators return if they make it square.
func (t *tableReader) fillRows() error {
	m := &t.m
	empty := slices.DeleteFunc(t.emptyRows, func(line int) bool { return line < t.header.line })
	if t.o.Square && t.label < 0 && t.step == 0 && m.Rows+len(empty) == m.Cols {
		for _, line := range slices.Backward(empty) {
			at, _ := slices.BinarySearch(t.lines, line)
			t.counts = slices.Insert(t.counts, at, 0)
		}
	}
	m.Rows = len(t.counts)
	written := m.Values
	if len(written) == m.Rows*m.Cols {
		return nil
	}
	if err := checkGrowth(m.Rows, m.Cols, len(written)); err != nil {
		return err
	}
	m.Values, t.gapped = slices.Repeat([]float64{math.NaN()}, m.Rows*m.Cols), true
	for i, count := range t.counts {
		start := i*m.Cols + (m.Cols-count)*oneIf(t.step == upperTriangle)
		written = written[copy(m.Values[start:start+count], written):]
	}
	return nil
}

func checkGrowth(rows, cols, written int) error {
	if rows*cols > maxUnwritten+16*written {
		return fmt.Errorf("the table has only %d cells for a matrix of %d rows and %d columns: save it as a list", written, rows, cols)
	}
	return checkDenseSize(rows, cols)
}

// trim drops the empty columns that a table without a header does not need, and checks the size that a line states.
func (t *tableReader) trim() error {
	m := &t.m
	isEmpty := func(j int) bool {
		return !slices.ContainsFunc(upTo(m.Rows), func(i int) bool { return !math.IsNaN(m.Values[i*m.Cols+j]) })
	}
	cols, least := upTo(m.Cols), max(1, m.Rows*oneIf(t.o.Square || t.step != 0))
	for !t.hasHeader() && len(cols) > least && isEmpty(cols[len(cols)-1]) {
		cols = cols[:len(cols)-1]
	}
	for !t.hasHeader() && len(cols) > least && isEmpty(cols[0]) {
		cols = cols[1:]
	}
	m.rearrange(upTo(m.Rows), cols)
	if sizes := (column{cells: t.size.cells}).integers(); len(sizes) > 0 && (sizes[0] != m.Rows || len(sizes) > 1 && sizes[1] != m.Cols) {
		return t.r.ErrorAt(t.size.line, "this line is neither a row of %d entries nor the size of the %d x %[1]d matrix below it", m.Cols, m.Rows)
	}
	return nil
}

// count returns how many entries pass the test, and where the last is.
func (m *Matrix) count(test func(i, j int, v float64) bool) (count, row, col int) {
	for i := range m.Rows {
		for j, v := range m.Values[i*m.Cols:][:m.Cols] {
			if test(i, j, v) {
				count, row, col = count+1, i, j
			}
		}
	}
	return count, row, col
}

// isTriangle reports whether a square has its diagonal, and nothing on one side of it.
func (m *Matrix) isTriangle() bool {
	offUpper, _, _ := m.count(func(i, j int, v float64) bool { return i >= j && math.IsNaN(v) == (i == j) })
	offLower, _, _ := m.count(func(i, j int, v float64) bool { return i <= j && math.IsNaN(v) == (i == j) })
	return m.Rows == m.Cols && min(offUpper, offLower) == 0
}

// checkGaps warns if a table that writes its zeros out leaves a few cells empty. It refuses a triangle whose longest
// diagonal has no zero, unless something says how many items there are.
func (t *tableReader) checkGaps() error {
	m := &t.m
	if !t.gapped {
		return nil
	}
	gaps, i, j := m.count(func(i, j int, v float64) bool { return i != j && math.IsNaN(v) })
	zeros, _, _ := m.count(func(i, j int, v float64) bool { return i != j && v == 0 })
	if gaps > 0 && gaps <= zeros && t.frame == nil {
		t.warnAt(0, "row %s, column %s is empty%s, though other zeros are written out",
			cellName(m.RowLabels, i), cellName(m.ColLabels, j), andMore(gaps-1, "cell", "cells"))
	}
	isSized := m.ColLabels != nil || t.size.cells != nil || m.RowLabels != nil && t.step == 0
	if t.o.Square && !isSized && m.isTriangle() && !slices.ContainsFunc(upTo(m.Rows), func(i int) bool { return m.Values[i*m.Cols+i] == 0 }) {
		return errors.New("the triangle may hold its diagonal, or leave it out and have one item more: " +
			"add column labels, the zeros of the diagonal, or a first line with the size")
	}
	return nil
}

func upTo(n int) []int { return grow.Identity(nil, n) }

// cellName names a row or column by its label, or else its index from 0.
func cellName(labels []string, index int) string {
	if index < len(labels) {
		return text.Quote(labels[index])
	}
	return strconv.Itoa(index)
}
