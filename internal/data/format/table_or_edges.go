package format

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// ErrNoColumn is matched by the error for a file that lacks one of Options.Columns.
var ErrNoColumn = errors.New("has no column")

// readDelimited reads text as a table or an edge list. declared is one of those, or Auto.
func readDelimited(r *text.Reader, declared Format, o Options) (*Matrix, error) {
	s, err := newSheet(r)
	if err != nil {
		return nil, err
	}
	return readSheet(s, declared, o)
}

// readCells is readDelimited for the rows of a workbook. r only names the file.
func readCells(r *text.Reader, next cellSource, declared Format, o Options) (*Matrix, error) {
	s, err := sheetOfCells(r, next)
	if err != nil {
		return nil, err
	}
	return readSheet(s, declared, o)
}

func readSheet(s *sheet, f Format, o Options) (m *Matrix, err error) {
	declared, edges := f, findEdges(s)
	table, errTable := findTable(s)
	if f == Auto {
		if f, err = tableOrEdges(s, table, edges, o); err != nil {
			return nil, err
		}
	}
	switch {
	case f == EdgeList:
		m, err = readEdgeList(s, edges, o)
	case errTable != nil:
		err = errTable
	default:
		m, err = readTable(s, table, o.Square)
	}
	if err != nil {
		return nil, err
	}
	var remarks notes
	if declared == Auto && f == Table && m.Labels() == nil && m.Cols == 3 && listsPairs(s.sample[table.firstRow:]) {
		remarks.warn(0, "the three rows are read as a matrix; if they are a list, add the header source,target,weight")
	}
	s.comments.report(&remarks)
	if first := s.sample[0].line; f == EdgeList {
		remarks.skipped(first, edges.header.line, s.sample[edges.firstRow].line)
	} else {
		remarks.skipped(first, cmp.Or(table.headerOn, table.statedOn), s.sample[table.firstRow].line)
	}
	remarks.addTo(m, s.r)
	m.Reading.Separator = separatorNames[s.separator]
	return m, nil
}

// skipped notes the lines above a header, or above the data if header is 0.
func (n *notes) skipped(first, header, data int) {
	if header > first {
		n.assume("the header is line %d, and the lines above it are skipped", header)
	} else if header == 0 && data > first {
		n.assume("the data starts on line %d", data)
	}
}

