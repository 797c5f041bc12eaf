package format

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// Frame is a table that a program holds in memory, such as a frame of pandas.
// It is read as a sheet is, except that its header is known and its cells are clean.
type Frame struct {
	Title  string   // what messages call it
	Header []string // of each column, or nil
	// HasIndex says that the first column names the rows, and is not counted when columns are given by number.
	HasIndex bool
	// Index, if not nil, holds that column, which the cells then lack.
	Index []string
	// Texts has the words of each column that holds text. Its cells are their indices.
	Texts map[int][]string
	// Weight is the column of the edges' weights, if the caller names it. Unweighted says that they have none.
	Weight     string
	Unweighted bool
}

// frameSampleCells is smaller than a file's sample, as the type of a frame's column holds for all its rows.
const frameSampleCells = 2000

// frameSheet hands out the cells of a Frame, of which NaN is an empty one.
type frameSheet struct {
	*Frame
	cells *Matrix
	first int        // the column at which cells start
	texts [][]string // Frame.Texts, by column
	// direct marks the columns that are only read as numbers, and so need not be spelt.
	direct        []bool
	all, indirect []int // the columns of cells, and those that are not direct
	// spelt is the number of columns whose fractions are spelt out. In the others they are no names, so only their kind matters.
	spelt int

	runStart, runEnd int // of the entries in a row of cells, or 0

	line     int  // 1 is the header, whether or not there is one
	isFinite bool // the last row had only finite cells, and its direct ones hold anyNumber
	joined   []byte
	row      [][]byte
}

// ReadFrame reads m, whose entries are the cells of m.Frame, as ReadMatrix reads a sheet.
func ReadFrame(m *Matrix, o Options) (*Matrix, error) {
	s, err := sheetOfFrame(m, o)
	if err != nil {
		return nil, err
	}
	o.Square = o.Square || o.Graph
	return readSheet(s, o)
}

// ReadFramePoints is ReadFrame for ReadPoints.
func ReadFramePoints(m *Matrix, o Options) (*Matrix, error) {
	o.points, o.Square, o.Graph = true, false, false
	s, err := sheetOfFrame(m, o)
	if err != nil {
		return nil, err
	}
	points, err := readSheet(s, o)
	if err == nil && len(s.emptyRows) > 0 { // Skipping it would shift the indices of the others.
		return nil, s.r.ErrorAt(s.emptyRows[0], "the row has no coordinates")
	}
	return points, err
}

func sheetOfFrame(m *Matrix, o Options) (*sheet, error) {
	r := text.Named(m.Frame.Title)
	f := &frameSheet{Frame: m.Frame, cells: m, first: oneIf(m.Frame.Index != nil)}
	width := f.first + m.Cols
	switch {
	case f.Header != nil && len(f.Header) != width:
		return nil, r.ErrorAt(0, "the header has %d names for %d columns", len(f.Header), width)
	case f.Index != nil && len(f.Index) != m.Rows:
		return nil, r.ErrorAt(0, "the index has %d names for %d rows", len(f.Index), m.Rows)
	}
	f.direct, f.row, f.texts = make([]bool, width), make([][]byte, width), make([][]string, width)
	f.all = upTo(width)[f.first:]
	for c := range f.texts {
		f.texts[c] = f.Texts[c]
	}
	const leadingColumns = 12
	f.spelt = leadingColumns
	if o.Columns+o.Labels+o.Winner+o.EdgeLabel != "" {
		f.spelt = width
	}
	s := &sheet{r: r, frame: f, source: func() (row, error) {
		err := f.next()
		if err != nil && !errors.Is(err, io.EOF) {
			err = r.ErrorAt(f.line, "%w", err)
		}
		return row{line: f.line, cells: f.row}, err
	}}
	return s, s.takeSample(frameSampleCells)
}

// anyNumber stands in the cell of a direct column.
var anyNumber = []byte("0")

