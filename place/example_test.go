package place_test

import (
	"context"
	"fmt"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/space"
)

// A ring of 400 tasks goes on a torus so that each is next to both of its partners.
func ExampleSolve() {
	ring := graph.Edges{Vertices: 400}
	for task := range int32(400) {
		ring.From, ring.To = append(ring.From, task), append(ring.To, (task+1)%400)
	}
	machine, err := space.Parse("torus:400")
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := place.Solve(context.Background(), place.Problem{Flows: ring, Space: machine}, permopt.Settings{})
	fmt.Println(result.Objective, result.Method, result.Stop, err)
	// Output: 800 multilevel optimal <nil>
}
