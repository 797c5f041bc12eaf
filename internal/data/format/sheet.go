package format

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	// The sample that shows a sheet's layout ends at whichever comes first.
	sampleRows  = 200
	sampleCells = 200_000
	// maxMarkedCells bounds what the sample holds besides, in rows that may be comments.
	maxMarkedCells = 20_000
	// maxCells bounds a row: a dense one with labels and some empty cells.
	maxCells = 50 * text.MaxDense
	// A quoted cell that runs on beyond these has lost its closing quote.
	maxQuotedLines = 20
	maxQuotedBytes = 1 << 20
)

// row is one record of a sheet, without empty cells at its end.
type row struct {
	line   int
	cells  [][]byte
	span   int  // the cells that were written, with the empty ones at the end
	indent int  // the cells of margin that were dropped
	marked bool // it starts as a comment does
}

// cell returns the cell in column c, which is empty beyond the row's ends.
func (r row) cell(c int) []byte {
	if c < 0 || c >= len(r.cells) {
		return nil
	}
	return r.cells[c]
}

// sheet reads delimited text as spreadsheets and scripts write it. It drops
// comments, empty rows and an empty margin on the left.
type sheet struct {
	r         *text.Reader
	source    cellSource  // of a workbook or a frame, or nil
	frame     *frameSheet // or nil
	separator byte        // ' ' stands for any run of white space, and 0 for a workbook
	sample    []row       // the first rows; next hands them out again
	complete  bool        // the sample is the whole file
	margin    int
	numbers   text.Numbers
	clocks    tally // the times that were read as numbers
	comments  comments
	emptyRows []int // the first lines that hold only separators

	served   int       // rows of the sample that next has returned
	lastLine int       // that source gave
	pending  []rawLine // read to choose the separator, and not yet split
	cells    [][]byte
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
	for len(s.sample) == 0 {
		if s.complete {
			return s.r.Errorf("the file is empty")
		}
		if err := s.fillSample(); err != nil {
			return err
		}
	}
	s.dropMargin()
	return nil
}

func (s *sheet) fillSample() error {
	// A wide table still gets enough rows to look past its title and header.
	for rows, cells, marked := 0, 0, 0; rows < sampleRows && (cells < sampleCells || rows < 8); {
		next, err := s.read()
		if errors.Is(err, io.EOF) {
			s.complete = true
			break
		} else if err != nil {
			return err
		}
		switch {
		case next.marked && marked < maxMarkedCells:
			marked += len(next.cells)
		case next.marked && !touchesName(next.cells[0]):
			continue
		default:
			rows, cells = rows+1, cells+len(next.cells)
		}
		s.sample = append(s.sample, next.clone())
	}
	s.dropComments()
	return nil
}

func (r row) clone() row {
	joined := bytes.Join(r.cells, nil)
	cells := make([][]byte, len(r.cells))
	for k, cell := range r.cells {
		cells[k], joined = joined[:len(cell):len(cell)], joined[len(cell):]
	}
	r.cells = cells
	return r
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
	for k := range s.sample {
		s.sample[k].dropMargin(s.margin)
	}
}

func (r *row) dropMargin(margin int) {
	r.indent = min(margin, r.leadingEmpty())
	r.cells, r.span = r.cells[r.indent:], r.span-r.indent
}

func (r row) leadingEmpty() int {
	k := 0
	for len(r.cells[k]) == 0 {
		k++
	}
	return k
}

// isSaved reports whether the sheet is a CSV file or a workbook, as pandas saves them.
func (s *sheet) isSaved() bool { return s.separator == ',' || s.source != nil && s.frame == nil }

// width returns the commonest length of a row; in a tie, that of the later rows.
func (s *sheet) width() int { return commonWidth(s.sample) }

func commonWidth(rows []row) int {
	counts, best := map[int]int{}, 0
	for _, r := range rows {
		n := len(r.cells)
		counts[n]++
		if counts[n] >= counts[best] {
			best = n
		}
	}
	return best
}

// widest returns the length of the longest row.
func widest(rows []row) (width int) {
	for _, r := range rows {
		width = max(width, len(r.cells))
	}
	return width
}

// next returns the next row, valid until the next call, or io.EOF.
func (s *sheet) next() (row, error) {
	if s.served < len(s.sample) {
		s.served++
		return s.sample[s.served-1], nil
	}
	for {
		r, err := s.read()
		if err != nil {
			return r, err
		}
		if !r.marked || s.isData(r, false) {
			if s.margin > 0 {
				r.dropMargin(s.margin)
			}
			return r, nil
		}
	}
}

// each calls add for each row that next has yet to return, and gives its error a place.
func (s *sheet) each(add func(row) error) error {
	for {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := add(r); err != nil {
			return s.r.ErrorAt(r.line, "%w", err)
		}
	}
}

// number reads the cell of r in column c.
func (s *sheet) number(r row, c int) (float64, error) {
	if s.frame != nil {
		if v, ok := s.frame.number(r.line, c+r.indent); ok {
			return v, nil
		}
	}
	cell := r.cell(c)
	v, err := s.numbers.Parse(cell, r.line)
	if err != nil {
		if seconds, ok := text.ParseClock(cell); ok {
			s.clocks.add(r.line, cell)
			return seconds, nil
		}
	}
	return v, err
}

