package format

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// ErrNoColumn is matched by the error for a file that lacks one of Options.Columns.
var ErrNoColumn = errors.New("has no column")

// A layout is one way of keeping a matrix or a graph in rows and columns. To add one, give it a row in
// layouts: fit judges by the facts alone, and read gives each column that it uses a role.
type layout struct {
	name   string
	format Format // the value of Options.Format that asks for it
	fit    func(*facts) verdict
	read   func(*facts) (*Matrix, error)
}

var layouts = []layout{
	{"labelled matrix", Table, fitLabelledMatrix, readTable},
	{"matrix", Table, fitMatrix, readTable},
	{"triangle", Table, fitTriangle, readTable},
	{"edge list", EdgeList, fitEdges, readEdges},
	{"list of games", EdgeList, fitGames, readGames},
	{"list of elements", Elements, fitElements, readElements},
}

// evidence is how well a sheet fits a layout.
type evidence uint8

const (
	impossible evidence = iota
	possible            // nothing speaks against it
	likely              // the cells speak for it
	stated              // the sheet says so itself
	demanded            // an option says so
)

// A verdict is a layout's evidence with its reason. An impossible layout gives one only if a user might have meant it.
type verdict struct {
	evidence
	reason string
}

func because(e evidence, format string, args ...any) verdict {
	return verdict{e, fmt.Sprintf(format, args...)}
}

// readSheet reads a table or a list.
func readSheet(s *sheet, o Options) (*Matrix, error) {
	if !o.Format.isSheet() {
		o.Format = Auto
	}
	f := factsOf(s, o)
	l, reason, err := f.chooseLayout()
	if err != nil {
		return nil, s.r.ErrorAt(f.top(), "%w", err)
	}
	m, err := l.read(f)
	if err == nil {
		m, err = checkShape(s.r, m, o)
	}
	return f.finish(m, err, l.name+", as "+reason)
}

// chooseLayout returns the one layout that has more evidence than all the others, and why.
func (f *facts) chooseLayout() (layout, string, error) {
	var best []layout
	var reasons, objections []string
	most := possible
	for _, l := range layouts {
		if f.o.Format != Auto && f.o.Format != l.format {
			continue
		}
		v := l.fit(f)
		if v.evidence == impossible && l.name == declaredLayouts[f.o.Format] {
			v = verdict{possible, "the format says so"}
		}
		if v.evidence > most {
			best, reasons, most = nil, nil, v.evidence
		}
		if v.evidence == most {
			best, reasons = append(best, l), append(reasons, v.reason)
		} else if v.reason != "" {
			objections = append(objections, "no "+l.name+", as "+v.reason)
		}
	}
	if len(best) > 1 && f.s.frame != nil && best[0].format == Table {
		best = best[:1] // A square frame of numbers is a matrix, as an array is.
	}
	switch len(best) {
	case 0:
		return layout{}, "", fmt.Errorf("the file fits no layout: it is %s; for a table with one item in each row, give the file as --points, "+
			"and for a list of edges, name its ends with --columns", strings.Join(objections, ", and "))
	case 1:
		return best[0], reasons[0], nil
	}
	return layout{}, "", fmt.Errorf("%w: %s, as %s, and %s, as %s; add a header or labels, or give --matrix-format %s or %s",
		ErrAmbiguous, best[0].name, reasons[0], best[1].name, reasons[1], best[0].format, best[1].format)
}

// declaredLayouts are read when Options.Format is set, however badly the sheet fits.
var declaredLayouts = map[Format]string{Table: "matrix", EdgeList: "edge list", Elements: "list of elements"}

// finish adds the account of the sheet to what a layout has read, or a place to its error.
func (f *facts) finish(m *Matrix, err error, layout string) (*Matrix, error) {
	s := f.s
	if _, placed := errors.AsType[*text.Error](err); err != nil && !placed {
		err = s.r.ErrorAt(0, "%w", err)
	}
	if err = cmp.Or(err, s.numbers.Finish(s.r)); err != nil {
		return nil, err
	}
	f.account()
	s.comments.report(&f.notes)
	s.clocks.report(&f.notes, "times such as %s are read as numbers of seconds, or of minutes where they are hours and minutes")
	if top := f.top(); f.hasHeader() && top > f.rows[0].line {
		f.notes.assume("the header is line %d, and the lines above it are skipped", top)
	} else if top > f.rows[0].line && f.size.line != f.rows[0].line {
		f.notes.assume("the data starts on line %d", top)
	}
	f.notes.addTo(m, s.r)
	m.Reading.Separator, m.Reading.Layout, m.Reading.Roles = separatorNames[s.separator], layout, f.describeRoles()
	for _, name := range slices.Concat(SplitNames(f.o.SkipColumns), []string{f.o.Labels, f.o.Winner}) {
		if c := f.find(name); c >= 0 && slices.Contains([]role{skippedRole, labelRole, winnerRole}, f.roles[c]) {
			m.Reading.Found = append(m.Reading.Found, name)
		}
	}
	return m, nil
}

// describeRoles lists the columns of each role, in the order in which the roles first occur.
func (f *facts) describeRoles() (roles []Fact) {
	columns := map[role][]int{}
	for c, role := range f.roles {
		role = cmp.Or(role, unusedRole)
		if columns[role] == nil {
			roles = append(roles, Fact{Name: string(role)})
		}
		columns[role] = append(columns[role], c)
	}
	for k, fact := range roles {
		roles[k].Value = f.titles(columns[role(fact.Name)], "and")
	}
	return roles
}

// eachRow calls add for each row of data, to the end of the file, and gives its error a place.
func (f *facts) eachRow(add func(row) error) error {
	for c, role := range f.roles {
		switch {
		case role != weightRole && role != entryRole && role != coordinateRole && role != scoreRole:
		case f.s.frame != nil:
			f.s.frame.readDirectly(c + f.s.margin)
		default:
			for _, cell := range f.columns[c].cells {
				f.s.numbers.Notice(cell)
			}
		}
	}
	f.s.served = f.first
	return f.s.each(add)
}
