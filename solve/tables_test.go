package solve_test

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/solve"
)

// blockWeights follows the manual's formula for the criterion blocks, and its rules for ties and copies.
func blockWeights(distances blas64.General) blas64.General {
	n := distances.Rows
	neighbours, scales := make([][]int, n), make([]float64, n)
	for i := range n {
		others := slices.Delete(grow.Identity(nil, n), i, i+1)
		slices.SortStableFunc(others, func(j, k int) int {
			return cmp.Or(cmp.Compare(at(distances, i, j), at(distances, i, k)), cmp.Compare(distance(i, j), distance(i, k)))
		})
		neighbours[i] = others[:min(10, n-1)]
		for _, j := range neighbours[i][2:] {
			scales[i] = cmp.Or(scales[i], at(distances, i, j))
		}
	}
	return testkit.Matrix(n, n, func(i, j int) float64 {
		switch d := at(distances, i, j); {
		case !slices.Contains(neighbours[i], j):
			return 0
		case d == 0:
			return 1000
		default:
			return 1 + math.Floor(999*math.Exp(-2*(d/scales[i])*(d/scales[j])))
		}
	})
}

// drawBlocks orders points, or the table of their distances.
func drawBlocks(d data, variant int) instance {
	points := testkit.Matrix(d.n, 2, func(int, int) float64 { return d.weight(d.Rand) })
	distances := testkit.Matrix(d.n, d.n, func(i, j int) float64 {
		return math.Abs(at(points, i, 0)-at(points, j, 0)) + math.Abs(at(points, i, 1)-at(points, j, 1))
	})
	p := order.Problem{Points: points, Metric: "manhattan"}
	if variant == 1 {
		p = order.Problem{A: distances, Distances: true, Criterion: order.Blocks}
	}
	weights := blockWeights(distances)
	in := placing(d.n, d.n)
	in.terms = func(position []int, add func(a, b float64)) {
		eachEntry(weights, func(i, j int, weight float64) { add(weight, distance(position[i], position[j])) })
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := order.Solve(ctx, p, order.Settings{Limits: limits, Observer: observer})
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		if variant == 1 {
			return order.Memory(d.n, d.n*d.n, order.Settings{Limits: limits})
		}
		return order.MemoryForPoints(d.n, points.Cols, order.Settings{Limits: limits})
	}
	return in
}

// eachEntry visits the entries that are not zero.
func eachEntry(m blas64.General, visit func(i, j int, value float64)) {
	for i := range m.Rows {
		for j, value := range m.Data[i*m.Stride:][:m.Cols] {
			if value != 0 {
				visit(i, j, value)
			}
		}
	}
}

// quadraticForm is x'Ax for a symmetric A.
type quadraticForm struct{ a blas64.General }

func (f quadraticForm) Value(x []float64) (sum float64) {
	eachEntry(f.a, func(i, j int, value float64) { sum += value * x[i] * x[j] })
	return sum
}

func (f quadraticForm) Gradient(dst, x []float64) {
	eachEntry(f.a, func(i, j int, value float64) { dst[i] += 2 * value * x[j] })
}

// drawSmooth chooses by a function. Its values are the objective, however they are rounded.
func drawSmooth(d data, _ int) instance {
	f := quadraticForm{table(d.graph(d.n, false))}
	p := choose.Smooth{N: d.n, K: d.n / 3, F: f}
	return instance{
		answers: func(visit func([]int)) { subsets(nil, 0, p.K, d.n, visit) },
		valid:   func(chosen []int) bool { return distinct(chosen, p.K, d.n) && slices.IsSorted(chosen) },
		terms: func(chosen []int, add func(a, b float64)) {
			x := make([]float64, d.n)
			for _, i := range chosen {
				x[i] = 1
			}
			add(f.Value(x), 1)
		},
		solve: func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
			p.Start = start
			r, err := choose.Minimize(ctx, p, choose.Settings{Limits: limits, Observer: observer})
			return r.Chosen, r.Outcome(), err
		},
		memory: func(limits solve.Limits) int64 { return choose.Memory(d.n, 0, choose.Settings{Limits: limits}) },
	}
}
