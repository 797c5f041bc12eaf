package order

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/search/nearest"
	"github.com/permopt/permopt/internal/search/square"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// Problem is the rows to order: those of a square matrix, given as A or as Graph, or those of a table of Points.
// A matrix's diagonal is ignored, and nothing is modified.
//
// Every criterion but Feedback sees undirected edges. In a matrix that is symmetric but for rounding, an edge is a[i][j],
// counted once. In any other it weighs a[i][j] + a[j][i], or 1 if the graph has no weights. Profile and Bandwidth count
// every arc of a graph, and every entry of a table that is not zero.
type Problem struct {
	A     blas64.General
	Graph *graph.Graph
	// Criterion defaults to Arrangement, and for Points to Blocks.
	Criterion Criterion
	// Distances says that small entries belong together, and not large ones. A graph must then have every pair.
	// For Arrangement and TwoSum, a pair weighs the largest distance less its own. Without Distances, Path takes the
	// largest entry less a pair's own for its distance.
	Distances bool
	// Start, if not nil, gives a position to each row. The search begins there, and the result is no worse.
	Start []int

	// Points has the coordinates of one row in each row, for Blocks and Path. Memory then grows with that table, and not
	// with the pairs of rows. Metric defaults to Euclidean.
	Points blas64.General
	Metric space.Metric
	// Standardize first gives each column of Points the mean 0 and the variance 1.
	Standardize bool
	// Both orders the columns of Points too, by the same criterion and metric. The objective is still that of the rows.
	Both bool
}

// Objective checks the problem and the permutation, which gives each row's position, and returns its cost.
func (p *Problem) Objective(permutation []int) (permopt.Value, error) {
	in, err := p.check(engine.Limits{})
	if err != nil {
		return permopt.Value{}, err
	}
	if err := feasible.Permutation(in.N).Check("permutation", permutation); err != nil {
		return permopt.Value{}, err
	}
	return in.cost(permutation), nil
}

// instance is a checked problem.
type instance struct {
	N int
	// Matrix is the problem's. For Blocks it is the graph of neighbours, and for a Path through points it is nil.
	*square.Matrix
	// between measures the rows, for Blocks and Path.
	between nearest.Distances

	criterion Criterion
	distances bool
	whole     bool
	largest   float64 // of the pairs, where the others are taken from it
	warnings  []string
}

// check takes time in proportion to the input, on the given cores.
func (p *Problem) check(cores engine.Limits) (*instance, error) {
	criterion, err := ParseCriterion(string(p.Criterion))
	if err != nil {
		return nil, err
	}
	in := &instance{criterion: criterion, distances: p.Distances}
	if p.Points.Rows != 0 {
		err = in.loadPoints(p)
	} else {
		err = in.loadMatrix(p)
	}
	if err == nil && p.Start != nil {
		err = feasible.Permutation(in.N).Check("start", p.Start)
	}
	if err == nil && in.criterion == Blocks {
		err = in.linkNeighbours(cores)
	}
	return in, err
}

func (in *instance) loadMatrix(p *Problem) (err error) {
	if p.Metric != "" || p.Standardize || p.Both {
		return errors.New("metric, standardize and both go with points, and the problem has a square matrix")
	}
	in.Matrix, err = square.New(p.A, p.Graph)
	if err != nil {
		return err
	}
	in.N, in.whole = in.Matrix.N, in.isWhole()
	if in.distances || in.criterion == Path {
		if err := in.findLargest(); err != nil {
			return err
		}
	}
	if doubt := in.doubt(); doubt != "" {
		in.warnings = append(in.warnings, doubt)
	}
	if in.criterion.measures() {
		in.between = newStored(in)
	}
	return nil
}

