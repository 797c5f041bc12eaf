package bandwidth_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
)

// Under a stepping clock time is counted work, so this holds on any machine.
func TestTimeLimitIsKeptAndUsed(t *testing.T) {
	const step = 50 * time.Microsecond
	const limit, slack = 400 * step, 30 * step
	problem := randomPattern(rand.New(rand.NewPCG(1, 1)), 150, 0.04)
	for _, method := range []bandwidth.Method{bandwidth.Auto, bandwidth.IRCM, bandwidth.BiLp, bandwidth.BiRoTS} {
		settings := bandwidth.Settings{Method: method, TimeLimit: limit, Workers: 1}
		got := solveIn(testkit.SteppingClock(t.Context(), step), t, new(bandwidth.Solver), problem, settings)
		if (got.Elapsed-limit).Abs() > slack || got.Stop != permopt.Budget || len(got.Warnings) > 0 {
			t.Errorf("%s with a limit of %v: %s after %v, with the warnings %q", method, limit, got.Stop, got.Elapsed, got.Warnings)
		}
		settings.TimeLimit = step
		got = solveIn(testkit.SteppingClock(t.Context(), step), t, new(bandwidth.Solver), problem, settings)
		if !slices.Equal(got.Warnings, []string{engine.Unsearched}) {
			t.Errorf("%s without time gave the warnings %q", method, got.Warnings)
		}
	}
}
