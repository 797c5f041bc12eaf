package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	fieldNames    = []string{Real: "real", Integer: "integer", Complex: "complex", Pattern: "pattern"}
	symmetryNames = []string{General: "general", Symmetric: "symmetric", SkewSymmetric: "skew-symmetric", Hermitian: "hermitian"}
	// valuesPerEntry is how many numbers follow an entry's indices.
	valuesPerEntry = []int{Real: 1, Integer: 1, Complex: 2, Pattern: 0}
)

// isBanner reports whether a trimmed line starts a Matrix Market file.
func isBanner(line []byte) bool {
	const word = "matrixmarket"
	rest := bytes.TrimLeft(line, "% ")
	return len(rest) < len(line) && len(rest) >= len(word) && bytes.EqualFold(rest[:len(word)], []byte(word))
}

// mtxReader holds the state of reading one Matrix Market file.
type mtxReader struct {
	r       *text.Reader
	m       *Matrix
	entries int // promised by the header
	fields  [][]byte
	numbers text.Numbers

	sizeInComment bool // the last comment of the header is the line of sizes
	declared      bool // the user has said that the file follows the standard
}

// commentedSize matches a header that ends in a comment of three whole numbers.
var commentedSize = regexp.MustCompile(`\A\s*(?:[%#].*\n\s*)+%[ \t]*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n\s*\d`)

// readMatrixMarket also takes the files whose line of sizes is commented out, as
// some collections have them, if that is the only way in which they add up.
func readMatrixMarket(r *text.Reader, declared bool) (*Matrix, error) {
	standard := &mtxReader{r: r, declared: declared}
	if !commentedSize.Match(r.Head(sniffBytes)) {
		return standard.read()
	}
	standard.r = r.Lookahead()
	m, err := standard.read()
	if err == nil {
		return m, nil
	}
	m, errCommented := (&mtxReader{r: r, sizeInComment: true}).read()
	switch {
	case errCommented == nil:
		m.assume("the last comment of the header gives the size")
		return m, nil
	case standard.entries == 0: // It found no sizes, so the other error says more.
		return nil, errCommented
	}
	return nil, err
}

