package format

import (
	"fmt"
	"slices"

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
	o.points, o.Square, o.Graph, o.Format = true, false, false, Table
	if f := Sniff(r); f == TSPLIB {
		return nil, r.ErrorAt(0, "a TSPLIB file has distances of its own: give it as the matrix")
	} else if f == NumPy || f == MatrixMarket || f == JSON {
		o.Format = Auto
	}
	m, err := ReadMatrix(r, o)
	if err == nil && m.Sparse {
		return nil, r.ErrorAt(0, "this is a sparse matrix or a graph, where a table of coordinates is expected")
	}
	return m, err
}

func readPoints(f *facts) error {
	t := tableReader{facts: f, grid: &grid{limit: f.width}}
	t.chooseCoordinates()
	if err := t.readRows(); err != nil {
		return err
	}
	err := t.dropTotals()
	t.numberRepeats()
	return err
}

// numbersFeatures is numbersColumns for points. A row that could be a point is none if it has years, or
// rises evenly above fractions, as wavelengths and pandas' numbers do.
func (f *facts) numbersFeatures(lead int, numbers column, isYears bool) bool {
	fractions, corner := 0, f.header.cell(f.grid.label)
	isCalled := isCorner(corner) && (isBlank(corner) || numbers.counts() || isYears) || wordsAboveNumbers(f.header, f.columns) > 0
	if lead > 0 && f.grid.label >= 0 && isCalled {
		return true
	}
	for _, col := range f.columns {
		fractions += col.fractions
	}
	n := len(numbers.cells)
	isAboveFractions := 2*fractions > n*len(f.body) && n > 1+oneIf(f.separator == ' ')
	isPandas := string(numbers.cells[0]) == "0" && (numbers.counts() || n == 1)
	switch {
	case len(f.body) < 2 || !isYears && !isPandas && (n < 3 || numbers.step() <= 0):
	case isYears && n > 1 || isAboveFractions:
		f.warn("this line is taken as a header that numbers the columns; if it is a point, put a header such as x,y above it")
		return true
	case n > narrow || isYears || isPandas && (f.isSaved() || fractions == len(f.body)):
		f.warn("this line is read as a point; if it numbers the columns, put # in front")
	}
	return false
}

// chooseCoordinates takes the columns that are given or called coordinates, or else all that hold numbers and label nothing.
func (t *tableReader) chooseCoordinates() {
	// A job's columns may be meant for another of its files.
	if t.o.PointsOnly || !slices.ContainsFunc(SplitNames(t.o.Columns), func(name string) bool { return findColumn(t.header, name) < 0 }) {
		t.values, _ = t.givenColumns()
	}
	t.given = t.values != nil
	t.assign(labelRole, t.find(t.o.Labels))
	if t.given {
		t.m.Reading.From = t.titles(t.values, "and")
	} else {
		t.values = t.namedAxes()
	}
	t.assign(coordinateRole, t.values...)
	t.chooseLabels()
	if t.values == nil {
		t.values = t.open(t.mayBeCoordinate)
		if k := slices.IndexFunc(t.values, t.looksLikeCode); k >= 0 && len(t.values) > 1 {
			t.warn("%s is used as a coordinate, though it looks like a row number, an id or a class; %s leaves it out",
				t.title(t.values[k]), t.flag("skip-columns", t.values[k]))
		}
	}
	t.assign(coordinateRole, t.values...)
	t.m.assume("the coordinates are %s", t.titles(t.values, "and"))
}

// mayBeCoordinate reports whether column c holds numbers, or truth values where only an index has numbers.
func (f *facts) mayBeCoordinate(c int) bool {
	isAlone := func() bool {
		return !slices.ContainsFunc(f.columns[oneIf(f.plainRole(0) == indexRole):], column.isNumeric)
	}
	return f.columns[c].isNumeric() || f.columns[c].all(isTruth) && isAlone()
}

