package format

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// ErrAmbiguous is matched by the error for a file that fits several layouts.
// Options.Format settles it.
var ErrAmbiguous = errors.New("the file fits several layouts")

// LoadMatrix reads the matrix or graph at path.
func LoadMatrix(path string, o Options) (*Matrix, error) {
	return load(path, func(r *text.Reader) (*Matrix, error) { return ReadMatrix(r, o) })
}

// ReadMatrix reads a matrix or graph in any of the formats.
func ReadMatrix(r *text.Reader, o Options) (*Matrix, error) {
	o.Square = o.Square || o.Graph
	if isZip(r) {
		return readZip(r, o)
	}
	if r.Part() != "" {
		return nil, r.ErrorAt(0, "the file is neither a workbook nor a NumPy archive, so it has no part %s", text.Quote(r.Part()))
	}
	f, err := matrixFormat(r, o.Format)
	if err != nil {
		return nil, err
	}
	m, err := readAs(r, f, o)
	if err != nil {
		return nil, err
	}
	m.Reading.Encoding, m.Warnings = r.Encoding(), slices.Concat(r.Warnings(), m.Warnings)
	return checkShape(r, m, o)
}

func checkShape(r *text.Reader, m *Matrix, o Options) (*Matrix, error) {
	if o.Square && m.Rows != m.Cols {
		return nil, r.ErrorAt(0, "the matrix is not square: it has %s and %s",
			text.Count(m.Rows, "row", "rows"), text.Count(m.Cols, "column", "columns"))
	}
	return m, nil
}

func readAs(r *text.Reader, f Format, o Options) (*Matrix, error) {
	switch f {
	case MatrixMarket:
		return readMatrixMarket(r, o.Format == MatrixMarket)
	case HarwellBoeing:
		return readHarwellBoeing(r)
	case NumPy:
		return readNumPy(r)
	case JSON:
		return readJSONMatrix(r)
	case TSPLIB:
		return readTSPLIB(r)
	case Auto, Table, EdgeList, Elements:
		return readUnmarked(r, f, o)
	}
	return readGraph(r, f, o)
}

// readUnmarked reads plain rows of numbers or names. METIS and LOLIB files are
// such too, and only reading them through tells them from lists and tables.
func readUnmarked(r *text.Reader, f Format, o Options) (*Matrix, error) {
	var notMETIS error
	if o.Format == Auto {
		m, err := tryMETIS(r, o)
		if m != nil || err != nil && !errors.Is(err, errCouldBeList) {
			return m, err
		}
		notMETIS = err
	}
	if (f == Auto || f == Table) && !o.points {
		if m, err := tryLOLIB(r); m != nil || err != nil {
			return m, err
		}
	}
	o.Format = f
	m, err := readAnySheet(r, func(s *sheet) (*Matrix, error) { return readSheet(s, o) })
	if err == nil && notMETIS != nil {
		m.Warnings = append(m.Warnings, notMETIS.Error())
	}
	return m, err
}
