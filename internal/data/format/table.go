package format

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

// maxUnwritten keeps short rows from blowing a small file up into a large matrix.
const maxUnwritten = 1 << 25

// tableReader turns the rows of a sheet into a dense matrix.
type tableReader struct {
	*facts
	*grid
	m *Matrix

	lines      []int // of each row
	counts     []int // the entries that each row writes out, empty or not
	unwritten  int   // the cells that short rows leave out
	firstCount int   // of a triangle
	hasMarks   bool  // the entries are marks, not numbers
	unknowns   tally
	footnotes  tally
}

func readTable(f *facts) (*Matrix, error) {
	g := &f.grid
	if len(g.values) == 0 && g.step == 0 || len(f.body) == 0 {
		return nil, f.s.r.ErrorAt(f.top(), "found no rows of numbers")
	}
	m := &Matrix{Format: Table, Cols: len(g.values), ColLabels: g.labels}
	if f.o.Square {
		if err := checkDenseSize(m.Cols-1, m.Cols-1); err != nil {
			return nil, f.s.r.ErrorAt(f.body[0].line, "the row has %d cells, over the limit of %d", m.Cols, text.MaxDense)
		}
		// A file too short for a square is refused below, by its shape.
		reserve, _ := f.s.r.Reserve(m.Cols*m.Cols, len(","))
		if f.s.frame != nil {
			reserve = min(m.Cols*m.Cols, len(f.s.frame.cells.Values))
		}
		m.reserve(reserve)
	}
	t := tableReader{facts: f, grid: g, m: m}
	t.assignRoles()
	if err := f.eachRow(t.addRow); err != nil {
		return nil, err
	}
	return m, t.complete()
}

func (t *tableReader) assignRoles() {
	t.assign(entryRole, t.values...)
	t.assign(labelRole, t.label)
	t.assign(entryRole, t.open(func(int) bool { return t.step != 0 })...)
	t.width = t.limit
	numbers, marks := 0, 0 // off the diagonal
	for k, c := range t.values {
		diagonal := t.body[min(k, len(t.body)-1)].cell(c)
		numbers += t.column(c).numbers - oneIf(text.IsNumeric(diagonal))
		marks += t.column(c).marks - oneIf(isMark(diagonal))
	}
	t.hasMarks = t.labelled && numbers == 0 && marks > 0
}

// isNote reports whether r, a word alone, is a remark and not a row without entries.
func (t *tableReader) isNote(r row) bool {
	if t.s.margin > r.indent || t.label != 0 {
		return t.m.Rows >= t.m.Cols || t.labelled
	}
	isSentence := bytes.Count(r.cells[0], []byte(" ")) > 1 || bytes.ContainsAny(r.cells[0], ":*") || r.span == 1 && t.s.source == nil
	return t.labelled && t.o.Square && isSentence && findColumn(t.header, string(r.cells[0])) < 0 && (t.m.Rows >= t.m.Cols || r.line > t.body[0].line+1)
}

func (t *tableReader) addRow(r row) (err error) {
	m := t.m
	if t.o.Square && m.Rows > m.Cols+sampleRows && !t.labelled && t.step == 0 {
		return fmt.Errorf("the matrix is not square: it has %s, and more than %d rows", text.Count(m.Cols, "column", "columns"), m.Rows)
	}
	// A row may start further left than the others, if the margin was only empty cells.
	shift := t.s.margin - r.indent
	if isFootnote(r) && m.Rows > 0 && t.step == 0 && t.isNote(r) {
		t.footnotes.add(r.line, r.cells[0])
		return nil
	}
	if t.label >= 0 {
		m.RowLabels = append(m.RowLabels, string(r.cell(t.label+shift)))
	}
	if len(r.cells) > t.limit {
		r = t.s.withoutComment(r)
	}
	if t.step != 0 {
		err = t.addRagged(r)
	} else {
		err = t.addEntries(r, shift)
	}
	m.Rows, t.lines = m.Rows+1, append(t.lines, r.line)
	return err
}

func (t *tableReader) addEntries(r row, shift int) error {
	m := t.m
	if len(r.cells)-shift > t.limit || shift > 0 && t.values[0] >= 0 {
		return t.wrongLength(m.Rows, m.Cols+len(r.cells)-t.limit)
	}
	if err := checkDenseSize(m.Rows+1, m.Cols); err != nil {
		return err
	}
	count, _ := slices.BinarySearch(t.values, r.span-shift)
	t.counts, t.unwritten = append(t.counts, count), t.unwritten+m.Cols-count
	isBlownUp := t.unwritten > maxUnwritten+2*(len(m.Values)-t.unwritten)
	if t.s.source == nil && (isBlownUp || count < m.Cols && !t.hasHeader()) {
		return t.wrongLength(m.Rows, count)
	}
	if numbers := t.s.frame.run(r, t.values); numbers != nil {
		m.Values = append(m.Values, numbers...)
	} else if err := t.addCells(r, shift); err != nil {
		return err
	}
	if m.Blank != nil {
		m.Blank = append(m.Blank, make([]bool, len(m.Values)-len(m.Blank))...)
	}
	return nil
}

func (t *tableReader) addCells(r row, shift int) error {
	m := t.m
	for j, c := range t.values {
		if len(r.cell(c+shift)) == 0 {
			t.addBlank()
		} else if v, err := t.s.number(r, c+shift); err == nil {
			m.Values = append(m.Values, v)
		} else if !t.addText(r.cell(c+shift), r.line, j) {
			return fmt.Errorf("row %s, column %s: %w", cellName(m.RowLabels, m.Rows), cellName(m.ColLabels, j), err)
		}
	}
	return nil
}

