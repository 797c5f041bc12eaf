package format

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// otherColumns are the columns of a list that are neither its ends nor plainly something else.
type otherColumns struct {
	named   []int // called like a weight
	numeric []int // any other numbers
	details []int // dates, and numbers that describe an edge or one of its ends
	texts   []int
}

// sortOthers gives the columns beside the ends the roles that are certain, and returns the rest.
func (e *edgeReader) sortOthers() (others otherColumns) {
	for _, c := range e.open(func(c int) bool { return c < e.width }) {
		col, rank := e.columns[c], e.name(c).weightRank()
		isWeight := rank == 2 || rank == 1 && (col.numbers+col.clocks > 0 || e.width == 3)
		switch {
		case len(col.cells) == 0 && (e.s.complete || !isWeight):
			e.assign(emptyRole, c)
		case e.isIndex(c), c < e.source && !e.hasHeader() && col.counts():
			e.assign(indexRole, c)
		case hasAny(e.name(c), layerWords):
			e.mergeLayers(c)
		case col.isNumeric() && e.describes(c):
			others.details = append(others.details, c)
		case isWeight:
			others.named = append(others.named, c)
		case e.isDate(c):
			e.assign(dateRole, c)
			others.details = append(others.details, c)
		case col.isClocks() && !e.o.Graph, !col.isText():
			others.numeric = append(others.numeric, c)
		default:
			others.texts = append(others.texts, c)
		}
	}
	return others
}

func (e *edgeReader) mergeLayers(c int) {
	e.assign(layerRole, c)
	if len(e.columns[c].set()) > 1 || !e.s.complete {
		e.warn("the layers of %s are merged into one graph", e.title(c))
	}
}

// describes reports whether column c is called a kind of edge, or an attribute of one end, as "target count" is.
func (e *edgeReader) describes(c int) bool {
	name := e.name(c)
	return e.rank >= namedEnds && name.is("type", "label") || e.rank == usualEnds && len(name) > 1 && (name[0] == "source" || name[0] == "target")
}

// findDirection looks for Gephi's column Type, or for one that is called directed.
func (e *edgeReader) findDirection() {
	found := e.open(func(c int) bool {
		isFlag := slices.Contains(e.name(c), "directed")
		isOther := func(cell []byte) bool { return directionOf(cell) == unstated || !isFlag && len(cell) < len("mutual") }
		return len(e.columns[c].cells) > 0 && !slices.ContainsFunc(e.columns[c].cells, isOther)
	})
	if len(found) > 0 {
		e.direction = found[0]
		e.assign(directionRole, e.direction)
	}
}

// chooseWeight takes the column whose name says so. It guesses only where one other column holds numbers.
func (e *edgeReader) chooseWeight(others otherColumns) (int, error) {
	numeric := others.numeric
	switch {
	case e.o.PatternOnly:
		return e.patternWeight(others), nil
	case len(others.named) > 0:
		return e.chooseNamed(others.named)
	case len(numeric) == 0 || e.source == e.target:
		return -1, nil
	case !e.hasHeader() || numeric[0] < len(e.names) && e.names[numeric[0]].isAnonymous():
		return numeric[0], nil
	}
	c := numeric[0]
	with, without := e.flag("columns", e.source, e.target, c), e.flag("columns", e.source, e.target)
	if len(numeric) > 1 {
		return -1, fmt.Errorf("%s may be the weight or not: give %s, or %s for no weights%s", e.titles(numeric, "or"), with, without, e.gamesAdvice(numeric))
	}
	e.warn("%s is taken as the weight; %s says so, and %s leaves it out", e.title(c), with, without)
	return c, nil
}

// chooseNamed picks among the columns that are called like weights.
func (e *edgeReader) chooseNamed(named []int) (int, error) {
	for _, keep := range []func(columnName) bool{
		func(columnName) bool { return true },
		func(n columnName) bool { return e.o.Quantity != UnknownQuantity && quantityOf(n) == e.o.Quantity },
		func(n columnName) bool { return n.weightRank() == 2 },
	} {
		if kept := slices.DeleteFunc(slices.Clone(named), func(c int) bool { return !keep(e.names[c]) }); len(kept) == 1 {
			return kept[0], nil
		}
	}
	return -1, fmt.Errorf("the weight may be %s: give %s or %s%s", e.titles(named, "or"),
		e.flag("columns", e.source, e.target, named[0]), e.flag("columns", e.source, e.target, named[1]), e.gamesAdvice(named))
}

func (e *edgeReader) gamesAdvice(columns []int) string {
	if len(columns) != 2 || !e.o.Graph {
		return ""
	}
	return "; if they are the scores of games, give " + e.flag("columns", e.source, e.target, columns[0], columns[1])
}

