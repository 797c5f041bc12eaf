package format

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// A quoted cell that runs on beyond these has lost its closing quote.
const maxQuotedLines, maxQuotedBytes = 20, 1 << 20

// splitter cuts delimited text into cells.
type splitter struct {
	r         *text.Reader
	separator byte
	cells     [][]byte
}

// newSheet makes a sheet of delimited text.
func newSheet(r *text.Reader) (*sheet, error) {
	p := &splitter{r: r, separator: chooseSeparator(r)}
	s := &sheet{r: r, source: p.next, separator: p.separator, numbers: text.Numbers{CommasLikely: p.separator == ';'}}
	return s, s.takeSample(sampleCells)
}

// next returns the next record, which is valid until the next call. It has no cells if the line can hold no data.
func (p *splitter) next() (row, error) {
	line, err := p.r.Line()
	trimmed := bytes.TrimSpace(line)
	if err != nil || len(trimmed) == 0 && p.separator != '\t' || bytes.HasPrefix(trimmed, []byte("```")) {
		return row{}, err
	}
	r := row{line: p.r.LineNumber()}
	if isMarked(trimmed) {
		// Only a comment may leave a quote open, or stand alone behind a tab.
		if p.split(line) && len(p.cells) <= maxCells && (len(p.cells[0]) > 0 || bytes.IndexByte(trimmed, '\t') >= 0) {
			r.cells, r.marked = p.cells, len(p.cells[0]) > 0
		}
		return r, nil
	}
	for spanned := 1; !p.split(line); spanned++ {
		line = append(bytes.Clone(line), '\n')
		more, err := p.r.Line()
		if errors.Is(err, io.EOF) || spanned == maxQuotedLines {
			return r, p.r.ErrorAt(r.line, "a quote is never closed")
		} else if err != nil {
			return r, err
		}
		line = append(line, more...)
	}
	r.cells = p.cells
	return r, nil
}

// split cuts line into p.cells. It reports false if a quote is still open.
func (p *splitter) split(line []byte) bool {
	p.cells = p.cells[:0]
	for more := true; more && len(p.cells) <= maxCells; {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && p.separator != '\t') {
			line = line[1:]
		}
		var cell []byte
		switch {
		case len(line) > 0 && line[0] == '"':
			quoted, rest, closed := cutQuoted(line[1:])
			if !closed {
				return false
			}
			cell, line, more = p.cut(rest)
			cell = append(quoted, cell...) // What follows the quote belongs to the cell.
		case p.separator == ' ' && len(line) > 0 && line[0] == '#' && p.isRemark(line):
			return true
		case len(p.cells) == 2 && isAttributes(line):
			cell, more = line, false
		default:
			cell, line, more = p.cut(line)
		}
		if string(cell) != " " { // The space bar has a name too.
			cell = bytes.TrimSpace(cell)
		}
		p.cells = append(p.cells, cell)
	}
	return true
}

// cut returns what stands before the first separator, and reports whether a cell follows.
func (p *splitter) cut(line []byte) (cell, rest []byte, more bool) {
	for k, c := range line {
		if c == p.separator || c == '\t' && p.separator == ' ' {
			return line[:k], line[k+1:], p.separator != ' ' || len(bytes.TrimSpace(line[k+1:])) > 0
		}
	}
	return line, nil, false
}

// isRemark reports whether the rest of a line, from a # on, is a comment behind the ends of an edge, and no key or hashtag.
func (p *splitter) isRemark(rest []byte) bool {
	if len(p.cells) < 2 || !isComment(rest) || len(p.cells) == 2 && touchesName(rest) && text.IsNumeric(p.cells[0]) && isWord(p.cells[1]) {
		return false
	}
	const mostKeys = 200
	all := slices.Concat(p.cells, bytes.Fields(rest[:min(len(rest), 2*mostKeys)]))
	areKeys := len(all) <= mostKeys && !slices.ContainsFunc(all, func(cell []byte) bool { return len(cell) > 1 })
	return !areKeys || countNumeric(all) > 0 && len(all) <= 2*narrow
}

// cutQuoted returns the text before the closing quote, with "" read as ". Appending to that text never touches line.
func cutQuoted(line []byte) (cell, rest []byte, closed bool) {
	for {
		end := bytes.IndexByte(line, '"')
		switch {
		case end < 0 || len(cell) > maxQuotedBytes:
			return nil, nil, false
		case end+1 < len(line) && line[end+1] == '"':
			cell, line = append(cell, line[:end+1]...), line[end+2:]
		case cell == nil:
			return line[:end:end], line[end+1:], true
		default:
			return append(cell, line[:end]...), line[end+1:], true
		}
	}
}

// isAttributes recognises the start of what NetworkX writes behind the ends of an edge, as in {'weight': 2}.
func isAttributes(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '{' && (cell[1] == '\'' || cell[1] == '"' || cell[1] == '}')
}

func hasAttributes(r row) bool { return isAttributes(r.cell(2)) }
