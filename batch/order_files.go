package batch

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/numeric/metric"
	matrix "github.com/permopt/permopt/internal/search/square"
	"github.com/permopt/permopt/order"
)

// The files that an order job writes.

// mostForTable keeps a square table of CSV within some hundred megabytes.
const mostForTable = 10_000

func isTable(path string) bool { return text.Ext(path) == ".csv" }

// columnOrder returns the order of a table's columns, which a stored result may have got wrong.
func columnOrder(m *format.Matrix, r *Result) ([]int, error) {
	if r.ColumnOrder == nil {
		return grow.Identity(nil, m.Cols), nil
	}
	return r.ColumnOrder, feasible.Permutation(m.Cols).Check("column_order", r.ColumnOrder)
}

func inverseOf(permutation []int) []int {
	inverse := make([]int, len(permutation))
	for i, position := range permutation {
		inverse[position] = i
	}
	return inverse
}

// writeOrdered writes CSV, or else Matrix Market. A table of points keeps its own values, even if it was standardized.
func writeOrdered(w io.Writer, path string, in *Instance, r *Result) error {
	s := specOf[orderSpec](in.job)
	m, err := s.matrix(in)
	if err != nil {
		return err
	}
	hasPoints := s.hasPoints(in.job)
	if !isTable(path) && !hasPoints {
		return format.WriteMatrixMarket(w, m.Reordered(r.Permutation))
	}
	table, err := m.Dense()
	rows := format.Listing{Order: inverseOf(r.Permutation), Labels: in.a.Labels}
	columns := rows
	if err == nil && hasPoints {
		columns.Labels = m.ColLabels
		columns.Order, err = columnOrder(m, r)
	}
	switch {
	case err != nil:
		return err
	case isTable(path):
		return format.WriteTable(w, table, rows, columns)
	}
	sorted := &format.Matrix{Rows: m.Rows, Cols: m.Cols, Values: make([]float64, 0, m.Rows*m.Cols)}
	for _, i := range rows.Order {
		for _, j := range columns.Order {
			sorted.Values = append(sorted.Values, table.Data[i*table.Stride+j])
		}
	}
	return format.WriteMatrixMarket(w, sorted)
}

func writeHeat(w io.Writer, path string, in *Instance, r *Result) error {
	s := specOf[orderSpec](in.job)
	p := s.stated(in.job)
	m, errMatrix := s.matrix(in)
	encoding, errPath := picture.EncodingOf(path)
	if err := errors.Join(errMatrix, errPath); err != nil {
		return err
	}
	heat := picture.Heat{
		Matrix: m, Position: r.Permutation, Labels: in.a.Labels,
		Before: fmt.Sprintf("Before: %s %s (n = %d)", p.Criterion, brief(string(r.InitialObjective())), m.Rows),
		After:  fmt.Sprintf("After: %s %s", p.Criterion, brief(string(r.Objective))),
		Mirror: p.Criterion != order.Feedback, Pattern: !p.Criterion.Weighted(), Distances: p.Distances,
	}
	if s.hasPoints(in.job) {
		table, errTable := m.Dense()
		columns, errColumns := columnOrder(m, r)
		if err := errors.Join(errTable, errColumns); err != nil {
			return err
		}
		if p.Standardize {
			table = metric.Standardized(table)
		}
		heat.Matrix, heat.ColumnPosition, heat.ColumnLabels = format.FromDense(table), inverseOf(columns), m.ColLabels
	}
	return heat.Write(w, encoding)
}

// brief rounds a number that is not whole, for a caption.
func brief(number string) string {
	if _, err := strconv.Atoi(number); err == nil {
		return number
	}
	value, _ := strconv.ParseFloat(number, 64) // A result holds only numbers.
	return strconv.FormatFloat(value, 'g', 7, 64)
}

// writeArcs lists the arcs that point backwards, as the solver saw them: repeats have been added up.
func writeArcs(w io.Writer, _ string, in *Instance, r *Result) error {
	posed, err := in.posed()
	if err != nil {
		return err
	}
	p := posed.(*orderProblem)
	arcs, err := matrix.New(p.A, p.Graph)
	if err != nil {
		return err
	}
	return format.WriteArcs(w, in.a.Labels, func(yield func(format.Entry) bool) {
		for e := range arcs.Entries() {
			backward := e.Value != 0 && r.Permutation[e.Row] > r.Permutation[e.Col]
			if backward && !yield(format.Entry{Row: int(e.Row), Col: int(e.Col), Value: e.Value}) {
				return
			}
		}
	})
}
