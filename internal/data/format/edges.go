package format

import (
	"bytes"
	"errors"
	"fmt"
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
	*facts
	weight, direction, label int      // columns, or -1
	results                  *results // of games, or nil
	attributes               bool     // the weights are NetworkX's attributes, from the third cell on

	m        *Matrix
	vertices vertexTable
	twoWay   []int32 // the edges that their rows call undirected
	lastLine int     // of the last edge
	draws    int

	respacedRows, remarks, gaps, lone, totals, headers, otherAttributes tally
}

func newEdgeReader(f *facts) *edgeReader {
	return &edgeReader{facts: f, weight: -1, direction: -1, label: f.find(f.o.EdgeLabel)}
}

// readEdges returns the edges as they are written, one entry for each.
func readEdges(f *facts) (*Matrix, error) {
	if len(f.body) == 0 {
		return nil, errors.New("the edge list has no edges")
	}
	e := newEdgeReader(f)
	if err := e.chooseColumns(); err != nil {
		return nil, f.s.r.ErrorAt(f.top(), "%w", err)
	}
	return e.read()
}

// chooseColumns gives a role to each column that the edges use.
func (e *edgeReader) chooseColumns() (err error) {
	given, err := e.findAll(e.o.Columns)
	if err == nil {
		err = e.chooseEnds(given)
	}
	if err != nil {
		return err
	}
	e.direction = e.findDirection()
	e.assign(directionRole, e.direction)
	e.attributes = (e.weight == 2 || !e.given && e.ends.rank < namedEnds) && slices.ContainsFunc(e.body, hasAttributes)
	switch frame := e.s.frame; {
	case e.attributes:
		e.weight = 2
	case e.given:
	case frame != nil && (frame.Unweighted || frame.Weight != ""):
		e.weight, e.given = findColumn(e.header, frame.Weight), true
		if e.weight < 0 && !frame.Unweighted {
			err = fmt.Errorf("no column is called %s", text.Quote(frame.Weight))
		}
	default:
		if err = e.checkFurtherVertices(); err == nil {
			e.weight, err = e.chooseWeight()
		}
	}
	if !e.o.PatternOnly {
		e.assign(weightRole, e.weight)
	}
	return err
}

// chooseEnds takes the given ends and perhaps weight, or else the ends that the facts show.
func (e *edgeReader) chooseEnds(given []int) error {
	switch len(given) {
	case 0:
		return e.takeEnds()
	case 3:
		e.weight = given[2]
	case 2:
	default:
		return fmt.Errorf("the columns are FROM,TO or FROM,TO,WEIGHT, or A,B,SCORE_A,SCORE_B for games, not %s", text.Quote(e.o.Columns))
	}
	e.ends, e.given = ends{source: given[0], target: given[1]}, true
	e.assign(sourceRole, given[0])
	e.assign(targetRole, given[1])
	e.assign(weightRole, e.weight)
	return nil
}

func (e *edgeReader) read() (*Matrix, error) {
	m := &Matrix{Sparse: true, Format: EdgeList, Field: Pattern, Reading: Reading{From: e.title(e.ends.source), To: e.title(e.ends.target)}}
	if e.weight >= 0 {
		m.Field, m.Reading.Weight = Real, e.title(e.weight)
	}
	e.m = m
	if err := e.eachRow(e.addRow); err != nil {
		return nil, err
	}
	if len(m.Row) == 0 {
		return nil, errors.New("the edge list has no edges")
	}
	return m, e.complete()
}

func (e *edgeReader) addRow(r row) (err error) {
	if len(r.cells) != e.width {
		if r, err = e.reshape(r); err != nil {
			return err
		}
	}
	source, target := r.cell(e.ends.source), r.cell(e.ends.target)
	if e.ends.source == e.ends.target {
		found := cytoscapeEdge.FindSubmatch(source)
		if found == nil {
			return fmt.Errorf("%s does not name an edge as \"A (interaction) B\" does", text.Quote(source))
		}
		source, target = found[1], found[2]
	}
	if len(source) == 0 || len(target) == 0 {
		return e.addHalfEdge(r, source)
	}
	if e.hasHeader() && (r.line > e.lastLine+1 || bytes.Equal(source, e.header.cell(e.ends.source))) {
		if isHeader, err := e.checkHeader(r); isHeader {
			return err
		}
	}
	e.lastLine = r.line
	edge := Entry{Row: e.vertices.index(source), Col: e.vertices.index(target), Value: 1}
	if e.weight >= 0 {
		// A long table may leave a value out. In a graph that could mean 0 or 1.
		if !e.o.Graph && e.hasHeader() && isGap(r.cell(e.weight)) && (r.span > e.weight || e.s.source != nil) {
			e.gaps.add(r.line, source)
			return nil
		}
		if edge.Value, err = e.weightOf(r); err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", text.Quote(source), text.Quote(target), err)
		}
	}
	return e.addEdge(r, edge)
}

