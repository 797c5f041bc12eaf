package format

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// cytoscapeEdge is how Cytoscape's edge table names an edge.
var cytoscapeEdge = regexp.MustCompile(`^(.+?) \(.+\) (.+)$`)

// edgeLayout says where an edge list lies in a sheet.
type edgeLayout struct {
	firstRow int // of the data, in the sample
	header   row // without cells if there is none
	names    []columnName
	ends
	weight, direction int // columns, or -1
	width             int
	attributes        bool // networkx's, from the third cell on
	joined            bool // the source column names both ends, as Cytoscape does
	notes             notes
}

// findEdges tells titles and a header from edges.
func findEdges(s *sheet) *edgeLayout {
	l := &edgeLayout{ends: ends{target: 1}, weight: -1, direction: -1, width: commonWidth(s.edgeRows(0))}
	for k, r := range s.sample[:min(len(s.sample), maxTitleLines)] {
		if l.useNamedHeader(s, r, k+1) {
			return l
		}
	}
	if len(s.comments.header.cells) == l.width && l.useNamedHeader(s, s.comments.header, 0) {
		return l
	}
	if l.width > 2 {
		l.weight = 2
	}
	rows := s.edgeRows(0)
	for l.firstRow < min(len(rows)-1, maxTitleLines) && l.isHeading(rows[l.firstRow], rows[l.firstRow+1:], s.separator) {
		l.firstRow++
	}
	for k := l.firstRow - 1; k >= 0 && k >= l.firstRow-2; k-- {
		// Of two rows, the lower one is the header unless it holds units.
		r := rows[k]
		if fits := len(r.cells) >= max(2, l.width-1) && (s.separator != ' ' || len(r.cells) <= l.width); fits && !isCountLine(r, l.width) &&
			(l.header.cells == nil || isBlank(l.header.cell(1))) {
			l.setHeader(r, rows[l.firstRow:], s.separator)
		}
	}
	return l
}

// edgeRows returns the sample from row first on, as an edge list's rows: without comments at their ends,
// and with networkx's attributes as one cell.
func (s *sheet) edgeRows(first int) []row {
	rows := slices.Clone(s.sample[first:])
	for k, r := range rows {
		if r = s.withoutComment(r); hasAttributes(r) {
			r.cells = r.cells[:3]
		}
		rows[k] = r
	}
	return rows
}

func hasAttributes(r row) bool { return len(r.cells) > 2 && bytes.HasPrefix(r.cells[2], []byte("{")) }

// withoutComment cuts off what follows a # behind the ends of an edge, where spaces separate.
func (s *sheet) withoutComment(r row) row {
	for k := 2; k < len(r.cells) && s.separator == ' '; k++ {
		if cell := r.cells[k]; len(cell) > 0 && cell[0] == '#' && isComment(cell) {
			r.cells = r.cells[:k]
		}
	}
	return r
}

// respaced splits at spaces a row that is short of cells between tabs, if that gives it the right number.
func (s *sheet) respaced(r row, width int) (row, bool) {
	if s.separator != '\t' || r.span >= width {
		return r, false
	}
	fields := bytes.Fields(bytes.Join(r.cells, []byte(" ")))
	if len(fields) != width {
		return r, false
	}
	return row{line: r.line, cells: fields, span: width}, true
}

// useNamedHeader reads r as a header that names the two ends of an edge, above the sample's row firstRow.
func (l *edgeLayout) useNamedHeader(s *sheet, r row, firstRow int) bool {
	below := s.edgeRows(firstRow)
	if r, _ = s.respaced(r, l.width); len(r.cells) < 2 || countNumeric(r.cells) > 0 && !hasYearColumns(r) {
		return false
	}
	named := *l
	named.setHeader(r, below, s.separator)
	if named.ends = findEnds(named.names); named.rank == noEnds {
		c := slices.IndexFunc(named.names, func(n columnName) bool { return n.String() == "name" || n.String() == "shared name" })
		if c < 0 || len(below) == 0 || !cytoscapeEdge.Match(below[0].cell(c)) {
			return false
		}
		named.ends, named.joined = ends{source: c, target: c, rank: usualEnds}, true
	}
	// A title may well say "from A to B".
	isTitle := len(below) > 0 && max(named.source, named.target) >= widest(below) ||
		len(below) > 1 && findEnds(columnNames(below[0])).rank == usualEnds && !slices.EqualFunc(r.cells, below[0].cells, bytes.Equal)
	if isTitle || named.recurs(named.header, below) || named.rank != usualEnds && named.isLikeVertices(named.header, below) {
		return false
	}
	named.firstRow = firstRow
	*l = named
	return true
}

