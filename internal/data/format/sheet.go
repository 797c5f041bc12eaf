package format

import (
	"bytes"
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	// The sample that shows a sheet's layout ends at whichever comes first.
	sampleRows  = 200
	sampleCells = 200_000
	// maxCells bounds a row: a dense one with labels and some empty cells.
	maxCells = 50 * text.MaxDense
	// A quoted cell that runs on beyond these has lost its closing quote.
	maxQuotedLines = 20
	maxQuotedBytes = 1 << 20
)

// row is one record of a sheet, without empty cells at its end.
type row struct {
	line  int
	cells [][]byte
}

// sheet reads delimited text as spreadsheets and scripts write it. It drops
// comments, empty rows and an empty margin on the left.
type sheet struct {
	r         *text.Reader
	source    cellSource // of a workbook, or nil
	separator byte       // ' ' stands for any run of white space
	sample    []row      // the first rows; next hands them out again
	complete  bool       // the sample is the whole file
	margin    int
	numbers   text.Numbers

	served  int       // rows of the sample that next has returned
	pending []rawLine // read to choose the separator, and not yet split
	cells   [][]byte
}

type rawLine struct {
	number int
	text   []byte
}

func newSheet(r *text.Reader) (*sheet, error) {
	s := &sheet{r: r}
	if err := s.chooseSeparator(); err != nil {
		return nil, err
	}
	s.numbers.CommasLikely = s.separator == ';'
	return s, s.takeSample()
}

// cellSource returns the next row of a workbook, or io.EOF.
type cellSource = func() (line int, cells [][]byte, err error)

func sheetOfCells(r *text.Reader, next cellSource) (*sheet, error) {
	s := &sheet{r: r, source: next}
	return s, s.takeSample()
}

func (s *sheet) takeSample() error {
	// A wide table still gets enough rows to look past its title and header.
	for cells := 0; len(s.sample) < sampleRows && (cells < sampleCells || len(s.sample) < 8); {
		next, err := s.read()
		if errors.Is(err, io.EOF) {
			s.complete = true
			break
		} else if err != nil {
			return err
		}
		s.sample = append(s.sample, next.clone())
		cells += len(next.cells)
	}
	if len(s.sample) == 0 {
		return s.r.Errorf("the file is empty")
	}
	s.dropMargin()
	return nil
}

func (r row) clone() row {
	joined := bytes.Join(r.cells, nil)
	cells := make([][]byte, len(r.cells))
	for k, cell := range r.cells {
		cells[k], joined = joined[:len(cell):len(cell)], joined[len(cell):]
	}
	return row{r.line, cells}
}

// dropMargin removes the columns that are empty in every row but the titles.
func (s *sheet) dropMargin() {
	margin := -1
	for _, r := range s.sample {
		if empty := r.leadingEmpty(); len(r.cells) > 1 && (margin < 0 || empty < margin) {
			margin = empty
		}
	}
	s.margin = max(0, margin)
	for k, r := range s.sample {
		s.sample[k].cells = r.cells[min(s.margin, r.leadingEmpty()):]
	}
}

func (r row) leadingEmpty() int {
	k := 0
	for len(r.cells[k]) == 0 {
		k++
	}
	return k
}

// width returns the commonest length of a row; in a tie, that of the later rows.
func (s *sheet) width() int {
	counts, best := map[int]int{}, 0
	for _, r := range s.sample {
		n := len(r.cells)
		if counts[n]++; counts[n] >= counts[best] {
			best = n
		}
	}
	return best
}

// next returns the next row, valid until the next call, or io.EOF.
func (s *sheet) next() (row, error) {
	if s.served < len(s.sample) {
		s.served++
		return s.sample[s.served-1], nil
	}
	r, err := s.read()
	if err == nil {
		r.cells = r.cells[min(s.margin, r.leadingEmpty()):]
	}
	return r, err
}

// read splits the next line that has a cell with something in it.
func (s *sheet) read() (row, error) {
	for s.source != nil {
		line, cells, err := s.source()
		for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
			cells = cells[:len(cells)-1]
		}
		if err != nil || len(cells) > 0 {
			return row{line, cells}, err
		}
	}
	for {
		line, err := s.line()
		if err != nil {
			return row{}, err
		}
		if s.isRemark(line.text) {
			continue
		}
		for spanned := 1; !s.split(line.text); spanned++ {
			line.text = append(bytes.Clone(line.text), '\n')
			more, err := s.line()
			if errors.Is(err, io.EOF) || spanned == maxQuotedLines {
				return row{}, s.r.ErrorAt(line.number, "a quote is never closed")
			} else if err != nil {
				return row{}, err
			}
			line.text = append(line.text, more.text...)
		}
		if len(s.cells) > maxCells {
			return row{}, s.r.ErrorAt(line.number, "the row is over the limit of %d cells", maxCells)
		}
		for len(s.cells) > 0 && len(s.cells[len(s.cells)-1]) == 0 {
			s.cells = s.cells[:len(s.cells)-1]
		}
		if len(s.cells) > 0 {
			return row{line.number, s.cells}, nil
		}
	}
}

// isRemark reports whether line is blank or a comment. Below the first row a
// "#" that touches a word is data, so that a vertex may be called #tag.
func (s *sheet) isRemark(line []byte) bool {
	line = bytes.TrimSpace(line)
	if len(line) == 0 {
		return true
	}
	isName := len(s.sample) > 0 && line[0] == '#' && len(line) > 1 && line[1] != ' ' && line[1] != '#'
	return isComment(line) && !isName
}

func (s *sheet) line() (rawLine, error) {
	if len(s.pending) > 0 {
		line := s.pending[0]
		s.pending = s.pending[1:]
		return line, nil
	}
	return nonEmptyLine(s.r)
}

// nonEmptyLine keeps a line's leading tabs, which may stand for empty cells.
func nonEmptyLine(r *text.Reader) (rawLine, error) {
	for {
		rest := r.Buffered()
		r.Discard(len(rest) - len(bytes.TrimLeft(rest, "\n")))
		line, err := r.Line()
		if err != nil || len(line) > 0 {
			return rawLine{r.LineNumber(), line}, err
		}
	}
}

// split cuts line into s.cells. It reports false if a quote is still open.
func (s *sheet) split(line []byte) bool {
	s.cells = s.cells[:0]
	for len(line) > 0 && len(s.cells) <= maxCells {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.separator != '\t') {
			line = line[1:]
		}
		var cell []byte
		if len(line) > 0 && line[0] == '"' {
			var closed bool
			if cell, line, closed = cutQuoted(line[1:]); !closed {
				return false
			}
			if s.separator != ' ' {
				var tail []byte
				tail, line = s.cut(line)
				cell = append(cell, tail...)
			}
		} else {
			cell, line = s.cut(line)
		}
		s.cells = append(s.cells, bytes.TrimSpace(cell))
	}
	return true
}

func (s *sheet) cut(line []byte) (cell, rest []byte) {
	if s.separator == ' ' {
		return spaces.Next(line)
	}
	for k, c := range line {
		if c == s.separator {
			return line[:k], line[k+1:]
		}
	}
	return line, nil
}

// cutQuoted returns the text before the closing quote, with "" read as ".
// Appending to that text never touches line.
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
