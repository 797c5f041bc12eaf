package format

import (
	"regexp"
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

var (
	// amount matches a number with a unit or a sign of doubt, such as 12%, $5, 3 kg and <0.1.
	amount = regexp.MustCompile(`^-?[$€£<>~] ?-?\d|^-?[\d.,]+( ?[%€$°]| \pL{1,3})$`)
	// epoch matches a number that is as large as seconds since 1970, and so above most weights.
	epoch = regexp.MustCompile(`^[1-9]\d{8,}(\.\d*)?$`)
)

func (r role) isRead() bool {
	return !slices.Contains([]role{"", layerRole, indexRole, dateRole, remarkRole, emptyRole, skippedRole}, r)
}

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
	case len(col.cells) == 0 && (f.complete || name.weightRank() == 0):
		return emptyRole
	case c < len(f.names) && !f.names[c].isAnonymous() && f.names[c].isIndex(), c == 0 && !f.hasHeader() && col.counts():
		return indexRole
	case hasAny(name, layerWords):
		return layerRole
	case name.weightRank() == 0 && (hasAny(name, dateWords) || col.isDates() || (f.hasHeader() || c > 2) && col.all(epoch.Match)):
		return dateRole
	}
	return ""
}

// account gives a role to every column that the layout has left, and warns of those that may matter, unless the columns are given.
func (f *facts) account() {
	var unused []int
	for _, c := range f.open(func(c int) bool { return c < f.width }) {
		col, role := f.columns[c], f.plainRole(c)
		switch {
		case col.isNumeric() && (role == "" || role == dateRole):
			unused = append(unused, c)
		case role == "":
			role = remarkRole
			f.accountForText(c)
		case role == layerRole && !f.given && (len(col.set()) > 1 || !f.complete):
			f.warn("the layers of %s are merged into one", f.title(c))
		}
		f.assign(role, c)
	}
	if unused != nil && !f.given && !f.o.PatternOnly {
		f.warn("the numbers of %s are not used; --columns or --skip-columns settles it", f.titles(unused, "and"))
	}
}

// mayNameWinners reports whether a column that a list leaves unused could say who won. One such as to_atom describes an end.
func (f *facts) mayNameWinners(c int) bool {
	const outcomes = 3
	kinds := len(f.columns[c].set())
	describesEnd := hasAny(f.name(c), f.name(f.ends.source)) || hasAny(f.name(c), f.name(f.ends.target))
	return f.o.Graph && !describesEnd && f.namesWinners(c) || f.o.Ranking && kinds > 1 && kinds <= outcomes
}

func (f *facts) accountForText(c int) {
	col, has := f.columns[c], func(r role) bool { return slices.Contains(f.roles, r) }
	source, target := f.column(f.ends.source), f.column(f.ends.target)
	isList, varies := has(targetRole) && !has(scoreRole) && !has(winnerRole), len(col.set()) > 1
	isValue := col.numbers > 0 || col.isSpelt() && varies || f.name(c).weightRank() > 0 || col.all(amount.Match)
	switch skip := f.flag("skip-columns", c); {
	case f.given:
	case isList && f.o.LacksLabels:
		f.warn("only the shapes are compared, though there is %s; --vertex-label FROM_COLUMN,TO_COLUMN or --edge-label COLUMN makes it count", f.title(c))
	case isList && f.mayNameWinners(c):
		f.warn("%s is not used, so each arc runs from %s to %s; give %s if it says who won, and otherwise %s",
			f.title(c), f.title(f.ends.source), f.title(f.ends.target), f.flag("winner", c), skip)
	case isList && 2*col.countIn(source, target) >= len(col.cells):
		f.warn("%s names vertices too, and is not used; --columns or %s settles it", f.title(c), skip)
	case isList && f.o.PatternOnly && col.isSpelt() && varies:
		f.warn("%s is not used; %s says so, and %s --drop-zeros leaves out the edges where it is false",
			f.title(c), skip, f.flag("columns", f.ends.source, f.ends.target, c))
	case isList && !f.hasHeader(), has(entryRole), isValue && !has(weightRole) && !f.o.PatternOnly:
		f.warn("%s holds text such as %s, and is skipped; %s says so, and to use it, write numbers", f.title(c), text.Quote(col.cells[0]), skip)
	default:
		f.m.assume("the text of %s is not used", f.title(c))
	}
}
