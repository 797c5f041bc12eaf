package format

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

func readTable(s *sheet, square bool) (*Matrix, error) {
	layout, err := findTable(s)
	if err != nil {
		return nil, err
	}
	m := &Matrix{Format: Table, Cols: layout.columns(), ColLabels: layout.header}
	if square {
		if err := checkDenseSize(m.Cols-1, m.Cols-1); err != nil {
			return nil, s.r.ErrorAt(s.sample[layout.firstRow].line, "the row has %d cells, over the limit of %d", m.Cols, text.MaxDense)
		}
		// A file too short for a square is refused below, by its shape.
		reserve, _ := s.r.Reserve(m.Cols*m.Cols, len("0,"))
		m.reserve(reserve)
	}
	for s.served = layout.firstRow; ; m.Rows++ {
		r, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if square && m.Rows > m.Cols+sampleRows {
			return nil, s.r.ErrorAt(r.line, "the matrix is not square: it has %s, and more than %d rows", text.Count(m.Cols, "column", "columns"), m.Rows)
		}
		if err := layout.addRow(m, r, &s.numbers); err != nil {
			return nil, s.r.ErrorAt(r.line, "%w", err)
		}
	}
	if layout.stated != nil && (layout.stated[0] != m.Rows || len(layout.stated) > 1 && layout.stated[1] != m.Cols) {
		return nil, s.r.ErrorAt(layout.statedOn, "this line is neither a row of %d entries nor the size of the %d x %[1]d matrix below it", m.Cols, m.Rows)
	}
	if square {
		m.takeIndexLabels()
	}
	if err := m.alignLabels(square); err != nil {
		return nil, s.r.ErrorAt(0, "%w", err)
	}
	return m, s.numbers.Finish(s.r)
}

func (l *tableLayout) addRow(m *Matrix, r row, numbers *text.Numbers) error {
	cells := r.cells
	if l.rowLabels {
		m.RowLabels, cells = append(m.RowLabels, string(cells[0])), cells[1:]
	}
	if len(cells) != m.Cols {
		return fmt.Errorf("row %s has %s, expected %d", cellName(m.RowLabels, m.Rows), text.Count(len(cells), "entry", "entries"), m.Cols)
	}
	if err := checkDenseSize(m.Rows+1, m.Cols); err != nil {
		return err
	}
	for j, cell := range cells {
		v, err := numbers.Parse(cell, r.line)
		if err != nil {
			if len(cell) == 0 {
				err = errors.New("the cell is empty: write 0 if it means zero")
			}
			return fmt.Errorf("row %s, column %s: %w", cellName(m.RowLabels, m.Rows), cellName(m.ColLabels, j), err)
		}
		m.Values = append(m.Values, v)
	}
	return nil
}

// cellName names a row or column by its label, or else its index from 0.
func cellName(labels []string, index int) string {
	if index < len(labels) {
		return text.Quote(labels[index])
	}
	return strconv.Itoa(index)
}
