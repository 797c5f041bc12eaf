package matching

import (
	"context"
	"math"

	"github.com/permopt/permopt/graph"
)

// Features holds a row of numbers for each vertex of A and of B, as arcs from the vertex to the column.
type Features struct {
	A, B                  graph.Edges
	RowsA, RowsB, Columns int
}

// scaled returns the two tables as the Euclidean distance is to see them. Sparse rows, such as words or classes, are
// scaled to length 1, and otherwise each column to variance 1 over both graphs.
func (f *Features) scaled() (a, b graph.Graph, sparse bool, err error) {
	if a, err = graph.New(context.Background(), f.A); err != nil {
		return a, b, false, err
	}
	if b, err = graph.New(context.Background(), f.B); err != nil {
		return a, b, false, err
	}
	sparse = sparseFeatures*float64(len(a.Adjacent)+len(b.Adjacent)) <= float64(f.RowsA+f.RowsB)*float64(f.Columns)
	if sparse {
		normaliseRows(&a)
		normaliseRows(&b)
	} else {
		f.standardiseColumns(&a, &b)
	}
	return a, b, sparse, nil
}

func squaredLength(row []float64) (sum float64) {
	for _, value := range row {
		sum += float64(value * value)
	}
	return sum
}

func normaliseRows(g *graph.Graph) {
	for v := range int32(g.Size()) {
		row := g.Weights(v)
		length := math.Sqrt(squaredLength(row))
		for i := 0; i < len(row) && length > 0; i++ {
			row[i] /= length
		}
	}
}

// standardiseColumns gives each column the variance 1. A column without zeros is centred too, which changes no distance
// but keeps a large mean from cancelling its digits.
func (f *Features) standardiseColumns(tables ...*graph.Graph) {
	rows := float64(f.RowsA + f.RowsB)
	means, squares, counts := make([]float64, f.Columns), make([]float64, f.Columns), make([]float64, f.Columns)
	each := func(visit func(column int32, value *float64)) {
		for _, g := range tables {
			for arc, column := range g.Adjacent {
				visit(column, &g.Weight[arc])
			}
		}
	}
	each(func(column int32, value *float64) {
		means[column] += *value / rows
		counts[column]++
	})
	each(func(column int32, value *float64) {
		offset := *value - means[column]
		squares[column] += float64(offset * offset)
	})
	each(func(column int32, value *float64) {
		mean, zeros := means[column], rows-counts[column]
		deviation := math.Sqrt((squares[column] + float64(zeros*mean*mean)) / rows)
		switch {
		case deviation <= roundingError*math.Abs(mean):
			*value = 0
		case zeros == 0:
			*value = (*value - mean) / deviation
		default:
			*value /= deviation
		}
	})
}

// VertexWorth returns about what the edges of an average vertex of the sparser graph score if all are kept, to the
// nearest whole number if it is not small, or 1 if there are none.
func (p *Problem) VertexWorth() float64 {
	m, n := p.Sizes()
	worth := 0.0
	for layer := range p.A {
		a, b := &p.A[layer], &p.B[layer]
		arcsA, arcsB := float64(len(a.Adjacent)), float64(len(b.Adjacent))
		meanA, meanB := measure(a).total/max(arcsA, 1), measure(b).total/max(arcsB, 1)
		score := meanA * meanB
		if p.Overlap {
			score = min(meanA, meanB)
		}
		worth += 2 * min(arcsA/float64(m), arcsB/float64(n)) * score // a vertex has arcs out and in
	}
	if worth == 0 || worth > 1 {
		return max(1, math.Round(worth))
	}
	return worth
}