// withoutComment cuts off what follows a # behind the ends of an edge, where spaces separate. In a row of keys it is one of them.
func (s *sheet) withoutComment(r row) row {
	for k := 2; k < len(r.cells) && s.separator == ' '; k++ {
		if cell := r.cells[k]; len(cell) > 0 && cell[0] == '#' && isComment(cell) {
			if countNumeric(r.cells) > 0 || len(bytes.Join(r.cells, nil)) > len(r.cells) {
				r.cells = r.cells[:k]
			}
		}
	}
	return r
}

// respaced splits at spaces a row that is short of cells between tabs, if that gives it the right number.
func (s *sheet) respaced(r row, width int) (row, bool) {
	if s.separator != '\t' || r.span >= width {
		return r, false
	}
	fields := bytes.Fields(bytes.Join(r.cells, []byte(" ")))
	if len(fields) != width {
		return r, false
	}
	return row{line: r.line, cells: fields, span: width}, true
}

// read returns the next row that has a cell with something in it.
func (s *sheet) read() (r row, err error) {
	for {
		if s.source != nil {
			r, err = s.readCells()
		} else {
			r, err = s.readLine()
		}
		if err != nil {
			return row{}, err
		}
		r.span = len(r.cells)
		if r.span > maxCells {
			return row{}, s.r.ErrorAt(r.line, "the row is over the limit of %d cells", maxCells)
		}
		for len(r.cells) > 0 && len(r.cells[len(r.cells)-1]) == 0 {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if s.separator == ' ' {
			r.span = len(r.cells)
		}
		// Two spaces are an edge, and more an empty row.
		if len(r.cells) == 2 || slices.ContainsFunc(r.cells, isFilled) {
			return r, nil
		}
		if r.span > 1 && len(s.emptyRows) < text.MaxDense {
			s.emptyRows = append(s.emptyRows, r.line)
		}
	}
}

func (s *sheet) readCells() (row, error) {
	line, cells, err := s.source()
	for empty := s.lastLine + 1; s.lastLine > 0 && empty < line && len(s.emptyRows) < text.MaxDense; empty++ {
		s.emptyRows = append(s.emptyRows, empty)
	}
	s.cells, s.lastLine = s.cells[:0], line
	if s.frame != nil {
		return row{line: line, cells: cells}, err
	}
	for _, cell := range cells {
		s.cells = append(s.cells, trimName(cell))
	}
	// Behind numbers, a space is a cell that someone meant to empty.
	for len(s.cells) > 2 && isBlank(s.cells[len(s.cells)-1]) && slices.ContainsFunc(s.cells, text.IsNumeric) {
		s.cells = s.cells[:len(s.cells)-1]
	}
	return row{line: line, cells: s.cells, marked: len(cells) > 0 && isMarked(s.cells[0])}, err
}

func (s *sheet) readLine() (row, error) {
	line, err := s.line()
	if err != nil {
		return row{}, err
	}
	trimmed := bytes.TrimSpace(line.text)
	if len(trimmed) == 0 && s.separator != '\t' || bytes.HasPrefix(trimmed, []byte("```")) {
		return row{}, nil
	}
	if isMarked(trimmed) {
		if !s.split(line.text) || len(s.cells) > maxCells {
			return row{}, nil // only a comment may leave a quote open
		}
		if len(s.cells[0]) == 0 && bytes.IndexByte(trimmed, '\t') < 0 {
			return row{}, nil // a comment behind a tab
		}
		return row{line: line.number, cells: s.cells, marked: len(s.cells[0]) > 0}, nil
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
	return row{line: line.number, cells: s.cells}, nil
}

// trimName trims white space, unless that is all there is: the space bar has a name too.
func trimName(cell []byte) []byte {
	if string(cell) == " " {
		return cell
	}
	return bytes.TrimSpace(cell)
}

func isBlank(cell []byte) bool  { return len(cell) == 0 || len(cell) == 1 && cell[0] == ' ' }
func isFilled(cell []byte) bool { return !isBlank(cell) }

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
	open := false // the line ends in a separator
	for len(line) > 0 && len(s.cells) <= maxCells {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.separator != '\t') {
			line = line[1:]
		}
		var cell []byte
		if len(line) > 0 && line[0] == '"' {
			var closed bool
			cell, line, closed = cutQuoted(line[1:])
			if !closed {
				return false
			}
			if s.separator != ' ' {
				var tail []byte
				tail, line, open = s.cut(line)
				cell = append(cell, tail...)
			}
			cell = trimName(cell)
		} else {
			cell, line, open = s.cut(line)
			cell = bytes.TrimSpace(cell)
		}
		s.cells = append(s.cells, cell)
	}
	if open {
		s.cells = append(s.cells, nil)
	}
	return true
}

func (s *sheet) cut(line []byte) (cell, rest []byte, separated bool) {
	if s.separator == ' ' {
		cell, rest = spaces.Next(line)
		return cell, rest, false
	}
	for k, c := range line {
		if c == s.separator {
			return line[:k], line[k+1:], true
		}
	}
	return line, nil, false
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
