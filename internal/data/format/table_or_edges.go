package format

import (
	"bytes"
	"errors"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// tableOrEdges decides what a sheet holds.
func tableOrEdges(s *sheet, o Options) (Format, error) {
	edges := findEdges(s)
	rows := s.sample[edges.firstRow:]
	table, err := findTable(s)
	if err != nil || secondIsName(rows) {
		// Outside graphs, bare pairs of words are more likely a broken table.
		if o.Graph || edges.named || edges.weight >= 0 && len(rows) > 1 {
			return EdgeList, nil
		}
		return Table, nil
	}
	data := s.sample[table.firstRow:]
	columns := table.columns()
	square := len(data) == columns
	switch {
	case square && table.rowLabels && table.header != nil && table.header[0] == string(data[0].cells[0]),
		square && table.stated != nil && table.stated[0] == columns:
		return Table, nil
	case edges.named:
		// Items may well be called left and right, or start and end.
		if !o.Graph && (square || !o.Square) && !edges.usualNames || square && edges.weight < 0 && columns > 3 {
			return Table, nil
		}
		return EdgeList, nil
	case o.Graph && edges.width == 4 && len(data) > 3*edges.width:
		return EdgeList, nil // with a weight and a time
	case !o.Graph || edges.width > 3 || edges.width < 2:
		return Table, nil
	case table.rowLabels || len(data) != edges.width || len(rows) > len(data):
		return EdgeList, nil
	case looksDense(data):
		return Table, nil
	}
	return Auto, s.r.ErrorAt(data[0].line, "%w: it has %d rows of %[2]d numbers; add the header %q or labels, or name the format",
		ErrAmbiguous, edges.width, strings.Join([]string{"source", "target", "weight"}[:edges.width], ","))
}

// secondIsName reports whether most rows go on as no row of numbers can.
func secondIsName(rows []row) bool {
	count := 0
	for _, r := range rows {
		if len(r.cells) > 1 && len(r.cells[1]) > 0 && !text.IsNumeric(r.cells[1]) || len(r.cells) > 2 && bytes.HasPrefix(r.cells[2], []byte("{")) {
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
	if f == Auto {
		if f, err = tableOrEdges(s, o); err != nil {
			return nil, err
		}
	}
	if f == EdgeList {
		return readEdgeList(s)
	}
	return readTable(s, o.Square)
}

// ErrNoColumn is matched by the error for a file that lacks one of Options.Columns.
var ErrNoColumn = errors.New("has no column")
