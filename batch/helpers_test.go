package batch

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// four is a problem whose optimum is 174.
const four = `"a":[[0,7,1,3],[7,0,4,0],[1,4,0,9],[3,0,9,0]],"b":[[0,6,2,9],[6,0,11,3],[2,11,0,5],[9,3,5,0]]`

// inFolder changes to a new folder that holds the files, given as names and contents.
func inFolder(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.MkdirAll(filepath.Dir(file[0]), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file[0], []byte(file[1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func collect(ctx context.Context, jobs func(func(*Job) bool), options Options) (results []*Result, err error) {
	err = Run(ctx, jobs, options, func(r *Result) error { results = append(results, r); return nil })
	return results, err
}

// solveList runs a list that is given as text.
func solveList(t *testing.T, list string, options Options) []*Result {
	t.Helper()
	results, err := collect(t.Context(), Read(Job{}, strings.NewReader(list), "-"), options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func solveOne(t *testing.T, job string) *Result {
	t.Helper()
	results := solveList(t, job, Options{Workers: 1})
	if len(results) != 1 {
		t.Fatalf("%s gave %d results", job, len(results))
	}
	return results[0]
}