// tableOrEdges decides what a sheet holds. table is nil if it cannot be one.
func tableOrEdges(s *sheet, table *tableLayout, edges *edgeLayout, o Options) (Format, error) {
	rows := s.edgeRows(edges.firstRow)
	switch {
	case table == nil:
	case isPandasList(s, table, edges, o):
		return EdgeList, nil
	case isBareSquare(s) && s.sample[0].span+s.margin > 1, table.isWide(s) && table.hasEmptyDiagonal(s),
		edges.rank != usualEnds && table.hasNamedRows(s):
		return Table, nil
	}
	if table != nil && (table.triangle != 0 && (!o.Graph || table.header != nil || widest(rows) > 3) ||
		table.labelled && table.columns() > 1 && edges.rank != usualEnds && table.isMostlyNumbers(s)) {
		return Table, nil
	}
	isNamed := edges.rank >= namedEnds || edges.rank == numberedEnds && len(rows) != edges.width
	if table == nil || secondIsName(rows) || isNamed && hasWordsAt(rows, edges.target) {
		// Outside graphs, bare pairs of words are more likely a broken table.
		if o.Graph || edges.rank != noEnds || o.Columns != "" || edges.width > 2 && (len(rows) > 1 || edges.header.cells != nil) {
			if table == nil || isNamed || !table.isWide(s) {
				return EdgeList, nil
			}
		}
		return Table, nil
	}
	data := s.sample[table.firstRow:]
	columns := table.columns()
	square := len(data) == columns
	fits := square // the table has the shape that is asked for
	if !o.Square {
		fits = o.Cols == 0 || columns == o.Cols && (len(data) == o.Rows || !s.complete && len(data) < o.Rows)
	}
	hasWeightName := slices.ContainsFunc(edges.names, func(n columnName) bool { return n.weightRank() > 0 })
	switch {
	case square && table.labelled, table.hasStatedSize(s):
		return Table, nil
	case edges.firstRow > 0 && isCountLine(s.sample[edges.firstRow-1], edges.width) && edges.width <= 3 && o.Square && (o.Graph || edges.width == 3 && len(rows) > 3):
		return EdgeList, nil
	case isNamed:
		// Items may well be called left and right, or start and end.
		if !o.Graph && fits && edges.rank != usualEnds && !hasWeightName && !(o.Square && listsPairs(data)) || square && !hasWeightName && columns > 3 ||
			edges.rank != usualEnds && table.isWide(s) && !hasWeightName && table.isFull(s) {
			return Table, nil
		}
		return EdgeList, nil
	case edges.rank == numberedEnds && hasWeightName, o.Columns != "" && !table.isWide(s) && !(fits && looksDense(data)):
		return EdgeList, nil
	case table.isIndexed(s) && o.Square && (columns > 3 || !o.Graph || s.separator != ' ' && columns == 3 && looksDense(data[1:])):
		return Table, nil
	case len(edges.header.cells) > 0 && edges.header.cells[0] == nil && table.header == nil && columnOf(rows, 0).counts() && o.Square:
		return EdgeList, nil // R's row names, and a header that a table would have lost
	case hasWeightName && !fits && o.Square && !table.labelled:
		return EdgeList, nil
	case isLong(s, table, edges, fits, o):
		return EdgeList, nil
	case !o.Graph && !o.Square && o.Cols == 3 && fits && table.header == nil && !table.hasRowLabels() && looksLikeTriples(data):
		return Auto, s.r.ErrorAt(data[0].line, "%w: it has %d rows of two whole numbers and a fraction; add the header %q or labels, or name the format",
			ErrAmbiguous, len(data), "source,target,weight")
	case !o.Graph || edges.width > 3 || edges.width < 2 || square && table.header != nil && table.hasRowLabels(),
		len(data) <= columns && slices.ContainsFunc(data, func(r row) bool { return isGap(r.cell(0)) || isGap(r.cell(1)) && r.span > 1 }):
		return Table, nil
	case table.hasRowLabels() || len(data) != edges.width || len(rows) > len(data) || hasWeightName && !looksDense(data) && !table.hasEmptyDiagonal(s):
		return EdgeList, nil
	case looksDense(data):
		return Table, nil
	}
	return Auto, s.r.ErrorAt(data[0].line, "%w: it has %d rows of %[2]d numbers; add the header %q or labels, or name the format",
		ErrAmbiguous, edges.width, strings.Join([]string{"source", "target", "weight"}[:edges.width], ","))
}

// isPandasList recognises two or three columns under pandas' default header, behind an index, that are no square.
func isPandasList(s *sheet, table *tableLayout, edges *edgeLayout, o Options) bool {
	rows := s.sample[edges.firstRow:]
	return o.Square && edges.header.cells != nil && isBlank(edges.header.cells[0]) && isPandasHeader(edges.header) &&
		table.columns() <= 3 && len(rows) > table.columns() && columnOf(rows, 0).isNumeric() && widest(rows) == commonWidth(rows)
}

// hasStatedSize reports whether a line states the size that the table has.
func (l *tableLayout) hasStatedSize(s *sheet) bool {
	return l.stated != nil && l.stated[0] == len(s.sample)-l.firstRow && l.stated[0] == l.columns()
}

// isLong reports whether rows of numbers are a list of entries, as they cannot be the matrix that is asked for.
func isLong(s *sheet, table *tableLayout, edges *edgeLayout, fits bool, o Options) bool {
	rows := s.edgeRows(edges.firstRow)
	hasIndex := len(edges.names) > 0 && len(edges.names[0]) == 0
	first := 0
	if hasIndex {
		first = 1
	}
	switch {
	case fits || table.isWide(s) || hasIndex && !columnOf(rows, 0).isNumeric() || edges.width-first < 2 || len(table.stated) == 2 && table.stated[1] == table.columns() && !o.Graph:
		return false
	case columnOf(rows, first).fractions+columnOf(rows, first+1).fractions > 0 || len(columnOf(rows, first+1).cells) < len(rows):
		return false
	case !o.Square:
		return edges.width == 3 && !hasIndex
	case edges.width-first <= 3:
		return o.Graph && edges.header.cells != nil || edges.width-first == 3 && (len(rows) > 3 || edges.header.cells != nil && len(rows) < 3)
	}
	return len(rows) > 3*edges.width || edges.header.cells != nil && len(rows) > table.columns()+1
}

