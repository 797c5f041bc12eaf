package format

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	// The sample that shows a sheet's layout ends at whichever comes first, but not before it has passed any titles.
	sampleRows, sampleCells, leastSampleRows = 200, 200_000, 8
	// maxMarkedCells bounds what the sample holds besides, in rows that may be comments.
	maxMarkedCells = 20_000
	// maxCells bounds a row: a dense one with labels and some empty cells.
	maxCells = 50 * text.MaxDense
)

var errMissing = errors.New("the coordinate is missing")

// row is one record of a sheet, without empty cells at its end.
type row struct {
	line   int
	cells  [][]byte
	span   int  // the cells that were written, with the empty ones at the end
	marked bool // it starts as a comment does
	aside  bool // it starts in the margin
}

// cell returns the cell in column c, which is empty beyond the row's ends.
func (r row) cell(c int) []byte {
	if c < 0 || c >= len(r.cells) {
		return nil
	}
	return r.cells[c]
}

func (r row) clone() row {
	joined, cells := bytes.Join(r.cells, nil), make([][]byte, len(r.cells))
	for k, cell := range r.cells {
		if len(cell) > 0 {
			cells[k], joined = joined[:len(cell):len(cell)], joined[len(cell):]
		}
	}
	r.cells = cells
	return r
}

func (r row) leadingEmpty() int {
	return slices.IndexFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 })
}

// sheet is the rows of delimited text, a workbook or a frame, without comments, empty rows and an empty margin on the left.
type sheet struct {
	r         *text.Reader
	source    func() (row, error) // returns io.EOF at the end
	frame     *frameSheet         // or nil
	separator byte                // ' ' stands for any run of white space, and 0 for a workbook or a frame
	sample    []row               // the first rows
	complete  bool                // the sample is the whole file
	margin    int
	emptyRows []int // the first lines that hold only separators
	comments  comments
	numbers   text.Numbers

	m       Matrix // what is read, with the warnings so far
	tallies map[string]*tally
	roles   []role // of each column, if the sheet has a layout
	unused  []int  // the lines of titles and totals, in ascending order
}

// tally counts the rows that share one of the warnings.
type tally struct{ warning, others int }

// sheetOfCells makes a sheet of the rows of a workbook, which leaves the empty ones out.
func sheetOfCells(r *text.Reader, next func() (line int, cells [][]byte, err error)) (*sheet, error) {
	s, last := &sheet{r: r}, 0
	s.source = func() (row, error) {
		line, cells, err := next()
		for empty := last + 1; last > 0 && empty < line && len(s.emptyRows) < text.MaxDense; empty++ {
			s.emptyRows = append(s.emptyRows, empty)
		}
		last = line
		// Behind numbers, a space is a cell that someone meant to empty.
		for len(cells) > 2 && isBlank(cells[len(cells)-1]) && countNumeric(cells) > 0 {
			cells = cells[:len(cells)-1]
		}
		return row{line: line, cells: cells, marked: len(cells) > 0 && isMarked(cells[0])}, err
	}
	return s, s.takeSample(sampleCells)
}

func (s *sheet) takeSample(mostCells int) error {
	s.tallies = map[string]*tally{}
	for rows, cells, marked := 0, 0, 0; rows < sampleRows && (cells < mostCells || rows < leastSampleRows); {
		r, err := s.read()
		s.complete = errors.Is(err, io.EOF)
		if s.complete {
			break
		}
		switch {
		case err != nil:
			return err
		case r.marked && marked < maxMarkedCells:
			marked += len(r.cells)
		case r.marked && !touchesName(r.cells[0]):
			continue
		default:
			rows, cells = rows+1, cells+len(r.cells)
		}
		s.sample = append(s.sample, r.clone())
	}
	s.dropComments()
	switch {
	case len(s.sample) > 0:
		s.findMargin()
		return nil
	case s.complete:
		return s.r.Errorf("the file is empty")
	}
	return s.takeSample(mostCells)
}

// findMargin drops the columns that are empty in every row but the titles. Beside bare numbers with gaps they may be entries.
func (s *sheet) findMargin() {
	rows := slices.DeleteFunc(slices.Clone(s.sample), isFootnote)
	if len(rows) == 0 || s.frame != nil {
		return
	}
	margin := slices.MinFunc(rows, func(a, b row) int { return a.leadingEmpty() - b.leadingEmpty() }).leadingEmpty()
	hasWords := func(r row) bool { return slices.ContainsFunc(r.cells, isWord) }
	isSparse := func(r row) bool {
		return len(r.cells) != len(rows[0].cells) || slices.ContainsFunc(r.cells[margin:], isBlank)
	}
	if margin > 0 && (slices.ContainsFunc(rows, hasWords) || !slices.ContainsFunc(rows[1:], isSparse)) {
		s.margin = margin
		for k, r := range s.sample {
			s.sample[k] = s.withoutMargin(r)
		}
	}
}

