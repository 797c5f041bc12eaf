package kernels_test

import (
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/kernels"
)

func ExampleGemm() {
	a := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: []float64{1, 2, 3, 4}}
	c := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)}
	var workspace kernels.Multiplier[float64]
	kernels.Gemm(kernels.Auto, &workspace, c, a, a)
	fmt.Println(c.Data)
	// Output: [7 10 15 22]
}
