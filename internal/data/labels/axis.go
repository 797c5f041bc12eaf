// Package labels turns the names that users give to items, locations and vertices into indices, and
// lines up matrices that list the same names in different orders.
package labels

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// A Name is a user's reference to a row: a label, or a number.
type Name struct {
	Text string
	// Number says that Text was a JSON number rather than a string or a cell.
	Number bool
}

// An Axis is the rows of one side of a problem. It is not safe for concurrent calls of Find.
type Axis struct {
	// Title is what messages call the matrix.
	Title string
	Size  int
	// Labels is nil if the rows have none.
	Labels []string

	// Warnings lists the names that were taken for labels spelt a little differently.
	Warnings []string

	// numbered marks an edge list of whole numbers, whose author knows no indices but those.
	numbered     bool
	ids          []string // that stand for the first labels too
	index        map[string]int
	loose        map[string]int // by format.LooseKey; -1 where several labels share a key
	guesses      int
	numberLabels *bool
}

// Label returns the label of row i, or i itself if there are none.
func (a *Axis) Label(i int) any {
	if a.Labels == nil {
		return i
	}
	return a.Labels[i]
}

// Keys returns what a job's digest knows the rows by: their labels, or the ids that those replace.
func (a *Axis) Keys() []string {
	if a.ids == nil {
		return a.Labels
	}
	return slices.Concat(a.ids, a.Labels[len(a.ids):])
}

// Find returns the index of the named row. The range of a plain index is left for the solver to check.
func (a *Axis) Find(name Name) (int, error) {
	if !name.Number || a.numbered {
		if i, ok := a.lookUp(name.Text); ok {
			return i, nil
		}
	}
	if i, ok := a.lookUpNumber(name); ok {
		return i, nil
	}
	number, err := text.ParseInt([]byte(name.Text))
	switch {
	case err == nil && a.numbered:
		if i, ok := a.lookUp(strconv.Itoa(number)); ok {
			return i, nil
		}
	case err == nil && (name.Number || !a.hasNumberLabels()):
		return number, nil
	case a.Labels == nil || name.Number:
		return 0, fmt.Errorf("%s is neither an index nor a label of %s", text.Quote(name.Text), a.Title)
	}
	if i, ok := a.lookUpLoosely(name.Text); ok {
		return i, nil
	}
	return 0, a.unknown(name.Text)
}

// lookUpNumber finds the label 1 for 1.0, or 1.1 for 1.10, where no label is spelt so.
func (a *Axis) lookUpNumber(name Name) (int, bool) {
	v, err := text.ParseNumber([]byte(name.Text))
	if err != nil || name.Number {
		return 0, false
	}
	if i, ok := a.lookUp(string(text.AppendNumber(nil, v))); ok && strings.Contains(name.Text, ".") {
		return i, true
	}
	return a.lookUp(name.Text + ".0")
}

// Has reports whether name is a label as it stands, or a number.
func (a *Axis) Has(name string) bool {
	_, ok := a.lookUp(name)
	return ok || text.IsNumeric([]byte(name))
}

// Resembles reports whether name is a label but for case, spacing or width.
func (a *Axis) Resembles(name string) bool {
	_, ok := a.resembling(name)
	return ok
}

// resembling finds the only label that differs from name just in case, spacing or width, or in the
// guard that it gets in a written table.
func (a *Axis) resembling(name string) (int, bool) {
	if i, ok := a.lookUp(inert.FromCell(name)); ok {
		return i, true
	}
	if a.loose == nil {
		a.loose = make(map[string]int, len(a.Labels))
		for i, label := range a.Labels {
			key := format.LooseKey(inert.Line(label))
			if _, shared := a.loose[key]; shared {
				i = -1
			}
			a.loose[key] = i
		}
	}
	i, ok := a.loose[format.LooseKey(inert.Line(inert.FromCell(name)))]
	return i, ok && i >= 0
}

// lookUpLoosely is resembling, with a warning.
func (a *Axis) lookUpLoosely(name string) (int, bool) {
	const mostWarnings = 3
	i, ok := a.resembling(name)
	if !ok || inert.Cell(a.Labels[i]) == name {
		return i, ok
	}
	a.guesses++
	if a.guesses <= mostWarnings {
		a.Warnings = append(a.Warnings, fmt.Sprintf("%s is taken for the label %s of %s", text.Quote(name), text.Quote(a.Labels[i]), a.Title))
	} else if a.guesses == mostWarnings+1 {
		a.Warnings = append(a.Warnings, "more names are taken for labels of "+a.Title+" that differ in case, spacing or width")
	}
	return i, true
}

func (a *Axis) lookUp(label string) (int, bool) {
	if a.index == nil && a.Labels != nil {
		a.index = make(map[string]int, len(a.Labels))
		for i, id := range a.ids {
			a.index[id] = i
		}
		for i, known := range a.Labels {
			a.index[norm.NFC.String(known)] = i
		}
	}
	i, ok := a.index[norm.NFC.String(label)]
	return i, ok
}

func (a *Axis) unknown(label string) error { return unknownLabel{a, label} }

// unknownLabel looks for the nearest label only when it is printed, as a list may hold millions of others.
type unknownLabel struct {
	axis  *Axis
	label string
}

func (e unknownLabel) Error() string {
	message := fmt.Sprintf("%s has no label %s", e.axis.Title, text.Quote(e.label))
	if nearest, likely := spell.Nearest(e.label, e.axis.Labels); likely && !e.axis.numbered {
		return message + "; the nearest is " + text.Quote(nearest)
	}
	return message
}

// hasNumberLabels reports whether every label is a whole number, so that no number in a file is an index.
func (a *Axis) hasNumberLabels() bool {
	if a.numberLabels == nil {
		a.numberLabels = new(allNumbers(a.Keys()) || allNumbers(a.Labels))
	}
	return *a.numberLabels
}

func allNumbers(labels []string) bool {
	for _, label := range labels {
		if _, err := strconv.Atoi(label); err != nil {
			return false
		}
	}
	return labels != nil
}