func (f *frameSheet) next() error {
	f.line++
	if f.line == 1 && f.Header != nil {
		for c, name := range f.Header {
			f.row[c] = []byte(name)
		}
		return nil
	}
	f.line = max(f.line, 2)
	if f.line-2 >= f.cells.Rows {
		return io.EOF
	}
	f.joined = f.joined[:0]
	if f.Index != nil {
		f.joined = append(f.joined, f.Index[f.line-2]...)
		f.row[0] = f.joined[:len(f.joined):len(f.joined)]
	}
	values, columns, wasFinite := f.values(f.line), f.all, f.isFinite
	f.isFinite = f.indirect != nil && allFinite(values)
	if wasFinite && f.isFinite {
		columns = f.indirect
	}
	for _, c := range columns {
		if err := f.spell(c, values[c-f.first]); err != nil {
			return err
		}
	}
	return nil
}

func (f *frameSheet) values(line int) []float64 {
	return f.cells.Values[(line-2)*f.cells.Cols:][:f.cells.Cols]
}

func allFinite(values []float64) bool {
	for _, v := range values {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// spell writes the cell of column c.
func (f *frameSheet) spell(c int, v float64) error {
	start, texts := len(f.joined), f.texts[c]
	switch isText := texts != nil; {
	case math.IsNaN(v):
	case f.direct[c] && v-v == 0:
		f.row[c] = anyNumber
		return nil
	case !isText && c >= f.spelt && v != math.Trunc(v):
		f.joined = append(f.joined, "0.5"...)
	case !isText:
		f.joined = text.AppendNumber(f.joined, v)
	case v >= 0 && v < float64(len(texts)):
		f.joined = append(f.joined, texts[int(v)]...)
	default:
		return fmt.Errorf("column %d has no text number %v", c+1, v)
	}
	f.row[c] = f.joined[start:len(f.joined):len(f.joined)]
	return nil
}

// readDirectly says that these columns, where they hold numbers, are only read by number.
func (f *frameSheet) readDirectly(columns []int) {
	for _, c := range columns {
		f.direct[c] = c >= f.first && f.texts[c] == nil
	}
	f.indirect = slices.DeleteFunc(slices.Clone(f.all), func(c int) bool { return f.direct[c] })
}

// number returns the value of a finite cell in a direct column. f may be nil.
func (f *frameSheet) number(line, c int) (float64, bool) {
	if f == nil || c < 0 || !f.direct[c] || line < 2 {
		return 0, false
	}
	v := f.values(line)[c-f.first]
	return v, v-v == 0
}

// findRun notes whether the entries of each row are the direct columns, adjacent and in order.
func (f *frameSheet) findRun(columns []int) {
	first, last := columns[0]-f.first, columns[len(columns)-1]-f.first
	if len(columns)+len(f.indirect) == len(f.all) && first >= 0 && last == first+len(columns)-1 && slices.IsSorted(columns) {
		f.runStart, f.runEnd = first, last+1
	}
}

// appendRun appends the entries of a line, if they are such a run and finite. While the lines are taken whole,
// the result shares the frame's memory. f may be nil.
func (f *frameSheet) appendRun(dst []float64, line int, columns []int) ([]float64, bool) {
	if f != nil && len(dst) == 0 {
		f.findRun(columns)
	}
	if f == nil || f.runEnd == 0 {
		return dst, false
	}
	all, run := f.cells.Values, f.values(line)[f.runStart:f.runEnd]
	switch end := len(dst) + len(run); {
	case !(line == f.line && f.isFinite) && !allFinite(run):
		return dst, false
	case len(run) == f.cells.Cols && end == (line-1)*len(run) && (len(dst) == 0 || &dst[0] == &all[0]):
		return all[:end:end], true
	}
	return append(slices.Grow(dst, (f.cells.Rows+2-line)*len(run)), run...), true
}

// divideFrame is findHeader for a frame.
func (f *facts) divideFrame() {
	if f.sample[0].line == 1 {
		f.divide(f.sample[0], 1)
	} else {
		f.divide(row{}, 0)
	}
}

// indexColumns returns the number of columns in front that users do not count.
func (f *facts) indexColumns() int { return oneIf(f.frame != nil && f.frame.HasIndex) }
