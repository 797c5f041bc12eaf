package choose

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/search/square"
	"github.com/permopt/permopt/space"
)

// Problem asks for K items. One of A, Graph and Points gives the worth of the pairs. Nothing in it is modified.
//
// A pair i < j is worth a[i][j], and the diagonal is ignored. If no pair has an entry in both directions, as in a lower
// triangle or a list of edges, each entry counts wherever it stands.
type Problem struct {
	K int
	// A is a square table.
	A blas64.General
	// Graph is a sparse matrix, which takes memory in proportion to its edges.
	Graph *graph.Graph
	// Points has the coordinates of one item in each row. A pair is worth its distance by Metric, Euclidean by default.
	Points blas64.General
	Metric space.Metric

	// Linear, if not nil, is the worth of each item by itself.
	Linear []float64
	// Minimize asks for the least sum, and not the largest.
	Minimize bool
	// Include lists items that must be chosen, which count towards K. Exclude lists items that must not be.
	Include, Exclude []int
	// Start, if not nil, is a set of K items that obeys those lists. The result is no worse.
	Start []int
}

// Objective checks the problem and a set of items, in any order, and returns the set's worth.
func (p *Problem) Objective(chosen []int) (permopt.Value, error) {
	in, err := p.check()
	if err != nil {
		return permopt.Value{}, err
	}
	if err := in.checkSet("chosen", chosen); err != nil {
		return permopt.Value{}, err
	}
	return in.worth(slices.Sorted(slices.Values(chosen))), nil
}

// instance is a checked problem.
type instance struct {
	*Problem
	rules
	matrix *square.Matrix // nil for points
	points *space.Space
}

func (p *Problem) check() (*instance, error) {
	in, n := &instance{Problem: p}, p.Points.Rows
	var err error
	if p.Points.Rows != 0 {
		in.points, err = p.checkPoints()
	} else if in.matrix, err = square.New(p.A, p.Graph); err == nil {
		n = in.matrix.N
	}
	if err != nil {
		return nil, err
	}
	if p.Linear != nil && len(p.Linear) != n {
		return nil, fmt.Errorf("the linear term has %d entries, but there are %d items", len(p.Linear), n)
	}
	if i := slices.IndexFunc(p.Linear, outOfRange); i >= 0 {
		return nil, fmt.Errorf("linear[%d] is %v; it must be finite and at most %v in size", i, p.Linear[i], square.Largest)
	}
	in.rules, err = newRules(n, p.K, p.Include, p.Exclude, p.Start)
	return in, err
}

func outOfRange(value float64) bool { return !(math.Abs(value) <= square.Largest) }

func (p *Problem) checkPoints() (*space.Space, error) {
	points := p.Points
	switch {
	case p.Graph != nil || p.A.Rows != 0:
		return nil, errors.New("the problem has both points and a matrix; give one")
	case points.Rows < 0 || points.Cols < 1 || !dense.Holds(points):
		return nil, fmt.Errorf("the points are %d by %d, which %d entries with a stride of %d do not fill",
			points.Rows, points.Cols, len(points.Data), points.Stride)
	}
	coordinates := make([]float64, 0, points.Rows*points.Cols)
	for i := range points.Rows {
		if k := slices.IndexFunc(p.point(i), outOfRange); k >= 0 {
			return nil, fmt.Errorf("point %d has the coordinate %v; it must be finite and at most %v in size", i, p.point(i)[k], square.Largest)
		}
		coordinates = append(coordinates, p.point(i)...)
	}
	return space.Points(coordinates, points.Cols, p.Metric)
}

func (p *Problem) point(i int) []float64 { return p.Points.Data[i*p.Points.Stride:][:p.Points.Cols] }

// pairs visits the pairs that count between i and the items that take says to. Each pair is visited from one of its ends.
func (in *instance) pairs(i int, take func(j int) bool, visit func(j int, worth float64)) {
	for e := range in.matrix.Row(int32(i)) {
		if j := int(e.Col); (in.matrix.OneSided || i < j) && take(j) {
			visit(j, e.Value)
		}
	}
}

// worth returns the objective of a set in ascending order.
func (in *instance) worth(chosen []int) permopt.Value {
	var sum engine.Sum
	isChosen := func(j int) bool {
		_, found := slices.BinarySearch(chosen, j)
		return found
	}
	for k, i := range chosen {
		if in.Linear != nil {
			sum.Add(in.Linear[i], 1)
		}
		if in.matrix != nil && !in.matrix.Dense() {
			in.pairs(i, isChosen, func(_ int, worth float64) { sum.Add(worth, 1) })
			continue
		}
		for _, j := range chosen[k+1:] {
			sum.Add(in.pair(i, j), 1)
		}
	}
	return sum.Value()
}

// pair returns the worth of i < j.
func (in *instance) pair(i, j int) float64 {
	switch {
	case in.matrix == nil:
		return in.points.Distance(i, j)
	case in.matrix.OneSided:
		return in.matrix.At(int32(i), int32(j)) + in.matrix.At(int32(j), int32(i))
	}
	return in.matrix.At(int32(i), int32(j))
}
