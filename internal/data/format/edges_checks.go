package format

import (
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// The checks of a list against itself, once all of it has been read.

// warnOfSeparateEnds says so if ends that nothing names have no vertex in common, as two features of a table would not.
func (e *edgeReader) warnOfSeparateEnds() {
	m := &e.m
	arePairs := e.column(e.ends.source).isText() && e.column(e.ends.target).isText() && e.width <= 2+oneIf(e.weight >= 0)
	isSettled := e.results != nil || e.given || e.ends.rank != noEnds || e.ends.guessed || e.size.cells != nil
	if isSettled || !e.o.Square || arePairs || len(m.Row) < 3 && !e.grid.shaped {
		return
	}
	isSource := make([]bool, m.Rows)
	for _, i := range m.Row {
		isSource[i] = true
	}
	if !slices.ContainsFunc(m.Col, func(j int32) bool { return isSource[j] }) {
		e.warn("%s and %s are taken as the ends of the edges, though no vertex is in both; --columns settles it, "+
			"--points reads a table of features, and --matrix-format dense a matrix", e.title(e.ends.source), e.title(e.ends.target))
	}
}

// oddNames are what programs call a missing value or a sum.
var oddNames = strings.Split("NA,NaN,nan,NULL,null,None,<NA>,N/A,#N/A,#REF!,#VALUE!,#NAME?,#NUM!,#DIV/0!,(blank),Total,TOTAL,Grand Total", ",")

// warnOfOddNames finds a vertex that has one of those names, is a measurement, or lists other vertices.
func (e *edgeReader) warnOfOddNames() {
	if k := slices.IndexFunc(oddNames, func(name string) bool { return e.vertices.has([]byte(name)) }); k >= 0 {
		e.warnAt(0, "%s is read as a vertex; if it stands for a missing name or for totals, remove its rows", text.Quote(oddNames[k]))
	}
	if !e.given && e.ends.rank == noEnds && e.column(e.ends.source).fractions > 0 {
		e.warn("the fractions of %s are read as names of vertices; --columns says so, and --matrix-format dense reads a matrix", e.title(e.ends.source))
	}
	for _, cell := range slices.Concat(e.column(e.ends.source).cells, e.column(e.ends.target).cells) {
		parts := strings.FieldsFunc(string(cell), func(c rune) bool { return c == ',' || c == ';' || c == '|' })
		if len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !e.vertices.has([]byte(strings.TrimSpace(part))) }) {
			e.warnAt(0, "%s is read as one vertex; if it lists several, give each edge a row of its own", text.Quote(cell))
			return
		}
	}
}

// warnOfFirstRow says so if a row above a list without a header may be data, or its first edge a header.
func (e *edgeReader) warnOfFirstRow() {
	r, m, above := e.body[0], &e.m, e.sample[max(0, e.first-1)]
	if isFootnote(above) && above.line == r.line-1 && len(nameOf(above.cells[0])) <= 2 {
		e.warnAt(above.line, "%s is skipped as a title; if it is a vertex without edges, use a format that lists vertices", text.Quote(above.cells[0]))
	}
	source, target := r.cell(e.ends.source), r.cell(e.ends.target)
	isNew := func(v int32) bool {
		return len(m.Row) > 1 && !slices.Contains(m.Row[1:], v) && !slices.Contains(m.Col[1:], v)
	}
	isPandas, hasWeight := e.isSaved() && isPandasHeader(r), text.IsNumeric(r.cell(e.weight)) || hasAttributes(r)
	mayBeHeader := isPandas || !text.IsNumeric(source) && !hasWeight && !isLikeVertex(source, e.ends, e.body[1:])
	switch {
	case isPandas && hasWeight && (e.columns[e.weight].fractions == len(e.body)-1 || isNew(m.Row[0])):
		e.warnAt(r.line, "this line is read as an edge; if it is the header that pandas writes, put # in front")
	case mayBeHeader && isNew(m.Row[0]) && isNew(m.Col[0]):
		e.warnAt(r.line, "%s and %s are read as an edge, though no other edge has them; "+
			"if they are a header, put # in front or rename them source and target", text.Quote(source), text.Quote(target))
	}
}
