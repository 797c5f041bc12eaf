package bandwidth_test

import (
	"context"
	"fmt"
	"log"

	"github.com/permopt/permopt/bandwidth"
)

// A ring of six vertices, numbered round the ring, has an edge of length 5. Folding the ring flat leaves 2.
func ExampleSolve() {
	ring := bandwidth.Problem{N: 6, Row: []int32{0, 1, 2, 3, 4, 5}, Col: []int32{1, 2, 3, 4, 5, 0}}
	result, err := bandwidth.Solve(context.Background(), ring, bandwidth.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Initial, "->", result.Bandwidth, result.Stop)
	// Output: 5 -> 2 optimal
}

func ExampleProblem_Bandwidth() {
	path := bandwidth.Problem{N: 3, Row: []int32{0, 2}, Col: []int32{2, 1}}
	fmt.Println(path.Bandwidth([]int{0, 2, 1}))
	// Output: 1 <nil>
}
