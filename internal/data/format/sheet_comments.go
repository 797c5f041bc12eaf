package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// comments tells the rows that start with # or % as comments from those that start with such a name.
type comments struct {
	model     row             // a typical row, without a mark if there are such
	numbered  bool            // the first column holds numbers
	names     map[string]bool // the cells of the sample, but for marks at the start of a row
	hasMarked bool            // one of the ends among names starts with a mark
	header    row             // the last comment above the data, without its mark
}

func isMarked(line []byte) bool { return len(line) > 0 && line[0] != '`' && isComment(line) }

// touchesName reports whether line starts with a single mark and goes on without a space.
func touchesName(line []byte) bool {
	return isMarked(line) && len(line) > 1 && line[1] != ' ' && line[1] != line[0]
}

// dropComments takes the comments out of the sample. The last one above the data may be its header.
func (s *sheet) dropComments() {
	s.comments.names = nil // until a marked row needs them
	leading := true
	s.sample = slices.DeleteFunc(s.sample, func(r row) bool {
		isData := !r.marked || s.isData(r, leading)
		leading = leading && !isData
		if leading {
			r.cells[0] = bytes.TrimLeft(r.cells[0], "#% ")
			s.comments.header = row{line: r.line, cells: r.cells[oneIf(len(r.cells[0]) == 0):]}
		}
		return !isData
	})
}

func (c *comments) learn(sample []row) {
	plain := slices.DeleteFunc(slices.Clone(sample), func(r row) bool { return r.marked })
	c.numbered, c.names = columnOf(plain, 0).isNumeric(), map[string]bool{}
	if len(plain) < 2 { // perhaps only a header
		plain = slices.DeleteFunc(slices.Clone(sample), func(r row) bool {
			return r.marked && (!touchesName(r.cells[0]) || len(plain) > 0 && (r.line < plain[0].line || len(r.cells) != len(plain[0].cells)))
		})
	}
	width := commonWidth(plain)
	for _, r := range plain {
		if len(r.cells) == width {
			c.model = r
		}
	}
	for _, r := range sample {
		isRow := !r.marked || c.fits(r) && touchesName(r.cells[0]) && !isEdgeHeader(r)
		for k := oneIf(r.marked); k < len(r.cells) && isRow; k++ {
			if cell := r.cells[k]; isMarked(cell) || !r.marked && (k < 2 || !text.IsNumeric(cell)) {
				c.names[string(cell)], c.hasMarked = true, c.hasMarked || k < 2 && isMarked(cell)
			}
		}
	}
}

// fits reports whether r has the cells of the other rows, with numbers in the same places from the third on.
func (c *comments) fits(r row) bool {
	alike := func(a, b []byte) bool { return text.IsNumeric(a) == text.IsNumeric(b) }
	return len(r.cells) >= 2 && len(r.cells) == len(c.model.cells) && slices.EqualFunc(r.cells[2:], c.model.cells[2:], alike)
}

// isData decides about a marked row, and warns if the other reading is possible too.
func (s *sheet) isData(r row, leading bool) bool {
	c, first := &s.comments, r.cells[0]
	if c.names == nil {
		c.learn(s.sample)
	}
	fits, delimited := c.fits(r), s.separator != ' ' && len(r.cells) > 1
	switch {
	case c.names[string(first)] && (fits || delimited), len(first) == 1 && delimited && len(r.cells) >= len(c.model.cells):
		return true
	case !fits:
		return !leading && delimited && first[0] == '#' && touchesName(first) && !c.numbered
	case c.numbered && !text.IsNumeric(bytes.TrimSpace(first[1:])), leading && isEdgeHeader(r):
		return false
	}
	return s.isNameInShape(r, leading)
}

// isNameInShape is isData for a row that has the shape of the others.
func (s *sheet) isNameInShape(r row, leading bool) bool {
	c, first := &s.comments, r.cells[0]
	isName, isKnown := touchesName(first) && !c.numbered, c.names[string(bytes.TrimSpace(first[1:]))]
	// Two words such as "%saved today" fit any list of bare pairs.
	isPlausible := isKnown || c.names[string(r.cells[1])] || c.numbered || text.IsNumeric(r.cell(2))
	switch {
	case isName && c.hasMarked:
	case !isName || isKnown || leading && !c.model.marked:
		if isPlausible && (isName || !leading) {
			s.tally(r.line, bytes.Join(r.cells, []byte(" ")), "%s is skipped as a comment; for a name, put the first cell in quotes")
		}
		return false
	case first[0] == '%' && !isPlausible && s.separator == ' ':
		return false
	case !c.model.marked:
		s.tally(r.line, first, "%s is read as a name; for a comment, put a space behind the mark")
	}
	return true
}