// findLargest also checks a matrix of distances.
func (in *instance) findLargest() error {
	if !in.criterion.Weighted() || in.criterion == Feedback {
		return fmt.Errorf("distances serve the criteria %s, %s, %s and %s, not %s", Blocks, Path, Arrangement, TwoSum, in.criterion)
	}
	pairs, all := 0, in.N*(in.N-1)/2
	for e := range in.edges() {
		pairs++
		in.largest = max(in.largest, e.Value)
	}
	if in.distances && !in.Dense() && pairs < all {
		return fmt.Errorf("the graph gives distances for %d of its %d pairs; a pair that is left out would count as the closest", pairs, all)
	}
	return nil
}

// isWhole reports whether the criterion adds only whole numbers.
func (in *instance) isWhole() bool {
	if in.criterion.Weighted() && !in.Pattern() {
		for e := range in.Entries() {
			if e.Value != math.Trunc(e.Value) {
				return false
			}
		}
	}
	return true
}

// finishing is the time of costing the last order, in the search's terms and in the problem's: a few cache misses for
// each row and entry.
func (in *instance) finishing() time.Duration {
	const rowTime, arcTime, cellTime = 150, 25, 15 // nanoseconds
	if in.criterion == Path {
		return time.Duration(in.N * (rowTime + 2*in.between.Ticks()))
	}
	if in.Dense() {
		return time.Duration(cellTime * in.N * in.N)
	}
	return time.Duration(rowTime*in.N + arcTime*in.Count)
}

// sumsSides reports whether a pair weighs the sum of its two entries.
func (in *instance) sumsSides() bool { return !in.Symmetric && !in.Mirrored && !in.Pattern() }

// join returns what a pair weighs, given its two entries.
func (in *instance) join(out, back float64) float64 {
	switch {
	case in.Symmetric:
		return out
	case in.Mirrored:
		return (out + back) / 2
	case in.Pattern():
		return max(out, back)
	}
	return out + back
}

// edges yields each pair that has an entry once, with its weight.
func (in *instance) edges() iter.Seq[square.Entry] {
	return func(yield func(square.Entry) bool) {
		for e := range in.Entries() {
			back, both := e.Value, true
			if !in.Symmetric {
				back, both = in.Find(e.Col, e.Row)
			}
			e.Value = in.join(e.Value, back)
			if (e.Row < e.Col || !both) && !yield(e) {
				return
			}
		}
	}
}

// cost returns the objective of a valid permutation.
func (in *instance) cost(p []int) permopt.Value {
	var total engine.Sum
	switch in.criterion {
	case Feedback:
		for e := range in.Entries() {
			if p[e.Row] > p[e.Col] {
				total.Add(e.Value, 1)
			}
		}
	case Profile:
		reach := make([]int32, in.N)
		for e := range in.Entries() {
			length := int32(p[e.Row] - p[e.Col])
			reach[e.Row], reach[e.Col] = max(reach[e.Row], length), max(reach[e.Col], -length)
		}
		for _, length := range reach {
			total.Add(1, int64(length))
		}
	case Path:
		in.addSteps(&total, p)
	case Bandwidth:
		width := 0
		for e := range in.Entries() {
			width = max(width, p[e.Row]-p[e.Col], p[e.Col]-p[e.Row])
		}
		return qap.Int(int64(width))
	default:
		in.addLengths(&total, p)
	}
	return total.Value()
}

func (in *instance) addLengths(total *engine.Sum, p []int) {
	add := func(i, j int32, weight float64) {
		length := int64(max(p[i]-p[j], p[j]-p[i]))
		if in.criterion == TwoSum {
			length *= length
		}
		total.Add(weight, length)
	}
	switch {
	case in.distances:
		for i := range int32(in.N) {
			for j := i + 1; int(j) < in.N; j++ {
				weight, rest := sum.TwoSum(in.largest, -in.join(in.At(i, j), in.At(j, i)))
				add(i, j, weight)
				if in.whole && rest != 0 {
					add(i, j, rest)
				}
			}
		}
	case in.Mirrored || in.Pattern():
		for e := range in.edges() {
			add(e.Row, e.Col, e.Value)
		}
	default:
		for e := range in.Entries() {
			add(e.Row, e.Col, e.Value)
		}
	}
}
