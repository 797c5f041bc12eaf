package format

import (
	"fmt"

	"github.com/permopt/permopt/internal/base/text"
)

// notes are what the reading of a sheet assumed.
type notes []note

type note struct {
	line    int
	text    string
	warning bool
}

func (n *notes) warn(line int, format string, args ...any) {
	*n = append(*n, note{line, fmt.Sprintf(format, args...), true})
}

func (n *notes) assume(format string, args ...any) {
	*n = append(*n, note{text: fmt.Sprintf(format, args...)})
}

// addTo puts the notes before those that m has from being checked as a whole.
func (n notes) addTo(m *Matrix, r *text.Reader) {
	later := m.Warnings
	m.Warnings = nil
	for _, note := range n {
		if note.warning {
			m.warn(r, note.line, "%s", note.text)
		} else {
			m.assume("%s", note.text)
		}
	}
	m.Warnings = append(m.Warnings, later...)
}

// tally counts the rows that share one warning, and remembers the first.
type tally struct {
	count, line int
	example     string
}

func (t *tally) add(line int, example []byte) {
	t.count++
	if t.count == 1 {
		t.line, t.example = line, text.Quote(example)
	}
}

// report adds the warning, if any row was counted. format takes the example.
func (t *tally) report(n *notes, format string) {
	if t.count > 0 {
		n.warn(t.line, "%s%s", fmt.Sprintf(format, t.example), andMore(t.count-1, "like it", "like it"))
	}
}