// isWide reports whether the table has more columns than an edge list without familiar names, and about as many rows.
func (l *tableLayout) isWide(s *sheet) bool {
	rows := len(s.sample) - l.firstRow
	return l.columns() > 3 && l.isMostlyNumbers(s) && (rows <= l.columns()+1 && rows >= l.columns()-1 || l.columns() > 20)
}

// isMostlyNumbers reports whether the entries of the sample are numbers, but for a few slips.
func (l *tableLayout) isMostlyNumbers(s *sheet) bool {
	numbers, words := 0, 0
	for _, r := range s.sample[l.firstRow:] {
		for _, c := range l.values {
			if cell := r.cell(c); text.IsNumeric(cell) {
				numbers++
			} else if isWord(cell) && !isCross(cell) {
				words++
			}
		}
	}
	return numbers > 2*words
}

// hasNamedRows reports whether each row has a name of its own and then numbers, below an empty corner.
func (l *tableLayout) hasNamedRows(s *sheet) bool {
	k := slices.IndexFunc(s.sample, func(r row) bool { return r.line == l.headerOn })
	rows := s.sample[l.firstRow:]
	names := columnOf(rows, 0)
	return k >= 0 && l.label == 0 && isBlank(s.sample[k].cells[0]) && names.isText() && len(names.set()) == len(rows) &&
		!secondIsName(rows) && l.isMostlyNumbers(s)
}

// hasEmptyDiagonal reports whether the sample has only zeros and gaps on the diagonal.
func (l *tableLayout) hasEmptyDiagonal(s *sheet) bool {
	rows := s.sample[l.firstRow:]
	for k, r := range rows[:min(len(rows), len(l.values))] {
		if v, err := text.ParseNumber(bytes.Replace(r.cell(l.values[k]), []byte(","), []byte("."), 1)); !isGap(r.cell(l.values[k])) && (err != nil || v != 0) {
			return false
		}
	}
	return true
}

// isIndexed reports whether the table is a square under the header 0, 1, 2...
func (l *tableLayout) isIndexed(s *sheet) bool {
	return l.header == nil && !l.hasRowLabels() && len(s.sample)-l.firstRow == l.columns()+1 && isPandasHeader(s.sample[l.firstRow])
}

func hasWordsAt(rows []row, c int) bool { return columnOf(rows, c).isText() }

// listsPairs reports whether three rows start with the three pairs of 0, 1 and 2, or of 1, 2 and 3.
func listsPairs(rows []row) bool {
	from, to := columnOf(rows, 0).integers(), columnOf(rows, 1).integers()
	if len(rows) != 3 || len(from) != 3 || len(to) != 3 {
		return false
	}
	base, sums := min(slices.Min(from), slices.Min(to)), 0
	for k := range rows {
		if from[k] == to[k] || base < 0 || base > 1 || max(from[k], to[k]) > base+2 {
			return false
		}
		sums |= 1 << (from[k] + to[k] - 2*base)
	}
	return sums == 0b1110 && !looksDense(rows)
}

// looksLikeTriples reports whether rows of three numbers start with two whole ones, and some end in a fraction.
func looksLikeTriples(rows []row) bool {
	return columnOf(rows, 0).integers() != nil && columnOf(rows, 1).integers() != nil && columnOf(rows, 2).fractions > 0
}

// secondIsName reports whether most rows go on as no row of numbers can.
func secondIsName(rows []row) bool {
	count := 0
	for _, r := range rows {
		if isWord(r.cell(1)) || hasAttributes(r) {
			count++
		}
	}
	return 2*count > len(rows)
}

// looksDense reports whether a small square of numbers is unlikely as a list
// of edges: it has an end that is no vertex number, or it is symmetric with a
// zero diagonal, which as a list would end in a zero weight or repeat an edge.
func looksDense(rows []row) bool {
	symmetric := true
	for i, r := range rows {
		if len(r.cells) != len(rows) {
			return true
		}
		for j, cell := range r.cells {
			if vertex, err := text.ParseInt(cell); j < 2 && (err != nil || vertex < 0) {
				return true
			}
			symmetric = symmetric && (j >= i || bytes.Equal(cell, rows[j].cells[i]))
		}
		diagonal, err := text.ParseNumber(r.cells[i])
		symmetric = symmetric && err == nil && diagonal == 0
	}
	return symmetric
}
