package permopt_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
)

// Under a stepping clock time is counted work, so these tests hold on any machine.
const clockStep = 50 * time.Microsecond

func TestTimeLimitIsKeptAndUsed(t *testing.T) {
	const limit, slack = 200 * clockStep, 30 * clockStep
	problem := uniformProblem(60, 1)
	for _, method := range permopt.Methods() {
		settings := permopt.Settings{Method: method, TimeLimit: limit, Workers: 1}
		got, err := permopt.Solve(testkit.SteppingClock(t.Context(), clockStep), problem, settings)
		if err != nil {
			t.Fatal(err)
		}
		checkResult(t, problem, got)
		usesAll := slices.Contains([]permopt.Method{permopt.Auto, permopt.RoTS, permopt.LpRoTS, permopt.Anneal}, method)
		if got.Elapsed > limit+slack || usesAll && (got.Elapsed < limit-slack || got.Stop != permopt.Budget) || len(got.Warnings) > 0 {
			t.Errorf("%s with a limit of %v: %s after %v, with the warnings %q", method, limit, got.Stop, got.Elapsed, got.Warnings)
		}
	}
}

func TestWorkFollowsTheBudget(t *testing.T) {
	problem := uniformProblem(60, 2)
	steps := func(settings permopt.Settings) float64 {
		settings.Workers = 1
		got, err := permopt.Solve(testkit.SteppingClock(t.Context(), clockStep), problem, settings)
		if err != nil {
			t.Fatal(err)
		}
		return float64(got.Iterations)
	}
	short, long := steps(permopt.Settings{Method: permopt.RoTS, TimeLimit: 200 * clockStep}), steps(permopt.Settings{Method: permopt.RoTS, TimeLimit: 800 * clockStep})
	if ratio := long / short; ratio < 3.5 || ratio > 5 {
		t.Errorf("four times the time gave %v steps in place of %v", long, short)
	}
	if got := steps(permopt.Settings{Method: permopt.RoTS, Iterations: 1234}); got != 1234 {
		t.Errorf("1234 iterations gave %v", got)
	}
}

func TestRunWithoutAnySearchSaysSo(t *testing.T) {
	problem := uniformProblem(60, 3)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range permopt.Methods() {
		for want, ctx := range map[permopt.Stop]context.Context{permopt.Interrupted: ended, permopt.Budget: testkit.SteppingClock(t.Context(), time.Second)} {
			got, err := permopt.Solve(ctx, problem, permopt.Settings{Method: method, TimeLimit: time.Second})
			if err != nil || got.Stop != want || !slices.Equal(got.Warnings, []string{engine.Unsearched}) {
				t.Fatalf("%s: %s with the warnings %q (%v), want %s", method, got.Stop, got.Warnings, err, want)
			}
			checkResult(t, problem, got)
		}
	}
}

func TestAContinuationThatReturnsItsStartSaysSo(t *testing.T) {
	var solver permopt.Solver
	problem := uniformProblem(40, 1)
	starts := 0
	for limit := time.Microsecond; limit < time.Millisecond; limit += limit / 8 {
		settings := permopt.Settings{Method: permopt.Lp, TimeLimit: limit}
		got, err := solver.Solve(testkit.SteppingClock(t.Context(), time.Microsecond), problem, settings)
		if err != nil {
			t.Fatal(err)
		}
		if slices.IsSorted(got.Permutation) {
			starts++
			if !slices.Contains(got.Warnings, engine.Unsearched) {
				t.Errorf("in %v: the start after %d steps, with the warnings %q", limit, got.Iterations, got.Warnings)
			}
		}
	}
	if starts == 0 {
		t.Error("no limit was short enough")
	}
}
