package format

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	axisWords  = []string{"x", "y", "z"}
	globeWords = []string{"lat", "latitude", "lon", "lng", "long", "longitude"}
)

// ReadPoints reads a table of coordinates as a dense matrix with one row for each point, and perhaps labels.
// If the header has all the names of o.Columns, they are the coordinates, and Reading.From lists them.
func ReadPoints(r *text.Reader, o Options) (*Matrix, error) {
	if isZip(r) {
		m, found, err := readBook(r, o.Sheet, func(r *text.Reader, next cellSource) (*Matrix, error) {
			s, err := sheetOfCells(r, next)
			if err != nil {
				return nil, err
			}
			return readPoints(s, o)
		})
		if err == nil {
			m.Reading.Sheet, m.Warnings = found.sheet, append(m.Warnings, found.warnings...)
		}
		return m, err
	}
	if f := Sniff(r); f == NumPy || f == MatrixMarket || f == JSON {
		m, err := ReadMatrix(r, Options{})
		if err == nil && m.Sparse {
			return nil, r.ErrorAt(0, "this is a sparse matrix, where a table of coordinates is expected")
		}
		return m, err
	} else if f == TSPLIB {
		return nil, r.ErrorAt(0, "a TSPLIB file has distances of its own: give it as the matrix")
	}
	s, err := newSheet(r)
	if err != nil {
		return nil, err
	}
	m, err := readPoints(s, o)
	if err == nil {
		m.Reading.Encoding, m.Warnings = r.Encoding(), slices.Concat(r.Warnings(), m.Warnings)
	}
	return m, err
}

// pointLayout says which columns of a sheet hold labels and coordinates.
type pointLayout struct {
	firstRow int
	header   row
	label    int // or -1
	axes     []int
	stated   bool // the axes are Options.Columns
	notes    notes
}

func readPoints(s *sheet, o Options) (*Matrix, error) {
	l := findPoints(s, o)
	if len(l.axes) == 0 {
		return nil, s.r.ErrorAt(s.sample[0].line, "found no columns of numbers")
	}
	m := &Matrix{Format: Table, Cols: len(l.axes), Reading: Reading{Separator: separatorNames[s.separator]}}
	var titles []string
	for _, c := range l.axes {
		if titles = append(titles, columnTitle(l.header, c)); l.header.cells != nil {
			m.ColLabels = append(m.ColLabels, string(l.header.cell(c)))
		}
	}
	width := max(len(l.header.cells), s.width())
	for s.served = l.firstRow; ; m.Rows++ {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(r.cells) > width && countNumeric(r.cells[width:]) > 0 {
			return nil, s.r.ErrorAt(r.line, "the row has %d cells, but the others have %d", len(r.cells), width)
		}
		if err := l.addPoint(m, r, s); err != nil {
			return nil, s.r.ErrorAt(r.line, "%w", err)
		}
	}
	if err := checkDistinct(m.RowLabels); err != nil {
		return nil, s.r.ErrorAt(0, "%w", err)
	}
	if list := strings.Join(titles[:min(len(titles), 4)], ", ") + andMore(max(0, len(titles)-4), "column", "columns"); l.stated {
		m.Reading.From = list
	} else {
		m.assume("the coordinates are %s", list)
	}
	s.comments.report(&l.notes)
	l.notes.addTo(m, s.r)
	m.warnOfNearlyEqual(s.r, m.RowLabels)
	return m, s.numbers.Finish(s.r)
}

func (l *pointLayout) addPoint(m *Matrix, r row, s *sheet) error {
	if l.label >= 0 {
		m.RowLabels = append(m.RowLabels, string(r.cell(l.label)))
	}
	for _, c := range l.axes {
		v, err := s.numbers.Parse(r.cell(c), r.line)
		if len(r.cell(c)) == 0 {
			err = errors.New("the coordinate is missing")
		}
		if err != nil {
			return fmt.Errorf("point %s, %s: %w", cellName(m.RowLabels, m.Rows), columnTitle(l.header, c), err)
		}
		m.Values = append(m.Values, v)
	}
	return checkDenseSize(m.Rows+1, m.Cols)
}

