package solve_test

import (
	"context"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// precision holds every sum of the suite's terms without rounding.
const precision = 400

func exactly(v float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(v) }

func exactValue(v qap.Value) *big.Float {
	if whole, exact := v.Int64(); exact {
		return exactly(0).SetInt64(whole)
	}
	return exactly(v.Float64())
}

// objective returns an answer's true objective, and the sum of its terms' magnitudes.
func (in instance) objective(answer []int) (total *big.Float, magnitude float64) {
	total = exactly(0)
	in.terms(answer, func(a, b float64) {
		total.Add(total, exactly(a).Mul(exactly(a), exactly(b)))
		magnitude += math.Abs(a * b)
	})
	return total, magnitude
}

// lead returns how much better a is than b.
func (in instance) lead(a, b *big.Float) float64 {
	difference, _ := exactly(0).Sub(a, b).Float64()
	if in.maximize {
		return difference
	}
	return -difference
}

// optimum enumerates. Only the answers that float64 cannot rule out are costed exactly.
func (in instance) optimum() (best *big.Float) {
	const roundingShare = 1e-13
	nearBest := 0.0
	in.answers(func(answer []int) {
		total, magnitude := 0.0, math.Abs(nearBest)
		in.terms(answer, func(a, b float64) {
			total += a * b
			magnitude += math.Abs(a * b)
		})
		behind := total - nearBest
		if in.maximize {
			behind = -behind
		}
		if best != nil && behind > roundingShare*magnitude {
			return
		}
		if exact, _ := in.objective(answer); best == nil || in.lead(exact, best) > 0 {
			best = exact
			nearBest, _ = best.Float64()
		}
	})
	return best
}

// call is one call of a problem's Solve.
type call struct {
	ctx    context.Context // the test's by default
	start  []int
	limits solve.Limits
	// watched follows the progress, and checks it.
	watched bool
	real    bool // whether the data has fractions
}

// found is the result of a call.
type found struct {
	answer []int
	solve.Outcome
	exact *big.Float
	// slack is how far the outcome's numbers may be off. It is 0 unless the data is real or a warning says so.
	slack float64
}

// run makes a call, and checks all that holds for every result.
func (in instance) run(t *testing.T, c call) found {
	t.Helper()
	var observer solve.Observer
	var seen []qap.Value
	if c.watched {
		observer.Improved = func(p solve.Progress) {
			seen = append(seen, p.Objective)
			if !in.valid(p.Permutation) {
				t.Errorf("%+v: the progress has the answer %v", c.limits, p.Permutation)
			}
		}
	}
	if c.ctx == nil {
		c.ctx = t.Context()
	}
	answer, outcome, err := in.solve(c.ctx, c.start, c.limits, observer)
	if err != nil || !in.valid(answer) {
		t.Fatalf("%+v: the answer is %v (%v)", c.limits, answer, err)
	}
	checkNoGoroutineWorks(t)

	exact, magnitude := in.objective(answer)
	f := found{answer: answer, Outcome: outcome, exact: exact}
	if c.real || slices.Contains(outcome.Warnings, engine.RoundedObjective) {
		f.slack = 2 * engine.Tolerance * magnitude
	}
	if math.Abs(in.lead(exactValue(f.Objective), exact)) > f.slack/1000 {
		t.Errorf("%+v: the objective is given as %v, and is %.3f (warnings: %q)", c.limits, f.Objective, exact, f.Warnings)
	}
	if optimal := f.Bound != nil && *f.Bound == f.Objective; optimal != (f.Stop == solve.Optimal) && f.Stop != solve.Target {
		t.Errorf("%+v: %s with the objective %v and the bound %v", c.limits, f.Stop, f.Objective, f.Bound)
	}
	if f.Bound != nil && in.lead(exactValue(f.Objective), exactValue(*f.Bound)) > 0 {
		t.Errorf("%+v: the objective %v beats the bound %v", c.limits, f.Objective, f.Bound)
	}
	if c.watched {
		in.checkProgress(t, seen, f)
	}
	return f
}

func (in instance) checkProgress(t *testing.T, seen []qap.Value, f found) {
	t.Helper()
	if len(seen) == 0 || seen[len(seen)-1] != f.Objective {
		t.Errorf("the progress %v does not end at %v", seen, f.Objective)
	}
	for k := 1; k < len(seen); k++ {
		if lead := in.lead(exactValue(seen[k]), exactValue(seen[k-1])); lead <= -f.slack {
			t.Errorf("the progress goes from %v to %v", seen[k-1], seen[k])
		}
	}
}
