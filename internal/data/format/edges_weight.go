package format

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// findDirection returns Gephi's column Type, or one that is called directed, or -1.
func (f *facts) findDirection() int {
	return slices.IndexFunc(upTo(len(f.columns)), func(c int) bool {
		return f.roles[c] == "" && f.columns[c].all(func(cell []byte) bool {
			_, ok := isDirected(cell)
			return ok && (len(cell) >= len("mutual") || slices.Contains(f.name(c), "directed"))
		})
	})
}

// mayBeWeight reports whether nothing shows column c to be something else, such as a kind of edge or a "target count".
func (f *facts) mayBeWeight(c int) bool {
	name := f.name(c)
	describes := f.ends.rank >= namedEnds && name.is("type", "label") || f.ends.rank == usualEnds && len(name) > 1 && name[:1].is("source", "target")
	return c < f.width && f.plainRole(c) == "" && !describes
}

// chooseWeight returns the column whose name says so, or -1. It guesses only where one other column holds numbers.
func (f *facts) chooseWeight() (int, error) {
	named := f.open(func(c int) bool {
		rank, col := f.name(c).weightRank(), f.columns[c]
		return f.mayBeWeight(c) && (rank == 2 || rank == 1 && (col.numbers+col.spelt > 0 || f.width == 3))
	})
	numeric := f.open(func(c int) bool {
		return f.mayBeWeight(c) && (f.columns[c].isNumeric() || f.columns[c].all(isClock) && !f.o.Graph)
	})
	with := func(weights ...int) string {
		return f.flag("columns", append([]int{f.ends.source, f.ends.target}, weights...)...)
	}
	if len(named) > 0 {
		numeric = f.bestNamed(named)
	}
	switch {
	case f.o.PatternOnly:
		return f.patternWeight(named), nil
	case len(numeric) == 0 || len(named) == 0 && f.ends.source == f.ends.target:
		return -1, nil
	case len(named) == 0 && f.name(numeric[0]) == nil && (!f.hasHeader() || numeric[0] < len(f.names)):
	case len(numeric) > 1:
		return -1, fmt.Errorf("the weight may be %s: give %s or %s, or %s for no weights, "+
			"or %s if they are the scores of games, which order --criterion feedback ranks",
			f.titles(numeric, "or"), with(numeric[0]), with(numeric[1]), with(), with(numeric[:2]...))
	case len(named) == 0:
		f.warn("%s is taken as the weight; %s says so, and %s leaves it out", f.title(numeric[0]), with(numeric[0]), with())
	}
	return numeric[0], nil
}

// bestNamed picks among the columns that are called like weights: the one of the wanted quantity, or the one called weight, or all.
func (f *facts) bestNamed(named []int) []int {
	for _, keep := range []func(columnName) bool{
		func(n columnName) bool { return f.o.Quantity != UnknownQuantity && quantityOf(n) == f.o.Quantity },
		func(n columnName) bool { return n.weightRank() == 2 },
	} {
		if kept := slices.DeleteFunc(slices.Clone(named), func(c int) bool { return !keep(f.names[c]) }); len(kept) == 1 {
			return kept
		}
	}
	return named
}

// patternWeight picks values where they do not matter. They enter the digests of stored
// results, so this choice must stay as it is, whatever becomes of chooseWeight.
func (f *facts) patternWeight(named []int) int {
	leading := []string{"source", "from", "src", "origin", "start", "tail", "pre", "parent", "left", "sender", "row", "u", "i"}
	e, c := f.ends, 2
	isFamiliar := e.rank >= namedEnds && f.first > 0 && f.names[e.source][:1].is(leading...)
	if isFamiliar {
		if k := slices.IndexFunc(named, func(c int) bool { return f.names[c][:1].is(weightWords...) }); k >= 0 {
			return named[k]
		}
		c = 3 - e.source - e.target
	}
	if c >= f.width || !f.column(c).isNumeric() || f.roles[c] == skippedRole || c == e.source || c == e.target {
		return -1
	}
	isThird := isFamiliar && f.width == 3 && !f.name(c).is("", "id", "type", "label")
	if role := f.plainRole(c); isThird || !isFamiliar && f.roles[c] == "" && (role == "" || role == dateRole) {
		return c
	}
	return -1
}

// checkFurtherVertices looks for a third vertex in each row of a list whose ends are not called source and target.
func (f *facts) checkFurtherVertices() error {
	const leastRows = 6
	e := f.ends
	source, target := f.columns[e.source], f.columns[e.target]
	for _, c := range f.open(func(c int) bool { return f.mayBeWeight(c) && e.rank < usualEnds && f.name(c).weightRank() == 0 }) {
		col := f.columns[c]
		known, distinct := col.countIn(source, target), len(col.set())
		isRagged := f.separator == ' ' && (len(col.cells) < len(f.body) || col.numbers > 0)
		if col.isText() && !f.hasHeader() && (known > 0 || isRagged) {
			return fmt.Errorf("%s holds no weights, but names such as %s: write one edge on each line, with quotes around names that have spaces; "+
				"or name the ends with --columns, and winners with --winner; or for ballots, write the header rank1,rank2,rank3 "+
				"and give --criterion feedback", f.title(c), text.Quote(col.cells[0]))
		}
		// Weights that are as varied as the vertices, and lie among them, would now and then equal an end of their own edge.
		repeats := func(r row) bool {
			return bytes.Equal(r.cell(c), r.cell(e.source)) || bytes.Equal(r.cell(c), r.cell(e.target))
		}
		isVaried := col.numbers >= leastRows && distinct > narrow && 2*distinct >= len(target.set())
		if isVaried && 2*known >= len(col.cells) && !slices.ContainsFunc(f.body, repeats) {
			f.warn("%s may hold vertices too; %s says that it is the weight, and --matrix-format elements reads each row as an element of a mesh",
				f.title(c), f.flag("columns", e.source, e.target, c))
		}
	}
	return nil
}