func (x *mtxReader) read() (*Matrix, error) {
	r := x.r
	if err := x.readHeader(); err != nil {
		return nil, err
	}
	width := valuesPerEntry[x.m.Field]
	if x.m.Sparse {
		width += 2
	}
	reserve, err := r.Reserve(x.entries, width*len("0 "))
	if err != nil {
		return nil, err
	}
	x.m.reserve(reserve)
	sizeLine := r.LineNumber()
	if x.m.Sparse {
		err = x.readCoordinates(width)
	} else {
		err = x.readArray()
	}
	if err != nil {
		return nil, err
	}
	if _, err := dataLine(r); err == nil {
		return nil, r.Errorf("more entries follow the %d that line %d promises", x.entries, sizeLine)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return x.m, x.numbers.Finish(r)
}

func (x *mtxReader) readHeader() error {
	r := x.r
	line, err := r.NonBlankLine()
	for err == nil && isComment(line) && !isBanner(line) {
		line, err = r.NonBlankLine()
	}
	if err != nil {
		return r.OrEarlyEnd(err, "the file is empty")
	}
	x.m = &Matrix{Format: MatrixMarket}
	if err := x.parseBanner(line); err != nil {
		return r.Errorf("%w", err)
	}
	if x.sizeInComment {
		for err == nil && len(r.Peek()) > 0 && (r.Peek()[0] == '%' || r.Peek()[0] == '#') {
			line, err = r.NonBlankLine()
			line = bytes.Clone(bytes.TrimLeft(line, "%"))
		}
	} else {
		line, err = dataLine(r)
	}
	if err != nil {
		return r.OrEarlyEnd(err, "the file ends before the line with the matrix's size")
	}
	if err := x.parseSize(line); err != nil {
		return r.Errorf("%w", err)
	}
	return nil
}

func (x *mtxReader) parseBanner(line []byte) error {
	var words []string
	for _, word := range withListCommas.Split(nil, bytes.TrimLeft(line, "% "), 5) {
		words = append(words, strings.ToLower(string(word)))
	}
	if len(words) == 4 {
		words = append(words, "general")
	}
	if !isBanner(line) || len(words) < 5 {
		return fmt.Errorf("expected a banner such as %q, found %s", "%%MatrixMarket matrix coordinate real general", text.Quote(line))
	}
	object, layout, field, symmetry := words[1], words[2], words[3], words[4]
	switch field {
	case "double":
		field = "real"
	case "unsigned-integer":
		field = "integer"
	}
	fieldIndex, symmetryIndex := slices.Index(fieldNames, field), slices.Index(symmetryNames, symmetry)
	switch {
	case object == "vector":
		return errors.New("the file holds a vector, not a matrix")
	case object != "matrix":
		return fmt.Errorf("unknown object %s: expected matrix", text.Quote(object))
	case layout != "coordinate" && layout != "array":
		return fmt.Errorf("unknown layout %s: expected coordinate or array", text.Quote(layout))
	case fieldIndex < 0:
		return fmt.Errorf("unknown field %s: expected one of %s", text.Quote(field), strings.Join(fieldNames, ", "))
	case symmetryIndex < 0:
		return fmt.Errorf("unknown symmetry %s: expected one of %s", text.Quote(symmetry), strings.Join(symmetryNames, ", "))
	case layout == "array" && field == "pattern":
		return errors.New("an array cannot be a pattern")
	}
	x.m.Sparse, x.m.Field, x.m.Symmetry = layout == "coordinate", Field(fieldIndex), Symmetry(symmetryIndex)
	return nil
}

func (x *mtxReader) parseSize(line []byte) error {
	m := x.m
	sizes, expected := []*int{&m.Rows, &m.Cols}, "rows and columns"
	if m.Sparse {
		sizes, expected = append(sizes, &x.entries), "rows, columns and entries"
	}
	if !x.split(line, len(sizes)) {
		return fmt.Errorf("expected the numbers of %s, found %s", expected, text.Quote(line))
	}
	for k, size := range sizes {
		var err error
		if *size, err = text.ParseInt(x.fields[k]); err != nil {
			return fmt.Errorf("the matrix's size: %w", err)
		}
	}
	if err := m.checkSize(x.entries); err != nil || m.Sparse {
		return err
	}
	switch m.Symmetry {
	case General:
		x.entries = m.Rows * m.Cols
	case SkewSymmetric:
		x.entries = m.Rows * (m.Rows - 1) / 2
	default:
		x.entries = m.Rows * (m.Rows + 1) / 2
	}
	return nil
}

// split reports whether line has exactly width fields, and keeps them.
func (x *mtxReader) split(line []byte, width int) bool {
	x.fields = withDecimalCommas.Split(x.fields[:0], line, width+1)
	if len(x.fields) != width && bytes.IndexByte(line, ',') >= 0 {
		x.fields = withListCommas.Split(x.fields[:0], line, width+1)
	}
	return len(x.fields) == width || len(x.fields) > width && isComment(x.fields[width])
}

func (x *mtxReader) endedAfter(err error, read int) error {
	return x.r.OrEarlyEnd(err, "the file ends after %d of the %d entries that its header promises", read, x.entries)
}

func (x *mtxReader) readCoordinates(width int) error {
	for k := range x.entries {
		line, err := dataLine(x.r)
		if err != nil {
			return x.endedAfter(err, k)
		}
		if !x.split(line, width) {
			return x.r.Errorf("an entry of a %s matrix has %d numbers, found %s", fieldNames[x.m.Field], width, text.Quote(line))
		}
		var e Entry
		if e.Row, err = text.ParseIndex(x.fields[0], "row index", x.m.Rows); err != nil {
			return x.r.Errorf("%w", err)
		}
		if e.Col, err = text.ParseIndex(x.fields[1], "column index", x.m.Cols); err != nil {
			return x.r.Errorf("%w", err)
		}
		for part, field := range x.fields[2:width] {
			if err := x.parsePart(&e, part, field); err != nil {
				return err
			}
		}
		x.m.add(e)
	}
	return nil
}

// parsePart reads the real (0) or imaginary (1) part of e.
func (x *mtxReader) parsePart(e *Entry, part int, field []byte) error {
	v, err := x.numbers.Parse(field, x.r.LineNumber())
	switch {
	case err != nil:
		return x.r.Errorf("row %d, column %d: %w", e.Row+1, e.Col+1, err)
	case part == 0:
		e.Value = v
	default:
		e.Imag = v
	}
	return nil
}

// readArray reads values column by column, then lays them out by rows. A
// symmetric array holds only the lower triangle.
func (x *mtxReader) readArray() error {
	m := x.m
	t := &tokens{r: x.r, delimiters: withDecimalCommas, settled: true}
	var perLine []int // how many entries start on each of the first lines
	lastLine := 0
	for e := range m.arrayOrder {
		for part := range valuesPerEntry[m.Field] {
			field, err := t.next()
			if err != nil {
				return x.endedAfter(err, len(m.Values))
			}
			if err := x.parsePart(&e, part, field); err != nil {
				return err
			}
		}
		if line := x.r.LineNumber(); line != lastLine && len(perLine) <= m.Rows {
			perLine, lastLine = append(perLine, 0), line
		}
		perLine[len(perLine)-1]++
		m.addValue(e)
	}
	if field, _ := t.delimiters.Next(t.rest); len(field) > 0 {
		return x.r.Errorf("more entries follow the %d that the header promises", x.entries)
	}
	full, k := m.emptyDense(), 0
	for at := range m.arrayOrder {
		e := m.entry(k, at.Row, at.Col)
		if m.Symmetry != General {
			full.set(m.Symmetry.mirror(e))
		}
		full.set(e)
		k++
	}
	x.m = full
	if !x.declared && m.typedByRows(perLine) && (m.Symmetry != General || !full.IsSymmetric()) {
		return x.r.ErrorAt(0, "the array is laid out like the rows of a table, but Matrix Market lists entries column by column: "+
			"remove the banner if each line is a row, or say --matrix-format mtx if the standard is meant")
	}
	return nil
}

// typedByRows reports whether an array's lines have the lengths of its stored rows.
func (m *Matrix) typedByRows(perLine []int) bool {
	rows, first, growth := m.Rows, 1, 1
	switch m.Symmetry {
	case General:
		first, growth = m.Cols, 0
	case SkewSymmetric:
		rows--
	}
	for k, length := range perLine {
		if length != first+k*growth {
			return false
		}
	}
	// In a single row or column, or a triangle of three entries, both orders agree.
	return len(perLine) == rows && rows > 1+growth && m.Cols > 1
}

// arrayOrder yields the positions that an array file stores, in its order.
func (m *Matrix) arrayOrder(yield func(Entry) bool) {
	for j := range m.Cols {
		first := j
		switch m.Symmetry {
		case General:
			first = 0
		case SkewSymmetric:
			first = j + 1
		}
		for i := first; i < m.Rows; i++ {
			if !yield(Entry{Row: i, Col: j}) {
				return
			}
		}
	}
}
