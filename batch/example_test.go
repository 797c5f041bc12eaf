package batch_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
)

func Example() {
	list := strings.NewReader(`
{"id": "pair", "a": [[0,7],[7,0]], "b": [[0,2],[2,0]]}
{"id": "ragged", "a": [[0,7],[7]], "b": [[0,2],[2,0]]}
{"id": "path", "kind": "bandwidth", "a": [[0,0,1],[0,0,1],[1,1,0]]}`)
	jobs := batch.Read(batch.Job{}, list, "-")
	err := batch.Run(context.Background(), jobs, batch.Options{Workers: 1}, func(r *batch.Result) error {
		if r.Status == batch.OK {
			fmt.Println(r.ID, r.Objective)
		} else {
			fmt.Println(r.ID, r.Error)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// pair 28
	// ragged stdin:3: a: row 1 has 1 entry, expected 2
	// path 1
}

func ExampleNewJob() {
	problem := permopt.Problem{
		A: blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{0, 7, 1, 7, 0, 4, 1, 4, 0}},
		B: blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{0, 6, 2, 6, 0, 11, 2, 11, 0}},
	}
	job := batch.NewJob("three", problem, permopt.Settings{Seed: 5})
	if err := job.Set("runs", "2"); err != nil {
		log.Fatal(err)
	}
	err := batch.Run(context.Background(), slices.Values([]*batch.Job{job}), batch.Options{Workers: 1}, func(r *batch.Result) error {
		fmt.Println(r.ID, r.Seed, r.Objective, r.Permutation)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// three 5 98 [2 0 1]
	// three 6 98 [2 0 1]
}