// addText adds an entry that is no number, if it stands for one: a gap, a mark, or the item's own name on the diagonal.
func (t *tableReader) addText(cell []byte, line, j int) bool {
	isDiagonal := t.isDiagonal(j)
	switch {
	case isDiagonal && (isMark(cell) || t.labelled && LooseKey(string(cell)) == LooseKey(t.labels[j])):
		t.addBlank()
	case isGap(cell):
		t.addBlank()
		if string(cell) == "NA" && !isDiagonal {
			t.unknowns.add(line, cell)
		}
	case t.hasMarks && isMark(cell):
		t.m.Values = append(t.m.Values, 1)
	default:
		return false
	}
	return true
}

func (t *tableReader) addBlank() {
	m := t.m
	m.Blank = append(append(m.Blank, make([]bool, len(m.Values)-len(m.Blank))...), true)
	m.Values = append(m.Values, 0)
}

// isDiagonal reports whether column j belongs to the item of the row that is being read.
func (t *tableReader) isDiagonal(j int) bool {
	if t.labelled {
		return LooseKey(t.labels[j]) == LooseKey(t.m.RowLabels[t.m.Rows])
	}
	return j == t.m.Rows
}

func (t *tableReader) wrongLength(i, count int) error {
	return fmt.Errorf("row %s has %s, expected %d", cellName(t.m.RowLabels, i), text.Count(count, "entry", "entries"), t.m.Cols)
}

// complete drops what is no part of the matrix, lines the columns up with the rows, and words the warnings.
func (t *tableReader) complete() error {
	m := t.m
	shape := t.trim
	if t.step != 0 {
		shape = t.spreadTriangle
	}
	if err := shape(); err != nil {
		return err
	}
	if sizes := (column{cells: t.size.cells}).integers(); len(sizes) > 0 && (sizes[0] != m.Rows || len(sizes) > 1 && sizes[1] != m.Cols) {
		return t.s.r.ErrorAt(t.size.line, "this line is neither a row of %d entries nor the size of the %d x %[1]d matrix below it", m.Cols, m.Rows)
	}
	columns := m.Cols
	if err := m.dropTotals(&t.notes, true); err != nil {
		return err
	}
	if m.Cols < columns && t.step == 0 {
		t.assign(totalRole, t.values[columns-1])
	}
	if m.Blank != nil {
		t.warnOfStrayBlanks()
	}
	if t.o.Square {
		if err := t.square(); err != nil {
			return err
		}
	}
	if t.o.Labels == NoLabels {
		m.RowLabels, m.ColLabels = nil, nil
	}
	t.report()
	return nil
}

// square gives the rows and the columns the same labels.
func (t *tableReader) square() error {
	m := t.m
	if err := t.checkDiagonal(); err != nil || t.o.Labels == NoLabels && slices.Equal(m.RowLabels, m.ColLabels) {
		return err
	}
	return m.alignLabels(&t.notes)
}

func (t *tableReader) report() {
	const marks = "a mark is 1, and runs from its row to its column"
	m := t.m
	t.unknowns.report(&t.notes, "%s is read as an empty cell")
	t.footnotes.report(&t.notes, "%s has no entries, and is skipped")
	if !slices.Contains(m.Blank, true) {
		m.Blank = nil
	}
	switch {
	case t.hasMarks && t.o.Ranking:
		t.warn(marks + ", so the row comes first; if a row marks what it depends on, read the order from its end")
	case t.hasMarks:
		t.notes.assume(marks)
	case m.Blank != nil:
		t.notes.assume("an empty cell is 0, unless it is a distance")
	case t.o.Format == Auto && t.s.frame == nil && !t.hasHeader() && t.threeEdges() > 0:
		t.notes.warn(0, "the three rows are read as a matrix; if they are a list, add the header source,target,weight")
	}
	m.warnOfNearlyEqual(t.s.r, m.Labels())
	if !t.o.Square && m.RowLabels != nil {
		m.warnOfNearlyEqual(t.s.r, m.ColLabels)
	}
}

// trim drops the rows and columns that only seemed to belong to the matrix, and restores those that seemed not to.
func (t *tableReader) trim() error {
	m, square := t.m, t.o.Square
	if m.Blank == nil {
		return nil
	}
	rows, cols := upTo(m.Rows), upTo(m.Cols)
	if err := t.checkShortRows(rows, cols[len(cols)-1]+1); err != nil {
		return err
	}
	if all := t.withEmptyRows(); square && t.label < 0 && len(all) == m.Cols {
		rows = all
	}
	for !t.hasHeader() && len(cols) > 1 && (!square || len(cols) > len(rows)) {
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

// warnOfStrayBlanks says so if a table that writes its zeros out leaves a few cells empty.
func (t *tableReader) warnOfStrayBlanks() {
	m, first, blanks, zeros := t.m, 0, 0, 0
	for k, v := range m.Values {
		if i, j := k/m.Cols, k%m.Cols; i == j || v != 0 {
			continue
		}
		if m.Blank[k] && blanks == 0 {
			first = k
		}
		blanks, zeros = blanks+oneIf(m.Blank[k]), zeros+oneIf(!m.Blank[k])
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
		if line > t.header.line {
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
