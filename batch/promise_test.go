package batch

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

func square(entries ...float64) blas64.General {
	n := 0
	for n*n < len(entries) {
		n++
	}
	return blas64.General{Rows: n, Cols: n, Stride: n, Data: entries}
}

func runAlone(t *testing.T, job *Job) *Result {
	t.Helper()
	results, err := collect(t.Context(), slices.Values([]*Job{job}), Options{Workers: 1})
	if err != nil || len(results) != 1 {
		t.Fatalf("%d results, %v", len(results), err)
	}
	return results[0]
}

func TestJobInMemoryKeepsItsKeyOfTheFirstRelease(t *testing.T) {
	r := runAlone(t, NewJob("two", permopt.Problem{
		A: square(0, 1, 2, 0), B: square(0, 3, 4, 0), Linear: square(1, 0, 0, 1), Layers: []qap.Term{{A: square(1, 0, 0, 0), B: square(0, 0, 0, 2)}},
		Maximize: true, Forbidden: []qap.Pair{{Item: 0, Location: 0}}, Start: []int{1, 0},
	}, permopt.Settings{Seed: 5, Method: permopt.TwoOpt}))
	if r.Key != "96c43d19034cde18063a0c813eeed3ca" || r.Objective != "12" {
		t.Errorf("got %+v", r)
	}
}

// scripts/apidiff.sh cannot look into the types that have become aliases.
func TestMovedTypesKeepWhatTheyHeld(t *testing.T) {
	stops := []permopt.Stop{permopt.Converged, permopt.Budget, permopt.Target, permopt.Optimal, permopt.Interrupted}
	if !slices.Equal(stops, []permopt.Stop{"converged", "budget", "target", "optimal", "interrupted"}) {
		t.Errorf("the reasons are %q", stops)
	}
	var p permopt.Progress
	if got, want := fmt.Sprintf("%T %T %T", p.Permutation, p.Objective, p.Elapsed), fmt.Sprintf("%T %T %T", []int{}, qap.Value{}, time.Second); got != want {
		t.Errorf("the fields of Progress are %s", got)
	}
}
