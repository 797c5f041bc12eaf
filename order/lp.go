package order

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/search/ordering"
)

// mostForLp is the largest piece that Lp takes. Its matrices then fill more than a gigabyte.
const mostForLp = 4096

// lpConstruction solves the QAP of a piece's weights and of the price of each pair of positions.
func lpConstruction(ctx context.Context, criterion Criterion, settings *Settings) ordering.Construction {
	return ordering.Polished(func(g *graph.Graph) ([]int, int64, error) {
		n := g.Size()
		if n > mostForLp {
			return nil, 0, fmt.Errorf("%s works on dense matrices, and takes connected parts of up to %d rows; "+
				"this matrix has one of %d, so use %s", Lp, mostForLp, n, Auto)
		}
		table := func() blas64.General { return blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)} }
		problem := permopt.Problem{A: table(), B: table()}
		for v := range n {
			for k, u := range g.Neighbours(int32(v)) {
				problem.A.Data[v*n+int(u)] = g.Weights(int32(v))[k]
			}
			for u := range n {
				problem.B.Data[v*n+u] = criterion.price(v - u)
			}
		}
		path := permopt.Settings{Method: permopt.Lp, Seed: settings.Seed, Workers: 1, Kernel: settings.Kernel, Lp: settings.Lp}
		found, err := permopt.Solve(ctx, problem, path)
		return found.Permutation, found.Iterations, err
	})
}

// price is what a unit of weight costs on an arc that points back by so many positions.
func (c Criterion) price(back int) float64 {
	switch c {
	case Feedback:
		return float64(min(max(back, -1), 1))
	case TwoSum:
		return float64(back * back)
	}
	return float64(max(back, -back))
}
