package matching

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
)

// Features holds a row of numbers for each vertex of A and of B, as arcs from the vertex to the column.
type Features struct {
	A, B                  graph.Edges
	RowsA, RowsB, Columns int
}

// Nearest calls visit with the nearest locations of each vertex of A, and their likeness
//
//	1 - (distance / r)^2
//
// where r is the distance of the nearest location that is left out. So a likeness falls to 0 where the list ends, and
// locations that tie are listed all or none. Distances are Euclidean. Sparse rows, such as words or classes, are first
// scaled to length 1, and otherwise each column to variance 1 over both graphs. A row without entries is unknown.
//
// Nearest returns the number of vertices that get no location because too many are equally near.
func (f *Features) Nearest(visit func(vertex, location int32, likeness float64)) (indistinct int, err error) {
	a, err := graph.New(context.Background(), f.A)
	if err != nil {
		return 0, err
	}
	b, err := graph.New(context.Background(), f.B)
	if err != nil {
		return 0, err
	}
	sparse := sparseFeatures*float64(len(a.Adjacent)+len(b.Adjacent)) <= float64(f.RowsA+f.RowsB)*float64(f.Columns)
	if sparse {
		normaliseRows(&a)
		normaliseRows(&b)
	} else {
		f.standardiseColumns(&a, &b)
	}
	columns := b.Transpose()
	work := float64(f.RowsA) * float64(f.RowsB)
	for _, column := range a.Adjacent {
		work += float64(columns.Degree(column))
	}
	if work > mostComparisons {
		const tooMany = "comparing all attributes would take %.2g steps, and the limit is %.2g; give a similarity of chosen pairs"
		return 0, fmt.Errorf(tooMany, work, float64(mostComparisons))
	}
	lengths, distances := make([]float64, f.RowsB), make([]float64, f.RowsB)
	for location := range lengths {
		lengths[location] = squaredLength(b.Weights(int32(location)))
	}
	longest := max(nearestLocations, tiedPairs/f.RowsA)
	nearest := make([]float64, 0, nearestLocations+1)
	for vertex := range int32(f.RowsA) {
		length := squaredLength(a.Weights(vertex))
		if sparse && length == 0 {
			continue
		}
		for location, other := range lengths {
			distances[location] = length + other
			if sparse && other == 0 {
				distances[location] = 2 // as if it shared no feature
			}
		}
		for arc := a.Start[vertex]; arc < a.Start[vertex+1]; arc++ {
			factor, weights := -2*a.Weight[arc], columns.Weights(a.Adjacent[arc])
			for i, location := range columns.Neighbours(a.Adjacent[arc]) {
				distances[location] += float64(factor * weights[i]) // the conversion forbids fusing, so every CPU agrees
			}
		}
		limit, listed := radius(distances, nearest, longest)
		if listed == 0 {
			indistinct++
		}
		for location, distance := range distances {
			if distance < limit-sameDistance {
				visit(vertex, int32(location), math.Ceil(likenessSteps*(1-max(distance, 0)/limit))/likenessSteps)
			}
		}
	}
	return indistinct, nil
}

// MostNearest bounds the pairs that [Features.Nearest] lists for graphs of these sizes.
func MostNearest(vertices, locations int) int {
	return min(vertices*locations, max(nearestLocations*vertices, tiedPairs))
}

// radius returns the squared distance at which a list ends, and its length. That is nearestLocations, with those that
// tie with the last if the list then stays within longest and leaves some out. nearest is a workspace.
func radius(distances, nearest []float64, longest int) (limit float64, listed int) {
	for _, distance := range distances {
		if len(nearest) < nearestLocations || distance < nearest[len(nearest)-1] {
			at, _ := slices.BinarySearch(nearest, distance)
			nearest = slices.Insert(nearest, at, distance)
			nearest = nearest[:min(len(nearest), nearestLocations)]
		}
	}
	last, next := nearest[len(nearest)-1], math.Inf(1)
	nearer := 0
	for _, distance := range distances {
		switch {
		case distance > last+sameDistance:
			next = min(next, distance)
			continue
		case distance < last-sameDistance:
			nearer++
		}
		listed++
	}
	if listed > longest || math.IsInf(next, 1) {
		return last, nearer
	}
	return next, listed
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
