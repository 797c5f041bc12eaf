package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// The checks of a list against itself, once all of it has been read.

// warnOfSeparateEnds says so if ends that nothing names have no vertex in common, as two features of a table would not.
func (e *edgeReader) warnOfSeparateEnds() {
	m := e.m
	arePairs := e.column(e.ends.source).isText() && e.column(e.ends.target).isText() && e.width <= 2+oneIf(e.weight >= 0)
	if arePairs || e.results != nil || e.given || e.ends.rank != noEnds || e.ends.guessed || !e.o.Square || len(m.Row) < 3 || e.size.cells != nil {
		return
	}
	isSource := make([]bool, m.Rows)
	for _, i := range m.Row {
		isSource[i] = true
	}
	if !slices.ContainsFunc(m.Col, func(j int32) bool { return isSource[j] }) {
		e.warn("%s and %s are taken as the ends of the edges, though no vertex is in both; --columns settles it, and --points reads a table of features",
			e.title(e.ends.source), e.title(e.ends.target))
	}
}

// warnOfOddNames finds a vertex that is called as programs call a missing value or a sum, or that lists other vertices.
func (e *edgeReader) warnOfOddNames() {
	isOdd := func(name string) bool {
		switch name {
		case "NA", "NaN", "nan", "NULL", "null", "None", "<NA>", "N/A", "Total", "TOTAL", "Grand Total", "(blank)":
			return true
		}
		return strings.HasPrefix(name, "#") && isSpreadsheetError([]byte(name))
	}
	names := e.m.RowLabels
	if k := slices.IndexFunc(names, isOdd); k >= 0 {
		e.notes.warn(0, "%s is read as a vertex; if it stands for a missing name or for totals, remove its rows", text.Quote(names[k]))
	}
	for _, cell := range slices.Concat(e.column(e.ends.source).cells, e.column(e.ends.target).cells) {
		parts := strings.FieldsFunc(string(cell), func(c rune) bool { return c == ',' || c == ';' || c == '|' })
		if len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !e.vertices.has([]byte(strings.TrimSpace(part))) }) {
			e.notes.warn(0, "%s is read as one vertex; if it lists several, give each edge a row of its own", text.Quote(cell))
			return
		}
	}
}

// warnOfFirstRow says so if a row above a list without a header may be data, or its first edge a header.
func (e *edgeReader) warnOfFirstRow() {
	if e.hasHeader() {
		return
	}
	r, m := e.body[0], e.m
	if e.first > 0 {
		above := e.rows[e.first-1]
		if isFootnote(above) && above.line == r.line-1 && len(nameOf(above.cells[0])) <= 2 {
			e.notes.warn(above.line, "%s is skipped as a title; if it is a vertex without edges, use a format that lists vertices", text.Quote(above.cells[0]))
		}
	}
	source, target := r.cell(e.ends.source), r.cell(e.ends.target)
	isPandas := e.s.isSaved() && isPandasHeader(r)
	if !isPandas && (countNumeric(r.cells) > 0 || e.attributes || e.isLikeLaterVertex(source)) || len(m.Row) < 2 {
		return
	}
	if isPandas && len(r.cells) > 2 && e.columns[2].fractions == len(e.body)-1 {
		e.notes.warn(r.line, "this line is read as an edge; if it is the header that pandas writes, put # in front")
		return
	}
	for k := 1; k < len(m.Row); k++ {
		for _, end := range [...]int32{m.Row[k], m.Col[k]} {
			if end == m.Row[0] || end == m.Col[0] && !(isPandas && len(r.cells) > 2) {
				return
			}
		}
	}
	e.notes.warn(r.line, "%s and %s are read as an edge, though no other edge has them; if they are a header, put # in front or rename them source and target",
		text.Quote(source), text.Quote(target))
}

// isLikeLaterVertex reports whether name differs from a later vertex only in its digits, or both are one letter of one case.
func (e *edgeReader) isLikeLaterVertex(name []byte) bool {
	const digits = "0123456789"
	stem := bytes.TrimRight(name, digits)
	return anyEnd(e.body[1:], e.ends.source, e.ends.target, func(other []byte) bool {
		return bytes.Equal(bytes.TrimRight(other, digits), stem) || len(name) == 1 && len(other) == 1 && (name[0] >= 'a') == (other[0] >= 'a')
	})
}
