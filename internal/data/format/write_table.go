package format

import (
	"bufio"
	"errors"
	"io"
	"iter"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/text"
)

// Listing is the rows or the columns of a table in the order in which to write them, and their labels or nil.
type Listing struct {
	Order  []int
	Labels []string
}

// WriteTable writes a table as CSV, with a heading of the columns' labels and a first column of the rows', where they have any.
func WriteTable(w io.Writer, table blas64.General, rows, columns Listing) (err error) {
	out := bufio.NewWriter(w)
	var line []byte
	if columns.Labels != nil {
		if rows.Labels != nil {
			line = append(line, ',')
		}
		for _, j := range columns.Order {
			line = append(append(line, pairCell(columns.Labels, j)...), ',')
		}
		err = writeLine(out, line)
	}
	for k := 0; k < len(rows.Order) && err == nil; k++ {
		i := rows.Order[k]
		line = line[:0]
		if rows.Labels != nil {
			line = append(append(line, pairCell(rows.Labels, i)...), ',')
		}
		for _, j := range columns.Order {
			line = append(text.AppendNumber(line, table.Data[i*table.Stride+j]), ',')
		}
		err = writeLine(out, line)
	}
	return errors.Join(err, out.Flush())
}

// WriteArcs writes a list of arcs as CSV, with their ends by label if there are any and else by index.
func WriteArcs(w io.Writer, labels []string, arcs iter.Seq[Entry]) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString("source,target,weight\n") // Flush reports any error.
	var line []byte
	for arc := range arcs {
		line = append(append(line[:0], pairCell(labels, arc.Row)...), ',')
		line = append(append(line, pairCell(labels, arc.Col)...), ',')
		_, _ = out.Write(append(text.AppendNumber(line, arc.Value), '\n'))
	}
	return out.Flush()
}