func findPoints(s *sheet, o Options) *pointLayout {
	width := s.width()
	l := &pointLayout{label: -1}
	l.firstRow = slices.IndexFunc(s.sample, func(r row) bool {
		isIndexHeader := isPandasHeader(r) && isBlank(r.cells[0])
		return countNumeric(r.cells) > 0 && !isIndexHeader && (r.span >= width || len(r.cells) > 1 && (allNumeric(r.cells) || countNumeric(r.cells) > 1))
	})
	if l.firstRow < 0 {
		return l
	}
	rows := s.sample[l.firstRow:]
	for k := l.firstRow - 1; k >= 0 && k >= l.firstRow-2 && l.header.cells == nil; k-- {
		switch above := s.sample[k]; {
		case isUnitsRow(above) && k > 0:
		case len(above.cells) >= width && (s.separator != ' ' || len(above.cells) == width):
			l.header = above
		case len(above.cells) == width-1 && width > 2: // R writes no cell above its row names.
			l.header = row{line: above.line, cells: slices.Concat([][]byte{nil}, above.cells)}
		}
	}
	var numeric, texts []int
	for c := range max(width, len(l.header.cells)) {
		if col := columnOf(rows, c); col.isNumeric() {
			numeric = append(numeric, c)
		} else if col.isText() {
			texts = append(texts, c)
		}
	}
	if k := slices.IndexFunc(texts, func(c int) bool { return len(columnOf(rows, c).set()) == len(rows) }); k >= 0 {
		l.label = texts[k]
	} else if len(texts) > 0 && texts[0] == 0 {
		l.label = 0 // so that the repeat is reported
	}
	l.chooseAxes(l.withoutIndices(numeric, rows), o)
	return l
}

// withoutIndices drops the columns that number the points. The last is their labels, if they have no names.
func (l *pointLayout) withoutIndices(numeric []int, rows []row) []int {
	hasNames := l.label >= 0
	for len(numeric) > 1 {
		c := numeric[0]
		name := columnName(wordsOf(string(l.header.cell(c))))
		switch isNamed := l.header.cells != nil && (len(name) == 0 || !name.isAnonymous()); {
		case isNamed && !hasAny(name, axisWords) && (name.isIndex() || name.consistsOf(vertexWords, "point") || hasAny(name, []string{"id", "number", "room", "bay"})):
		case l.header.cells == nil && c == 0 && len(numeric) > 2 && len(rows) > 2 && columnOf(rows, c).counts():
			l.notes.warn(rows[0].line, "column 1 counts the points, and is taken as their labels; if it is a coordinate, add a header such as x,y,z")
		default:
			return numeric
		}
		if numeric = numeric[1:]; !hasNames {
			l.label = c
		}
	}
	return numeric
}

// chooseAxes takes the stated columns, or those that are called coordinates, or else all.
func (l *pointLayout) chooseAxes(numeric []int, o Options) {
	for name := range strings.SplitSeq(o.Columns, ",") {
		l.axes = append(l.axes, findColumn(l.header, strings.TrimSpace(name)))
	}
	if l.stated = o.Columns != "" && !slices.Contains(l.axes, -1); l.stated {
		return
	}
	called := func(words []string) []int {
		return slices.DeleteFunc(slices.Clone(numeric), func(c int) bool {
			name := columnName(wordsOf(string(l.header.cell(c))))
			return !hasAny(name, words) || name.isAnonymous()
		})
	}
	if l.axes = called(axisWords); len(l.axes) < 2 {
		if l.axes = called(globeWords); len(l.axes) == 2 {
			l.notes.warn(l.header.line, "latitude and longitude are taken as plane coordinates: project them first for true distances")
		} else {
			l.axes = numeric
		}
	}
	if k := slices.IndexFunc(numeric, func(c int) bool { return !slices.Contains(l.axes, c) }); k >= 0 {
		l.notes.warn(l.header.line, "the numbers of %s%s are not used; --columns settles it",
			columnTitle(l.header, numeric[k]), andMore(len(numeric)-len(l.axes)-1, "column", "columns"))
	}
}
