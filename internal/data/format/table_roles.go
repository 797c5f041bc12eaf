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
	label   int      // the column of the row labels, or -1
	values  []int    // the columns of the entries; below 0 they lie in the margin
	names   []string // the labels of those, or nil
	remarks []int    // columns of text
	indices []int    // columns that number the rows
	rows    int      // of the sample, without footnotes and totals
	step    int      // by which the rows of a ragged triangle grow: 1, -1, or 0 for any other table

	labelled bool // the header names the rows too, as no edge list's does
	shaped   bool // the entries have the shape that is asked for
}

func (f *facts) findGrid() {
	g := &f.grid
	g.label = f.findLabels()
	if !f.hasHeader() && g.label < 0 {
		for c := -f.s.margin; c < 0 && f.hasGaps(); c++ {
			g.values = append(g.values, c)
		}
	}
	labels, named := f.column(g.label).looseKeys(), 0
	for c := range f.gridWidth() {
		name := f.header.cell(c)
		isItem := len(name) > 0 && labels[LooseKey(string(name))]
		if c == g.label || c < len(f.roles) && f.roles[c] != "" || !isItem && f.setAside(c) {
			continue
		}
		g.values, named = append(g.values, c), named+oneIf(isItem)
		if f.hasHeader() {
			g.names = append(g.names, string(name))
		}
	}
	g.rows = len(f.body)
	for g.rows > 1 && (isTotal(string(f.body[g.rows-1].cell(g.label))) || g.label != 0 && isFootnote(f.body[g.rows-1])) {
		g.rows--
	}
	g.shaped = f.hasShape()
	// pandas numbers the rows and columns of a list just as those of a matrix.
	isDefault := f.hasHeader() && isPandasHeader(f.header) && !g.shaped
	isList := f.ends.rank == usualEnds && f.column(f.ends.target).isText()
	isChance := named < 3 && len(f.body) > 2*len(g.values)
	g.labelled = len(g.values) > 1 && named > 0 && 2*named >= min(len(g.values), len(labels)) && !isDefault && !isList && !isChance
}

func isFootnote(r row) bool { return len(r.cells) == 1 && isWord(r.cells[0]) }

// gridWidth returns the columns that a row of a matrix may fill. A longer row is reported.
func (f *facts) gridWidth() int {
	switch {
	case f.hasHeader() && (f.column(f.width-1).isNumeric() || f.width == len(f.header.cells)):
		return f.width
	case f.hasHeader():
		return len(f.columns)
	case f.hasGaps():
		return max(len(f.columns), f.body[0].span)
	case f.column(f.width).isText():
		return len(f.columns)
	}
	return f.width
}

