package format

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// cytoscapeEdge is how Cytoscape's edge table names an edge.
var cytoscapeEdge = regexp.MustCompile(`^(.+?) \(.+\) (.+)$`)

// namedEnds returns the ends that r names as a header, unless those names are vertices or items below it.
func (f *facts) namedEnds(r row, below []row) ends {
	names := columnNames(r)
	for c := range names {
		if c < len(f.roles) && f.roles[c] != "" {
			names[c] = nil
		}
	}
	e := findEnds(names)
	if len(below) == 0 {
		return e
	}
	if e.rank == noEnds {
		c := slices.IndexFunc(names, func(n columnName) bool { return n.is("name", "shared name") })
		if c >= 0 && cytoscapeEdge.Match(below[0].cell(c)) {
			return ends{source: c, target: c, rank: usualEnds}
		}
		return e
	}
	source := bytes.ToLower(r.cell(e.source))
	stem := source[:len(source)-1] // gene7 is like gene1
	isAlike := func(name []byte) bool {
		return len(stem) >= 2 && len(name) > len(stem) && bytes.HasPrefix(bytes.ToLower(name), stem)
	}
	switch {
	case max(e.source, e.target) >= widest(below):
		return ends{}
	case len(r.cells) > 2 && wordsAboveNumbers(r, columnsOf(below[:1], len(r.cells))) > 0:
	case recurs(r, below, e.source, e.target), e.rank != usualEnds && anyEnd(below, e.source, e.target, isAlike):
		return ends{}
	}
	return e
}

func fitEdges(f *facts) verdict {
	g := &f.grid
	if v := f.fitStatedColumns(); v.evidence != impossible {
		return v
	}
	switch {
	case g.labelled || g.step != 0:
		return verdict{}
	case f.width < 2:
		return verdict{impossible, "it has one column"}
	case slices.ContainsFunc(f.body, hasAttributes):
		return verdict{stated, "it has NetworkX's attributes"}
	case f.ends.rank != noEnds:
		return f.weighNamedEnds()
	}
	e := f.guessEnds()
	if objection := f.objectionTo(e); objection != "" {
		return verdict{impossible, objection}
	}
	switch {
	case f.size.cells != nil && f.width <= narrow:
		return because(likely, "line %d counts its vertices", f.size.line)
	case f.column(e.target).isText() && !(g.shaped && len(g.values) > narrow):
		return verdict{likely, "its rows are pairs of names"}
	case !g.shaped || f.o.Graph && f.hasWeightName() && !f.hasZeroDiagonal(f.body, g.values):
		return verdict{likely, "its rows start with two vertices"}
	}
	return verdict{possible, "its rows start with two vertices"}
}

// fitStatedColumns obeys Options.Columns. A job gives them for all of its files, so numbers alone make no list of a plain matrix.
func (f *facts) fitStatedColumns() verdict {
	columns, err := f.findAll(f.o.Columns)
	if err != nil || len(columns) < 2 || len(columns) == 4 || f.find(f.o.Winner) >= 0 || f.o.Format == Elements {
		return verdict{}
	}
	g := &f.grid
	byName := !allNumeric(bytes.Split([]byte(f.o.Columns), []byte(",")))
	hasNames := f.column(columns[1]).isText() && columns[1] != g.label
	isDense := len(g.values) > narrow || f.isSymmetric(f.body) || f.column(columns[0]).fractions+f.column(columns[1]).fractions > 0
	if byName || !g.labelled && g.step == 0 && (hasNames || !g.shaped || !isDense) {
		return verdict{demanded, "its columns are given"}
	}
	return verdict{}
}

// weighNamedEnds allows for the items of a matrix to be called left and right, or start and end.
func (f *facts) weighNamedEnds() verdict {
	g, e := &f.grid, f.ends
	v := because(stated, "%s and %s name the ends", f.title(e.source), f.title(e.target))
	isWide, hasNames := len(g.values) > narrow, f.column(e.target).isText()
	switch {
	case !g.shaped || hasNames:
	case isWide && (f.hasZeroDiagonal(f.body, g.values) || !f.hasWeightName() && g.rows == len(g.values)):
		v.evidence = possible
	case e.rank != usualEnds && !f.hasWeightName() && (isWide || !f.o.Graph && !(f.o.Square && f.listsPairs())):
		v.evidence = possible
	}
	return v
}

