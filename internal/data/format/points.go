package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	axisWords      = []string{"x", "y", "z"}
	latitudeWords  = []string{"lat", "latitude"}
	longitudeWords = []string{"lon", "lng", "long", "longitude"}
	// idWords name the points, and classWords their kinds.
	idWords    = []string{"id", "number", "room", "bay", "sample", "subject", "obs"}
	classWords = []string{"class", "label", "target", "cluster", "group", "category", "zip", "postcode"}
)

// ReadPoints reads a table of coordinates as a dense matrix with one row for each point, and perhaps labels.
// If the header has all the names of o.Columns, they are the coordinates, and Reading.From lists them.
func ReadPoints(r *text.Reader, o Options) (*Matrix, error) {
	if isZip(r) {
		archive, err := r.Archive()
		if err != nil {
			return nil, err
		}
		return readMatrixSheet(r, archive, o, readPoints)
	}
	if f := Sniff(r); f == NumPy || f == MatrixMarket || f == JSON {
		m, err := ReadMatrix(r, Options{})
		if err == nil && m.Sparse {
			return nil, r.ErrorAt(0, "this is a sparse matrix, where a table of coordinates is expected")
		}
		return m, err
	} else if f == TSPLIB {
		return nil, r.ErrorAt(0, "a TSPLIB file has distances of its own: give it as the matrix")
	}
	m, err := readAnySheet(r, func(s *sheet) (*Matrix, error) { return readPoints(s, o) })
	if err == nil {
		m.Reading.Encoding, m.Warnings = r.Encoding(), slices.Concat(r.Warnings(), m.Warnings)
	}
	return m, err
}

// pointReader turns the rows of a sheet into points.
type pointReader struct {
	*facts
	label     int // or -1
	axes      []int
	m         *Matrix
	footnotes tally
}

func readPoints(s *sheet, o Options) (*Matrix, error) {
	o.Square, o.Graph, o.Format = false, false, EdgeList // The rows of a triangle are faulty points.
	p := pointReader{facts: factsOf(s, o), m: &Matrix{Format: Table}}
	p.takeNumberedHeader()
	err := p.chooseColumns()
	if err == nil {
		err = p.eachRow(p.addPoint)
	}
	if err == nil {
		err = p.complete()
	}
	return p.finish(p.m, err, "table of points, as they are asked for")
}

// takeNumberedHeader recognises a first row that numbers the features, as pandas does or wavelengths do, above fractions.
func (p *pointReader) takeNumberedHeader() {
	if p.hasHeader() || p.s.frame != nil || len(p.body) < 3 {
		return
	}
	r := p.body[0]
	lead, numbers := numberedPart(r.cells)
	if numbers.step() <= 0 || len(numbers.cells) < 3 && !isPandasHeader(r) {
		return
	}
	fractions := 0
	for _, col := range p.columns[lead:] {
		fractions += col.fractions
	}
	switch {
	case 2*fractions > len(numbers.cells)*len(p.body) && (p.s.separator != ' ' || len(numbers.cells) > 2):
		p.notes.warn(r.line, "this line is taken as a header that numbers the columns; if it is a point, put a header such as x,y above it")
		p.header, p.names, p.first, p.body = r, columnNames(r), p.first+1, p.body[1:]
		p.columns = columnsOf(p.body, len(p.columns))
	case len(numbers.cells) > narrow || p.s.isSaved() && isPandasHeader(r):
		p.notes.warn(r.line, "this line is read as a point; if it numbers the columns, put # in front")
	}
}

// chooseColumns gives a role to each column that the points use.
func (p *pointReader) chooseColumns() error {
	// A job's columns may be meant for another of its files.
	if p.o.PointsOnly || !slices.ContainsFunc(SplitNames(p.o.Columns), func(name string) bool { return findColumn(p.header, name) < 0 }) {
		p.axes, _ = p.findAll(p.o.Columns)
	}
	p.given = p.axes != nil
	p.assign(coordinateRole, p.axes...)
	p.chooseLabels()
	if p.given {
		p.m.Reading.From = p.titles(p.axes, "and")
	} else {
		p.chooseAxes()
		p.m.assume("the coordinates are %s", p.titles(p.axes, "and"))
	}
	if len(p.axes) == 0 {
		return p.s.r.ErrorAt(p.rows[0].line, "found no columns of numbers")
	}
	p.m.Cols = len(p.axes)
	for _, c := range p.axes {
		if p.hasHeader() {
			p.m.ColLabels = append(p.m.ColLabels, string(p.header.cell(c)))
		}
	}
	return nil
}

// chooseLabels takes the first column of names, or else the last that numbers the points.
func (p *pointReader) chooseLabels() {
	p.label = p.find(p.o.Labels)
	p.assign(labelRole, p.label)
	var indices []int
	numeric := p.open(func(c int) bool { return p.columns[c].isNumeric() })
	for k, c := range numeric {
		if p.numbersPoints(c, k == len(indices), len(numeric)-len(indices)-1+len(p.axes)) {
			indices = append(indices, c)
		}
	}
	p.assign(indexRole, indices...)
	names := p.open(func(c int) bool { return p.columns[c].isText() && len(p.columns[c].set()) >= len(p.body) })
	repeated := p.open(func(c int) bool { return c == 0 && p.columns[c].isText() && 2*len(p.columns[c].set()) >= len(p.body) })
	slices.Reverse(indices)
	if p.label < 0 && p.o.Labels != NoLabels {
		p.label = slices.Concat(names, repeated, indices, []int{-1})[0]
		p.assign(labelRole, p.label)
	}
}

