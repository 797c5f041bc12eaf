// Package labels turns the names that users give to items, locations and vertices into indices, and
// lines up matrices that list the same names in different orders.
package labels

import (
	"fmt"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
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

	// numbered marks an edge list of whole numbers, whose author knows no indices but those.
	numbered bool
	index    map[string]int
}

// Label returns the label of row i, or i itself if there are none.
func (a *Axis) Label(i int) any {
	if a.Labels == nil {
		return i
	}
	return a.Labels[i]
}

// Find returns the index of the named row. The range of a plain index is left for the solver to check.
func (a *Axis) Find(name Name) (int, error) {
	if !name.Number || a.numbered {
		if i, ok := a.lookUp(name.Text); ok {
			return i, nil
		}
	}
	number, err := text.ParseInt([]byte(name.Text))
	switch {
	case err == nil && a.numbered:
		if i, ok := a.lookUp(strconv.Itoa(number)); ok {
			return i, nil
		}
	case err == nil && (name.Number || !allNumbers(a.Labels)):
		return number, nil
	case a.Labels == nil || name.Number:
		return 0, fmt.Errorf("%s is neither an index nor a label of %s", text.Quote(name.Text), a.Title)
	}
	return 0, a.unknown(name.Text)
}

func (a *Axis) lookUp(label string) (int, bool) {
	if a.index == nil && a.Labels != nil {
		a.index = make(map[string]int, len(a.Labels))
		for i, known := range a.Labels {
			a.index[norm.NFC.String(known)] = i
		}
	}
	i, ok := a.index[norm.NFC.String(label)]
	return i, ok
}

func (a *Axis) unknown(label string) error {
	if nearest, likely := spell.Nearest(label, a.Labels); likely && !a.numbered {
		return fmt.Errorf("%s has no label %s; the nearest is %s", a.Title, text.Quote(label), text.Quote(nearest))
	}
	return fmt.Errorf("%s has no label %s", a.Title, text.Quote(label))
}

func allNumbers(labels []string) bool {
	for _, label := range labels {
		if _, err := strconv.Atoi(label); err != nil {
			return false
		}
	}
	return labels != nil
}
