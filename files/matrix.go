package files

import (
	"io"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// Matrix is a dense matrix from a file. Its General goes into a qap.Problem.
type Matrix struct {
	blas64.General
	// RowLabels and ColLabels are nil if the file has none.
	RowLabels, ColLabels []string
	Reading
}

// ReadMatrix reads the file at path as a dense matrix, of up to 20,000 by 20,000
// entries. What a sparse file leaves out is 0. For a larger graph use ReadGraph.
func ReadMatrix(path string, o Options) (*Matrix, error) { return fromPath(path, o.matrix) }

// DecodeMatrix is ReadMatrix for a stream. Errors call it name, and name's
// extension helps to recognise it.
func DecodeMatrix(name string, src io.Reader, o Options) (*Matrix, error) {
	return fromStream(name, src, o.matrix)
}

// ReadDistances is ReadMatrix for distances. It mirrors a triangle, or a list
// that names each pair once, and any other missing distance is an error.
func ReadDistances(path string, o Options) (*Matrix, error) {
	o.Rectangular = false
	return fromPath(path, func(r *text.Reader) (*Matrix, error) { return o.dense(r, (*format.Matrix).Distances) })
}

func (o Options) matrix(r *text.Reader) (*Matrix, error) {
	return o.dense(r, func(m *format.Matrix) (*format.Matrix, error) {
		if m.Unordered {
			return m.Undirected()
		}
		return m, nil
	})
}

// dense reads a matrix, and has complete fill in what the file only implies.
func (o Options) dense(r *text.Reader, complete func(*format.Matrix) (*format.Matrix, error)) (*Matrix, error) {
	m, err := o.read(r, false)
	if err != nil {
		return nil, err
	}
	if m, err = complete(m); err != nil {
		return nil, placed(r, err)
	}
	general, err := m.Dense()
	if err != nil {
		return nil, placed(r, err)
	}
	return &Matrix{General: general, RowLabels: m.RowLabels, ColLabels: m.ColLabels, Reading: readingOf(m)}, nil
}
