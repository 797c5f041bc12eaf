package space

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/dense"
)

// table lists the distances between the locations that are no junctions.
type table struct {
	// rowOf gives each location's row and column, or junction.
	rowOf     []int32
	rows      int
	distances []float64
	// irregular says that the table is not symmetric, or has a negative entry, or one on its diagonal.
	irregular bool
}

const junction = -1

// Table returns the space whose distances a square matrix lists, which it copies. They may differ with the direction.
// The diagonal is the distance between two items at one location.
func Table(distances blas64.General) (*Space, error) {
	n := distances.Rows
	switch {
	case n < 1 || distances.Cols != n:
		return nil, fmt.Errorf("the distances are %d by %d; they must be square, and not empty", n, distances.Cols)
	case !dense.Holds(distances):
		return nil, errors.New("the distances have too little data for their size and stride")
	}
	t := table{rowOf: make([]int32, n), rows: n, distances: make([]float64, 0, n*n)}
	for k := range n {
		t.rowOf[k] = int32(k)
		t.distances = append(t.distances, distances.Data[k*distances.Stride:][:n]...)
	}
	return t.space()
}

// space checks and measures the distances.
func (t table) space() (*Space, error) {
	s := &Space{kind: KindTable, size: len(t.rowOf), whole: true}
	for k := range t.rows {
		for l, d := range t.distances[k*t.rows:][:t.rows] {
			if math.IsNaN(d) || math.IsInf(d, 0) {
				return nil, fmt.Errorf("the distance from %d to %d is %v; distances must be finite", k, l, d)
			}
			s.whole = s.whole && isWhole(d)
			if math.Abs(d) > s.diameter {
				s.diameter = math.Abs(d)
			}
			t.irregular = t.irregular || d < 0 || k == l && d != 0
		}
	}
	t.eachPair(func(k, l int) { t.irregular = t.irregular || t.distances[k*t.rows+l] != t.distances[l*t.rows+k] })
	s.table = t
	return s, nil
}

// eachPair visits the rows k < l. It takes a few k at a time, which share the cache lines of their columns.
func (t *table) eachPair(visit func(k, l int)) {
	const band = 16
	for first := 0; first < t.rows; first += band {
		for l := first + 1; l < t.rows; l++ {
			for k := first; k < min(first+band, l); k++ {
				visit(k, l)
			}
		}
	}
}

func (t *table) distance(k, l int) float64 {
	row, column := t.rowOf[k], t.rowOf[l]
	if row == junction || column == junction {
		return math.Inf(1)
	}
	return t.distances[int(row)*t.rows+int(column)]
}

// Symmetric reports whether distances are the same both ways, never negative, and 0 from a location to itself.
// Only those of a table may be otherwise.
func (s *Space) Symmetric() bool { return !s.table.irregular }

// Junction reports whether location k is a vertex of a network that holds no item. Its distances are +Inf.
func (s *Space) Junction(k int) bool { return s.kind == KindTable && s.table.rowOf[k] == junction }
