package results_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
)

// The second batch finds its job in the file, and adds nothing.
func Example() {
	folder, err := os.MkdirTemp("", "results")
	check(err)
	path := filepath.Join(folder, "results.jsonl")
	for range 2 {
		file, err := results.Open(path, results.JSONL, results.Resume, nil)
		check(err)
		jobs := batch.Read(batch.Job{}, strings.NewReader(`{"id": "pair", "a": [[0,7],[7,0]], "b": [[0,2],[2,0]]}`), "-")
		check(batch.Run(context.Background(), jobs, batch.Options{Skip: file.Skip, Stored: file.Stored}, file.Write))
		check(file.Close())
	}
	for r, err := range results.ReadFile(path) {
		check(err)
		fmt.Println(r.ID, r.Objective)
	}
	check(os.RemoveAll(folder))
	// Output: pair 28
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
