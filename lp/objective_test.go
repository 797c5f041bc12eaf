package lp_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/lp"
)

func valueOf(f lp.Objective, p []int) float64 {
	x := testkit.Matrix(len(p), len(p), func(int, int) float64 { return 0 })
	for i, k := range p {
		x.Data[i*x.Stride+k] = 1
	}
	return f.Value(x)
}

// A heuristic may miss now and then, but its value is always its permutation's, and never below the optimum.
func TestExamplesAgainstEnumeration(t *testing.T) {
	const n, trials = 6, 10
	for _, name := range []string{"mismatch", "twoSum", "makespan"} {
		hits := map[lp.Variant]int{}
		for seed := range uint64(trials) {
			r := rand.New(rand.NewPCG(seed, 0))
			style := testkit.Style{Largest: 9, Zeros: 0.3, Unit: []float64{1, 1e-4, 1e4}[seed%3]}
			f := map[string]lp.Objective{
				"mismatch": mismatch{dense(style.Square(r, n)), dense(style.Square(r, n))},
				"twoSum":   twoSum{dense(style.Square(r, n))},
				"makespan": makespan{dense(testkit.Style{Largest: 50, Unit: 0.1}.Square(r, n))},
			}[name]
			best := math.Inf(1)
			testkit.Placements(n, n, func(p []int) { best = min(best, valueOf(f, p)) })
			for variant := lp.Plain; variant <= lp.LagSABB; variant++ {
				if variant != lp.Plain && variant != lp.NegProx && seed > 1 {
					continue
				}
				result, err := lp.Minimize(t.Context(), n, f, lp.Options{Variant: variant, Seed: seed})
				if err != nil || !slices.Equal(slices.Sorted(slices.Values(result.Permutation)), []int{0, 1, 2, 3, 4, 5}) {
					t.Fatalf("%s, seed %d, variant %d: %v, %v", name, seed, variant, result.Permutation, err)
				}
				if got := valueOf(f, result.Permutation); math.Abs(got-result.Objective) > 1e-12*got {
					t.Fatalf("%s, seed %d: claims %v for %v", name, seed, result.Objective, got)
				}
				if result.Objective <= best*(1+1e-12) {
					hits[variant]++
				}
			}
		}
		if hits[lp.Plain] < trials*7/10 || hits[lp.NegProx] < hits[lp.Plain] {
			t.Errorf("%s: optima in %d trials, by variant: %v", name, trials, hits)
		}
	}
}

// failing spoils an objective after a number of calls.
type failing struct {
	lp.Objective
	calls           *int
	value, gradient float64
	lowest, highest float64
	onCall          func()
}

func (f failing) due() bool {
	*f.calls--
	return *f.calls < 0
}

func (f failing) Value(x blas64.General) float64 {
	if f.due() {
		f.onCall()
		return f.Objective.Value(x) + f.value
	}
	return f.Objective.Value(x)
}

func (f failing) Gradient(dst, x blas64.General) {
	if f.Objective.Gradient(dst, x); f.due() {
		dst.Data[dst.Stride+2] += f.gradient
	}
}

func (f failing) Curvature() (lowest, highest float64) { return f.lowest, f.highest }

func TestBadObjectivesAreErrors(t *testing.T) {
	base := twoSum{dense(testkit.Style{Largest: 9}.Square(rand.New(rand.NewPCG(1, 1)), 7))}
	for _, after := range []int{0, 5, 40} {
		for want, f := range map[string]failing{
			"objective is NaN":             {value: math.NaN(), highest: 1e4},
			"+Inf in row 1, column 2":      {gradient: math.Inf(1), highest: 1e4},
			"curvature bounds are 1 and 0": {lowest: 1},
		} {
			calls := after
			f.Objective, f.calls, f.onCall = base, &calls, func() {}
			if _, err := lp.Minimize(t.Context(), 7, f, lp.Options{Variant: lp.CutsNegProx}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("after %d calls: got %v, want an error with %q", after, err, want)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		calls := after
		result, err := lp.Minimize(ctx, 7, failing{Objective: base, calls: &calls, highest: 1e4, onCall: cancel}, lp.Options{})
		if cancel(); err != nil || !result.Interrupted || result.Objective != valueOf(base, result.Permutation) {
			t.Errorf("interrupted after %d calls: %+v, %v", after, result, err)
		}
	}
	if _, err := lp.Minimize(t.Context(), 7, base, lp.Options{Settings: lp.Settings{P: 1}}); err == nil {
		t.Error("p = 1 was accepted")
	}
}
