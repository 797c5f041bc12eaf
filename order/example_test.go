package order_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/order"
)

// Entry (i, j) counts the wins of player i over player j. The best ranking leaves the fewest upsets.
func ExampleSolve() {
	players := []string{"Ada", "Ben", "Cem", "Dee"}
	wins := blas64.General{Rows: 4, Cols: 4, Stride: 4, Data: []float64{
		0, 1, 0, 1,
		3, 0, 1, 4,
		4, 3, 0, 1,
		3, 0, 2, 0,
	}}
	result, err := order.Solve(context.Background(), order.Problem{A: wins, Criterion: order.Feedback}, order.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Order {
		fmt.Print(players[row], " ")
	}
	fmt.Println("with", result.Objective, "upsets:", result.Stop)
	// Output: Cem Ben Dee Ada with 5 upsets: optimal
}
