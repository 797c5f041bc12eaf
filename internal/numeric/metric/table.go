package metric

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/dense"
)

// Largest bounds the size of a coordinate, so that no sum overflows.
const Largest = 1e100

// Table is checked points under a metric. It is only read, so goroutines share it.
type Table struct {
	Name Name
	// Coordinates has a row for each point, in which [Name.Between] measures. It may share the user's data.
	Coordinates blas64.General
	// Warnings are sentences about points that the metric may not suit.
	Warnings []string

	// For Jaccard: the sum of each row, and the rows as bits if they hold only zeros and ones.
	totals   []float64
	bits     []uint64
	words    int
	meanOnes float64
}

// New checks the points. If standardize is set, it first gives each column the mean 0 and the variance 1.
func New(points blas64.General, metric string, standardize bool) (*Table, error) {
	name, err := Parse(metric)
	switch {
	case err != nil:
		return nil, err
	case points.Rows < 1 || points.Cols < 1 || !dense.Holds(points):
		return nil, fmt.Errorf("the points are %d by %d, which %d entries with a stride of %d do not fill",
			points.Rows, points.Cols, len(points.Data), points.Stride)
	case standardize && (name == Jaccard || name == Haversine):
		return nil, fmt.Errorf("the metric %s needs the values as they are, so it does not go with standardize", name)
	}
	t := &Table{Name: name, Coordinates: points}
	if name == Jaccard && t.packBits() {
		return t, nil
	}
	if err := checkRange(points); err != nil {
		return nil, err
	}
	if standardize {
		t.Coordinates = Standardized(points)
	}
	switch name {
	case Cosine, Correlation:
		err = t.toDirections()
	case Haversine:
		err = t.toSphere()
	case Jaccard:
		err = t.sumCounts()
	default:
		t.compareColumns()
	}
	return t, err
}

func checkRange(points blas64.General) error {
	for i := range points.Rows {
		for _, x := range rowOf(points, i) {
			if !(math.Abs(x) <= Largest) {
				return fmt.Errorf("point %d has the coordinate %v; it must be finite and at most %v in size", i, x, Largest)
			}
		}
	}
	return nil
}

func rowOf(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Len returns the number of points.
func (t *Table) Len() int { return t.Coordinates.Rows }

// Row returns a point's coordinates.
func (t *Table) Row(i int) []float64 { return rowOf(t.Coordinates, i) }

// Distance returns the distance between two points.
func (t *Table) Distance(i, j int) float64 {
	switch {
	case t.bits != nil:
		return jaccard(t.differingBits(i, j), t.totals[i]+t.totals[j])
	case t.Name == Jaccard:
		return jaccard(absolutes(t.Row(i), t.Row(j)), t.totals[i]+t.totals[j])
	}
	return t.Name.Between(t.Row(i), t.Row(j))
}

// Ticks is the work of one call of Distance.
func (t *Table) Ticks() int {
	if t.bits != nil {
		return 5 + t.words/2
	}
	return 5 + t.Coordinates.Cols/2
}

// Triangular reports whether the distances obey the triangle inequality.
func (t *Table) Triangular() bool { return t.Name != Cosine && t.Name != Correlation }

// Whole reports whether the metric makes every distance a whole number.
func (t *Table) Whole() bool {
	if t.Name != Manhattan && (t.Name != Euclidean || t.Coordinates.Cols > 1) {
		return false
	}
	for i := range t.Len() {
		for _, x := range t.Row(i) {
			if x != math.Trunc(x) || math.Abs(x)*float64(t.Coordinates.Cols) > 1<<52 {
				return false
			}
		}
	}
	return true
}
