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
	label  int   // the column of the row labels, or -1
	values []int // the columns of the entries
	limit  int   // the most cells in a row
	rows   int   // of the sample, without footnotes and totals
	step   int   // by which the rows of a ragged triangle grow: 1, -1, or 0 for any other table

	labelled  bool // the header names the rows above columns of entries, as no edge list's does
	shaped    bool // the entries have the shape that is asked for
	hollow    bool // the diagonal has only zeros and gaps
	symmetric bool // it is narrow, hollow and its own transpose; as a list it would end in a zero weight, or repeat an edge
}

func (g *grid) isWide() bool { return len(g.values) > narrow }

func (f *facts) findGrid() {
	f.grid = grid{limit: f.width}
	g := &f.grid
	if !f.hasHeader() && f.hasGaps() {
		g.limit = max(len(f.columns), f.body[0].span)
	}
	var named int
	g.label, named = f.findLabels()
	items := f.column(g.label).looseKeys()
	hasNumbers := slices.ContainsFunc(f.columns[g.label+1:], func(col column) bool { return col.numbers > 1 })
	for c := range g.limit {
		if c != g.label && (c >= len(f.roles) || f.roles[c] == "" && (items[LooseKey(string(f.header.cell(c)))] || f.holdsEntries(c, hasNumbers))) {
			g.values = append(g.values, c)
		}
	}
	f.measureGrid()
	// A list may have some of its vertices in its header, and pandas numbers a list just as a matrix.
	isChance := isPandasHeader(f.header) && !g.shaped || named < narrow && len(f.body) > 2*len(g.values) || named == 1 && f.column(g.label+1).isNames()
	g.labelled = len(g.values) > 1 && named > 0 && 2*named >= min(len(g.values), len(items)) && !isChance
}

func (c column) looseKeys() map[string]bool {
	keys := make(map[string]bool, len(c.cells))
	for _, cell := range c.cells {
		keys[LooseKey(string(cell))] = true
	}
	return keys
}

// hasGaps reports whether a row has an empty cell before its last one, or the rows differ only in those behind it.
func (f *facts) hasGaps() bool {
	return slices.ContainsFunc(f.body, func(r row) bool {
		isPadded := f.separator == 0 || r.span == f.body[0].span && r.span >= len(f.columns)
		return slices.ContainsFunc(r.cells, isBlank) || len(r.cells) != f.width && isPadded
	})
}

// findLabels returns the column whose cells name most columns of entries, or else the first that holds names, or -1.
func (f *facts) findLabels() (label, named int) {
	lead, numbers := numberedPart(f.header.cells)
	isNumbered := len(numbers.cells) > 1 || f.o.points && len(numbers.cells) > 0
	candidates := f.open(func(c int) bool {
		return 2*len(f.columns[c].cells) > len(f.body) && (isNumbered && c < lead || !isNumbered && f.columns[c].isNames())
	})
	if c := f.find(f.o.Labels); c >= 0 {
		candidates = []int{c}
	} else if len(candidates) == 0 {
		candidates = upTo(oneIf(f.indexColumns() > 0 || f.startsWithNumberedRows()))
	}
	var above column // the header's cells above entries
	for _, c := range f.open(func(c int) bool { return !f.columns[c].isNames() }) {
		above.add(f.header.cell(c))
	}
	label, names := -1, above.looseKeys()
	for _, c := range candidates {
		count := 0
		for item := range f.columns[c].looseKeys() {
			count += oneIf(names[item])
		}
		if label < 0 || count > named || isNumbered && count == named && count > 0 { // An index comes before the labels.
			label, named = c, count
		}
	}
	return label, named
}

// startsWithNumberedRows reports whether a first column of numbers labels the rows, as the matrix does not need it.
func (f *facts) startsWithNumberedRows() bool {
	corner, first, rows := f.header.cell(0), f.columns[0], len(f.body)
	isSpare := f.width > 1 && (rows < f.width || !f.o.Square && f.width != f.o.Cols)
	isCounted := f.o.Square && first.counts() && rows < f.width && diagonalOf(f.body, upTo(f.width)[1:]).isZero() && f.width > narrow
	return f.hasHeader() && f.roles[0] == "" && len(first.set()) == rows && (isBlank(corner) || isCorner(corner) && isSpare || isCounted)
}

// holdsEntries reports whether column c is neither remarks, a spacer nor an index in front of the labels.
// Beside numbers, marks and truth values are remarks too.
func (f *facts) holdsEntries(c int, hasNumbers bool) bool {
	col, isInFront := f.columns[c], c < f.grid.label
	isText := col.isNames() || hasNumbers && (col.all(isTruth) || col.marks > max(1, col.numbers))
	isRemarks := isText && (f.hasHeader() || col.words > 1 || c >= f.width) || hasAny(f.name(c), remarkWords) && !col.isNumeric()
	isSpacer := len(col.cells) == 0 && isBlank(f.header.cell(c)) && (f.hasHeader() || isInFront)
	return !isRemarks && !isSpacer && !(isInFront && (f.plainRole(c) == indexRole || col.step() != 0) && col.isDistinct())
}