// patternWeight picks values where they do not matter. They enter the digests of stored
// results, so this choice must stay as it is, whatever becomes of chooseWeight.
func (e *edgeReader) patternWeight(others otherColumns) int {
	leading := []string{"source", "from", "src", "origin", "start", "tail", "pre", "parent", "left", "sender", "row", "u", "i"}
	if e.rank < namedEnds || e.first == 0 || !slices.Contains(leading, e.names[e.source][0]) {
		if slices.Contains(slices.Concat(others.named, others.numeric, others.details), 2) && e.columns[2].isNumeric() {
			return 2
		}
		return -1
	}
	if k := slices.IndexFunc(others.named, func(c int) bool { return slices.Contains(weightWords, e.names[c][0]) }); k >= 0 {
		return others.named[k]
	}
	if third := 3 - e.source - e.target; e.width == 3 && e.column(third).isNumeric() && e.roles[third] != skippedRole && !e.name(third).is("", "id", "type", "label") {
		return third
	}
	return -1
}

// accountForOthers says what becomes of each column that the edges do not use.
func (e *edgeReader) accountForOthers(others otherColumns) error {
	if err := e.skipTexts(others.texts); err != nil {
		return err
	}
	all := slices.Concat(others.named, others.numeric, others.details)
	for _, c := range all {
		if e.holdsVertices(c) {
			e.warn("%s may hold vertices too; %s says that it does not, and --matrix-format elements reads each row as an element of a mesh",
				e.title(c), e.statedFlag())
			break
		}
	}
	unused := slices.DeleteFunc(all, func(c int) bool { return c == e.weight && !e.o.PatternOnly || !e.columns[c].isNumeric() })
	if len(unused) == 0 || e.o.PatternOnly && !e.isDoubtful() {
		return nil
	}
	taken := "every edge weighs 1"
	if e.weight >= 0 && !e.o.PatternOnly {
		taken = "the weight is " + e.title(e.weight)
	}
	e.warn("%s, and the numbers of %s are not used; --columns settles it", taken, e.titles(unused, "and"))
	return nil
}

// isDoubtful reports whether ends that nothing names have no vertex in common, so that other columns may be the true ones.
func (e *edgeReader) isDoubtful() bool {
	source, target := e.columns[e.source], e.columns[e.target]
	return e.rank == noEnds && !e.guessed && source.isText() != target.isText() && source.countIn(target) == 0
}

func (e *edgeReader) statedFlag() string {
	if e.weight >= 0 {
		return e.flag("columns", e.source, e.target, e.weight)
	}
	return e.flag("columns", e.source, e.target)
}

// holdsVertices reports whether a column of numbers is as varied as the ends, lies among them and never repeats its row's.
func (e *edgeReader) holdsVertices(c int) bool {
	const leastRows = 6
	col, source, target := e.columns[c], e.columns[e.source], e.columns[e.target]
	if e.name(c).weightRank() > 0 || e.rank >= namedEnds || len(col.cells) < leastRows || col.fractions > 0 {
		return false
	}
	repeats := func(r row) bool {
		return bytes.Equal(r.cell(c), r.cell(e.source)) || bytes.Equal(r.cell(c), r.cell(e.target))
	}
	distinct := len(col.set())
	return distinct > narrow && 2*distinct >= len(target.set()) && 2*col.countIn(source, target) >= len(col.cells) && !slices.ContainsFunc(e.body, repeats)
}

// skipTexts passes over columns of text, unless they may be more vertices.
func (e *edgeReader) skipTexts(texts []int) error {
	e.assign(remarkRole, texts...)
	if len(texts) > 0 && e.hasHeader() {
		e.notes.assume("the text of %s is not used", e.titles(texts, "and"))
	}
	for _, c := range texts {
		col := e.columns[c]
		known := col.countIn(e.columns[e.source], e.columns[e.target])
		isRagged := e.s.separator == ' ' && (len(col.cells) < len(e.body) || col.numbers > 0)
		switch {
		case !e.hasHeader() && (known > 0 || isRagged):
			return fmt.Errorf("%s holds no weights, but names: write one edge on each line, with quotes around names that have spaces, or give %s",
				e.title(c), e.flag("columns", e.source, e.target))
		case !e.hasHeader():
			e.warn("%s holds text such as %s, and is skipped", e.title(c), text.Quote(col.cells[0]))
		case e.o.Graph && e.namesWinners(c, e.ends):
			e.warn("%s names one side of each row, and is not used; if that is the winner, give %s, and otherwise %s",
				e.title(c), e.flag("winner", c), e.flag("skip-columns", c))
		case 2*known >= len(col.cells) && (e.results == nil || e.rank == noEnds):
			e.warn("%s names vertices too, and is not used; --columns or %s settles it", e.title(c), e.flag("skip-columns", c))
		case e.weight < 0 && e.results == nil && !e.o.PatternOnly && (e.name(c).weightRank() > 0 || col.numbers > 0 || col.isClocks()):
			e.warn("%s holds text such as %s, and is not used as the weight", e.title(c), text.Quote(col.cells[0]))
		}
	}
	return nil
}
