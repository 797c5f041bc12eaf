package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	// networkxWeight finds the weight in attributes such as {'weight': 2.5}.
	networkxWeight = regexp.MustCompile(`['"]weight['"]:\s*(?:np\.\w+\()?([^,})\s]+)`)
	// networkxNumber finds any attribute that is a number.
	networkxNumber = regexp.MustCompile(`['"]([^'"]+)['"]:\s*(?:np\.\w+\()?-?\d`)
)

// direction is what a row says about its edge.
type direction uint8

const (
	unstated direction = iota
	oneWay
	bothWays
)

func directionOf(cell []byte) direction {
	is := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) })
	}
	switch {
	case is("directed", "true", "yes", "1"):
		return oneWay
	case is("undirected", "mutual", "false", "no", "0"):
		return bothWays
	}
	return unstated
}

// edgeReader turns the rows of a sheet into edges.
type edgeReader struct {
	*edgeLayout
	s        *sheet
	m        *Matrix
	vertices vertexTable
	// gapsAllowed says that a row may leave its value out, as in a long table. In a graph that could mean 0 or 1.
	gapsAllowed bool
	twoWay      []int32 // the edges that their rows call undirected

	respacedRows, remarks, gaps, lone, totals, otherAttributes tally
}

// readEdgeList returns the edges as they are written, one entry for each.
func readEdgeList(s *sheet, l *edgeLayout, o Options) (*Matrix, error) {
	if err := l.chooseColumns(s, o); err != nil {
		return nil, err
	}
	m := &Matrix{Sparse: true, Format: EdgeList, Field: Pattern}
	m.Reading.From, m.Reading.To = l.columnTitle(l.source), l.columnTitle(l.target)
	if l.weight >= 0 {
		m.Field, m.Reading.Weight = Real, l.columnTitle(l.weight)
	}
	e := edgeReader{edgeLayout: l, s: s, m: m, gapsAllowed: !o.Graph && l.header.cells != nil}
	for s.served = l.firstRow; ; {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if err := e.addRow(r); err != nil {
			return nil, s.r.ErrorAt(r.line, "%w", err)
		}
		if len(e.vertices.names) > text.MaxSparse || len(m.Row) > text.MaxEntries {
			return nil, s.r.ErrorAt(r.line, "the graph is over the limit of %d vertices or %d edges", text.MaxSparse, text.MaxEntries)
		}
	}
	if len(m.Row) == 0 {
		return nil, s.r.Errorf("the edge list has no edges")
	}
	if err := e.finish(o); err != nil {
		return nil, err
	}
	return m, s.numbers.Finish(s.r)
}

func (e *edgeReader) addRow(r row) error {
	if len(r.cells) != e.width {
		var err error
		if r, err = e.reshape(r); err != nil {
			return err
		}
	}
	source, target := r.cell(e.source), r.cell(e.target)
	if e.joined {
		if found := cytoscapeEdge.FindSubmatch(source); found != nil {
			source, target = found[1], found[2]
		} else {
			return fmt.Errorf("%s does not name an edge as \"A (interaction) B\" does", text.Quote(source))
		}
	}
	if len(source) == 0 || len(target) == 0 {
		return e.addHalfEdge(r, source)
	}
	if e.header.cells != nil && bytes.Equal(source, e.header.cell(e.source)) && slices.EqualFunc(r.cells, e.header.cells, bytes.Equal) {
		return nil // files were joined
	}
	edge := Entry{Row: e.vertices.index(source), Col: e.vertices.index(target), Value: 1}
	if e.weight >= 0 {
		if e.gapsAllowed && isGap(r.cell(e.weight)) && (r.span > e.weight || e.s.source != nil) {
			e.gaps.add(r.line, source)
			return nil
		}
		var err error
		if edge.Value, err = e.weightOf(r); err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", text.Quote(source), text.Quote(target), err)
		}
	}
	if e.direction >= 0 {
		switch cell := r.cell(e.direction); {
		case directionOf(cell) == bothWays:
			e.twoWay = append(e.twoWay, int32(len(e.m.Row)))
		case directionOf(cell) == unstated && !isGap(cell):
			return fmt.Errorf("%s is neither Directed nor Undirected", text.Quote(cell))
		}
	}
	if len(e.m.Row) == cap(e.m.Row) {
		e.makeRoom()
	}
	e.m.add(edge)
	return nil
}

// makeRoom grows the matrix to the edges that the rest of the file should hold, which leaves less garbage than append.
func (e *edgeReader) makeRoom() {
	m := e.m
	more := len(m.Row) + 1
	if share := e.s.r.ShareRead(); share > 0 && more > 1<<15 {
		more = int(float64(more) * min(16, 1.05/share-1))
	}
	m.Row, m.Col = slices.Grow(m.Row, more), slices.Grow(m.Col, more)
	if m.Field != Pattern {
		m.Values = slices.Grow(m.Values, more)
	}
}

