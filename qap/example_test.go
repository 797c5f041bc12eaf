package qap_test

import (
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/qap"
)

// The objective is exact beyond the range in which float64 holds every integer.
func ExampleProblem_Objective() {
	problem := qap.Problem{
		A: blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: []float64{0, 100_000_001, 0, 0}},
		B: blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: []float64{0, 5, 100_000_001, 0}},
	}
	fmt.Println(problem.Objective([]int{1, 0}))
	fmt.Println(problem.Objective([]int{1, 1}))
	// Output:
	// 10000000200000001 <nil>
	// 0 permutation: location 1 is repeated, for items 0 and 1
}