// numbersPoints reports whether a column of numbers, beside so many others, is called an id, or leads them and counts the points.
func (p *pointReader) numbersPoints(c int, isLeading bool, others int) bool {
	col, name := p.columns[c], p.name(c)
	isCalled := p.hasHeader() && p.plainRole(c) == indexRole || len(name) > 0 && (name.consistsOf(vertexWords, "point") || hasAny(name, idWords))
	switch {
	case others == 0 || hasAny(name, axisWords):
		return false
	case isCalled && len(name) == 0:
		return isLeading
	case isCalled && col.isDistinct() && (col.fractions == 0 || isLeading && !hasAny(name, idWords)):
		return true
	case c > 0 || others < 2 || len(p.body) < 3 || !col.counts() || p.o.Labels != "" || p.given || p.s.frame != nil && name == nil:
		return false
	}
	p.warn("%s counts the points, and is taken as their labels; %s says so, and --labels none makes it a coordinate", p.title(c), p.flag("labels", c))
	return true
}

// chooseAxes takes the columns that are called coordinates, or else all that hold numbers.
func (p *pointReader) chooseAxes() {
	called := func(words []string) []int {
		return p.open(func(c int) bool { return p.columns[c].isNumeric() && (words == nil || hasAny(p.name(c), words)) })
	}
	globe := slices.Compact(slices.Concat(called(latitudeWords), called(longitudeWords)))
	isGlobe := len(globe) == 2 && len(called(latitudeWords)) == 1
	p.axes = called(axisWords)
	switch {
	case isGlobe && p.o.Globe:
		p.axes = globe
	case len(p.axes) >= 2:
	case isGlobe:
		p.axes = slices.Sorted(slices.Values(globe))
		p.warn("latitude and longitude are taken as plane coordinates: project them first for true distances")
	default:
		p.axes = called(nil)
		if k := slices.IndexFunc(p.axes, p.looksLikeCode); k >= 0 && len(p.axes) > 1 {
			p.warn("%s is used as a coordinate, though it looks like a row number, an id or a class; %s leaves it out",
				p.title(p.axes[k]), p.flag("skip-columns", p.axes[k]))
		}
	}
	p.assign(coordinateRole, p.axes...)
}

func (p *pointReader) looksLikeCode(c int) bool {
	const leastRows = 5
	col, name := p.columns[c], p.name(c)
	if col.fractions > 0 || hasAny(name, axisWords) {
		return false
	}
	isAmidFractions := !slices.ContainsFunc(p.axes[1:], func(c int) bool { return p.columns[c].fractions == 0 })
	mayCount := col.step() > 0 || c == 0 && col.isDistinct() && (isAmidFractions || slices.IsSorted(col.integers()))
	isCalled := name.is(classWords...) || slices.Contains(name, "id") || p.hasHeader() && p.plainRole(c) == indexRole
	return isCalled || mayCount && len(col.cells) >= leastRows && p.o.Labels != NoLabels
}

func (p *pointReader) addPoint(r row) error {
	m := p.m
	if isFootnote(r) && m.Rows > 0 && m.Cols > 1 && strings.Count(string(r.cells[0]), " ") > 1 {
		p.footnotes.add(r.line, r.cells[0])
		return nil
	}
	if len(r.cells) > p.width && countNumeric(p.s.withoutComment(r).cells) > countNumeric(r.cells[:p.width]) {
		return fmt.Errorf("the row has %d cells, but the others have %d", len(r.cells), p.width)
	}
	if p.label >= 0 {
		m.RowLabels = append(m.RowLabels, string(r.cell(p.label)))
	}
	for _, c := range p.axes {
		v, err := p.s.number(r, c)
		if len(r.cell(c)) == 0 {
			err = errors.New("the coordinate is missing")
		}
		if err != nil {
			return fmt.Errorf("point %s, %s: %w", cellName(m.RowLabels, m.Rows), p.title(c), err)
		}
		m.Values = append(m.Values, v)
	}
	m.Rows++
	return checkDenseSize(m.Rows, m.Cols)
}

// complete drops a row of totals, and tells points of one name apart.
func (p *pointReader) complete() error {
	m := p.m
	p.footnotes.report(&p.notes, "%s has no coordinates, and is skipped")
	rows := m.Rows
	if err := m.dropTotals(&p.notes, false); err != nil {
		return err
	}
	isSummary := func(k int) bool {
		return m.RowLabels != nil && nameOf([]byte(m.RowLabels[k])).is("mean", "average", "median", "std", "max", "total", "sum")
	}
	if isSummary(0) || isSummary(m.Rows-1) || m.Rows == rows && m.Rows > 4 && m.holdsSums(m.Rows, m.Cols, m.Cols, 1) {
		p.notes.warn(0, "the first or last row is read as a point, though it seems to sum up the others; if it does, remove it")
	}
	seen := make(map[string]int, len(m.RowLabels))
	var repeats tally
	for k, label := range m.RowLabels {
		for seen[m.RowLabels[k]] > 0 {
			seen[label]++
			m.RowLabels[k] = fmt.Sprintf("%s (%d)", label, seen[label])
		}
		seen[m.RowLabels[k]]++
		if m.RowLabels[k] != label {
			repeats.add(0, []byte(m.RowLabels[k]))
		}
	}
	repeats.report(&p.notes, "a name is used twice, so one point is called %s; --labels takes another column, or none")
	m.warnOfNearlyEqual(p.s.r, m.RowLabels)
	return nil
}