// listsPairs reports whether the ends of three rows are the three pairs of three vertices.
func (f *facts) listsPairs() bool {
	source, target := f.column(f.ends.source), f.column(f.ends.target)
	isLoop := func(r row) bool { return bytes.Equal(r.cell(f.ends.source), r.cell(f.ends.target)) }
	both := column{cells: slices.Concat(source.cells, target.cells)}
	return len(f.body) == 3 && len(both.set()) == 3 && !slices.ContainsFunc(f.body, isLoop) && !f.isSymmetric(f.body)
}

func (f *facts) hasWeightName() bool {
	return slices.ContainsFunc(f.names, func(n columnName) bool { return n.weightRank() > 0 })
}

// objectionTo says why two columns that nothing names cannot be the ends of edges, or returns "".
func (f *facts) objectionTo(e ends) string {
	source, target, g := f.column(e.source), f.column(e.target), &f.grid
	further := len(f.open(func(c int) bool { return c != e.source && c != e.target && f.columns[c].isNumeric() && !f.isIndex(c) }))
	isApart, names := source.countIn(target) == 0, f.column(0)
	switch {
	case !f.o.Graph && further == 0 && (f.width == 2 || !f.hasHeader() && !target.isText()):
		return "it has no column of values behind two ends"
	case target.isText():
		return ""
	case len(target.cells) < len(f.body) && len(f.body) <= len(g.values)+1, f.isBareSquare():
		return "its first columns have empty cells"
	case source.fractions+target.fractions > 0 && (isApart || g.shaped || further > 0 && source.isText()):
		return "its first columns hold measurements, not vertices"
	case names.isText() && names.isDistinct() && f.hasHeader() && (isBlank(f.header.cell(0)) || f.o.Square && (further > 1 || further > 0 && !f.hasWeightName() && len(f.body) > f.width) && e.source == 0):
		return "each row has a name of its own, and then numbers"
	}
	return f.objectionToShape(further)
}

// objectionToShape is objectionTo for rows of numbers with so many further columns behind the ends.
func (f *facts) objectionToShape(further int) string {
	const mostFurther = 18
	rows := len(f.body)
	isNamed := f.hasWeightName() && f.o.Square
	switch {
	case further > mostFurther, further > 1 && !f.o.Square:
		return "it has too many columns"
	case isNamed:
	case further > 1 && rows <= 3*f.width && (!f.hasHeader() || rows <= f.width+1):
		return "it has too few rows for so many columns"
	case !f.o.Graph && f.o.Square && !f.hasHeader() && rows < 3:
		return "it has no header, and too few rows to tell"
	}
	return ""
}

// isIndex reports whether column c numbers the rows, by its name.
func (f *facts) isIndex(c int) bool {
	return c < len(f.names) && !f.names[c].isAnonymous() && f.names[c].isIndex()
}

// isDate goes by the column's cells or name, or by numbers that are as large as seconds since 1970.
func (f *facts) isDate(c int) bool {
	const epochSeconds = 100_000_000
	col := f.columns[c]
	isSmall := func(cell []byte) bool {
		v, err := text.ParseNumber(cell)
		return err != nil || v < epochSeconds
	}
	isEpoch := (f.hasHeader() || c > 2) && f.name(c).weightRank() == 0 && col.isNumeric() && !slices.ContainsFunc(col.cells, isSmall)
	return hasAny(f.name(c), dateWords) || col.isDates() || isEpoch
}

// mayBeEnd reports whether nothing shows column c to be something other than vertices.
func (f *facts) mayBeEnd(c int) bool {
	col, name := f.columns[c], f.name(c)
	isRowNumber := f.isIndex(c) && (len(name) == 0 || name[0] == "unnamed" || col.counts())
	isWeight := name.weightRank() > 0 && col.isNumeric()
	return len(col.cells) > 0 && !isRowNumber && !isWeight && !hasAny(name, layerWords) && !hasAny(name, dateWords) && !col.isDates()
}