// checkHeader looks at a row that stands behind an empty line, or starts as the header does. Joined files repeat theirs.
func (e *edgeReader) checkHeader(r row) (isHeader bool, err error) {
	switch {
	case slices.EqualFunc(r.cells, e.header.cells, bytes.Equal):
		return true, nil
	case e.lastLine == 0 || countNumeric(r.cells) > 0 || len(r.cell(e.ends.source)) < 2 || findEnds(columnNames(r)).rank < namedEnds:
		return false, nil
	case e.weight >= 0:
		return true, errors.New("a second list starts here, under another header: give each list a file or a sheet of its own")
	}
	e.headers.add(r.line, bytes.Join(r.cells, []byte(" ")))
	return false, nil
}

// addEdge adds an edge in the direction that its row gives it.
func (e *edgeReader) addEdge(r row, edge Entry) error {
	if e.results != nil {
		switch outcome, err := e.play(r); {
		case err != nil:
			return err
		case outcome == draw:
			e.draws++
			return nil
		case outcome == secondWins:
			edge.Row, edge.Col = edge.Col, edge.Row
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
	if e.label >= 0 {
		e.m.EdgeLabels = append(e.m.EdgeLabels, string(r.cell(e.label)))
	}
	return checkGraphSize(len(e.vertices.names), len(e.m.Row))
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
	if e.given {
		r, _ = e.s.respaced(r, max(e.ends.source, e.ends.target, e.weight)+1)
		return r, nil
	}
	r = e.s.withoutComment(r)
	if spaced, ok := e.s.respaced(r, e.width); ok && len(r.cells) <= max(e.ends.source, e.ends.target, e.weight) {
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
	total := slices.IndexFunc(r.cells, func(cell []byte) bool {
		return hasAny(nameOf(cell), []string{"total", "totals", "sum"}) && (len(r.cell(e.weight)) > 0 || isTotal(string(cell)))
	})
	switch {
	case total >= 0:
		e.totals.add(r.line, r.cells[total])
	case len(source) > 0 && (r.span > e.ends.target || e.s.source != nil) && isGap(r.cell(e.weight)):
		e.lone.add(r.line, source)
		e.vertices.index(source)
	case r.span > max(e.ends.source, e.ends.target):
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
	if len(r.cell(e.weight)) == 0 {
		return 0, errors.New("the weight is missing, though other edges have one")
	}
	return e.s.number(r, e.weight)
}

// complete numbers the vertices, and words the warnings.
func (e *edgeReader) complete() error {
	m, r, n := e.m, e.s.r, &e.notes
	e.respacedRows.report(n, "%s is split at its spaces, as it lacks the tabs of the other rows")
	e.remarks.report(n, "the remark %s is skipped")
	e.gaps.report(n, "a row from %s has no value, and is skipped")
	e.lone.report(n, "%s has no partner, and is read as a vertex without this edge")
	e.headers.report(n, "%s is read as an edge; if a second list starts here, give it a file or a sheet of its own")
	e.totals.report(n, "the row %s is skipped")
	if !e.o.PatternOnly {
		e.otherAttributes.report(n, "the attribute %s is not used: an edge without 'weight' weighs 1")
	}
	m.Rows = len(e.vertices.names)
	numbers := e.vertices.wholeNumbers()
	stated, err := e.applyCounts(numbers)
	if err != nil {
		return err
	}
	e.vertices.label(m, numbers, stated)
	e.warnOfSeparateEnds()
	if numbers == nil {
		m.warnOfNearlyEqual(r, m.RowLabels)
		e.warnOfOddNames()
	}
	switch {
	case e.results != nil:
		m.Directed = true
		m.assume("each game is an arc from the winner to the loser; %s none", text.Count(e.draws, "draw gives", "draws give"))
	case !e.o.PatternOnly:
		m.noteRepeats(r, len(e.twoWay) == len(m.Row), e.o)
		e.obeyDirection()
	}
	return nil
}

// obeyDirection marks the graph as its rows say. Among directed edges, an undirected one gets its way back.
func (e *edgeReader) obeyDirection() {
	m := e.m
	m.Unordered = len(e.twoWay) == len(m.Row)
	m.Directed = e.direction >= 0 && !m.Unordered
	if !m.Directed || len(e.twoWay) == 0 {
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
			if m.EdgeLabels != nil {
				m.EdgeLabels = append(m.EdgeLabels, m.EdgeLabels[k])
			}
		}
	}
	m.assume("among directed edges, an undirected one runs both ways")
}

func hasAttributes(r row) bool { return len(r.cells) > 2 && bytes.HasPrefix(r.cells[2], []byte("{")) }