// hasGaps reports whether a row has an empty cell before its last one, or the rows differ only in those behind it.
func (f *facts) hasGaps() bool {
	return f.isBareSquare() || slices.ContainsFunc(f.body, func(r row) bool {
		return slices.ContainsFunc(r.cells, isBlank) || len(r.cells) != f.width && (f.s.source != nil || r.span == f.body[0].span && r.span >= len(f.columns))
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
	for _, c := range f.open(func(c int) bool { return !isNumbered || c < lead }) {
		col := f.columns[c]
		if isNumbered && len(col.cells) > 0 || col.isNames() && 2*len(col.cells) > len(f.body) {
			if shared := f.labelsInHeader(col); shared > most || shared == most && isNumbered && shared > 0 {
				label, most = c, shared
			}
		}
	}
	if label >= 0 || !f.hasHeader() || f.roles[0] != "" || len(f.columns[0].set()) < len(f.body) {
		return label
	}
	isSpare := len(f.body) < f.width || !f.o.Square && f.width != f.o.Cols // The matrix does not need the first column.
	if corner := f.header.cells[0]; isBlank(corner) || isCorner(corner) && isSpare && f.width > 1 {
		return 0
	}
	return -1
}

// labelsInHeader counts the cells of a column that the header has. One or two
// above columns of names do not count: a column of winners may name those.
func (f *facts) labelsInHeader(col column) int {
	if shared := col.sharedLabels(f.header.cells); shared > 2 || shared == 0 {
		return shared
	}
	var names [][]byte
	for c, name := range f.header.cells {
		if !f.columns[c].isNames() {
			names = append(names, name)
		}
	}
	return col.sharedLabels(names)
}

// setAside reports whether column c is no part of the matrix, and notes what it is.
func (f *facts) setAside(c int) bool {
	g, col, name := &f.grid, f.column(c), nameOf(f.header.cell(c))
	switch {
	case col.isNames() && (f.hasHeader() || col.words > 1 || c >= f.width), hasAny(name, remarkWords) && !col.isNumeric():
		g.remarks = append(g.remarks, c)
	case len(col.cells) == 0 && isBlank(f.header.cell(c)) && (f.hasHeader() || c < g.label):
	case f.hasHeader() && c < g.label && name.isIndex() && len(col.set()) == len(f.body):
		g.indices = append(g.indices, c)
	default:
		return false
	}
	return true
}

// hasShape reports whether the entries could be the matrix that is asked for. A wide one
// may be a row or a column off, for which its reader knows reasons.
func (f *facts) hasShape() bool {
	rows, columns, o := f.grid.rows, len(f.grid.values), f.o
	switch {
	case !o.Square:
		return o.Cols == 0 || columns == o.Cols && (rows == o.Rows || !f.s.complete && rows < o.Rows)
	case !f.s.complete:
		return columns >= rows-1
	case f.hasGaps() && f.grid.label < 0 && rows < columns:
		return true
	case f.grid.label >= 0 && rows > columns:
		rows -= countRows(f.body[columns:rows], isFootnote)
	}
	return rows == columns || columns > narrow && rows >= columns-1 && rows <= columns+1 || f.countsColumns()
}

// countsColumns reports whether a narrow square stands under 0, 1, 2, as pandas writes it, or beside such an index.
func (f *facts) countsColumns() bool {
	g := &f.grid
	if f.hasHeader() {
		return g.label < 0 && g.rows == len(g.values)-1 && f.column(0).counts() && f.hasZeroDiagonal(f.body, g.values[1:]) && !f.o.Graph
	}
	if g.label >= 0 || g.rows != len(g.values)+1 || !(column{cells: f.body[0].cells}).counts() {
		return false
	}
	below, isDelimited := f.body[1:], f.s.separator != ' '
	if f.o.Graph {
		return isDelimited && len(g.values) == narrow && (f.isSymmetric(below) || f.column(0).fractions > 0)
	}
	return len(g.values) < narrow || f.hasZeroDiagonal(below, g.values) || f.column(0).fractions > 0
}

func countRows(rows []row, test func(row) bool) (count int) {
	for _, r := range rows {
		count += oneIf(test(r))
	}
	return count
}

// hasZeroDiagonal reports whether these rows and columns have only zeros and gaps on their diagonal.
func (f *facts) hasZeroDiagonal(rows []row, columns []int) bool {
	for k := range min(len(rows), len(columns)) {
		if cell := rows[k].cell(columns[k]); !isGap(cell) && len(bytes.Trim(cell, "0.,eE+")) > 0 {
			return false
		}
	}
	return true
}

// isSymmetric reports whether a square has a zero diagonal and equals its transpose.
// As a list it would end in a zero weight, or repeat an edge.
func (f *facts) isSymmetric(rows []row) bool {
	values := f.grid.values
	for i := range min(len(rows), len(values)) {
		for j := range i {
			if !bytes.Equal(rows[i].cell(values[j]), rows[j].cell(values[i])) {
				return false
			}
		}
	}
	return f.hasZeroDiagonal(rows, values)
}

func fitLabelledMatrix(f *facts) verdict {
	if f.grid.labelled {
		return verdict{stated, "the header names the rows"}
	}
	return verdict{}
}

func fitMatrix(f *facts) verdict {
	g := &f.grid
	columns, isWide := len(g.values), len(g.values) > narrow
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
	case f.column(1).isNames() && !(g.shaped && isWide):
		return because(impossible, "%s holds text", f.title(1))
	case !g.shaped && f.o.Square:
		return because(impossible, "it is not square: it has %s and %s of numbers", f.countOfRows(), text.Count(columns, "column", "columns"))
	case !g.shaped:
		return verdict{possible, "it has rows of numbers"}
	}
	return f.weighMatrix()
}

// weighMatrix is fitMatrix for rows of numbers that have the right shape.
func (f *facts) weighMatrix() verdict {
	g := &f.grid
	hasLabels := g.label >= 0 || f.hasHeader()
	switch {
	case len(g.values) > narrow && g.rows > narrow && f.hasZeroDiagonal(f.body, g.values):
		return verdict{stated, "it is a square with an empty diagonal"}
	case f.mayListThreeEdges():
		return verdict{possible, "it has three rows of three numbers"}
	case f.o.Graph && len(g.values) == 1 && g.label >= 0:
		return verdict{}
	case !f.o.Graph || len(g.values) > narrow || g.rows != len(g.values) || g.label >= 0 && f.hasHeader():
		return verdict{likely, "its numbers have the shape that is asked for"}
	case f.isSymmetric(f.body) || hasLabels && f.hasZeroDiagonal(f.body, g.values):
		return verdict{likely, "it is a square with an empty diagonal"}
	}
	return because(possible, "it has %d rows of %[1]d numbers", g.rows)
}

func (f *facts) countOfRows() string {
	if !f.s.complete {
		return "more than " + text.Count(f.grid.rows, "row", "rows")
	}
	return text.Count(f.grid.rows, "row", "rows")
}

// statesSize reports whether a line above the data gives the size that the matrix has.
func (f *facts) statesSize() bool {
	sizes, g := column{cells: f.size.cells}.integers(), &f.grid
	if len(sizes) == 0 || len(sizes) > 1 && f.o.Graph && len(g.values) <= narrow {
		return false
	}
	return (sizes[0] == g.rows || !f.s.complete && len(g.values) > narrow) && sizes[len(sizes)-1] == len(g.values)
}

// threeEdges returns the number of vertices if the first three rows are as many edges between
// vertices that count from 0 or 1, with weights that are not 0. Otherwise it returns 0.
func (f *facts) threeEdges() (vertices int) {
	if f.hasHeader() || len(f.body) != 3 || len(f.columns) != 3 || f.grid.label >= 0 || isGap(f.body[2].cell(2)) {
		return 0
	}
	ends := column{cells: slices.Concat(f.columns[0].cells, f.columns[1].cells)}.integers()
	if len(ends) != 6 || ends[0] == ends[3] || ends[1] == ends[4] || ends[2] == ends[5] || string(f.body[2].cell(2)) == "0" {
		return 0
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(ends)))
	if distinct[0] < 0 || distinct[0] > 1 || distinct[len(distinct)-1] != distinct[0]+len(distinct)-1 {
		return 0
	}
	return len(distinct)
}

// mayListThreeEdges reports whether three rows of three numbers are as likely to be a list as a matrix:
// they end in fractions, or in numbers far above those of the vertices.
func (f *facts) mayListThreeEdges() bool {
	vertices, weights := f.threeEdges(), f.column(2)
	if !f.o.Square {
		return f.o.Cols == 3 && vertices > 0 && weights.fractions > 0
	}
	return vertices > 3 && (weights.fractions > 0 || slices.Min(append(weights.integers(), 1<<30)) > 2*vertices)
}
