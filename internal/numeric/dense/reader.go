// Package dense reads the user's matrices on behalf of the solvers: row by row or transposed, with their sizes, and with
// their penalties brought within reach of floating-point sums.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// Form is a matrix, its transpose or their sum. Only a square matrix has the last two.
type Form uint8

// The forms.
const (
	Plain Form = 1 << iota
	Transposed
	Folded = Plain | Transposed
)

// View is a way to see a matrix.
type View struct {
	Matrix    blas64.General
	Form      Form
	Softening Softening
	// Hollow hides the diagonal. Hidden, if not empty, marks other entries of the plain form that read as zero.
	Hollow bool
	Hidden []bool
}

// band is the number of columns that are transposed together.
const band = 32

// Reader gives the rows of a view. The zero value is ready to be opened.
type Reader struct {
	View
	row, columns, sums []float64
	first              int // of the columns
}

// Open starts on a view.
func (r *Reader) Open(v View) {
	r.View, r.first, r.row = v, -1, grow.Zeroed(r.row, (v.Matrix.Cols+7)&^7)
}

// Row returns a row, which is valid until the next call. Transposed rows are quick only in ascending order.
func (r *Reader) Row(i int) []float64 {
	m := r.Matrix
	row := r.row[:m.Cols]
	if r.Form == Transposed {
		copy(row, r.column(i))
	} else {
		copy(row, m.Data[i*m.Stride:])
	}
	r.Softening.apply(row)
	if r.Form == Folded {
		column := r.column(i)
		r.Softening.apply(column)
		for j, v := range column[:len(row)] {
			row[j] += v
		}
	}
	if r.Hollow {
		row[i] = 0
	}
	if len(r.Hidden) > 0 {
		for j, hidden := range r.Hidden[i*m.Cols:][:len(row)] {
			if hidden {
				row[j] = 0
			}
		}
	}
	return row
}

func (r *Reader) column(i int) []float64 {
	m := r.Matrix
	stride := (m.Rows+7)&^15 + 8 // an odd number of cache lines, so that the columns do not share cache sets
	if first := i &^ (band - 1); first != r.first {
		r.first, r.columns = first, grow.To(r.columns, min(band, m.Cols)*stride)
		for k := range m.Rows {
			for c, v := range m.Data[k*m.Stride:][first:min(first+band, m.Cols)] {
				r.columns[c*stride+k] = v
			}
		}
	}
	return r.columns[(i-r.first)*stride:][:m.Rows]
}

// Extent describes the entries of a view.
type Extent struct {
	kernels.Survey
	// Line is the largest sum of magnitudes in row i and column i together.
	Line float64
	// Diagonal is the largest magnitude that a hollow view hides.
	Diagonal float64
}

// Spread is the highest entry less the lowest, zero included.
func (e *Extent) Spread() float64 { return e.High - e.Low }

// Measure opens and reads a view. It stops early if the meter, which may be nil, does.
func (r *Reader) Measure(v View, level kernels.Level, meter *clock.Meter) (e Extent) {
	r.Open(v)
	m := v.Matrix
	r.sums = grow.Zeroed(r.sums, max(len(r.row), m.Rows))
	for i := 0; i < m.Rows && (meter == nil || meter.Spend(30+m.Cols)); i++ {
		r.Row(i)
		total := e.Add(level, r.row, r.sums)
		r.sums[i] += total
		if v.Hollow {
			e.Diagonal = max(e.Diagonal, math.Abs(v.Softening.Of(m.Data[i*m.Stride+i])))
		}
	}
	for _, sum := range r.sums {
		e.Line = max(e.Line, sum)
	}
	return e
}
