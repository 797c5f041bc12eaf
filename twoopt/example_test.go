package twoopt_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

func ExampleSearch() {
	ctx := context.Background()
	in, err := new(qap.Reduction).Load(&qap.Problem{
		A: blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{0, 9, 1, 9, 0, 4, 1, 4, 0}},
		B: blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{0, 5, 1, 5, 0, 2, 1, 2, 0}},
	})
	var model twoopt.Model
	if err == nil {
		err = model.Load(ctx, in, kernels.Auto)
	}
	if err != nil {
		fmt.Println(err)
		return
	}
	var search twoopt.Search
	search.Begin(&model, 1)
	p := []int{0, 1, 2}
	fmt.Println(search.Tabu(ctx, p, 100, twoopt.TabuSettings{}), p, model.Lanes())
	// Output: 44 [0 2 1] int16
}
