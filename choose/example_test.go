package choose_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/choose"
)

// Of six sites along a road, the three that lie farthest apart, given that site 2 is already built.
func ExampleSolve() {
	sites := blas64.General{Rows: 6, Cols: 1, Stride: 1, Data: []float64{0, 1, 4, 5, 9, 10}}
	result, err := choose.Solve(context.Background(), choose.Problem{K: 3, Points: sites, Include: []int{2}}, choose.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Chosen, result.Objective, result.Stop)
	// Output: [0 2 5] 20 optimal
}

// parcels is the squared miss of a total weight of 50.
type parcels []float64

func (p parcels) miss(x []float64) float64 {
	miss := -50.0
	for i, weight := range p {
		miss += weight * x[i]
	}
	return miss
}

func (p parcels) Value(x []float64) float64 { return p.miss(x) * p.miss(x) }

func (p parcels) Gradient(dst, x []float64) {
	miss := p.miss(x)
	for i, weight := range p {
		dst[i] = 2 * miss * weight
	}
}

func ExampleMinimize() {
	weights := parcels{3, 8, 14, 21, 28, 37}
	result, err := choose.Minimize(context.Background(), choose.Smooth{N: 6, K: 3, F: weights}, choose.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Chosen, result.Objective)
	// Output: [1 2 4] 0
}
