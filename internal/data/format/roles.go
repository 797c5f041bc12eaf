package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// role is what a column is used for. The empty role says that nothing has claimed it yet.
type role string

const (
	sourceRole     role = "from"
	targetRole     role = "to"
	weightRole     role = "weight"
	directionRole  role = "direction"
	edgeLabelRole  role = "edge labels"
	scoreRole      role = "score"
	winnerRole     role = "winner"
	nodeRole       role = "node"
	labelRole      role = "labels"
	entryRole      role = "entries"
	coordinateRole role = "coordinates"

	// No layout reads these.
	layerRole   role = "layer"
	totalRole   role = "totals"
	indexRole   role = "index"
	dateRole    role = "date"
	remarkRole  role = "remarks"
	emptyRole   role = "empty"
	skippedRole role = "skipped"
	unusedRole  role = "not used"
)

// open lists the columns that have no role yet and pass the test.
func (f *facts) open(test func(c int) bool) []int {
	return slices.DeleteFunc(upTo(len(f.roles)), func(c int) bool { return f.roles[c] != "" || !test(c) })
}

// assign gives columns a role. It passes over -1, which stands for none.
func (f *facts) assign(role role, columns ...int) {
	for _, c := range columns {
		if c >= 0 && c < len(f.roles) {
			f.roles[c] = role
		}
	}
}

// plainRole returns the role that column c has by its name or its cells, whatever the layout, or "".
func (f *facts) plainRole(c int) role {
	col, name := f.columns[c], f.name(c)
	switch {
	case len(col.cells) == 0 && (f.s.complete || name.weightRank() == 0):
		return emptyRole
	case c < len(f.names) && !f.names[c].isAnonymous() && f.names[c].isIndex(), c == 0 && !f.hasHeader() && col.counts():
		return indexRole
	case hasAny(name, layerWords):
		return layerRole
	case name.weightRank() == 0 && (hasAny(name, dateWords) || col.isDates() || (f.hasHeader() || c > 2) && col.isEpochs()):
		return dateRole
	}
	return ""
}

// account gives a role to every column that the layout has left, and warns of those that may matter.
// The reader of a list whose columns are given, or whose values do not matter, is told of fewer.
func (f *facts) account() {
	var unused, texts []int
	for _, c := range f.open(func(c int) bool { return c < f.width || f.o.Columns != "" }) {
		col, role := f.columns[c], f.plainRole(c)
		if col.isNumeric() && (role == "" || role == dateRole) {
			unused = append(unused, c)
		} else if role == "" {
			role, texts = remarkRole, append(texts, c)
		}
		if role == layerRole && !f.given && (len(col.set()) > 1 || !f.s.complete) {
			f.warn("the layers of %s are merged into one", f.title(c))
		}
		f.assign(role, c)
	}
	if f.given {
		return
	}
	for _, c := range texts {
		f.accountForText(c)
	}
	if unused != nil && !f.o.PatternOnly {
		f.warn("the numbers of %s are not used; --columns or --skip-columns settles it", f.titles(unused, "and"))
	}
}

func (f *facts) accountForText(c int) {
	col, source, target := f.columns[c], slices.Index(f.roles, sourceRole), slices.Index(f.roles, targetRole)
	isGames := slices.Contains(f.roles, scoreRole) || slices.Contains(f.roles, winnerRole)
	isAmount := col.numbers > 0 || f.name(c).weightRank() > 0 || countCells(col.cells, startsWithAmount) == len(col.cells)
	switch skip := f.flag("skip-columns", c); {
	case f.o.Graph && target >= 0 && !isGames && f.namesWinners(c, ends{source: source, target: target}):
		f.warn("%s names one side of each row, and is not used; give %s if that is the winner, and otherwise %s",
			f.title(c), f.flag("winner", c), skip)
	case !isGames && target >= 0 && 2*col.countIn(f.column(source), f.column(target)) >= len(col.cells):
		f.warn("%s names vertices too, and is not used; --columns or %s settles it", f.title(c), skip)
	case !f.hasHeader() && target >= 0, slices.Contains(f.roles, entryRole), isAmount && !f.o.PatternOnly && !slices.Contains(f.roles, weightRole):
		f.warn("%s holds text such as %s, and is skipped; %s says so", f.title(c), text.Quote(col.cells[0]), skip)
	default:
		f.notes.assume("the text of %s is not used", f.title(c))
	}
}

// startsWithAmount recognises numbers with a unit, such as 12% and $5.
func startsWithAmount(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "$€£<>~- ")
	return len(cell) > 0 && cell[0]-'0' <= 9
}
