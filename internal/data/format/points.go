package format

import (
	"bytes"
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
	classWords     = []string{"class", "label", "target", "cluster", "group", "category"}
)

// ReadPoints reads a table of coordinates as a dense matrix with one row for each point, and perhaps labels.
// If the header has all the names of o.Columns, they are the coordinates, and Reading.From lists them.
func ReadPoints(r *text.Reader, o Options) (*Matrix, error) {
	if isZip(r) {
		m, found, err := readBook(r, o.Sheet, func(s *sheet) (*Matrix, error) { return readPoints(s, o) })
		if err == nil {
			m.Reading.Sheet, m.Warnings = found.sheet, append(m.Warnings, found.warnings...)
		}
		return m, err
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
	s, err := newSheet(r)
	if err != nil {
		return nil, err
	}
	m, err := readPoints(s, o)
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
	if p.hasHeader() || len(p.body) < 3 {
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
	case len(numbers.cells) > narrow || p.s.separator == ',' && isPandasHeader(r):
		p.notes.warn(r.line, "this line is read as a point; if it numbers the columns, put # in front")
	}
}

// chooseColumns gives every column its role.
func (p *pointReader) chooseColumns() error {
	m := p.m
	p.axes, _ = p.findAll(p.o.Columns) // A job's columns may be meant for another of its files.
	if slices.ContainsFunc(SplitNames(p.o.Columns), func(name string) bool { return findColumn(p.header, name) < 0 }) && !p.o.PointsOnly {
		p.axes = nil
	}
	given := p.axes != nil
	p.assign(coordinateRole, p.axes...)
	p.chooseLabels()
	if !given {
		p.chooseAxes()
	}
	if len(p.axes) == 0 {
		return p.s.r.ErrorAt(p.rows[0].line, "found no columns of numbers")
	}
	texts := p.open(func(c int) bool { return p.columns[c].isText() })
	p.assign(remarkRole, texts...)
	p.assign(emptyRole, p.open(func(c int) bool { return len(p.columns[c].cells) == 0 })...)
	for _, c := range texts {
		if col := p.columns[c]; !given && (col.numbers > 0 || countCells(col.cells, startsWithAmount) == len(col.cells) && !col.isDates()) {
			p.warn("%s holds text such as %s, and is no coordinate; %s says so", p.title(c), text.Quote(col.cells[0]), p.flag("skip-columns", c))
		}
	}
	if given {
		m.Reading.From = p.titles(p.axes, "and")
	} else {
		m.assume("the coordinates are %s", p.titles(p.axes, "and"))
	}
	m.Cols = len(p.axes)
	for _, c := range p.axes {
		if p.hasHeader() {
			m.ColLabels = append(m.ColLabels, string(p.header.cell(c)))
		}
	}
	return nil
}

// startsWithAmount recognises numbers with a unit, such as 12% and $5.
func startsWithAmount(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "$€£<>~- ")
	return len(cell) > 0 && cell[0]-'0' <= 9
}

// chooseLabels takes the first column of names, or else the last that numbers the points.
func (p *pointReader) chooseLabels() {
	p.label = p.find(p.o.Labels)
	if p.label >= 0 {
		p.assign(labelRole, p.label)
	}
	indices := p.findIndices()
	p.assign(indexRole, indices...)
	if p.label >= 0 || p.o.Labels == NoLabels {
		return
	}
	distinct := func(c int) int { return len(p.columns[c].set()) }
	texts := p.open(func(c int) bool { return p.columns[c].isText() })
	if k := slices.IndexFunc(texts, func(c int) bool { return distinct(c) >= len(p.body) }); k >= 0 {
		p.label = texts[k]
	} else if len(texts) > 0 && 2*distinct(texts[0]) >= len(p.body) && (texts[0] == 0 || indices == nil && p.name(texts[0]).is("name")) {
		p.label = texts[0]
	} else if indices != nil {
		p.label = indices[len(indices)-1]
	}
	if p.label >= 0 {
		p.assign(labelRole, p.label)
	}
}

