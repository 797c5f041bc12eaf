package format

import (
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/jsonlist"
)

// readJSONMatrix reads a file that holds one array of rows.
func readJSONMatrix(r *text.Reader) (*Matrix, error) {
	splitter := jsonlist.NewSplitter(r)
	record, err := splitter.Next()
	if err != nil {
		return nil, r.OrEarlyEnd(err, "the file is empty")
	}
	var parser jsonlist.Parser
	rows, err := parser.Parse(record)
	if err != nil {
		return nil, err
	}
	dense, err := rows.Matrix(nil)
	if err != nil {
		return nil, r.ErrorAt(record.Line, "a JSON matrix is an array of rows: %w", err)
	}
	if next, err := splitter.Next(); err == nil {
		return nil, r.ErrorAt(next.Line, "more text follows the matrix")
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	m := FromDense(dense)
	m.Format = JSON
	return m, nil
}