// reshape deals with a row that has more or fewer cells than the others.
func (e *edgeReader) reshape(r row) (row, error) {
	if e.attributes && hasAttributes(r) {
		return r, nil
	}
	if e.width == maxCells { // The columns were stated, so the others do not matter.
		r, _ = e.s.respaced(r, max(e.source, e.target, e.weight)+1)
		return r, nil
	}
	r = e.s.withoutComment(r)
	if spaced, ok := e.s.respaced(r, e.width); ok && len(r.cells) <= max(e.source, e.target, e.weight) {
		if !allNumeric(spaced.cells) {
			e.respacedRows.add(r.line, bytes.Join(r.cells, []byte(" ")))
		}
		return spaced, nil
	}
	if len(r.cells) <= e.width {
		return r, nil
	}
	// Behind a weight, text is a remark. Anything else may be the rest of a name or number that was cut in two.
	if e.s.separator == ' ' || e.weight != e.width-1 || countNumeric(r.cells[e.width:]) > 0 {
		return r, fmt.Errorf("the edge has %d fields, but the others have %d", len(r.cells), e.width)
	}
	e.remarks.add(r.line, r.cells[len(r.cells)-1])
	return r, nil
}

// addHalfEdge takes a row of totals, or a vertex whose partner was left empty on purpose.
func (e *edgeReader) addHalfEdge(r row, source []byte) error {
	switch {
	case isTotal(string(r.cells[r.leadingEmpty()])):
		e.totals.add(r.line, r.cells[r.leadingEmpty()])
	case len(source) > 0 && (r.span > e.target || e.s.source != nil) && isGap(r.cell(e.weight)):
		e.lone.add(r.line, source)
		e.vertices.index(source)
	case r.span > max(e.source, e.target):
		return errors.New(`an edge needs two vertices; a space as a name needs quotes`)
	default:
		return errors.New("an edge needs two vertices")
	}
	return nil
}

func (e *edgeReader) weightOf(r row) (float64, error) {
	if e.attributes && hasAttributes(r) {
		attributes := bytes.Join(r.cells[2:], []byte(" "))
		if found := networkxWeight.FindSubmatch(attributes); found != nil {
			return text.ParseNumber(found[1])
		}
		if found := networkxNumber.FindSubmatch(attributes); found != nil {
			e.otherAttributes.add(r.line, found[1])
		}
		return 1, nil
	}
	cell := r.cell(e.weight)
	if len(cell) == 0 {
		return 0, errors.New("the weight is missing, though other edges have one")
	}
	return e.s.numbers.Parse(cell, r.line)
}

// finish numbers the vertices, and words the warnings.
func (e *edgeReader) finish(o Options) error {
	m, r, n := e.m, e.s.r, &e.notes
	e.respacedRows.report(n, "%s is split at its spaces, as it lacks the tabs of the other rows")
	e.remarks.report(n, "the remark %s is skipped")
	e.gaps.report(n, "a row from %s has no value, and is skipped")
	e.lone.report(n, "%s has no partner, and is read as a vertex without this edge")
	e.totals.report(n, "the row %s is skipped")
	if !o.PatternOnly {
		e.otherAttributes.report(n, "the attribute %s is not used: an edge without 'weight' weighs 1")
	}
	n.addTo(m, r)

	m.Rows = len(e.vertices.names)
	numbers, edges := e.vertices.wholeNumbers(), len(m.Row)
	var stated []int
	if c, ok := e.findCounts(e.s); ok {
		var err error
		if stated, err = c.apply(m, numbers, r); err != nil {
			return err
		}
	}
	if len(m.Row) == edges {
		e.warnOfFirstRow(m, e.s)
	}
	e.vertices.label(m, numbers, stated)
	if numbers == nil {
		m.warnOfNearlyEqual(r, m.RowLabels)
	}
	if !o.PatternOnly {
		m.noteRepeats(r, len(e.twoWay) == len(m.Row), o)
		e.obeyDirection()
	}
	return nil
}

// obeyDirection marks the graph as its rows say. Among directed edges, an undirected one gets its way back.
func (e *edgeReader) obeyDirection() {
	m := e.m
	m.Unordered = len(e.twoWay) == len(m.Row)
	if m.Directed = e.direction >= 0 && !m.Unordered; !m.Directed || len(e.twoWay) == 0 {
		return
	}
	m.inOneOrder = false
	written := make(map[[2]int32]bool, len(e.twoWay))
	for _, k := range e.twoWay {
		written[[2]int32{m.Row[k], m.Col[k]}] = true
	}
	for _, k := range e.twoWay {
		if !written[[2]int32{m.Col[k], m.Row[k]}] {
			m.add(m.entry(int(k), int(m.Col[k]), int(m.Row[k])))
		}
	}
	m.assume("among directed edges, an undirected one runs both ways")
}
