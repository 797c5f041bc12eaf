package permopt_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/qap"
)

// largeSize is one at which auto follows a long path.
const largeSize = 450

func TestLongPathIsTheSameOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	problem := uniformProblem(largeSize, 1)
	problem.Forbidden = []qap.Pair{{Item: 0, Location: 1}}
	descent := solve(t, problem, permopt.Settings{Method: permopt.TwoOpt})
	goroutines := runtime.NumGoroutine()
	one := solve(t, problem, permopt.Settings{Effort: 0.02, Workers: 1})
	three := solve(t, problem, permopt.Settings{Effort: 0.02, Workers: 3})
	if !slices.Equal(one.Permutation, three.Permutation) || one.Iterations != three.Iterations {
		t.Errorf("one core gives %v and three give %v", one.Objective, three.Objective)
	}
	if got := one.Objective.Float64() / descent.Objective.Float64(); got > 0.995 {
		t.Errorf("auto costs %.4f of what a descent does", got)
	}
	for tries := 0; runtime.NumGoroutine() > goroutines; tries++ { // one that has said that it is done may still be ending
		if tries == 1000 {
			t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-goroutines)
		}
		time.Sleep(time.Millisecond)
	}
}

func TestLongPathKeepsAndUsesEveryLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("too large for emulation and for plain Go")
	}
	const step = 100 * time.Microsecond
	problem := uniformProblem(largeSize, 2)
	for _, limit := range []time.Duration{200 * step, 600 * step, 3000 * step} {
		got, err := permopt.Solve(testkit.SteppingClock(t.Context(), step), problem, permopt.Settings{TimeLimit: limit, Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		checkResult(t, problem, got)
		if (got.Elapsed-limit).Abs() > 30*step || got.Stop != permopt.Budget {
			t.Errorf("with a limit of %v: %s after %v", limit, got.Stop, got.Elapsed)
		}
	}
}
