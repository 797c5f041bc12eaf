package format

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// comments tells the rows that start with # or % as comments from those that start with such a name.
type comments struct {
	model     row             // a typical row without a mark
	numbered  bool            // the first column holds numbers
	names     map[string]bool // the cells of the sample, but for marks at the start of a row
	hasMarked bool            // one of names starts with a mark

	header        row // the last comment above the data, without its mark
	kept, dropped tally
}

func isMarked(line []byte) bool { return len(line) > 0 && line[0] != '`' && isComment(line) }

// touchesName reports whether line starts with a single mark and goes on without a space.
func touchesName(line []byte) bool {
	return isMarked(line) && len(line) > 1 && line[1] != ' ' && line[1] != line[0]
}

// dropComments takes the comments out of the sample. The last one above the data may be its header.
func (s *sheet) dropComments() {
	c := &s.comments
	c.findModel(s.sample)
	c.findNames(s.sample, s.separator)
	leading := true
	s.sample = slices.DeleteFunc(s.sample, func(r row) bool {
		if !r.marked || s.isData(r, leading) {
			leading = false
			return false
		}
		if leading {
			c.header = withoutMark(r)
		}
		return true
	})
}

func withoutMark(r row) row {
	if first := bytes.TrimLeft(r.cells[0], "#% "); len(first) > 0 {
		return row{line: r.line, cells: slices.Concat([][]byte{first}, r.cells[1:])}
	}
	return row{line: r.line, cells: r.cells[1:]}
}

func (c *comments) findModel(sample []row) {
	plain := slices.DeleteFunc(slices.Clone(sample), func(r row) bool { return r.marked })
	c.numbered = columnOf(plain, 0).isNumeric()
	mayBeHeader := len(plain) < 2
	for _, r := range sample {
		if mayBeHeader && touchesName(r.cells[0]) && (len(plain) == 0 || r.line > plain[0].line && len(r.cells) == len(plain[0].cells)) {
			plain = append(plain, r)
		}
	}
	width := commonWidth(plain)
	for _, r := range plain {
		if len(r.cells) == width {
			c.model = r
		}
	}
}

func (c *comments) findNames(sample []row, separator byte) {
	c.names = map[string]bool{}
	width := len(c.model.cells)
	for _, r := range sample {
		if r.marked && (!c.fits(r) || !touchesName(r.cells[0]) || isEdgeHeader(r)) {
			continue
		}
		// Where spaces separate, a mark further right may open a comment.
		mayEndInComment := separator == ' ' && len(r.cells) != width-1 && (len(r.cells) != width || countNumeric(r.cells) > 0)
		for k := oneIf(r.marked); k < len(r.cells); k++ {
			if cell := r.cells[k]; k < 2 || !mayEndInComment && !text.IsNumeric(cell) {
				c.names[string(cell)] = c.names[string(cell)] || !r.marked || isMarked(cell)
				c.hasMarked = c.hasMarked || k < 2 && isMarked(cell)
			}
		}
	}
}

// fits reports whether r has the cells of the other rows, with numbers in the same places from the third on.
func (c *comments) fits(r row) bool {
	if len(r.cells) != len(c.model.cells) || len(r.cells) < 2 {
		return false
	}
	for k := 2; k < len(r.cells); k++ {
		if text.IsNumeric(r.cells[k]) != text.IsNumeric(c.model.cells[k]) {
			return false
		}
	}
	return true
}

// isData decides about a marked row, and counts it for a warning if the other reading is possible too.
func (s *sheet) isData(r row, leading bool) bool {
	c, first := &s.comments, r.cells[0]
	fits, delimited := c.fits(r), s.separator != ' ' && len(r.cells) > 1
	switch {
	case c.names[string(first)] && (fits || delimited), len(first) == 1 && delimited && (fits || len(r.cells) >= len(c.model.cells)):
		return true
	case !fits:
		return !leading && delimited && first[0] == '#' && touchesName(first) && !c.numbered
	case c.numbered && !text.IsNumeric(bytes.TrimSpace(first[1:])):
		return false
	}
	return c.weigh(r, leading, delimited)
}

// weigh is isData for a marked row that has the shape of the others.
func (c *comments) weigh(r row, leading, delimited bool) bool {
	first := r.cells[0]
	bare := bytes.TrimSpace(first[1:])
	// Two words such as "%saved today" fit any list of bare pairs.
	second := r.cells[1]
	plausible := c.names[string(second)] || c.names[string(bare)] || c.numbered || len(r.cells) > 2 && text.IsNumeric(r.cells[2])
	switch {
	case touchesName(first) && c.hasMarked && !c.numbered && (!leading || !isEdgeHeader(r)):
		return true
	case !touchesName(first) || c.numbered || c.names[string(bare)] || leading && (!c.model.marked || isEdgeHeader(r)):
		if plausible && !isEdgeHeader(r) && (!leading || !c.numbered && touchesName(first)) {
			c.dropped.add(r.line, bytes.Join(r.cells, []byte(" ")))
		}
		return false
	case first[0] == '%' && !plausible && !delimited:
		return false
	}
	if !c.model.marked {
		c.kept.add(r.line, first)
	}
	return true
}

func (c *comments) report(n *notes) {
	c.kept.report(n, "%s is read as a name; for a comment, put a space behind the mark")
	c.dropped.report(n, "%s is skipped as a comment; for a name, put the first cell in quotes")
}

func isEdgeHeader(r row) bool {
	return len(r.cells) <= sampleRows && findEnds(columnNames(r)).rank != noEnds
}
