package labels

import (
	"cmp"
	"errors"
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
	axis := Axis{Title: title, Size: first.Rows, Labels: slices.Clip(first.Labels()), ids: first.IDs}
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
			if !m.Sparse && !first.Sparse {
				if _, known := axis.lookUpLoosely(label); known {
					continue
				}
				return axis, nil, fmt.Errorf("layer %d: %w", k+1, axis.unknown(label))
			}
			axis.add(label)
		}
	}
	axis.numbered = first.Format == format.EdgeList && allNumbers(axis.Labels)
	if len(layers) == 1 {
		return axis, layers, nil
	}
	if pair, count := format.NearlyEqual(axis.Labels); count > 0 && axis.Size > first.Rows {
		axis.Warnings = append(axis.Warnings, "the layers of "+title+": "+format.KeptApart(pair, count))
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
	a.Labels, a.Size, a.loose = append(a.Labels, label), a.Size+1, nil
}

func compareNumbers(a, b string) int {
	x, _ := strconv.Atoi(a)
	y, _ := strconv.Atoi(b)
	return cmp.Compare(x, y)
}

// Align returns m with its rows and columns in the order of the axes. Where both have labels, those
// decide. Only a list of edges may leave rows out.
func Align(m *format.Matrix, rows, cols *Axis) (*format.Matrix, error) {
	aligned, _, err := align(m, rows, cols, false)
	return aligned, err
}

// AlignScores is Align for similarities. They may leave vertices out, and those for vertices that the
// graphs lack are skipped with a warning.
func AlignScores(m *format.Matrix, rows, cols *Axis) (aligned *format.Matrix, warnings []string, err error) {
	aligned, skipped, err := align(m, rows, cols, true)
	switch {
	case err != nil:
		return nil, nil, err
	case skipped.count > 0 && len(aligned.Row) == 0:
		if turned, left, err := align(transposed(m), rows, cols, true); err == nil && len(turned.Row) > 0 {
			aligned, skipped = turned, left
			warnings = append(warnings, fmt.Sprintf("the vertices of %s come first, so the scores are read the other way round", cols.Title))
		} else {
			return nil, nil, fmt.Errorf("no score fits the graphs: %w", skipped.first)
		}
	}
	if skipped.count > 0 {
		warnings = append(warnings, fmt.Sprintf("skipped %s for unknown vertices: %v", text.Count(skipped.count, "score", "scores"), skipped.first))
	}
	return aligned, warnings, nil
}

func transposed(m *format.Matrix) *format.Matrix {
	t := &format.Matrix{Rows: m.Cols, Cols: m.Rows, Sparse: true, Format: m.Format, RowLabels: m.ColLabels, ColLabels: m.RowLabels}
	for e := range m.All() {
		t.Row, t.Col, t.Values = append(t.Row, int32(e.Col)), append(t.Col, int32(e.Row)), append(t.Values, e.Value)
	}
	return t
}

// skips counts the entries whose labels an axis lacks.
type skips struct {
	count int
	first error
}

func align(m *format.Matrix, rows, cols *Axis, lenient bool) (*format.Matrix, skips, error) {
	var skipped skips
	listed := m.Format == format.EdgeList
	rowOf, colOf := mapping{axis: rows, lazy: listed}, mapping{axis: cols, lazy: listed}
	partial := lenient || m.Sparse
	if !rowOf.use(m.RowLabels, m.Rows, partial) || !colOf.use(m.ColLabels, m.Cols, partial) {
		return nil, skipped, fmt.Errorf("it is %d by %d, expected %d by %d", m.Rows, m.Cols, rows.Size, cols.Size)
	}
	if rowOf.labels == nil && colOf.labels == nil {
		return m, skipped, nil
	}
	if err := cmp.Or(m.CheckReal(), rowOf.resolve(lenient), colOf.resolve(lenient)); err != nil {
		return nil, skipped, err
	}
	aligned := &format.Matrix{
		Rows: rows.Size, Cols: cols.Size, Sparse: true, Format: m.Format, RowLabels: rows.Labels, ColLabels: cols.Labels,
		Directed: m.Directed, Unordered: m.Unordered,
	}
	for e := range m.All() {
		i, errRow := rowOf.index(e.Row)
		j, errCol := colOf.index(e.Col)
		if err := cmp.Or(errRow, errCol); err == nil {
			aligned.Row, aligned.Col, aligned.Values = append(aligned.Row, i), append(aligned.Col, j), append(aligned.Values, e.Value)
		} else if lenient && isUnknown(err) {
			skipped = skips{skipped.count + 1, cmp.Or(skipped.first, err)}
		} else {
			return nil, skipped, err
		}
	}
	if m.Field == format.Pattern {
		aligned.Field, aligned.Values = format.Pattern, nil
	}
	return aligned, skipped, nil
}

func isUnknown(err error) bool {
	_, ok := errors.AsType[unknownLabel](err)
	return ok
}

// mapping finds the rows, or the columns, of a matrix on an axis.
type mapping struct {
	axis   *Axis
	labels []string // nil if positions carry over
	// lazy is for edge lists, whose one list of labels holds the names of both sides. Each is looked up
	// when an entry needs it.
	lazy    bool
	indices []int32 // 1 + the index on the axis; 0 until it is looked up, and -1 for a label that the axis lacks
}

// use decides between labels and positions, and reports whether so many rows can fit the axis.
func (m *mapping) use(own []string, size int, partial bool) bool {
	if m.lazy || own != nil && m.axis.Labels != nil && !slices.Equal(own, m.axis.Labels) {
		m.labels, m.indices = own, make([]int32, len(own))
	}
	return m.lazy || size == m.axis.Size || partial && m.labels != nil
}

func (m *mapping) resolve(lenient bool) error {
	if m.lazy {
		return nil
	}
	taken := make([]bool, m.axis.Size)
	for own, label := range m.labels {
		switch i, err := m.index(own); {
		case err == nil && taken[i]:
			return fmt.Errorf("the label %s is used twice", text.Quote(label))
		case err == nil:
			taken[i] = true
		case !lenient || !isUnknown(err):
			return err
		}
	}
	return nil
}

func (m *mapping) index(own int) (int32, error) {
	switch {
	case m.labels == nil:
		return int32(own), nil
	case m.indices[own] > 0:
		return m.indices[own] - 1, nil
	case m.indices[own] < 0:
		return 0, m.axis.unknown(m.labels[own])
	}
	i, err := m.axis.Find(Name{Text: m.labels[own]})
	switch {
	case isUnknown(err):
		m.indices[own] = -1
	case err == nil && (i < 0 || i >= m.axis.Size):
		err = fmt.Errorf("%s has no row %d: its rows count from 0 to %d", m.axis.Title, i, m.axis.Size-1)
	case err == nil:
		m.indices[own] = int32(i) + 1
	}
	return int32(i), err
}
