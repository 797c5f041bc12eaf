package format

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
)

// cytoscapeEdge is how Cytoscape's edge table names an edge.
var cytoscapeEdge = regexp.MustCompile(`^(.+?) \(.+\) (.+)$`)

// namedEnds returns the ends that the header names, unless those names are vertices or items below it.
func (f *facts) namedEnds() ends {
	names := slices.Clone(f.names)
	for c := range names {
		if f.roles[c] != "" {
			names[c] = nil
		}
	}
	e, joined := findEnds(names), slices.IndexFunc(names, func(n columnName) bool { return n.is("name", "shared name") })
	if e.rank == noEnds && f.column(joined).all(cytoscapeEdge.Match) {
		return ends{source: joined, target: joined, rank: usualEnds}
	}
	if e.rank == noEnds || len(f.body) == 0 {
		return e
	}
	source := f.header.cell(e.source)
	isSure := f.frame != nil || len(names) > 2 && wordsAboveNumbers(f.header, columnsOf(f.body[:1], len(names))) > 0
	isData := recurs(f.header, f.body, e.source, e.target) || e.rank != usualEnds && len(source) > 2 && isLikeVertex(source, e, f.body)
	if max(e.source, e.target) >= widest(f.body) || isData && !isSure {
		return ends{}
	}
	return e
}

// isLikeVertex reports whether name differs from a vertex of the rows only in its last digits, or in a last letter of the same case.
func isLikeVertex(name []byte, e ends, rows []row) bool {
	const digits = "0123456789"
	last := len(name) - 1
	return anyEnd(rows, e.source, e.target, func(other []byte) bool {
		differsInLast := len(other) == len(name) && bytes.HasPrefix(other, name[:last]) && (name[last] >= 'a') == (other[last] >= 'a')
		return differsInLast || bytes.Equal(bytes.TrimRight(other, digits), bytes.TrimRight(name, digits))
	})
}

// guessEnds takes the first two columns that may be ends. If they share no vertex, it passes over a row number,
// an id, a weight or a relation, or takes a later pair that shares some.
func (f *facts) guessEnds() ends {
	open := f.open(f.mayBeEnd)
	if len(open) < 2 || slices.ContainsFunc(f.body, hasAttributes) {
		return ends{target: 1}
	}
	a, b, c := open[0], open[1], open[min(2, len(open)-1)]
	first, second, third := f.columns[a], f.columns[b], f.columns[c]
	areEnds := second.isText() && third.isText() || third.meets(second) && second.fractions+third.fractions == 0
	isID := first.counts() || f.hasHeader() && f.plainRole(a) == indexRole && first.isDistinct()
	switch {
	case b == c || first.isText() == second.isText() && first.meets(second) && first.fractions == 0:
		return ends{source: a, target: b}
	case isID && second.isText() && third.isText():
		return ends{source: b, target: c}
	case (isID && f.hasHeader() || first.fractions > 0) && areEnds:
		return ends{source: b, target: c, guessed: true}
	case second.isText() && len(second.set()) == 1 && len(f.body) > 2 && third.meets(first): // as in "101 binds 205"
		return ends{source: a, target: c, guessed: true}
	}
	return cmp.Or(f.sharingPair(open), ends{source: a, target: b})
}

// sharingPair returns the first two of these columns that hold names and have one in common, or else the zero value.
func (f *facts) sharingPair(columns []int) ends {
	names := slices.DeleteFunc(columns, func(c int) bool { return !f.columns[c].isText() })
	for k, target := range names {
		if j := slices.IndexFunc(names[:k], func(c int) bool { return f.columns[target].meets(f.columns[c]) }); j >= 0 {
			return ends{source: names[j], target: target, guessed: true}
		}
	}
	return ends{}
}

// mayBeEnd reports whether nothing shows column c to be other than vertices. An id may be one, and so may a large number.
func (f *facts) mayBeEnd(c int) bool {
	const mostColumns = 12
	col, name := f.columns[c], f.name(c)
	switch role := f.plainRole(c); {
	case c >= min(f.width, mostColumns), name.weightRank() > 0 && col.isNumeric():
		return false
	case role == indexRole:
		return !f.hasHeader() || !name.is("", "unnamed 0") && !col.counts()
	default:
		return role == "" || role == dateRole && col.isNumeric() && !hasAny(name, dateWords)
	}
}

func fitEdges(f *facts) verdict {
	g, e := &f.grid, f.ends
	switch {
	case f.o.Columns != "" && f.hasGivenEnds():
		return verdict{demanded, "its columns are given"}
	case g.labelled || g.step != 0:
		return verdict{}
	case f.width < 2:
		return verdict{impossible, "it has one column"}
	case slices.ContainsFunc(f.body, hasAttributes):
		return verdict{stated, "it has NetworkX's attributes"}
	case e.rank != noEnds && f.mayNameItems():
		return because(possible, "%s and %s may name the ends", f.title(e.source), f.title(e.target))
	case e.rank != noEnds:
		return because(stated, "%s and %s name the ends", f.title(e.source), f.title(e.target))
	}
	if objection := f.objectionToEnds(); objection != "" {
		return verdict{impossible, objection}
	}
	isPlain := f.column(e.target).isNames() || f.listsBehindIndex() || f.o.Graph && (f.hasWeightName() && !g.hollow || g.label >= 0 && !f.hasHeader())
	if !g.shaped || f.size.cells != nil || !g.isWide() && isPlain {
		return verdict{likely, "its rows start with two vertices"}
	}
	return verdict{possible, "its rows start with two vertices"}
}