// namedAxes returns the columns that are called x, y and z, or latitude and longitude, or nil.
func (f *facts) namedAxes() []int {
	called := func(words []string) []int {
		return f.open(func(c int) bool { return f.columns[c].isNumeric() && hasAny(f.name(c), words) })
	}
	axes, globe := called(axisWords), slices.Compact(slices.Concat(called(latitudeWords), called(longitudeWords)))
	switch isGlobe := len(globe) == 2 && len(called(latitudeWords)) == 1; {
	case isGlobe && f.o.Globe:
		return globe
	case len(axes) >= 2:
		return axes
	case isGlobe:
		f.warn("latitude and longitude are taken as plane coordinates; --metric haversine gives true distances")
		return slices.Sorted(slices.Values(globe))
	}
	return nil
}

// chooseLabels takes the first column of names, or else the last that numbers the points.
func (t *tableReader) chooseLabels() {
	numeric := t.open(t.mayBeCoordinate)
	var indices []int
	for k, c := range numeric {
		if t.numbersPoints(c, k == len(indices), len(numeric)-len(indices)-1+len(t.values)) {
			indices = append(indices, c)
		}
	}
	t.assign(indexRole, indices...)
	slices.Reverse(indices)
	holdsNames := func(c, share int) bool {
		col := t.columns[c]
		return col.isText() && !col.all(isTruth) && !col.all(amount.Match) && share*len(col.set()) >= len(t.body)
	}
	names, repeated := t.open(func(c int) bool { return holdsNames(c, 1) }), t.open(func(c int) bool { return c == 0 && holdsNames(c, 2) })
	t.label = t.find(t.o.Labels)
	if t.label < 0 && t.o.Labels != NoLabels {
		t.label = slices.Concat(names, repeated, indices, []int{-1})[0]
		t.m.Reading.Revised = t.values != nil && slices.Contains(indices, t.label)
	}
	if t.m.Reading.Revised && t.o.AsSecondRelease {
		t.label = -1
	}
	t.assign(labelRole, t.label)
}

// numbersPoints reports whether a column of numbers, beside so many others, is called an id, or leads them and counts the points.
func (f *facts) numbersPoints(c int, isLeading bool, others int) bool {
	col, name := f.columns[c], f.name(c)
	isID := f.hasHeader() && f.plainRole(c) == indexRole || len(name) > 0 && name.consistsOf(slices.Concat(vertexWords, idWords), "point")
	switch {
	case others == 0 || hasAny(name, axisWords):
		return false
	case isID && len(name) == 0:
		return isLeading
	case col.isDistinct() && (isID && isLeading || (isID || hasAny(name, idWords)) && col.fractions == 0):
		return true
	case c > 0 || others < 2 || len(f.body) < 3 || !col.counts() || f.o.Labels != "" || f.given || f.frame != nil && name == nil:
		return false
	}
	f.warn("%s counts the points, and is taken as their labels; %s says so, and --labels none makes it a coordinate", f.title(c), f.flag("labels", c))
	return true
}

func (t *tableReader) looksLikeCode(c int) bool {
	const leastRows = 5
	col, name := t.columns[c], t.name(c)
	if col.fractions > 0 || hasAny(name, axisWords) {
		return false
	}
	isAmidFractions := c == 0 && !slices.ContainsFunc(t.values[1:], func(c int) bool { return t.columns[c].fractions == 0 })
	mayCount := col.step() != 0 || c == 0 && col.isDistinct() && (isAmidFractions || slices.IsSorted(col.integers()))
	isCalled := name.is(classWords...) || slices.Contains(name, "id") || t.hasHeader() && t.plainRole(c) == indexRole
	return isCalled || mayCount && len(col.cells) >= leastRows && t.o.Labels != NoLabels
}

// numberRepeats tells points of one name apart.
func (t *tableReader) numberRepeats() {
	labels := t.m.RowLabels
	if _, count := NearlyEqual(labels); count == 0 {
		return
	}
	seen := make(map[string]int, len(labels))
	for k, label := range labels {
		for seen[labels[k]] > 0 {
			seen[label]++
			labels[k] = fmt.Sprintf("%s (%d)", label, seen[label])
		}
		seen[labels[k]]++
		if labels[k] != label {
			t.tally(0, []byte(labels[k]), "a name is used twice, so one point is called %s; --labels takes another column, or none")
		}
	}
	t.m.warnOfNearlyEqual(t.r, labels)
}