// measureGrid compares the entries with the matrix that is asked for. A wide one
// may be a row or a column off, for which its reader knows reasons.
func (f *facts) measureGrid() {
	g, o, columns := &f.grid, f.o, len(f.grid.values)
	g.rows = len(f.body)
	for g.rows > 1 && (isTotal(string(f.body[g.rows-1].cell(g.label))) || isFootnote(f.body[g.rows-1]) && (g.label != 0 || g.rows > columns)) {
		g.rows--
	}
	g.hollow = diagonalOf(f.body, g.values).isZero()
	g.symmetric = !g.isWide() && g.hollow && isSymmetric(f.body, g.values)
	switch {
	case !o.Square:
		g.shaped = o.Cols == 0 || columns == o.Cols && (g.rows == o.Rows || !f.complete && g.rows < o.Rows)
	case g.rows < columns && (!f.complete || g.label < 0 && f.hasGaps() || f.hasHeader() && g.rows+len(f.emptyRows) == columns):
		g.shaped = true
	default:
		g.shaped = g.rows == columns || g.isWide() && max(g.rows-columns, columns-g.rows) == 1
	}
}

func diagonalOf(rows []row, columns []int) (diagonal column) {
	for k := range min(len(rows), len(columns)) {
		diagonal.add(rows[k].cell(columns[k]))
	}
	return diagonal
}

func (c column) isZero() bool {
	return !slices.ContainsFunc(c.cells, func(cell []byte) bool {
		return len(bytes.Trim(cell, "0.,eE+")) > 0 && !bytes.EqualFold(cell, []byte("false"))
	})
}

// isSymmetric reports whether these rows and columns are their own transpose.
func isSymmetric(rows []row, columns []int) bool {
	for i := range min(len(rows), len(columns)) {
		for j := range i {
			if !bytes.Equal(rows[i].cell(columns[j]), rows[j].cell(columns[i])) {
				return false
			}
		}
	}
	return true
}

func fitMatrix(f *facts) verdict {
	g, sizes, numbers, words := &f.grid, column{cells: f.size.cells}.integers(), 0, 0
	for _, c := range g.values {
		col := f.column(c)
		entries := col.spelt + col.marks*oneIf(g.shaped && g.label >= 0 && f.hasHeader())
		numbers, words = numbers+col.numbers+entries, words+col.words-entries
	}
	switch {
	case g.labelled:
		return verdict{stated, "the header names the rows"}
	case numbers == 0 || numbers < words:
		return verdict{impossible, "it has no rows of numbers"}
	case g.shaped && len(sizes) > 0 && sizes[len(sizes)-1] == len(g.values) && (len(sizes) == 1 || !f.o.Graph || g.isWide()):
		return because(stated, "line %d gives its size", f.size.line)
	case f.column(1).isNames() && f.roles[1] == "" && g.label != 1 && !(g.shaped && g.isWide()):
		return because(impossible, "%s holds text", f.title(1))
	case !g.shaped && f.o.Square:
		return because(impossible, "it is not square: it has %s of numbers, and %s by line %d",
			text.Count(len(g.values), "column", "columns"), text.Count(g.rows, "row", "rows"), f.sample[len(f.sample)-1].line)
	case !g.shaped || f.mayBeList():
		return because(possible, "it has %d rows of %d numbers", g.rows, len(g.values))
	}
	return verdict{likely, "its numbers have the shape that is asked for"}
}

// mayBeList reports whether a matrix of the right shape is so narrow that it could as well be a list. As a graph
// it is, unless its diagonal or its header speak against that; otherwise only if its last column stands out.
func (f *facts) mayBeList() bool {
	g, vertices, weights := &f.grid, f.threeEdges(), f.column(2)
	switch {
	case g.isWide() || f.hasHeader() && (g.hollow || g.label >= 0 && !f.listsBehindIndex()) || g.symmetric && g.label < 0:
		return false
	case f.o.Graph || f.listsBehindIndex():
		return true
	case f.hasHeader() || vertices <= narrow*oneIf(f.o.Square):
		return false
	}
	return (f.o.Square || f.o.Cols == narrow) && weights.fractions > 0 || f.o.Square && slices.Min(append(weights.integers(), 1<<30)) > 2*vertices
}

// listsBehindIndex recognises three edges behind the row numbers of R or pandas.
func (f *facts) listsBehindIndex() bool {
	return f.o.Square && f.frame == nil && f.columns[0].counts() && f.grid.label == 0 && f.threeEdges() > 0
}

// threeEdges returns the number of vertices if the entries could be three edges of a triangle, or between vertices that
// count from 0 or 1. Otherwise it returns 0.
func (f *facts) threeEdges() int {
	g := &f.grid
	if len(f.body) != 3 || len(g.values) != 3 || g.hollow || g.labelled && !isPandasHeader(f.header) {
		return 0
	}
	ends := column{cells: slices.Concat(f.column(g.values[0]).cells, f.column(g.values[1]).cells)}
	if len(ends.cells) != 6 || slices.ContainsFunc(upTo(3), func(k int) bool { return bytes.Equal(ends.cells[k], ends.cells[k+3]) }) {
		return 0
	}
	vertices, numbers := len(ends.set()), append(ends.integers(), 1)
	if least := slices.Min(numbers); vertices != 3 && (least < 0 || slices.Max(numbers) != least+vertices-1) {
		return 0
	}
	return vertices
}
