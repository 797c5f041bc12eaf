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
// layouts: fit judges by the facts alone, and read gives each column that it uses a role and fills the sheet's matrix.
type layout struct {
	name   string
	format Format // the value of Options.Format that asks for it; the first such layout is then read however badly it fits
	fit    func(*facts) verdict
	read   func(*facts) error
}

var layouts = []layout{
	{"matrix", Table, fitMatrix, readTable},
	{"triangle", Table, fitTriangle, readTable},
	{"edge list", EdgeList, fitEdges, readEdges},
	{"list of games", EdgeList, fitGames, readGames},
	{"list of ballots", EdgeList, fitBallots, readBallots},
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
	if o.points {
		return f.finish("table of points, as they are asked for", readPoints(f))
	}
	l, reason, err := f.chooseLayout()
	if err == nil {
		err = l.read(f)
	}
	return f.finish(l.name+", as "+reason, err)
}

// chooseLayout returns the one layout that has more evidence than all the others, and why.
func (f *facts) chooseLayout() (layout, string, error) {
	allowed := slices.DeleteFunc(slices.Clone(layouts), func(l layout) bool { return f.o.Format != Auto && f.o.Format != l.format })
	var best []layout
	var reasons, objections []string
	most := possible
	for _, l := range allowed {
		v := l.fit(f)
		if v.evidence > most {
			best, reasons, most = nil, nil, v.evidence
		}
		if v.evidence == most {
			best, reasons = append(best, l), append(reasons, v.reason)
		} else if v.reason != "" {
			objections = append(objections, "no "+l.name+", as "+v.reason)
		}
	}
	switch {
	case best == nil && f.o.Format != Auto:
		return allowed[0], "the format says so", nil
	case best == nil:
		return layout{}, "", fmt.Errorf("the file fits no layout: it is %s; for a table with one item in each row, give the file as --points, "+
			"for a list of edges, name its ends with --columns, and for a mesh, give --matrix-format elements", strings.Join(objections, ", and "))
	case len(best) == 1, f.frame != nil && best[0].format == Table: // A square frame of numbers is a matrix, as an array is.
		return best[0], reasons[0], nil
	}
	return layout{}, "", fmt.Errorf("%w: %s, as %s, and %s, as %s; add a header or labels, or give --matrix-format %s or %s",
		ErrAmbiguous, best[0].name, reasons[0], best[1].name, reasons[1], best[0].format, best[1].format)
}

// eachRow accounts for the columns that a layout leaves, and then calls add for each row of data.
func (f *facts) eachRow(add func(row) error) error {
	f.account()
	numeric := slices.DeleteFunc(upTo(len(f.roles)), func(c int) bool {
		return !slices.Contains([]role{weightRole, entryRole, coordinateRole, scoreRole}, f.roles[c])
	})
	if f.frame != nil {
		f.frame.readDirectly(numeric)
	}
	for _, c := range numeric {
		for _, cell := range f.columns[c].cells {
			f.numbers.Notice(cell)
		}
	}
	return f.each(f.first, add)
}

// finish returns the matrix that a layout has read, with the account of the sheet, or else gives its error a place.
func (f *facts) finish(layout string, err error) (*Matrix, error) {
	if _, placed := errors.AsType[*text.Error](err); err != nil && !placed {
		err = f.r.ErrorAt(f.top(), "%w", err)
	}
	if err = cmp.Or(err, f.numbers.Finish(f.r)); err != nil {
		return nil, err
	}
	m := f.m // a copy, which lets go of the sheet
	for _, t := range f.tallies {
		m.Warnings[t.warning] += andMore(t.others, "like it", "like it")
	}
	if f.first > oneIf(f.hasHeader())+oneIf(f.size.cells != nil) {
		m.assume("the data starts on line %d, below titles or units", f.body[0].line)
	}
	m.Reading.Separator, m.Reading.Layout = separatorNames[f.separator], layout
	for c, role := range f.roles {
		if slices.Index(f.roles, role) == c {
			alike := slices.DeleteFunc(upTo(len(f.roles)), func(c int) bool { return f.roles[c] != role })
			m.Reading.Roles = append(m.Reading.Roles, Fact{string(cmp.Or(role, unusedRole)), f.titles(alike, "and")})
		}
	}
	for _, name := range append(SplitNames(f.o.SkipColumns), f.o.Labels, f.o.Winner) {
		if c := f.find(name); c >= 0 && slices.Contains([]role{skippedRole, labelRole, winnerRole}, f.roles[c]) {
			m.Reading.Found = append(m.Reading.Found, name)
		}
	}
	return checkShape(f.r, &m, f.o)
}
