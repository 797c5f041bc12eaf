package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Error is a fault at a place in a file.
type Error struct {
	File string
	Line int // from 1; 0 if the fault has no line
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Quote returns a piece of a user's file in a form fit for a message: short,
// in quotes, and without control characters.
func Quote[T string | []byte](s T) string {
	const most = 40
	if len(s) <= most {
		return strconv.Quote(string(s))
	}
	end := most
	for end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return strconv.Quote(string(s[:end]) + "...")
}

// List quotes the first few names for a message: "a", "b" and "c".
func List(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, strconv.Itoa(len(names)-most)+" more")
	}
	if last := len(quoted) - 1; last > 0 {
		return strings.Join(quoted[:last], ", ") + " and " + quoted[last]
	}
	return strings.Join(quoted, "")
}

// Count returns n with the noun in the form that fits: "1 entry", "2 entries".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}
