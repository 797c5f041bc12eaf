package dense

import "gonum.org/v1/gonum/blas/blas64"

// Holds reports whether a matrix's data is long enough for its rows, at its stride. It must have a column.
func Holds(m blas64.General) bool {
	return m.Stride >= m.Cols && len(m.Data) >= m.Cols && (len(m.Data)-m.Cols)/m.Stride >= m.Rows-1
}
