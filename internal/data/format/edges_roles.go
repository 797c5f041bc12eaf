package format

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

// cytoscapeEdge is how Cytoscape's edge table names an edge.
var cytoscapeEdge = regexp.MustCompile(`^(.+?) \(.+\) (.+)$`)

// namedEnds returns the ends that r names as a header, unless those names are vertices or items below it.
func (f *facts) namedEnds(r row, below []row) ends {
	names := columnNames(r)
	for c, role := range f.roles[:min(len(f.roles), len(names))] {
		if role != "" {
			names[c] = nil
		}
	}
	e := findEnds(names)
	if len(below) == 0 {
		return e
	}
	if e.rank == noEnds {
		if c := slices.IndexFunc(names, func(n columnName) bool { return n.is("name", "shared name") }); cytoscapeEdge.Match(below[0].cell(c)) {
			return ends{source: c, target: c, rank: usualEnds}
		}
		return e
	}
	source := bytes.ToLower(r.cell(e.source))
	stem := source[:len(source)-1] // gene7 is like gene1
	isAlike := func(name []byte) bool {
		return len(stem) >= 2 && len(name) > len(stem) && bytes.HasPrefix(bytes.ToLower(name), stem)
	}
	isSure := f.s.frame != nil || len(r.cells) > 2 && wordsAboveNumbers(r, columnsOf(below[:1], len(r.cells))) > 0
	isData := recurs(r, below, e.source, e.target) || e.rank != usualEnds && anyEnd(below, e.source, e.target, isAlike)
	if max(e.source, e.target) >= widest(below) || isData && !isSure {
		return ends{}
	}
	return e
}

// guessEnds takes the first two columns that may be ends, unless a later pair shares its vertices and they do not.
func (f *facts) guessEnds() ends {
	open := f.open(f.mayBeEnd)
	if len(open) < 2 || slices.ContainsFunc(f.body, hasAttributes) {
		return ends{target: 1}
	}
	first, second := f.columns[open[0]], f.columns[open[1]]
	if len(open) == 2 || first.isText() == second.isText() && first.countIn(second) > 0 && first.fractions == 0 {
		return ends{source: open[0], target: open[1]}
	}
	if e, ok := f.passOver(open[0], open[1], open[2]); ok {
		return e
	}
	names := slices.DeleteFunc(slices.Clone(open), func(c int) bool { return !f.columns[c].isText() })
	for k, target := range names {
		if j := slices.IndexFunc(names[:k], func(c int) bool { return f.columns[target].countIn(f.columns[c]) > 0 }); j >= 0 {
			return ends{source: names[j], target: target, guessed: true}
		}
	}
	return ends{source: open[0], target: open[1]}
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

// passOver finds the ends among three columns, of which one is plainly a row number, an id, a weight or a relation.
func (f *facts) passOver(a, b, c int) (e ends, ok bool) {
	first, second, third := f.columns[a], f.columns[b], f.columns[c]
	areNames := second.isText() && third.isText()
	areEnds := areNames || third.countIn(second) > 0 && second.fractions+third.fractions == 0
	isID := f.hasHeader() && f.plainRole(a) == indexRole && first.isDistinct()
	switch {
	case areNames && (first.counts() || isID):
		return ends{source: b, target: c}, true
	case areEnds && (isID || first.fractions > 0):
		return ends{source: b, target: c, guessed: true}, true
	}
	isRelation := second.isText() && len(second.set()) == 1 && len(f.body) > 2 // as in "101 binds 205"
	return ends{source: a, target: c, guessed: true}, isRelation && third.countIn(first) > 0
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
	if !g.shaped || f.size.cells != nil || !g.isWide() && (f.column(e.target).isText() || f.o.Graph && f.hasWeightName() && !g.hollow) {
		return verdict{likely, "its rows start with two vertices"}
	}
	return verdict{possible, "its rows start with two vertices"}
}

// hasGivenEnds obeys Options.Columns. A job gives them for all of its files, so numbers alone make no list of a plain matrix.
func (f *facts) hasGivenEnds() bool {
	columns, err := f.findAll(f.o.Columns)
	if err != nil || len(columns) < 2 || len(columns) == 4 || f.find(f.o.Winner) >= 0 {
		return false
	}
	g, source, target := &f.grid, f.column(columns[0]), f.column(columns[1])
	isPlain := g.shaped && !target.isText() && (g.isWide() || g.symmetric || source.fractions+target.fractions > 0)
	return !allNumeric(bytes.Split([]byte(f.o.Columns), []byte(","))) || !g.labelled && g.step == 0 && !isPlain
}

// mayNameItems allows for the items of a matrix to be called left and right, or start and end.
func (f *facts) mayNameItems() bool {
	g := &f.grid
	switch {
	case !g.shaped || f.column(f.ends.target).isText():
		return false
	case g.isWide():
		return g.hollow || !f.hasWeightName() && (g.rows == len(g.values) || f.ends.rank != usualEnds)
	}
	return f.ends.rank != usualEnds && !f.hasWeightName() && !f.o.Graph && !(f.o.Square && f.threeEdges() > 0)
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
	case target.isText() && (f.o.Graph || f.hasHeader() || f.width > 2):
		return ""
	case f.isBareSquare() && !f.hasHeader(), len(target.cells) < rows && rows <= len(f.grid.values)+1:
		return "its first columns have empty cells"
	case source.fractions+target.fractions > 0 && (4*source.countIn(target) < rows || f.grid.shaped):
		return "its first columns hold measurements, not vertices"
	case f.listsFeatures(further):
		return "each row has a name of its own, and then numbers"
	case further > mostFurther, further > 1 && !f.o.Square:
		return "it has too many columns"
	}
	return f.objectionToBareRows(further)
}

