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
	// networkxWeight finds the weight in attributes such as {'weight': 2.5}, and networkxNumber any that is a number.
	networkxWeight = regexp.MustCompile(`['"]weight['"]:\s*(?:np\.\w+\()?([^,})\s]+)`)
	networkxNumber = regexp.MustCompile(`['"]([^'"]+)['"]:\s*(?:np\.\w+\()?-?\d`)

	errNoEdges = errors.New("the edge list has no edges")
)

// edgeReader turns the rows of a sheet into edges, one entry for each.
type edgeReader struct {
	*facts
	weight, direction, label int      // columns, or -1
	results                  *results // of games, or nil

	vertices vertexTable
	twoWay   []int32 // the edges that their rows call undirected
	lastLine int     // of the last edge
}

func newEdgeReader(f *facts) *edgeReader {
	return &edgeReader{facts: f, weight: -1, direction: -1, label: f.find(f.o.EdgeLabel)}
}

func readEdges(f *facts) error {
	e := newEdgeReader(f)
	given, err := e.givenColumns()
	if err == nil {
		err = e.chooseEnds(given)
	}
	if err != nil {
		return err
	}
	e.direction = e.findDirection()
	e.assign(directionRole, e.direction)
	switch {
	case e.given:
	case slices.ContainsFunc(e.body, hasAttributes) && e.roles[2] == "":
		e.weight = 2
	case e.frame != nil && (e.frame.Unweighted || e.frame.Weight != ""):
		e.weight, e.given = findColumn(e.header, e.frame.Weight), true
		if e.weight < 0 && !e.frame.Unweighted {
			return fmt.Errorf("no column is called %s", text.Quote(e.frame.Weight))
		}
	default:
		if err = e.checkFurtherVertices(); err == nil {
			e.weight, err = e.chooseWeight()
		}
	}
	if err != nil {
		return err
	}
	return e.read()
}

// chooseEnds takes the given ends and perhaps weight, or else the ends that the facts show.
func (e *edgeReader) chooseEnds(given []int) (err error) {
	switch {
	case len(e.body) == 0:
		return errNoEdges
	case len(given) == 0:
		err = e.checkEnds()
	case len(given) == 2 || len(given) == 3:
		e.ends, e.weight, e.given = ends{source: given[0], target: given[1]}, slices.Concat(given, []int{-1})[2], true
	default:
		return fmt.Errorf("the columns are FROM,TO or FROM,TO,WEIGHT, or A,B,SCORE_A,SCORE_B for games, not %s", text.Quote(e.o.Columns))
	}
	e.assign(weightRole, e.weight)
	e.assign(targetRole, e.ends.target)
	e.assign(sourceRole, e.ends.source)
	return err
}

func (e *edgeReader) read() error {
	m := &e.m
	m.Sparse, m.Format, m.Field, m.Reading.From, m.Reading.To = true, EdgeList, Pattern, e.title(e.ends.source), e.title(e.ends.target)
	if e.weight >= 0 {
		m.Field, m.Reading.Weight = Real, e.title(e.weight)
	}
	if !e.o.PatternOnly {
		e.assign(weightRole, e.weight)
	}
	if err := e.eachRow(e.addRow); err != nil {
		return err
	}
	if len(m.Row) == 0 {
		return errNoEdges
	}
	return e.complete()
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
	// Joined files repeat their header, and a second list stands behind an empty line.
	if e.hasHeader() && (r.line > e.lastLine+1 || bytes.Equal(source, e.header.cell(e.ends.source))) {
		switch {
		case slices.EqualFunc(r.cells, e.header.cells, bytes.Equal):
			return nil
		case e.lastLine == 0 || countNumeric(r.cells) > 0 || len(source) < 2 || findEnds(columnNames(r)).rank < namedEnds:
		case e.weight >= 0:
			return errors.New("a second list starts here, under another header: give each list a file or a sheet of its own")
		default:
			e.tally(r.line, bytes.Join(r.cells, []byte(" ")), "%s is read as an edge; if a second list starts here, give it a file or a sheet of its own")
		}
	}
	e.lastLine = r.line
	return e.addEdge(r, Entry{Row: e.vertices.index(source), Col: e.vertices.index(target), Value: 1})
}

// addEdge adds an edge with the weight and in the direction that its row gives it.
func (e *edgeReader) addEdge(r row, edge Entry) (err error) {
	m := &e.m
	switch {
	case e.results != nil:
		edge, err = e.play(r, edge)
		if edge.Value == 0 || err != nil {
			return err
		}
	case e.weight < 0:
	case !e.o.Graph && e.hasHeader() && isGap(r.cell(e.weight)) && e.writes(r, e.weight): // In a graph that could mean 0 or 1.
		e.tally(r.line, r.cell(e.ends.source), "a row from %s has no value, and is skipped")
		return nil
	default:
		if edge.Value, err = e.weightOf(r); err != nil {
			return fmt.Errorf("the edge from %s to %s: %w", text.Quote(e.vertices.names[edge.Row]), text.Quote(e.vertices.names[edge.Col]), err)
		}
	}
	if cell := r.cell(e.direction); !isGap(cell) {
		isArc, ok := isDirected(cell)
		if !ok {
			return fmt.Errorf("%s is neither Directed nor Undirected", text.Quote(cell))
		} else if !isArc {
			e.twoWay = append(e.twoWay, int32(len(m.Row)))
		}
	}
	if len(m.Row) == cap(m.Row) {
		e.makeRoom()
	}
	m.add(edge)
	if e.label >= 0 {
		m.EdgeLabels = append(m.EdgeLabels, string(r.cell(e.label)))
	}
	return checkGraphSize(len(e.vertices.names), len(m.Row))
}

