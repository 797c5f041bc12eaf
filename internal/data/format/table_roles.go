package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// narrow is the most columns of numbers that a plain edge list has.
const narrow = 3

// grid says where a dense matrix would lie in a sheet.
type grid struct {
	label  int      // the column of the row labels, or -1
	values []int    // the columns of the entries; below 0 they lie in the margin
	labels []string // of those, or nil
	limit  int      // the most cells in a row
	rows   int      // of the sample, without footnotes and totals
	step   int      // by which the rows of a ragged triangle grow: 1, -1, or 0 for any other table

	labelled  bool // the header names the rows too, as no edge list's does
	shaped    bool // the entries have the shape that is asked for
	hollow    bool // the diagonal has only zeros and gaps
	symmetric bool // it is narrow, hollow and its own transpose; as a list it would end in a zero weight, or repeat an edge
}

func (g *grid) isWide() bool { return len(g.values) > narrow }

func (f *facts) findGrid() {
	g := &f.grid
	g.label, g.limit = f.findLabels(), f.width
	isSparse := !f.hasHeader() && f.hasGaps()
	if isSparse || f.column(f.width).isText() {
		g.limit = max(len(f.columns), f.body[0].span)
	}
	first := 0
	if isSparse && g.label < 0 {
		first = -f.s.margin
	}
	items, named := f.column(g.label).looseKeys(), 0
	for c := first; c < g.limit; c++ {
		name := f.header.cell(c)
		isItem := len(name) > 0 && items[LooseKey(string(name))]
		if c < 0 || c != g.label && (c >= len(f.roles) || f.roles[c] == "" && (isItem || f.holdsEntries(c))) {
			g.values, g.labels = append(g.values, c), append(g.labels, string(name))
			named += oneIf(isItem)
		}
	}
	if !f.hasHeader() {
		g.labels = nil
	}
	f.measureGrid()
	g.labelled = len(g.values) > 1 && named > 0 && 2*named >= min(len(g.values), len(items)) && !f.namesRowsByChance(named)
}

// namesRowsByChance recognises a list whose header has so many of its vertices. pandas numbers a list just as a matrix.
func (f *facts) namesRowsByChance(named int) bool {
	listsNames := f.column(f.ends.target).isText()
	return isPandasHeader(f.header) && (listsNames || !f.grid.shaped) || named < 3 && len(f.body) > 2*len(f.grid.values) ||
		f.ends.rank == usualEnds && listsNames
}

// hasGaps reports whether a row has an empty cell before its last one, or the rows differ only in those behind it.
func (f *facts) hasGaps() bool {
	return f.isBareSquare() || slices.ContainsFunc(f.body, func(r row) bool {
		isPadded := f.s.source != nil || r.span == f.body[0].span && r.span >= len(f.columns)
		return slices.ContainsFunc(r.cells, isBlank) || len(r.cells) != f.width && isPadded
	})
}

// findLabels returns the column that shares most labels with the header, or else the first that holds names, or -1.
func (f *facts) findLabels() int {
	if c := f.find(f.o.Labels); c >= 0 {
		return c
	}
	lead, numbers := numberedPart(f.header.cells)
	isNumbered := len(numbers.cells) > 1
	label, most := -1, -1
	for _, c := range f.open(func(c int) bool { return isNumbered && c < lead || !isNumbered && f.columns[c].isNames() }) {
		shared := f.labelsInHeader(f.columns[c])
		followsIndex := isNumbered && shared == most && shared > 0
		if 2*len(f.columns[c].cells) > len(f.body) && (shared > most || followsIndex) {
			label, most = c, shared
		}
	}
	if label < 0 && (f.indexColumns() > 0 || f.hasHeader() && f.roles[0] == "" && f.startsWithNumberedRows()) {
		return 0
	}
	return label
}

// startsWithNumberedRows reports whether a first column of numbers labels the rows, as the matrix does not need it.
func (f *facts) startsWithNumberedRows() bool {
	corner, first, rows := f.header.cells[0], f.columns[0], len(f.body)
	if f.o.Square && first.counts() && (rows == f.width-1 || !f.s.complete && rows < f.width) {
		return !isSymmetric(f.body, upTo(min(f.width, rows))) && (f.width > narrow+1 || !f.o.Graph && isHollow(f.body, upTo(f.width)[1:]) || isCorner(corner))
	}
	isSpare := f.width > 1 && (rows < f.width || !f.o.Square && f.width != f.o.Cols)
	return len(first.set()) == rows && (isBlank(corner) || isCorner(corner) && isSpare)
}

// labelsInHeader counts the cells of a column that the header has. One or two
// above columns of names do not count: a column of winners may name those.
func (f *facts) labelsInHeader(col column) int {
	if shared := col.sharedLabels(f.header.cells); shared > 2 || shared == 0 {
		return shared
	}
	return col.sharedLabels(slices.DeleteFunc(slices.Clone(f.header.cells), func(name []byte) bool {
		return f.column(findColumn(f.header, string(name))).isNames()
	}))
}

// holdsEntries reports whether column c is neither remarks, a spacer nor an index in front of the labels.
func (f *facts) holdsEntries(c int) bool {
	col, name, isInFront := f.columns[c], f.name(c), c < f.grid.label
	isRemarks := col.isNames() && (f.hasHeader() || col.words > 1 || c >= f.width) || hasAny(name, remarkWords) && !col.isNumeric()
	isSpacer := len(col.cells) == 0 && isBlank(f.header.cell(c)) && (f.hasHeader() || isInFront)
	return !isRemarks && !isSpacer && !(isInFront && f.plainRole(c) == indexRole && col.isDistinct())
}