// hasYearColumns recognises a header such as "source,target,2023,2024".
func hasYearColumns(r row) bool {
	return findEnds(columnNames(r)).rank == usualEnds && !slices.ContainsFunc(r.cells, func(cell []byte) bool {
		year, _ := text.ParseInt(cell)
		return text.IsNumeric(cell) && (year < 1900 || year > 2100)
	})
}

// setHeader takes r as the header. R writes no cell above its row names.
func (l *edgeLayout) setHeader(r row, below []row, separator byte) {
	if len(below) > 0 && len(r.cells) == commonWidth(below)-1 && r.span == len(r.cells) {
		index := columnOf(below, 0)
		if numbers := index.integers(); index.counts() || len(numbers) > 0 && len(index.set()) == len(numbers) && columnOf(below, 2).isText() {
			r.cells = slices.Concat([][]byte{nil}, r.cells)
		} else if separator == ' ' && !isEdgeHeader(r) {
			return // a title
		}
	}
	l.header, l.names, l.width = r, columnNames(r), max(len(r.cells), commonWidth(below))
}

// recurs reports whether an end of r is a vertex of the rows below it. A repeat of all of r is not.
func (l *edgeLayout) recurs(r row, below []row) bool {
	return slices.ContainsFunc(below, func(other row) bool {
		return (l.rank == noEnds || !slices.EqualFunc(r.cells, other.cells, bytes.Equal)) && l.anyEnd([]row{other}, func(name []byte) bool {
			return len(name) > 0 && (bytes.Equal(name, r.cell(l.source)) || bytes.Equal(name, r.cell(l.target)))
		})
	})
}

// isLikeVertices reports whether the rows below have names that start as r's source does, as gene7 does for gene1.
func (l *edgeLayout) isLikeVertices(r row, below []row) bool {
	if len(below) > 0 && len(r.cells) == len(below[0].cells) && len(r.cells) > 2 && countNumeric(below[0].cells) > 0 {
		return false // r has a word above a number
	}
	name := bytes.ToLower(r.cell(l.source))
	stem := name[:max(0, len(name)-1)]
	return len(stem) >= 2 && l.anyEnd(below, func(name []byte) bool {
		return len(name) > len(stem) && bytes.HasPrefix(bytes.ToLower(name), stem)
	})
}

func (l *edgeLayout) anyEnd(rows []row, test func(name []byte) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool {
		return len(r.cells) > max(l.source, l.target) && (test(r.cells[l.source]) || test(r.cells[l.target]))
	})
}

