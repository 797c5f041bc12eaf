// Package sparse holds square matrices in compressed rows, in reusable memory.
package sparse

import (
	"math/bits"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// Matrix is a matrix in compressed rows. The zero value is ready to be loaded.
type Matrix[T kernels.Float | kernels.Lane] struct {
	starts  []int
	Columns []int32
	Values  []T

	mask []uint64
}

// Row returns the columns and values of row i's non-zero entries.
func (m *Matrix[T]) Row(i int) ([]int32, []T) {
	from, to := m.starts[i], m.starts[i+1]
	return m.Columns[from:to], m.Values[from:to]
}

// Len returns the number of non-zero entries.
func (m *Matrix[T]) Len() int { return len(m.Values) }

// Reset empties the matrix, ready for its first row.
func (m *Matrix[T]) Reset() {
	m.starts, m.Columns, m.Values = append(m.starts[:0], 0), m.Columns[:0], m.Values[:0]
}

// Append adds the non-zero entries of a dense row.
func (m *Matrix[T]) Append(row []T) {
	for j, v := range row {
		if v != 0 {
			m.Columns, m.Values = append(m.Columns, int32(j)), append(m.Values, v)
		}
	}
	m.starts = append(m.starts, len(m.Values))
}

// Gather loads the non-zero entries of a dense matrix whose padding is zero. It returns the number of
// non-zero entries, and loads nothing if that is above most.
func Gather[T kernels.Float](m *Matrix[T], k kernels.Floats[T], dense kernels.Matrix[T], most int) (count int) {
	data := dense.Data[:dense.Rows*dense.Stride]
	m.mask = grow.To(m.mask, (len(data)+63)/64)
	k.Nonzeros(m.mask, data)
	for _, word := range m.mask {
		count += bits.OnesCount64(word)
	}
	if count > most {
		return count
	}
	if room := min(most, 2*count); cap(m.Values) < count || cap(m.Columns) < count {
		m.Columns, m.Values = make([]int32, room), make([]T, room)
	}
	m.starts, m.Columns, m.Values = grow.To(m.starts, dense.Rows+1), m.Columns[:count], m.Values[:count]
	columns, values := m.Columns, m.Values
	next, row, rowEnd := 0, 0, 0
	for w, word := range m.mask {
		for ; word != 0; word &= word - 1 {
			at := 64*w + bits.TrailingZeros64(word)
			for ; at >= rowEnd; row, rowEnd = row+1, rowEnd+dense.Stride {
				m.starts[row] = next
			}
			columns[next], values[next] = int32(at-rowEnd+dense.Stride), data[at]
			next++
		}
	}
	for ; row <= dense.Rows; row++ {
		m.starts[row] = count
	}
	return count
}

// Transpose loads the transpose of a square matrix.
func (m *Matrix[T]) Transpose(of *Matrix[T]) {
	n := len(of.starts) - 1
	m.starts, m.Columns, m.Values = grow.Zeroed(m.starts, n+2), grow.To(m.Columns, of.Len()), grow.To(m.Values, of.Len())
	for _, j := range of.Columns {
		m.starts[j+2]++
	}
	for j := range n {
		m.starts[j+2] += m.starts[j+1]
	}
	for i := range n {
		columns, values := of.Row(i)
		for e, j := range columns {
			at := m.starts[j+1]
			m.Columns[at], m.Values[at] = int32(i), values[e]
			m.starts[j+1]++
		}
	}
	m.starts = m.starts[:n+1]
}