// measureGrid compares the entries with the matrix that is asked for. A wide one
// may be a row or a column off, for which its reader knows reasons.
func (f *facts) measureGrid() {
	g, o, columns := &f.grid, f.o, len(f.grid.values)
	g.rows = len(f.body)
	for g.rows > 1 && (isTotal(string(f.body[g.rows-1].cell(g.label))) || isFootnote(f.body[g.rows-1]) && (g.label != 0 || g.rows > columns)) {
		g.rows--
	}
	g.hollow = isHollow(f.body, g.values)
	g.symmetric = !g.isWide() && isSymmetric(f.body, g.values)
	switch {
	case !o.Square:
		g.shaped = o.Cols == 0 || columns == o.Cols && (g.rows == o.Rows || !f.s.complete && g.rows < o.Rows)
	case g.rows < columns && (!f.s.complete || g.label < 0 && f.hasGaps()):
		g.shaped = true
	default:
		g.shaped = g.rows == columns || g.isWide() && max(g.rows-columns, columns-g.rows) == 1
	}
}

func isFootnote(r row) bool { return len(r.cells) == 1 && isWord(r.cells[0]) }

// isHollow reports whether these rows and columns have only zeros and gaps on their diagonal.
func isHollow(rows []row, columns []int) bool {
	for k := range min(len(rows), len(columns)) {
		if cell := rows[k].cell(columns[k]); !isGap(cell) && len(bytes.Trim(cell, "0.,eE+")) > 0 {
			return false
		}
	}
	return true
}

// isSymmetric reports whether they are hollow, and their own transpose.
func isSymmetric(rows []row, columns []int) bool {
	for i := range min(len(rows), len(columns)) {
		for j := range i {
			if !bytes.Equal(rows[i].cell(columns[j]), rows[j].cell(columns[i])) {
				return false
			}
		}
	}
	return isHollow(rows, columns)
}

func fitLabelledMatrix(f *facts) verdict {
	if f.grid.labelled {
		return verdict{stated, "the header names the rows"}
	}
	return verdict{}
}

func fitMatrix(f *facts) verdict {
	g := &f.grid
	numbers, words := 0, 0
	for _, c := range g.values {
		col := f.column(c)
		numbers, words = numbers+col.numbers+col.clocks, words+col.words-col.clocks
	}
	switch {
	case g.labelled || g.step != 0:
		return verdict{}
	case numbers == 0 || numbers < words:
		return verdict{impossible, "it has no rows of numbers"}
	case f.statesSize():
		return because(stated, "line %d gives its size", f.size.line)
	case f.column(1).isNames() && f.roles[1] == "" && g.label != 1 && !(g.shaped && g.isWide()):
		return because(impossible, "%s holds text", f.title(1))
	case !g.shaped && f.o.Square && !f.s.complete:
		return because(impossible, "it is not square: it has more rows than its %s of numbers", text.Count(len(g.values), "column", "columns"))
	case !g.shaped && f.o.Square:
		return because(impossible, "it is not square: it has %s and %s of numbers",
			text.Count(g.rows, "row", "rows"), text.Count(len(g.values), "column", "columns"))
	case !g.shaped || f.mayBeList():
		return because(possible, "it has %d rows of %d numbers", g.rows, len(g.values))
	}
	return verdict{likely, "its numbers have the shape that is asked for"}
}

// statesSize reports whether a line above the data gives the size that the matrix has.
func (f *facts) statesSize() bool {
	sizes, g := column{cells: f.size.cells}.integers(), &f.grid
	if len(sizes) == 0 || len(sizes) > 1 && f.o.Graph && !g.isWide() {
		return false
	}
	return (sizes[0] == g.rows || !f.s.complete && g.isWide()) && sizes[len(sizes)-1] == len(g.values)
}

// mayBeList reports whether a matrix of the right shape is so narrow that it could as well be a list. As a graph
// it is, unless its diagonal or its labels speak against that; otherwise only if its last column stands out.
func (f *facts) mayBeList() bool {
	g, vertices, weights := &f.grid, f.threeEdges(), f.column(2)
	switch {
	case g.isWide() || g.symmetric || f.hasHeader() && g.label >= 0 || g.hollow && (f.hasHeader() || g.label >= 0):
		return false
	case f.o.Graph:
		return true
	case f.hasHeader() || vertices == 0:
		return false
	case f.o.Square:
		return vertices > 3 && (weights.fractions > 0 || slices.Min(append(weights.integers(), 1<<30)) > 2*vertices)
	}
	return f.o.Cols == 3 && weights.fractions > 0
}

// threeEdges returns the number of vertices if the sheet is three edges between vertices that count from 0 or 1, and else 0.
func (f *facts) threeEdges() (vertices int) {
	ends := column{cells: slices.Concat(f.column(0).cells, f.column(1).cells)}.integers()
	if len(f.body) != 3 || len(f.columns) != 3 || len(ends) != 6 || f.grid.hollow || ends[0] == ends[3] || ends[1] == ends[4] || ends[2] == ends[5] {
		return 0
	}
	slices.Sort(ends)
	vertices = len(slices.Compact(slices.Clone(ends)))
	if ends[0] < 0 || ends[0] > 1 || ends[5] != ends[0]+vertices-1 {
		return 0
	}
	return vertices
}