// listsFeatures reports whether each row has a name of its own, under an empty corner or before several columns of numbers.
func (f *facts) listsFeatures(further int) bool {
	first := f.columns[0]
	isWide := f.o.Square && f.ends.source == 0 && (further > 1 || further == 1 && !f.hasWeightName() && len(f.body) > f.width)
	return f.hasHeader() && first.isText() && (isBlank(f.header.cells[0]) || isWide && first.isDistinct())
}

// objectionToBareRows keeps a broken matrix from being read as a list.
func (f *facts) objectionToBareRows(further int) string {
	switch rows := len(f.body); {
	case !f.o.Square && f.grid.label == 0 && f.hasHeader() && isBlank(f.header.cells[0]):
		return "its rows have labels under an empty corner"
	case !f.o.Graph && (f.width == 2 || further == 0 && (!f.hasHeader() || !f.o.Square)):
		return "it has no column of values behind two ends"
	case !f.hasHeader() && (further > 1 && rows <= 3*f.width || f.o.Square && !f.o.Graph && rows < 3):
		return "it has no header, and too few rows to tell"
	}
	return ""
}

// takeEnds gives the ends of a list whose columns are not given their roles, and says so if others fit too.
func (f *facts) takeEnds() error {
	e, before := f.ends, f.ends.source-1
	switch {
	case max(e.source, e.target) >= len(f.roles):
		return errors.New("an edge needs two vertices")
	case e.guessed:
		f.warn("%s and %s are taken as the ends of the edges; if they are not, give --columns", f.title(e.source), f.title(e.target))
	case e.rank != noEnds:
	case !f.hasHeader() && f.width > narrow && e.target == 1 && f.roles[2] == "" && f.plainRole(3) != dateRole && mayBeLayers(f.columns):
		return errors.New("column 1 may be the source of each edge, or its layer or number: give --columns 1,2,3 or --columns 2,3,4, or add a header")
	case before < 0 || f.roles[before] != "":
	case f.width == 3 && f.columns[before].counts() && !f.name(before).is("", "unnamed 0"):
		f.warn("%s is taken as a row number, not as a vertex; if it is one, give %s", f.title(before), f.flag("columns", before, e.source))
	case f.name(before).weightRank() > 0 && f.o.Square && !f.o.PatternOnly:
		f.warn("the edges are taken to run from %s to %s; for the other way, give %s",
			f.title(e.source), f.title(e.target), f.flag("columns", e.target, e.source, before))
	}
	f.assign(targetRole, e.target)
	f.assign(sourceRole, e.source)
	return nil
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