// findIndices returns the columns of numbers that are called an id, or stand in front and count the points.
func (p *pointReader) findIndices() (indices []int) {
	numeric := p.open(func(c int) bool { return p.columns[c].isNumeric() })
	for k, c := range numeric {
		col, name, left := p.columns[c], p.name(c), len(numeric)-len(indices)-1+len(p.axes)
		isLeading := k == len(indices)
		isCalled := p.isIndex(c) || len(name) > 0 && (name.consistsOf(vertexWords, "point") || name.is("sample", "subject", "obs", "row") && col.fractions == 0 || hasAny(name, []string{"id", "number", "room", "bay"}))
		switch {
		case left == 0 || hasAny(name, axisWords) || col.fractions > 0 && len(name) > 0 && !col.isDistinct():
		case isCalled && (isLeading && len(name) == 0 || col.isDistinct() && (isLeading || col.fractions == 0)):
			indices = append(indices, c)
		case k == 0 && left > 1 && len(p.body) > 2 && col.counts() && p.o.Labels == "" && p.axes == nil:
			p.warn("%s counts the points, and is taken as their labels; %s says so, and --labels none makes it a coordinate", p.title(c), p.flag("labels", c))
			indices = append(indices, c)
		}
	}
	return indices
}

// chooseAxes takes the columns that are called coordinates, or else all that hold numbers.
func (p *pointReader) chooseAxes() {
	called := func(words []string) []int {
		return p.open(func(c int) bool { return p.columns[c].isNumeric() && (words == nil || hasAny(p.name(c), words)) })
	}
	latitude, longitude := called(latitudeWords), called(longitudeWords)
	isGlobe := len(latitude) == 1 && len(longitude) == 1 && latitude[0] != longitude[0]
	switch p.axes = called(axisWords); {
	case isGlobe && p.o.Globe:
		p.axes = slices.Concat(latitude, longitude)
	case len(p.axes) >= 2:
	case isGlobe:
		p.axes = slices.Sorted(slices.Values(slices.Concat(latitude, longitude)))
		p.warn("latitude and longitude are taken as plane coordinates: project them first for true distances")
	default:
		p.axes = called(nil)
		p.warnOfOddAxes()
	}
	p.assign(coordinateRole, p.axes...)
	if unused := called(nil); unused != nil {
		p.warn("the numbers of %s are not used; --columns or --skip-columns settles it", p.titles(unused, "and"))
	}
}

// warnOfOddAxes finds a coordinate that looks like a row number, an id or a class.
func (p *pointReader) warnOfOddAxes() {
	const leastRows = 5
	for _, c := range p.axes {
		col, name := p.columns[c], p.name(c)
		isCounter := len(col.cells) >= leastRows && (col.step() > 0 || c == 0 && isAscending(col)) && !hasAny(name, axisWords) && p.o.Labels != NoLabels
		isCode := col.fractions == 0 && (name.is(classWords...) || hasAny(name, []string{"id", "zip", "postcode", "code"}))
		if len(p.axes) > 1 && (isCounter || isCode) {
			p.warn("%s is used as a coordinate, though it looks like a row number, an id or a class; %s leaves it out", p.title(c), p.flag("skip-columns", c))
		}
	}
}

func isAscending(col column) bool {
	numbers := col.integers()
	return numbers != nil && slices.IsSorted(numbers) && col.isDistinct()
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
	isSummary := m.RowLabels != nil && nameOf([]byte(m.RowLabels[m.Rows-1])).is("mean", "average", "median", "std", "max", "total", "sum")
	if isSummary || m.Rows == rows && m.Rows > 4 && m.holdsSums(m.Rows, m.Cols, m.Cols, 1) {
		p.notes.warn(0, "the last row is read as a point, though it seems to sum up the others; if it does, remove it")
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
