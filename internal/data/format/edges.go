package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/permopt/permopt/internal/base/text"
)

// networkxWeight finds the weight in attributes such as {'weight': 2.5}.
var networkxWeight = regexp.MustCompile(`['"]weight['"]:\s*(?:np\.\w+\()?([^,})\s]+)`)

// readEdgeList returns the edges as they are written, one entry for each.
func readEdgeList(s *sheet) (*Matrix, error) {
	l := findEdges(s)
	m := &Matrix{Sparse: true, Format: EdgeList, Field: Real}
	if l.weight < 0 {
		m.Field = Pattern
	}
	var vertices vertexTable
	for s.served = l.firstRow; ; {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		weight, err := l.weightOf(r, &s.numbers)
		if err != nil {
			return nil, s.r.ErrorAt(r.line, "%w", err)
		}
		m.add(Entry{Row: vertices.index(r.cells[l.source]), Col: vertices.index(r.cells[l.target]), Value: weight})
		if len(vertices.names) > text.MaxSparse || len(m.Row) > text.MaxEntries {
			return nil, s.r.ErrorAt(r.line, "the graph is over the limit of %d vertices or %d edges", text.MaxSparse, text.MaxEntries)
		}
	}
	if len(m.Row) == 0 {
		return nil, s.r.Errorf("the edge list has no edges")
	}
	if err := l.checkStatedEdges(s, len(m.Row)); err != nil {
		return nil, err
	}
	vertices.label(m)
	return m, s.numbers.Finish(s.r)
}

// weightOf checks that r is an edge and returns its weight.
func (l edgeLayout) weightOf(r row, numbers *text.Numbers) (float64, error) {
	cells := r.cells
	if len(cells) <= max(l.source, l.target) || len(cells[l.source]) == 0 || len(cells[l.target]) == 0 {
		return 0, errors.New("an edge needs two vertices")
	}
	if !l.named && len(cells) > 2 && bytes.HasPrefix(cells[2], []byte("{")) && l.weight >= 0 {
		found := networkxWeight.FindSubmatch(bytes.Join(cells[2:], []byte(" ")))
		if found == nil {
			return 1, nil
		}
		return text.ParseNumber(found[1])
	}
	if len(cells) > l.width {
		return 0, fmt.Errorf("the edge has %d fields, but the others have %d", len(cells), l.width)
	}
	if l.weight < 0 {
		return 1, nil
	}
	var weight float64
	var err error
	if len(cells) <= l.weight || len(cells[l.weight]) == 0 {
		err = errors.New("the weight is missing, though other edges have one")
	} else {
		weight, err = numbers.Parse(cells[l.weight], r.line)
	}
	if err != nil {
		return 0, fmt.Errorf("the edge from %s to %s: %w", text.Quote(cells[l.source]), text.Quote(cells[l.target]), err)
	}
	return weight, nil
}

// checkStatedEdges compares a line "n n edges" with the edges below it.
func (l edgeLayout) checkStatedEdges(s *sheet, edges int) error {
	if l.firstRow == 0 {
		return nil
	}
	above := s.sample[l.firstRow-1]
	if len(above.cells) != 3 || !allNumeric(above.cells) {
		return nil
	}
	if stated, err := text.ParseInt(above.cells[2]); err != nil || stated != edges {
		return s.r.ErrorAt(above.line, "this line promises %s edges, but %d follow", above.cells[2], edges)
	}
	return nil
}