// writes reports whether r has a cell in column c, empty or not.
func (e *edgeReader) writes(r row, c int) bool { return r.span > c || e.separator == 0 }

// isDirected reads what a row says about its edge.
func isDirected(cell []byte) (directed, ok bool) {
	is := func(word string) bool { return len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) }
	directed = is("directed") || is("1") || isTrue(cell)
	return directed, directed || is("undirected") || is("mutual") || is("0") || isTruth(cell)
}

// makeRoom grows the matrix to the edges that the rest of the file should hold, which leaves less garbage than append.
func (e *edgeReader) makeRoom() {
	m, more := &e.m, len(e.m.Row)+1
	if share := e.r.ShareRead(); share > 0 && more > 1<<15 {
		more = int(float64(more) * min(16, 1.05/share-1))
	}
	m.Row, m.Col, m.Values = slices.Grow(m.Row, more), slices.Grow(m.Col, more), slices.Grow(m.Values, more*oneIf(m.Field != Pattern))
}

// reshape deals with a row that has more or fewer cells than the others.
func (e *edgeReader) reshape(r row) (row, error) {
	needed := max(e.ends.source, e.ends.target, e.weight) + 1
	spaced, ok := e.respaced(r, max(needed, e.width*oneIf(!e.given)))
	switch {
	case ok && len(r.cells) < needed:
		if !e.given && !allNumeric(spaced.cells) {
			e.tally(r.line, bytes.Join(r.cells, []byte(" ")), "%s is split at its spaces, as it lacks the tabs of the other rows")
		}
		return spaced, nil
	case e.given || len(r.cells) <= e.width || hasAttributes(r):
	// Behind a weight, text is a remark. Anything else may be the rest of a name or number that was cut in two.
	case e.separator == ' ' || e.weight != e.width-1 || countNumeric(r.cells[e.width:]) > 0:
		return r, fmt.Errorf("the edge has %d fields, but the others have %d", len(r.cells), e.width)
	default:
		e.tally(r.line, r.cells[len(r.cells)-1], "the remark %s is skipped")
	}
	return r, nil
}

// addHalfEdge takes a row of totals, or a vertex whose partner was left empty on purpose.
func (e *edgeReader) addHalfEdge(r row, source []byte) error {
	total := slices.IndexFunc(r.cells, func(cell []byte) bool {
		return hasAny(nameOf(cell), totalWords) && (len(r.cell(e.weight)) > 0 || isTotal(string(cell)))
	})
	switch {
	case isSentence(r) && r.line > e.lastLine+1:
		e.tally(r.line, r.cells[0], "the remark %s is skipped")
	case total >= 0:
		e.tally(r.line, r.cells[total], "the row %s is skipped")
		e.unused = append(e.unused, r.line)
	case len(source) > 0 && e.writes(r, e.ends.target) && isGap(r.cell(e.weight)):
		e.tally(r.line, source, "%s has no partner, and is read as a vertex without this edge")
		e.vertices.index(source)
	case r.span > max(e.ends.source, e.ends.target):
		return errors.New("an edge needs two vertices: fill the empty cell, or put a space that is a name in quotes")
	default:
		return errors.New("an edge needs two vertices")
	}
	return nil
}

func (e *edgeReader) weightOf(r row) (float64, error) {
	switch cell := r.cell(e.weight); {
	case len(cell) == 0:
		return 0, errors.New("the weight is missing, though other edges have one")
	case !isAttributes(cell):
		return e.number(r, e.weight)
	}
	if found := networkxWeight.FindSubmatch(r.cells[e.weight]); found != nil {
		return text.ParseNumber(found[1])
	}
	if found := networkxNumber.FindSubmatch(r.cells[e.weight]); found != nil && !e.o.PatternOnly {
		e.tally(r.line, found[1], "the attribute %s is not used: an edge without 'weight' weighs 1")
	}
	return 1, nil
}

// complete numbers the vertices, and checks the list against itself.
func (e *edgeReader) complete() error {
	m := &e.m
	m.Rows = len(e.vertices.names)
	numbers := e.vertices.wholeNumbers()
	stated, err := e.applyCounts(numbers)
	if err != nil {
		return err
	}
	e.vertices.label(m, numbers, stated)
	e.warnOfSeparateEnds()
	if numbers == nil {
		m.warnOfNearlyEqual(e.r, m.RowLabels)
		e.warnOfOddNames()
	}
	if e.results == nil && !e.o.PatternOnly {
		m.noteRepeats(e.r, len(e.twoWay) == len(m.Row), e.o)
		e.obeyDirection()
	}
	return nil
}

// obeyDirection marks the graph as its rows say. Among directed edges, an undirected one gets its way back.
func (e *edgeReader) obeyDirection() {
	m := &e.m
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
	for _, k := range slices.DeleteFunc(e.twoWay, func(k int32) bool { return written[[2]int32{m.Col[k], m.Row[k]}] }) {
		m.add(m.entry(int(k), int(m.Col[k]), int(m.Row[k])))
		if m.EdgeLabels != nil {
			m.EdgeLabels = append(m.EdgeLabels, m.EdgeLabels[k])
		}
	}
	m.assume("among directed edges, an undirected one runs both ways")
}
