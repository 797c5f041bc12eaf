// Package format reads and writes matrices, graphs, QAP instances and their
// solutions. Readers take their input from package text, and their errors name
// the file, the line and the cause.
package format

import (
	"errors"
	"fmt"
	"iter"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/text"
)

// Field is the kind of number that a matrix holds.
type Field uint8

// The fields of Matrix Market.
const (
	Real Field = iota
	Integer
	Complex
	Pattern // no values: every stored entry is 1
)

// Symmetry says what a stored entry (i, j) implies for (j, i).
type Symmetry uint8

// The symmetries of Matrix Market.
const (
	General       Symmetry = iota // nothing
	Symmetric                     // the same value
	SkewSymmetric                 // its negative
	Hermitian                     // its conjugate
)

// Matrix is a matrix or a graph as a file holds it.
//
// A sparse matrix lists its entries in Row, Col, Values and Imag, in any order;
// entries at one position add up. A dense matrix has only Values and Imag, row
// after row, and is always General. Methods never modify a Matrix, so
// goroutines may share one.
type Matrix struct {
	Rows, Cols int
	Sparse     bool
	Field      Field
	Symmetry   Symmetry
	Row, Col   []int32   // from 0
	Values     []float64 // nil for Pattern
	Imag       []float64 // nil unless Complex

	RowLabels, ColLabels []string // nil if the file has none
	IDs                  []string // the file's own names for the vertices, if its program made them up and the labels are others
	EdgeLabels           []string // one for each stored entry of a file that has Options.EdgeLabel, or nil
	VertexLabels         []string // one for each row of a file that has Options.VertexLabel, or nil
	Format               Format   // the format that it was read in

	// Directed says that the file calls its graph directed. One that calls it
	// undirected gives a Symmetric matrix, or else is marked Unordered: then the
	// entries are as they were written, and Undirected makes them symmetric.
	Directed, Unordered bool
	// Blank marks the cells of a dense table that were left empty, and are 0
	// in Values. It is nil if there are none.
	Blank []bool
	// Subset is the k of MDPLIB's first line, "n k": how many items to choose.
	// It is 0 for other files.
	Subset int

	// Frame, if not nil, says that Values are the cells of a table, which ReadFrame has yet to read.
	Frame *Frame

	// Warnings are the guesses and skipped rows that could change an answer.
	// Each starts with its place in the file.
	Warnings []string
	Reading  Reading

	repeats    string // the one of Warnings that is about repeated edges
	inOneOrder bool   // the reader saw no pair of vertices in both directions
}

// Reading says how a file was understood. Fields that do not apply are empty.
type Reading struct {
	Encoding  string // such as "UTF-8"
	Sheet     string // of a workbook
	Separator string // such as "comma"
	Layout    string // of a sheet, with the reason
	Roles     []Fact // the columns of a sheet that have each role
	// Found lists the names of Options.Labels, SkipColumns and Winner that the file has.
	Found []string
	// From, To and Weight name the columns, or attributes, that gave the edges.
	From, To, Weight string
	// Revised says that the second release may have given the file other labels, or other values where those do not matter.
	// It spelt a workbook's numbers as they are stored, took fewer ids as the labels of points, and did not add up GEXF's
	// weights over time.
	Revised bool
	// Assumptions are the choices that are too safe for a warning.
	Assumptions []string
}

// warn adds a warning about a line of r, or about all of it if line is 0.
func (m *Matrix) warn(r *text.Reader, line int, format string, args ...any) {
	m.Warnings = append(m.Warnings, r.ErrorAt(line, format, args...).Error())
}

func (m *Matrix) assume(format string, args ...any) {
	m.Reading.Assumptions = append(m.Reading.Assumptions, fmt.Sprintf(format, args...))
}

// Entry is one element of a matrix. Indices count from 0.
type Entry struct {
	Row, Col    int
	Value, Imag float64
}

// IsZero reports whether e is a stored zero.
func (e Entry) IsZero() bool { return e.Value == 0 && e.Imag == 0 }

// FromDense wraps g, sharing its data if the rows are contiguous.
func FromDense(g blas64.General) *Matrix {
	m := &Matrix{Rows: g.Rows, Cols: g.Cols}
	if g.Stride == g.Cols {
		m.Values = g.Data[:g.Rows*g.Cols]
		return m
	}
	for i := range g.Rows {
		m.Values = append(m.Values, g.Data[i*g.Stride:][:g.Cols]...)
	}
	return m
}

// Labels returns the names of a square matrix's items, or nil.
func (m *Matrix) Labels() []string {
	if m.RowLabels != nil {
		return m.RowLabels
	}
	return m.ColLabels
}

// Stored yields the entries that a sparse matrix lists, zeros included and
// without their mirror images, or the non-zero entries of a dense matrix.
func (m *Matrix) Stored() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		if m.Sparse {
			for k, i := range m.Row {
				if !yield(m.entry(k, int(i), int(m.Col[k]))) {
					return
				}
			}
			return
		}
		for i := range m.Rows {
			for j := range m.Cols {
				if e := m.entry(i*m.Cols+j, i, j); !e.IsZero() && !yield(e) {
					return
				}
			}
		}
	}
}

// All yields the stored entries and those that the symmetry implies.
func (m *Matrix) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for e := range m.Stored() {
			if !yield(e) {
				return
			}
			if m.Symmetry != General && e.Row != e.Col && !yield(m.Symmetry.mirror(e)) {
				return
			}
		}
	}
}

// Dense returns the whole matrix. The result shares the data of a dense m.
func (m *Matrix) Dense() (blas64.General, error) {
	if err := m.CheckReal(); err != nil {
		return blas64.General{}, err
	}
	if err := checkDenseSize(m.Rows, m.Cols); err != nil {
		return blas64.General{}, err
	}
	g := blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: m.Cols, Data: m.Values}
	if m.Sparse {
		g.Data = make([]float64, m.Rows*m.Cols)
		for e := range m.All() {
			g.Data[e.Row*m.Cols+e.Col] += e.Value
		}
	}
	return g, nil
}

// CheckReal returns an error if an entry has an imaginary part.
func (m *Matrix) CheckReal() error {
	for _, v := range m.Imag {
		if v != 0 {
			return errors.New("the matrix is complex, and this problem needs real values")
		}
	}
	return nil
}

// entry returns the value at offset k of Values as entry (i, j).
func (m *Matrix) entry(k, i, j int) Entry {
	e := Entry{Row: i, Col: j, Value: 1}
	if m.Field != Pattern {
		e.Value = m.Values[k]
	}
	if m.Field == Complex {
		e.Imag = m.Imag[k]
	}
	return e
}

// mirror returns the entry that e implies across the diagonal.
func (s Symmetry) mirror(e Entry) Entry {
	e.Row, e.Col = e.Col, e.Row
	// 0 - x rather than -x, so that a stored zero does not become -0.
	if s == SkewSymmetric {
		e.Value = 0 - e.Value
	}
	if s == SkewSymmetric || s == Hermitian {
		e.Imag = 0 - e.Imag
	}
	return e
}
