package bound

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// spectrum is a symmetric matrix M, seen on the vectors whose entries sum to zero:
//
//	C M C = columns * diag(values) * rows,  where C = I - 11'/n
type spectrum struct {
	diagonal, rowSums []float64
	total             float64
	values            []float64      // n-1, ascending
	rows, columns     blas64.General // the eigenvectors
	// In the Frobenius norm: M, the error of the equation above, and columns * rows - C.
	norm, residual, skew float64
}

// spectrumWork is the work of one decomposition.
func spectrumWork(n int) int { return n * n * (300 + 3*n) }

// decompose overwrites m. It reports false if the context ends or the eigenvalues do not converge.
func (s *Solver) decompose(ctx context.Context, m blas64.General) (e spectrum, ok bool) {
	n := m.Rows
	e.diagonal, e.rowSums = make([]float64, n), make([]float64, n)
	for i := range n {
		for _, v := range row(m, i) {
			e.rowSums[i] += v
		}
		e.diagonal[i], e.total = m.Data[i*n+i], e.total+e.rowSums[i]
	}
	e.norm = frobenius(m.Data)
	// A multiple of 11' makes the vector of ones the last eigenvector.
	shifted, size := square(nil, n), float64(n)
	for i := range n {
		for j := range n {
			m.Data[i*n+j] += e.total/(size*size) - (e.rowSums[i]+e.rowSums[j])/size
			shifted.Data[i*n+j] = m.Data[i*n+j] + 2*e.norm/size
		}
	}
	values, converged := diagonalise(ctx, shifted)
	if !converged || !s.meter.Spend(spectrumWork(n)) {
		return e, false
	}
	e.values, e.rows, e.columns = values[:n-1], matrix(nil, n-1, n), shifted
	e.columns.Cols--
	scaled := matrix(nil, n-1, n)
	for i := range n {
		for j, v := range row(e.columns, i) {
			e.rows.Data[j*n+i], scaled.Data[j*n+i] = v, v*values[j]
		}
	}
	distance := func(right blas64.General, want func(i, j int) float64) float64 {
		s.product = square(s.product.Data, n)
		s.multiply(s.product, e.columns, right)
		for at := range s.product.Data {
			s.product.Data[at] -= want(at/n, at%n)
		}
		return frobenius(s.product.Data)
	}
	e.residual = distance(scaled, func(i, j int) float64 { return m.Data[i*n+j] })
	e.skew = distance(e.rows, func(i, j int) float64 {
		if i == j {
			return 1 - 1/size
		}
		return -1 / size
	})
	return e, e.skew < 1e-6
}

func frobenius(entries []float64) float64 {
	return blas64.Nrm2(blas64.Vector{N: len(entries), Inc: 1, Data: entries})
}

func magnitude(values []float64) (sum float64) {
	for _, v := range values {
		sum += math.Abs(v)
	}
	return sum
}
