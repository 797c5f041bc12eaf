package permopt_test

import (
	"math"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/testkit"
)

func gridProblem(side int) permopt.Problem {
	problem := uniformProblem(side*side, 7)
	problem.B = testkit.Matrix(side*side, side*side, func(k, l int) float64 {
		return math.Abs(float64(k%side-l%side)) + math.Abs(float64(k/side-l/side))
	})
	return problem
}

func TestStrongestBoundRunsWhereEffortAndMemoryAllow(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow without the kernels")
	}
	problem := gridProblem(4)
	gap := func(settings permopt.Settings) float64 {
		t.Helper()
		settings.Method, settings.Bound = permopt.RoTS, true
		got, err := permopt.Solve(t.Context(), problem, settings)
		if err != nil {
			t.Fatal(err)
		}
		return 1 - got.Bound.Float64()/got.Objective.Float64()
	}
	all := permopt.Memory(problem.B.Rows, 1, permopt.Settings{Method: permopt.RoTS, Bound: true, Workers: 1})
	less := permopt.Settings{Method: permopt.RoTS, Bound: true, Workers: 1, Memory: all - 1}
	if need := permopt.Memory(problem.B.Rows, 1, less); need >= all {
		t.Errorf("within %d bytes, the estimate is %d", less.Memory, need)
	}
	tight, short, cramped := gap(permopt.Settings{Memory: all}), gap(permopt.Settings{Effort: 0.1}), gap(less)
	if tight > 0.6*short || tight > 0.6*cramped {
		t.Errorf("the gap is %.4f; with little effort %.4f, and with little memory %.4f", tight, short, cramped)
	}
}

func TestAskingForABoundCostsNoAnswer(t *testing.T) {
	for seed := range uint64(3) {
		problem, settings := uniformProblem(40, 5), permopt.Settings{Effort: 0.02, Seed: seed}
		plain, errPlain := permopt.Solve(t.Context(), problem, settings)
		settings.Bound = true
		bounded, err := permopt.Solve(t.Context(), problem, settings)
		if err != nil || errPlain != nil || plain.Objective.Less(bounded.Objective) {
			t.Errorf("auto finds %v (%v), and with a bound %v (%v)", plain.Objective, errPlain, bounded.Objective, err)
		}
	}
}
