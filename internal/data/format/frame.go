package format

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/permopt/permopt/internal/base/text"
)

// Frame is a table that a program holds in memory, such as a frame of pandas.
// It is read as a sheet is, except that its header is known and its cells are clean.
type Frame struct {
	Title  string   // what messages call it
	Header []string // of each column, or nil
	// HasIndex says that the first column names the rows, and is not counted when columns are given by number.
	HasIndex bool
	// Texts has the words of each column that holds text. Its cells are their indices.
	Texts map[int][]string
	// Weight is the column of the edges' weights, if the caller names it. Unweighted says that they have none.
	Weight     string
	Unweighted bool
}

// frameSheet hands out the cells of a Frame, of which NaN is an empty one.
type frameSheet struct {
	*Frame
	cells *Matrix
	// direct marks the columns that are only read as numbers, and so need not be spelt.
	direct []bool
	// spelt is the number of columns whose fractions are spelt out. In the others they are no names, so only their kind matters.
	spelt int

	texts [][]string // Frame.Texts, by column

	line   int // 1 is the header, whether or not there is one
	joined []byte
	row    [][]byte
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
	s, err := sheetOfFrame(m, o)
	if err != nil {
		return nil, err
	}
	points, err := readPoints(s, o)
	if err == nil && len(s.emptyRows) > 0 { // Skipping it would shift the indices of the others.
		return nil, s.r.ErrorAt(s.emptyRows[0], "the row has no coordinates")
	}
	return points, err
}

func sheetOfFrame(m *Matrix, o Options) (*sheet, error) {
	r := text.Named(m.Frame.Title)
	if m.Frame.Header != nil && len(m.Frame.Header) != m.Cols {
		return nil, r.ErrorAt(0, "the header has %d names for %d columns", len(m.Frame.Header), m.Cols)
	}
	f := &frameSheet{Frame: m.Frame, cells: m, direct: make([]bool, m.Cols), row: make([][]byte, m.Cols)}
	f.texts = make([][]string, m.Cols)
	for c := range f.texts {
		f.texts[c] = f.Texts[c]
	}
	const leadingColumns = 12
	f.spelt = leadingColumns
	if o.Columns+o.Labels+o.Winner+o.EdgeLabel != "" {
		f.spelt = m.Cols
	}
	s := &sheet{r: r, frame: f, source: func() (int, [][]byte, error) {
		err := f.next()
		if err != nil && !errors.Is(err, io.EOF) {
			err = r.ErrorAt(f.line, "%w", err)
		}
		return f.line, f.row, err
	}}
	return s, s.takeSample()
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
	for c, v := range f.cells.Values[(f.line-2)*f.cells.Cols:][:f.cells.Cols] {
		if v-v == 0 && f.direct[c] {
			f.row[c] = anyNumber
			continue
		}
		start := len(f.joined)
		texts := f.texts[c]
		switch isText := texts != nil; {
		case math.IsNaN(v):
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
	}
	return nil
}

// readDirectly says that column c, if it holds numbers, is only read by number.
func (f *frameSheet) readDirectly(c int) {
	f.direct[c] = f.texts[c] == nil
}

// number returns the value of a finite cell in a direct column.
func (f *frameSheet) number(line, c int) (float64, bool) {
	if c < 0 || !f.direct[c] || line < 2 {
		return 0, false
	}
	v := f.cells.Values[(line-2)*f.cells.Cols+c]
	return v, v-v == 0
}

// run returns the numbers of r in ascending columns, if those are adjacent, direct and finite, or else nil. f may be nil.
func (f *frameSheet) run(r row, columns []int) []float64 {
	if f == nil || r.indent > 0 || columns[0] < 0 || columns[len(columns)-1] != columns[0]+len(columns)-1 || columns[len(columns)-1] >= f.cells.Cols {
		return nil
	}
	numbers := f.cells.Values[(r.line-2)*f.cells.Cols+columns[0]:][:len(columns)]
	for k, v := range numbers {
		if v-v != 0 || !f.direct[columns[0]+k] {
			return nil
		}
	}
	return numbers
}

// takeFrameHeader is findHeader for a frame.
func (f *facts) takeFrameHeader() {
	if f.rows[0].line == 1 {
		f.header, f.first = f.rows[0], 1
		f.width = max(len(f.header.cells), commonWidth(f.rows[1:]))
	}
}

// indexColumns returns the number of columns in front that users do not count.
func (f *facts) indexColumns() int { return oneIf(f.s.frame != nil && f.s.frame.HasIndex) }
