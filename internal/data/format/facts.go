package format

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// facts are what the sample of a sheet shows. They are worked out once, and every layout judges by them.
type facts struct {
	*sheet
	o Options

	header row          // lined up with the columns; without cells if there is none
	names  []columnName // the words of its cells
	size   row          // a line above the data that counts it, or one without cells
	first  int          // the first row of the sample that holds data
	body   []row        // sample[first:], without footnotes
	width  int          // of the usual row

	columns []column
	ends    ends // as the header names them, or else by a guess
	grid    grid // where a matrix would lie
	given   bool // the options name the columns to read, so the others do not matter
}

func factsOf(s *sheet, o Options) *facts {
	f := &facts{sheet: s, o: o}
	if s.frame != nil {
		f.divideFrame()
	} else if !f.findTriangle() {
		f.findHeader()
	}
	return f
}

// divide takes a header, and the sample from row first on as the data, and works out all that follows from that.
func (f *facts) divide(header row, first int) {
	f.header, f.names, f.first, f.body = header, columnNames(header), first, withoutFootnotes(f.sample[first:])
	f.width = max(1, len(header.cells), usualWidth(f.body))
	f.columns = columnsOf(f.body, max(f.width, widest(f.body)))
	f.roles = make([]role, len(f.columns))
	for _, name := range SplitNames(f.o.SkipColumns) {
		f.assign(skippedRole, f.find(name))
	}
	f.assign(edgeLabelRole, f.find(f.o.EdgeLabel))
	f.ends = f.namedEnds()
	if f.ends.rank == noEnds {
		f.ends = f.guessEnds()
	}
	f.findGrid()
}

func withoutFootnotes(rows []row) []row {
	for len(rows) > 1 && isSentence(rows[len(rows)-1]) {
		rows = rows[:len(rows)-1]
	}
	return rows
}

func usualWidth(rows []row) int {
	return commonWidth(slices.DeleteFunc(slices.Clone(rows), isFootnote))
}

func (f *facts) hasHeader() bool { return f.header.cells != nil }

// column returns column c, which is empty beyond the sheet's edges.
func (f *facts) column(c int) column {
	if c < 0 || c >= len(f.columns) {
		return column{}
	}
	return f.columns[c]
}

// name returns the words of column c's header, or nil if it has none or a placeholder such as V1.
func (f *facts) name(c int) columnName {
	if c >= len(f.names) || f.names[c].isAnonymous() {
		return nil
	}
	return f.names[c]
}

// SplitNames returns the names in a list with commas, as Options hold them.
func SplitNames(list string) (names []string) {
	for name := range strings.FieldsFuncSeq(list, func(c rune) bool { return c == ',' }) {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

// find returns the column that a user has given by its header or by its number from 1, or -1.
func (f *facts) find(name string) int {
	c := findColumn(f.header, name)
	number, err := strconv.Atoi(name)
	number += f.indexColumns()
	if err == nil && number >= 1 && number <= len(f.columns) && (c < 0 || f.frame == nil) {
		return number - 1
	}
	return c
}

// givenColumns returns those of Options.Columns. Its error matches ErrNoColumn if one is missing.
func (f *facts) givenColumns() (columns []int, err error) {
	for _, name := range SplitNames(f.o.Columns) {
		c := f.find(name)
		switch {
		case c < 0 && f.hasHeader():
			return nil, fmt.Errorf("the list %w %s: its columns are %s", ErrNoColumn, text.Quote(name), f.titles(upTo(len(f.names)), "and"))
		case c < 0:
			return nil, fmt.Errorf("the list %w %s: it has no header, and columns from 1 to %d", ErrNoColumn, text.Quote(name), f.width)
		case slices.Contains(columns, c):
			return nil, fmt.Errorf("the columns name %s twice", f.title(c))
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// findColumn returns the cell of a header that has this name, or the only one that nearly has, or -1.
func findColumn(header row, name string) int {
	if name == "" {
		return -1
	}
	if c := slices.IndexFunc(header.cells, func(cell []byte) bool { return string(cell) == name }); c >= 0 {
		return c
	}
	key := labelKey(name)
	isNear := func(cell []byte) bool { return len(cell) < sniffBytes && labelKey(string(cell)) == key }
	if countCells(header.cells, isNear) != 1 {
		return -1
	}
	return slices.IndexFunc(header.cells, isNear)
}

// title names column c for a message: by its header, or else by its number from 1.
func (f *facts) title(c int) string {
	if name := f.header.cell(c); isFilled(name) {
		return text.Quote(name)
	}
	if c < f.indexColumns() {
		return "the index"
	}
	return fmt.Sprintf("column %d", c+1-f.indexColumns())
}

func (f *facts) titles(columns []int, conjunction string) (list string) {
	const most = 6
	shown := columns[:min(len(columns), most)]
	for k, c := range shown {
		if k > 0 && k == len(columns)-1 {
			list += " " + conjunction + " "
		} else if k > 0 {
			list += ", "
		}
		list += f.title(c)
	}
	return list + andMore(len(columns)-len(shown), "column", "columns")
}

// flag spells a flag with these columns, by number where a name would need quotes.
func (f *facts) flag(flag string, columns ...int) string {
	parts := make([]string, len(columns))
	for k, c := range columns {
		name := f.header.cell(c)
		parts[k] = string(name)
		isPlain := isWord(name) && text.Quote(name) == `"`+parts[k]+`"` && !bytes.ContainsAny(name, " ,;|#$&()<>'`*")
		if !isPlain || findColumn(f.header, parts[k]) != c {
			parts[k] = strconv.Itoa(c + 1 - f.indexColumns())
		}
	}
	return "--" + flag + " " + strings.Join(parts, ",")
}

// warn adds a warning about the columns, which has its place at the header or else at the first row.
func (f *facts) warn(format string, args ...any) { f.warnAt(f.top(), format, args...) }

func (f *facts) top() int {
	if f.hasHeader() || len(f.body) == 0 {
		return f.header.line
	}
	return f.body[0].line
}
