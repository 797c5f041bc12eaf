package permopt_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

// Three machines, and four places along a corridor. Machine 2 is bolted to the floor.
func ExampleSolve() {
	flow := blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{
		0, 9, 1,
		9, 0, 4,
		1, 4, 0,
	}}
	distance := blas64.General{Rows: 4, Cols: 4, Stride: 4, Data: []float64{
		0, 1, 2, 3,
		1, 0, 1, 2,
		2, 1, 0, 1,
		3, 2, 1, 0,
	}}
	problem := permopt.Problem{A: flow, B: distance, Fixed: []qap.Pair{{Item: 2, Location: 3}}}
	result, err := permopt.Solve(context.Background(), problem, permopt.Settings{})
	fmt.Println(result.Permutation, result.Objective, result.Stop, err)
	// Output: [1 2 3] 30 optimal <nil>
}
