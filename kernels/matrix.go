package kernels

// Matrix is a row-major matrix: blas64.General for any type of entry.
type Matrix[T Float | Lane] struct {
	Rows, Cols int
	Data       []T
	Stride     int
}

// Row returns row i.
func (m Matrix[T]) Row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

// Centre subtracts row and column means from a matrix of floats, and returns the sum of the row means.
// scratch needs an entry for each column.
func (m Matrix[T]) Centre(scratch []T) (removed float64) {
	means := scratch[:m.Cols]
	clear(means)
	for i := range m.Rows {
		row, sum := m.Row(i), 0.0
		for _, v := range row {
			sum += float64(v)
		}
		mean := sum / float64(m.Cols)
		for j := range row {
			row[j] -= T(mean)
			means[j] += row[j]
		}
		removed += mean
	}
	for j := range means {
		means[j] /= T(m.Rows)
	}
	for i := range m.Rows {
		row := m.Row(i)
		for j, mean := range means {
			row[j] -= mean
		}
	}
	return removed
}