// guessEnds takes the first two columns that may be ends, unless a later pair is plainly more alike.
func (f *facts) guessEnds() ends {
	const mostColumns = 12
	open := f.open(func(c int) bool { return c < min(f.width, mostColumns) && f.mayBeEnd(c) })
	if len(open) < 2 {
		open = append(f.open(func(c int) bool { return c < 2+len(f.o.SkipColumns) && !f.isIndex(c) }), 0, 1)
		return ends{source: open[0], target: open[1], guessed: f.width > 2}
	}
	first, second := f.columns[open[0]], f.columns[open[1]]
	usual := ends{source: open[0], target: open[1]}
	if len(open) == 2 || first.countIn(second) > 0 && first.fractions == 0 && first.isText() == second.isText() {
		return usual
	}
	for k, target := range open[2:] {
		for _, source := range open[:k+2] {
			if f.areLaterEnds(open[0], open[1], source, target) {
				isRowNumber := source == open[1] && (first.counts() || f.isIndex(open[0]) && f.columns[target].isText())
				return ends{source: source, target: target, guessed: !isRowNumber}
			}
		}
	}
	return usual
}

// areLaterEnds reports whether source and target are better ends than the first two columns, which share no vertex.
func (f *facts) areLaterEnds(first, second, source, target int) bool {
	from, to := f.columns[source], f.columns[target]
	isShared := to.countIn(from) > 0
	switch {
	case from.isText() && to.isText():
		return isShared || source == second && f.columns[first].isNumeric() && (f.columns[first].counts() || f.columns[first].fractions > 0)
	case !isShared || from.fractions+to.fractions > 0 || target > second+1:
		return false
	case source == first: // A relation stands between them, as in "101 binds 205".
		return f.columns[second].isText() && len(f.columns[second].set()) == 1 && len(f.body) > 2
	}
	return f.columns[first].fractions > 0 || f.isIndex(first) && f.columns[first].isDistinct()
}

// chooseEnds settles the ends of a list whose columns are not given, and says so if others fit too.
func (f *facts) chooseEnds() (ends, error) {
	e := f.ends
	if e.rank == noEnds && slices.ContainsFunc(f.body, hasAttributes) {
		e.target = 1
	} else if e.rank == noEnds {
		e = f.guessEnds()
	}
	if e.source == e.target && e.rank == noEnds || max(e.source, e.target) >= len(f.roles) {
		return e, fmt.Errorf("an edge needs two vertices")
	}
	f.assign(targetRole, e.target)
	f.assign(sourceRole, e.source)
	before := e.source - 1
	switch {
	case e.guessed:
		f.warn("%s and %s are taken as the ends of the edges; if they are not, give --columns", f.title(e.source), f.title(e.target))
	case e.rank != noEnds:
	case !f.hasHeader() && f.width > narrow && e.target == 1 && f.roles[2] == "" && !f.isDate(3) && mayBeLayers(f.columns):
		return e, fmt.Errorf("column 1 may be the source of each edge, or its layer or number: give --columns 1,2,3 or --columns 2,3,4, or add a header")
	case before < 0 || f.roles[before] != "":
	case f.isIndex(before) && f.width == 3 && f.columns[before].counts() && !f.name(before).is("", "unnamed 0"):
		f.warn("%s is taken as a row number, not as a vertex; if it is one, give %s", f.title(before), f.flag("columns", before, e.source))
	case f.name(before).weightRank() > 0 && f.o.Square && !f.o.PatternOnly:
		f.warn("the edges are taken to run from %s to %s; for the other way, give %s",
			f.title(e.source), f.title(e.target), f.flag("columns", e.target, e.source, before))
	}
	return e, nil
}

// mayBeLayers reports whether three columns of whole numbers look like a layer or an index, and then two ends.
func mayBeLayers(columns []column) bool {
	first, second, third := columns[0], columns[1], columns[2]
	numbers := first.integers()
	if numbers == nil || second.integers() == nil || third.integers() == nil || third.countIn(second) == 0 {
		return false
	}
	layers, vertices := len(first.set()), min(len(second.set()), len(third.set()))
	return first.counts() || 2*layers <= vertices || layers < vertices && slices.IsSorted(numbers)
}
