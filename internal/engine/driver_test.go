package engine_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// toy is a problem whose answer {k} has the k-th of some objectives.
type toy struct {
	start      engine.Start
	objectives []qap.Value
	engine.MethodFunc
}

func (p toy) Prepare(*engine.Run) (engine.Start, error) { return p.start, nil }
func (toy) Show(answer []int) []int                     { return answer }
func (p toy) Objective(answer []int) qap.Value          { return p.objectives[answer[0]] }

func (p toy) Check(_ string, answer []int) error {
	if answer[0] >= len(p.objectives) {
		return errors.New("no such answer")
	}
	return nil
}

// claiming returns a search that offers the answer {0} at a cost, and then raises a bound.
func claiming(cost qap.Value, bound engine.Bound) engine.MethodFunc {
	return func(run *engine.Run) (engine.Stop, error) {
		run.Count(1)
		run.Offer([]int{0}, cost)
		run.Raise(bound)
		return engine.Converged, nil
	}
}

func drive(t *testing.T, start engine.Start, search engine.MethodFunc, objectives ...qap.Value) ([]int, solve.Outcome, error) {
	t.Helper()
	start.Answer, start.Cost = []int{0}, engine.Uncosted
	return new(engine.Run).Solve(t.Context(), engine.Request{}, toy{start, objectives, search})
}

func TestOnlyABoundMakesAnAnswerOptimal(t *testing.T) {
	whole, fractional := engine.Start{Whole: true}, engine.Start{}
	i, f, exact, rounded := qap.Int, qap.Float, engine.Exact, engine.Rounded
	for name, test := range map[string]struct {
		start           engine.Start
		objective, cost qap.Value
		bound           engine.Bound
		want            string
	}{
		"met":                          {whole, i(107), i(7), exact(i(7)), "optimal 107 0"},
		"one short":                    {whole, i(107), i(7), exact(i(6)), "converged 106 0"},
		"maximised":                    {engine.Start{Whole: true, Maximize: true}, i(93), i(7), exact(i(4)), "converged 96 0"},
		"rounded up to a whole number": {whole, i(7), i(7), rounded(f(6.5), 0.25), "optimal 7 0"},
		"slack of a unit":              {whole, i(7), i(7), rounded(i(7), 1), "converged 6 0"},
		"floats near 2^53":             {whole, i(9e15 + 107), f(9e15), rounded(f(9e15), 8), "converged 9000000000000082 0"},
		"floats with a penalty":        {whole, i(22), f(22), rounded(f(22), 1000.5), "converged -978 0"},
		"floats that are exact enough": {whole, i(22), f(22), rounded(f(22), 1e-9), "optimal 22 0"},
		"a half is no whole number":    {fractional, i(7), f(7), exact(f(6.5)), "converged 6.499999999999982 0"},
		"within the tolerance":         {fractional, f(7.5), f(7.5), rounded(f(7.5), 1e-13), "optimal 7.5 0"},
		"an objective that is rounded": {whole, f(1e18), f(1e18), rounded(f(1e18), 1000), "optimal 1000000000000000000 1"},
		"refuted":                      {whole, i(7), i(7), exact(i(8)), "converged <nil> 1"},
		"not a number":                 {fractional, f(7), f(7), rounded(f(7), math.NaN()), "converged <nil> 0"},
		"infinite":                     {fractional, f(7), f(7), exact(f(math.Inf(1))), "converged <nil> 0"},
		"another objective":            {engine.Start{Whole: true, Surrogate: true}, i(4), i(7), exact(i(7)), "converged <nil> 0"},
	} {
		_, outcome, err := drive(t, test.start, claiming(test.cost, test.bound), test.objective)
		if got := fmt.Sprint(outcome.Stop, " ", outcome.Bound, len(outcome.Warnings)); got != test.want || err != nil {
			t.Errorf("%s: got %q (%v), want %q", name, got, err, test.want)
		}
	}
}

func TestAnswerIsCheckedAndNeverWorseThanTheGivenOne(t *testing.T) {
	offering := func(answer int) engine.MethodFunc {
		return func(run *engine.Run) (engine.Stop, error) {
			run.Offer([]int{answer}, qap.Float(1))
			return engine.Converged, nil
		}
	}
	answer, outcome, err := drive(t, engine.Start{Given: []int{0}}, offering(1), qap.Float(2), qap.Float(3))
	if err != nil || answer[0] != 0 || outcome.Objective != qap.Float(2) {
		t.Errorf("a search that was misled by its costs gave %v at %v (%v)", answer, outcome.Objective, err)
	}
	if _, _, err := drive(t, engine.Start{}, offering(5), qap.Float(2)); err == nil || !strings.Contains(err.Error(), "no such answer") {
		t.Errorf("an invalid answer gave %v", err)
	}
	faulty := func(*engine.Run) (engine.Stop, error) { panic("a fault") }
	if _, _, err := drive(t, engine.Start{}, faulty, qap.Float(2)); err == nil || !strings.Contains(err.Error(), "a fault") {
		t.Errorf("a panic gave %v", err)
	}
}

// insatiable plans tasks for ever.
type insatiable struct {
	run    *engine.Run
	learnt int
}

func (*insatiable) Plan(*int, int) bool             { return true }
func (*insatiable) Perform(*int)                    {}
func (p *insatiable) Worker(int) engine.Worker[int] { return p }

func (p *insatiable) Learn(*int) {
	p.learnt++
	p.run.Spend(30)
}

func TestSpentBudgetEndsEveryLoop(t *testing.T) {
	_, _, err := drive(t, engine.Start{}, func(run *engine.Run) (engine.Stop, error) {
		run.Allow(100)
		planner := &insatiable{run: run}
		err := (&engine.Scheduler[int]{LookAhead: 1}).Run(run, planner)
		if planner.learnt != 4 || run.WorkLeft() != 0 || run.Used() != 1 || run.Going() {
			t.Errorf("after %d tasks, %v is left and a share of %v used", planner.learnt, run.WorkLeft(), run.Used())
		}
		for _, work := range []float64{-1, 0, 1, math.NaN(), math.Inf(1)} {
			_, errPhase := run.Phase("late", 1, work, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) {
				return engine.Budget, fmt.Errorf("a phase with the work %v began", work)
			}))
			err = errors.Join(err, errPhase)
		}
		return engine.Budget, err
	}, qap.Int(0))
	if err != nil {
		t.Error(err)
	}
}
