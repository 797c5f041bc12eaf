package format

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

// WriteMatrixMarket writes a sparse matrix in coordinate form and a dense one
// as an array. Every value reads back unchanged.
func WriteMatrixMarket(w io.Writer, m *Matrix) error {
	out := bufio.NewWriter(w)
	kind := fieldNames[m.Field] + " " + symmetryNames[m.Symmetry]
	entries := m.Stored()
	if m.Sparse {
		fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate %s\n%d %d %d\n", kind, m.Rows, m.Cols, len(m.Row))
	} else {
		fmt.Fprintf(out, "%%%%MatrixMarket matrix array %s\n%d %d\n", kind, m.Rows, m.Cols)
		entries = m.byColumns
	}
	var line []byte
	for e := range entries {
		line = line[:0]
		if m.Sparse {
			line = append(strconv.AppendInt(line, int64(e.Row+1), 10), ' ')
			line = append(strconv.AppendInt(line, int64(e.Col+1), 10), ' ')
		}
		for _, v := range []float64{e.Value, e.Imag}[:valuesPerEntry[m.Field]] {
			line = append(text.AppendNumber(line, v), ' ')
		}
		if err := writeLine(out, line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// byColumns yields every entry of a dense matrix, column after column.
func (m *Matrix) byColumns(yield func(Entry) bool) {
	for at := range m.arrayOrder {
		if !yield(m.entry(at.Row*m.Cols+at.Col, at.Row, at.Col)) {
			return
		}
	}
}

// Reordered returns the square matrix m with row and column i moved to
// position[i]. A sparse result is sorted by columns, and keeps the lower
// triangle if it has a symmetry, as Matrix Market requires.
func (m *Matrix) Reordered(position []int) *Matrix {
	var moved *Matrix
	if m.Sparse {
		moved = m.reorderedSparse(position)
	} else {
		moved = m.emptyDense()
		for e := range m.Stored() {
			e.Row, e.Col = position[e.Row], position[e.Col]
			moved.set(e)
		}
	}
	if labels := m.Labels(); labels != nil {
		moved.RowLabels = make([]string, len(labels))
		for i, label := range labels {
			moved.RowLabels[position[i]] = label
		}
		moved.ColLabels = moved.RowLabels
	}
	return moved
}

func (m *Matrix) reorderedSparse(position []int) *Matrix {
	type place struct{ row, col, source int32 }
	places := make([]place, len(m.Row))
	for k := range places {
		row, col := int32(position[m.Row[k]]), int32(position[m.Col[k]])
		if m.Symmetry != General && row < col {
			row, col = col, row
		}
		places[k] = place{row, col, int32(k)}
	}
	slices.SortFunc(places, func(p, q place) int {
		if p.col != q.col {
			return cmp.Compare(p.col, q.col)
		}
		return cmp.Or(cmp.Compare(p.row, q.row), cmp.Compare(p.source, q.source))
	})
	moved := &Matrix{Rows: m.Rows, Cols: m.Cols, Sparse: true, Field: m.Field, Symmetry: m.Symmetry, Format: m.Format}
	moved.reserve(len(places))
	for _, p := range places {
		e := m.entry(int(p.source), position[m.Row[p.source]], position[m.Col[p.source]])
		if e.Row != int(p.row) {
			e = m.Symmetry.mirror(e)
		}
		moved.add(e)
	}
	return moved
}
