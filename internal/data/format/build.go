package format

import (
	"fmt"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/system/machine"
)

// add appends e to a sparse matrix.
func (m *Matrix) add(e Entry) {
	m.Row, m.Col = append(m.Row, int32(e.Row)), append(m.Col, int32(e.Col))
	m.addValue(e)
}

// addValue appends as much of e's value as the field keeps.
func (m *Matrix) addValue(e Entry) {
	if m.Field != Pattern {
		m.Values = append(m.Values, e.Value)
	}
	if m.Field == Complex {
		m.Imag = append(m.Imag, e.Imag)
	}
}

// reserve gives an empty matrix room for so many entries.
func (m *Matrix) reserve(entries int) {
	if m.Sparse {
		m.Row, m.Col = make([]int32, 0, entries), make([]int32, 0, entries)
	}
	if m.Field != Pattern {
		m.Values = make([]float64, 0, entries)
		machine.PreferHugePages(m.Values)
	}
	if m.Field == Complex {
		m.Imag = make([]float64, 0, entries)
	}
}

// emptyDense returns a dense matrix of zeros with the shape and field of m.
func (m *Matrix) emptyDense() *Matrix {
	zeros := &Matrix{Rows: m.Rows, Cols: m.Cols, Field: m.Field, Format: m.Format, Values: make([]float64, m.Rows*m.Cols)}
	if m.Field == Complex {
		zeros.Imag = make([]float64, m.Rows*m.Cols)
	}
	return zeros
}

// set stores e in a dense matrix.
func (m *Matrix) set(e Entry) {
	m.Values[e.Row*m.Cols+e.Col] = e.Value
	if m.Field == Complex {
		m.Imag[e.Row*m.Cols+e.Col] = e.Imag
	}
}

// checkSize checks the shape and the number of entries that a header states.
func (m *Matrix) checkSize(entries int) error {
	switch {
	case m.Rows < 1 || m.Cols < 1:
		return fmt.Errorf("the matrix is %d x %d, but needs at least one row and column", m.Rows, m.Cols)
	case m.Symmetry != General && m.Rows != m.Cols:
		return fmt.Errorf("a %s matrix must be square, but this one is %d x %d", symmetryNames[m.Symmetry], m.Rows, m.Cols)
	case !m.Sparse:
		return checkDenseSize(m.Rows, m.Cols)
	case max(m.Rows, m.Cols) > text.MaxSparse:
		return fmt.Errorf("a sparse %d x %d matrix is over the limit of %d rows and columns", m.Rows, m.Cols, text.MaxSparse)
	case entries < 0 || entries > text.MaxEntries:
		return fmt.Errorf("the header promises %d entries, outside 0 to the limit of %d", entries, text.MaxEntries)
	}
	return nil
}

func checkDenseSize(rows, cols int) error {
	const most = text.MaxDense * text.MaxDense
	if rows > most || cols > most || rows*cols > most {
		return fmt.Errorf("a dense %d x %d matrix is over the limit of %d x %[3]d", rows, cols, text.MaxDense)
	}
	return nil
}