// isHeading reports whether r, above the edges, is a title, a header with
// unfamiliar names or a line of counts.
func (l *edgeLayout) isHeading(r row, below []row, separator byte) bool {
	cells := r.cells
	lower := below[len(below)/2:] // so as to pass other titles
	isWord := func(name []byte) bool { return !text.IsNumeric(name) }
	switch {
	case len(cells) == 1:
		return text.IsNumeric(cells[0]) && !l.anyEnd(lower, isWord) || !l.anyEnd(below, func(name []byte) bool { return bytes.Equal(name, cells[0]) })
	case len(cells) == l.width && isPandasHeader(r) && (isBlank(cells[0]) || !l.anyEnd(below, text.IsNumeric)):
		return true
	case allNumeric(cells):
		return isCountLine(r, l.width) && (len(cells) == 3 || !l.anyEnd(lower, isWord) && !slices.ContainsFunc(below, hasAttributes) && separator == ' ')
	case isBlank(cells[0]) && countNumeric(cells) == 0:
		return true
	case l.recurs(r, below) || l.isFaultyEdge(r, below[0], separator):
		return false
	case len(cells) != l.width:
		// A remark may stand behind only some edges.
		return len(cells) < l.width || separator == ' ' || l.weight < 0 || !isWeight(cells[l.weight])
	}
	// Words above numbers, where r has none.
	for c, cell := range cells {
		if col := columnOf(lower, c); col.numbers > 0 && col.words == 0 && !isWeight(cell) && (c >= 2 || countNumeric(cells[:2]) == 0 && (l.width > 2 || !l.anyEnd(lower, isWord))) &&
			(c == 2 || countNumeric(cells) == 0) {
			return true
		}
	}
	names := columnNames(r)
	if l.weight >= 0 && !isWeight(cells[l.weight]) && hasAttributes(below[0]) {
		return true
	}
	if len(names) > 0 && countNumeric(cells) == 0 && !slices.ContainsFunc(names, func(n columnName) bool { return !n.isAnonymous() }) && names[0][len(names[0])-1] == "1" {
		letter := cells[0][:1]
		return !l.anyEnd(below, func(name []byte) bool {
			return bytes.HasPrefix(name, letter) && columnName(wordsOf(string(name))).isAnonymous()
		})
	}
	if l.width > 2 && len(names) > 0 && countNumeric(cells) == 0 && names[0].isIndex() && hasAny(names[0], []string{"id", "index", "edge"}) {
		return true
	}
	// "Regulator,Gene", where the vertices are not called so.
	isKind := func(name []byte) bool {
		words := wordsOf(string(name))
		return len(words) > 0 && slices.Contains(vertexWords, words[len(words)-1])
	}
	return countNumeric(cells) == 0 && isKind(cells[0]) && isKind(cells[1]) && !l.anyEnd(below, isKind)
}

// isPandasHeader reports whether r is 0, 1, 2..., perhaps behind an empty cell.
func isPandasHeader(r row) bool {
	cells := r.cells
	if isBlank(cells[0]) {
		cells = cells[1:]
	}
	for k, cell := range cells {
		if string(cell) != strconv.Itoa(k) {
			return false
		}
	}
	return len(cells) > 1
}

// isFaultyEdge reports whether r looks more like an edge with a bad or missing
// weight than like a heading, so that it is reported rather than dropped.
func (l *edgeLayout) isFaultyEdge(r, next row, separator byte) bool {
	switch cells := r.cells; {
	case allNumeric(cells[:2]):
		return true
	case l.weight < 0:
		return false
	case len(cells) == 2:
		return separator != ' ' && countNumeric(cells) == 0 && next.line == r.line+1 && len(next.cells) > 2 && isWeight(next.cells[2]) &&
			!columnName(wordsOf(string(cells[0]))).isAnonymous()
	default:
		weight := cells[l.weight]
		return len(cells) == l.width && separator != ' ' && bytes.ContainsAny(weight, "0123456789") && !bytes.ContainsAny(cells[1], "0123456789") ||
			isSpreadsheetError(weight) || slices.Contains(missingValues, strings.ToLower(string(weight)))
	}
}

// isWeight reports whether cell is a number or starts networkx's attributes.
func isWeight(cell []byte) bool { return text.IsNumeric(cell) || bytes.HasPrefix(cell, []byte("{")) }

func (l *edgeLayout) columnTitle(c int) string { return columnTitle(l.header, c) }

// columnTitle names column c for a message: by its header, or else by its number from 1.
func columnTitle(header row, c int) string {
	if name := header.cell(c); isFilled(name) {
		return text.Quote(name)
	}
	return fmt.Sprintf("column %d", c+1)
}

// columnsFlag spells the flag that picks these columns.
func (l *edgeLayout) columnsFlag(columns ...int) string {
	parts := make([]string, len(columns))
	for k, c := range columns {
		name := l.header.cell(c)
		if parts[k] = string(name); len(name) == 0 || text.IsNumeric(name) || text.Quote(name) != `"`+string(name)+`"` || bytes.ContainsAny(name, " ,;|#$&()<>'`*") {
			parts[k] = strconv.Itoa(c + 1)
		}
	}
	return "--columns " + strings.Join(parts, ",")
}
