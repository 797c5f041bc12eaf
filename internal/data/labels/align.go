package labels

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// Join returns the axis that the square layers of one side share, and the layers in its order.
// Layers with labels are lined up by them; an edge list need not name every vertex.
func Join(title string, layers []*format.Matrix) (Axis, []*format.Matrix, error) {
	first := layers[0]
	axis := Axis{Title: title, Size: first.Rows, Labels: slices.Clip(first.Labels())}
	for k, m := range layers[1:] {
		if axis.Labels == nil && m.Rows == axis.Size && m.Format != format.EdgeList {
			axis.Labels = slices.Clip(m.Labels())
		}
		if axis.Labels == nil || m.Labels() == nil {
			continue
		}
		for _, label := range m.Labels() {
			if _, known := axis.lookUp(label); known {
				continue
			}
			if m.Format != format.EdgeList && first.Format != format.EdgeList {
				return axis, nil, fmt.Errorf("layer %d: %w", k+1, axis.unknown(label))
			}
			axis.add(label)
		}
	}
	axis.numbered = first.Format == format.EdgeList && allNumbers(axis.Labels)
	if len(layers) == 1 {
		return axis, layers, nil
	}
	if axis.numbered {
		axis.index, axis.Labels = nil, slices.SortedFunc(slices.Values(axis.Labels), compareNumbers)
	}
	aligned := make([]*format.Matrix, len(layers))
	for k, m := range layers {
		square := *m
		square.RowLabels, square.ColLabels = m.Labels(), m.Labels()
		var err error
		if aligned[k], err = Align(&square, &axis, &axis); err != nil {
			return axis, nil, fmt.Errorf("layer %d of %s: %w", k, title, err)
		}
	}
	return axis, aligned, nil
}

func (a *Axis) add(label string) {
	a.index[norm.NFC.String(label)] = a.Size
	a.Labels, a.Size = append(a.Labels, label), a.Size+1
}

func compareNumbers(a, b string) int {
	x, _ := strconv.Atoi(a)
	y, _ := strconv.Atoi(b)
	return cmp.Compare(x, y)
}

// Align returns m with its rows and columns in the order of the axes. Where both have labels, those
// decide. Only an edge list may leave rows out.
func Align(m *format.Matrix, rows, cols *Axis) (*format.Matrix, error) {
	listed := m.Format == format.EdgeList
	byPosition := func(own []string, axis *Axis) bool {
		return !listed && (own == nil || axis.Labels == nil || slices.Equal(own, axis.Labels))
	}
	rowsStay, colsStay := byPosition(m.RowLabels, rows), byPosition(m.ColLabels, cols)
	if !listed && (m.Rows != rows.Size || m.Cols != cols.Size) {
		return nil, fmt.Errorf("it is %d by %d, expected %d by %d", m.Rows, m.Cols, rows.Size, cols.Size)
	}
	if rowsStay && colsStay {
		return m, nil
	}
	if err := m.CheckReal(); err != nil {
		return nil, err
	}
	rowOf, colOf := mapping{axis: rows, lazy: listed}, mapping{axis: cols, lazy: listed}
	if !rowsStay {
		rowOf.labels = m.RowLabels
	}
	if !colsStay {
		colOf.labels = m.ColLabels
	}
	if err := cmp.Or(rowOf.resolve(), colOf.resolve()); err != nil {
		return nil, err
	}
	aligned := &format.Matrix{
		Rows: rows.Size, Cols: cols.Size, Sparse: true, Format: m.Format, RowLabels: rows.Labels, ColLabels: cols.Labels,
	}
	for e := range m.All() {
		i, errRow := rowOf.index(e.Row)
		j, errCol := colOf.index(e.Col)
		if err := cmp.Or(errRow, errCol); err != nil {
			return nil, err
		}
		aligned.Row, aligned.Col, aligned.Values = append(aligned.Row, i), append(aligned.Col, j), append(aligned.Values, e.Value)
	}
	if m.Field == format.Pattern {
		aligned.Field, aligned.Values = format.Pattern, nil
	}
	return aligned, nil
}

// mapping finds the rows, or the columns, of a matrix on an axis.
type mapping struct {
	axis   *Axis
	labels []string // nil if positions carry over
	// lazy is for edge lists, whose one list of labels holds the names of both sides.
	lazy    bool
	indices []int32 // -1 for a label that the axis lacks
}

func (m *mapping) resolve() error {
	taken := make([]bool, m.axis.Size)
	for _, label := range m.labels {
		i, err := m.find(label)
		switch {
		case err != nil && m.lazy:
			i = -1
		case err != nil:
			return err
		case taken[i] && !m.lazy:
			return fmt.Errorf("the label %s is used twice", text.Quote(label))
		default:
			taken[i] = true
		}
		m.indices = append(m.indices, int32(i))
	}
	return nil
}

func (m *mapping) find(label string) (int, error) {
	i, err := m.axis.Find(Name{Text: label})
	if err == nil && (i < 0 || i >= m.axis.Size) {
		return 0, fmt.Errorf("%s has no row %d: its rows count from 0 to %d", m.axis.Title, i, m.axis.Size-1)
	}
	return i, err
}

func (m *mapping) index(own int) (int32, error) {
	if m.labels == nil {
		return int32(own), nil
	}
	if m.indices[own] < 0 {
		_, err := m.find(m.labels[own])
		return 0, err
	}
	return m.indices[own], nil
}