func (s *sheet) withoutMargin(r row) row {
	indent := min(s.margin, r.leadingEmpty())
	r.cells, r.span, r.aside = r.cells[indent:], r.span-indent, indent < s.margin
	return r
}

// uses reports whether the reading depends on a cell, whose column counts the margin too.
func (s *sheet) uses(line, c int) bool {
	_, isUnused := slices.BinarySearch(s.unused, line)
	c -= s.margin
	return s.roles == nil || !isUnused && c >= 0 && c < len(s.roles) && s.roles[c].isRead()
}

// isSaved reports whether the sheet is a CSV file or a workbook, as pandas saves them.
func (s *sheet) isSaved() bool { return s.separator == ',' || s.separator == 0 && s.frame == nil }

// read returns the next row that has a cell with something in it.
func (s *sheet) read() (row, error) {
	for {
		r, err := s.source()
		if err != nil {
			return r, err
		}
		r.span = len(r.cells)
		if r.span > maxCells {
			return r, s.r.ErrorAt(r.line, "the row is over the limit of %d cells", maxCells)
		}
		for len(r.cells) > 0 && len(r.cells[len(r.cells)-1]) == 0 {
			r.cells = r.cells[:len(r.cells)-1]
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

// each calls add for each row from the sample's first on, to the end of the file, and gives its error a place.
func (s *sheet) each(first int, add func(row) error) error {
	for _, r := range s.sample[first:] {
		if err := add(r); err != nil {
			return s.r.ErrorAt(r.line, "%w", err)
		}
	}
	for {
		r, err := s.read()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case r.marked && !s.isData(r, false):
			continue
		case s.margin > 0:
			r = s.withoutMargin(r)
		}
		if r.aside && len(r.cells) > 1 {
			return s.r.ErrorAt(r.line, "the row starts further left than those above it")
		}
		if err := add(r); err != nil {
			return s.r.ErrorAt(r.line, "%w", err)
		}
	}
}

// number reads the cell of r in column c.
func (s *sheet) number(r row, c int) (float64, error) {
	if v, ok := s.frame.number(r.line, c); ok {
		return v, nil
	}
	cell := r.cell(c)
	if len(cell) == 0 {
		return 0, errMissing
	}
	if cell[0] >= 'A' && isTruth(cell) {
		return float64(oneIf(isTrue(cell))), nil
	}
	v, err := s.numbers.Parse(cell, r.line)
	if err != nil && isClock(cell) {
		s.tally(r.line, cell, "times such as %s are read as numbers of seconds, or of minutes where they are hours and minutes")
		v, _ = text.ParseClock(cell)
		return v, nil
	}
	return v, err
}

// warnAt adds a warning about a line, or about the whole sheet if line is 0.
func (s *sheet) warnAt(line int, format string, args ...any) { s.m.warn(s.r, line, format, args...) }

// tally warns of the first of many rows that are alike, and counts the others. format takes the example.
func (s *sheet) tally(line int, example []byte, format string) {
	if t := s.tallies[format]; t != nil {
		t.others++
		return
	}
	s.tallies[format] = &tally{warning: len(s.m.Warnings)}
	s.warnAt(line, format, text.Quote(example))
}

// commonWidth returns the commonest length of a row; in a tie, that of the later rows.
func commonWidth(rows []row) int {
	counts, best := map[int]int{}, 0
	for _, r := range rows {
		counts[len(r.cells)]++
		if counts[len(r.cells)] >= counts[best] {
			best = len(r.cells)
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

// isSentence reports whether r is one cell that is unlikely as a name.
func isSentence(r row) bool {
	return isFootnote(r) && (r.aside || bytes.Count(r.cells[0], []byte(" ")) > 1 || bytes.ContainsAny(r.cells[0], ":*"))
}

func isBlank(cell []byte) bool  { return len(cell) == 0 || len(cell) == 1 && cell[0] == ' ' }
func isFilled(cell []byte) bool { return !isBlank(cell) }
func isFootnote(r row) bool     { return len(r.cells) == 1 && isWord(r.cells[0]) }