// hasGivenEnds obeys Options.Columns. A job gives them for all of its files, so numbers alone make no list of a plain matrix.
func (f *facts) hasGivenEnds() bool {
	columns, err := f.givenColumns()
	if err != nil || len(columns) < 2 || len(columns) == 4 || f.find(f.o.Winner) >= 0 {
		return false
	}
	g, source, target := &f.grid, f.column(columns[0]), f.column(columns[1])
	areVertices := source.fractions+target.fractions == 0 && len(source.cells)+len(target.cells) == 2*len(f.body)
	isPlain := g.shaped && !target.isText() && (g.isWide() || g.symmetric || !areVertices) || g.shaped && g.hollow && g.label >= 0 && f.hasHeader()
	return !allNumeric(bytes.Split([]byte(f.o.Columns), []byte(","))) || !g.labelled && g.step == 0 && !isPlain
}

// mayNameItems allows for the items of a matrix to be called left and right, or start and end.
func (f *facts) mayNameItems() bool {
	g, isUsual, isThreeEdges := &f.grid, f.ends.rank == usualEnds, f.o.Square && f.threeEdges() > 0
	isMatrix := g.isWide() && (!isUsual || g.rows == len(g.values)) || !isUsual && (g.symmetric || !f.o.Graph && !isThreeEdges)
	return g.shaped && !f.column(f.ends.target).isNames() && (g.isWide() && g.hollow || isMatrix && !f.hasWeightName())
}

func (f *facts) hasWeightName() bool {
	return slices.ContainsFunc(f.names, func(n columnName) bool { return n.weightRank() > 0 })
}

// objectionToEnds says why two columns that nothing names cannot be the ends of edges, or returns "".
func (f *facts) objectionToEnds() string {
	const mostFurther = 18
	source, target, rows := f.column(f.ends.source), f.column(f.ends.target), len(f.body)
	further := len(f.open(func(c int) bool {
		return f.columns[c].isNumeric() && f.plainRole(c) != indexRole && c != f.ends.source && c != f.ends.target
	}))
	switch {
	case target.isNames() && (f.o.Graph || f.hasHeader() || f.width > 2), f.listsBehindIndex():
	case min(len(source.cells), len(target.cells)) < rows && rows <= len(f.grid.values)+1:
		return "its first columns have empty cells"
	case source.fractions+target.fractions > 0 && (4*source.countIn(target, column{}) < rows || f.grid.shaped), target.all(isTruth):
		return "its first columns hold measurements, not vertices"
	case f.listsFeatures(further):
		return "each row has a name of its own, and then numbers"
	case further > mostFurther, further > 1 && (!f.o.Square || !f.hasHeader() && rows <= 3*f.width):
		return "it has too many columns"
	case !f.o.Graph && !f.listsValues(further):
		return "it has no column of values behind two ends, or too few rows to tell"
	}
	return ""
}

// listsFeatures reports whether each row has a name of its own, under an empty corner or before several columns of numbers.
func (f *facts) listsFeatures(further int) bool {
	first := f.columns[0]
	isWide := f.o.Square && first.isDistinct() && (further > 1 || further == 1 && !f.hasWeightName() && len(f.body) > f.width)
	return f.hasHeader() && f.grid.label == 0 && (isBlank(f.header.cells[0]) && (first.isText() || !f.o.Square) || first.isText() && isWide)
}

// listsValues keeps a broken matrix of flows or scores from being read as a list.
func (f *facts) listsValues(further int) bool {
	return f.width > 2 && (f.hasHeader() && f.o.Square || further > 0 && (!f.o.Square || len(f.body) > 2))
}

// checkEnds says so if other columns could be the ends of a list whose columns are not given.
func (f *facts) checkEnds() error {
	e, before := f.ends, f.ends.source-1
	switch {
	case max(e.source, e.target) >= len(f.roles):
		return errors.New("an edge needs two vertices")
	case e.guessed:
		f.warn("%s and %s are taken as the ends of the edges; if they are not, give --columns", f.title(e.source), f.title(e.target))
	case e.rank != noEnds:
	case !f.hasHeader() && f.width > narrow && e.target == 1 && f.roles[2] == "" && f.plainRole(3) != dateRole &&
		mayBeLayers(f.columns[0], f.columns[1], f.columns[2]):
		return errors.New("column 1 may be the source of each edge, or its layer or number: give --columns 1,2,3 or --columns 2,3,4, or add a header")
	case before < 0 || f.roles[before] != "":
	case f.width == 3 && f.columns[before].counts() && !f.name(before).is("", "unnamed 0"):
		f.warn("%s is taken as a row number, not as a vertex; if it is one, give %s", f.title(before), f.flag("columns", before, e.source))
	case f.name(before).weightRank() > 0 && f.o.Square && !f.o.PatternOnly:
		f.warn("the edges are taken to run from %s to %s; for the other way, give %s",
			f.title(e.source), f.title(e.target), f.flag("columns", e.target, e.source, before))
	}
	return nil
}

// mayBeLayers reports whether three columns of whole numbers look like a layer or an index, and then two ends.
func mayBeLayers(first, second, third column) bool {
	layers, vertices := len(first.set()), min(len(second.set()), len(third.set()))
	areWhole := first.integers() != nil && second.integers() != nil && third.integers() != nil
	return areWhole && third.meets(second) && (first.counts() || 2*layers <= vertices || layers < vertices && slices.IsSorted(first.integers()))
}
