package permopt_test

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/qap"
)

func bigValue(v permopt.Value) *big.Float {
	if whole, exact := v.Int64(); exact {
		return new(big.Float).SetInt64(whole)
	}
	return big.NewFloat(v.Float64())
}

// The reduction stands between these bounds and the search: its sign, its constant and its fixed pairs.
func TestBoundsAreInTheUsersTerms(t *testing.T) {
	var solver permopt.Solver
	for seed := range trials(240) {
		r := rand.New(rand.NewPCG(seed, 15))
		problem := mixedProblem(r, 2+r.IntN(5))
		var best *big.Float
		testkit.Placements(problem.A.Rows, problem.B.Rows, func(p []int) {
			if cost := exactCost(problem, p); obeys(problem, p) && (best == nil || excess(problem, cost, best, true) < 0) {
				best = cost
			}
		})
		check := func(found permopt.Progress) {
			if _, exact := found.Objective.Int64(); found.Bound != nil && excess(problem, bigValue(*found.Bound), best, exact) > 0 {
				t.Errorf("seed %d: the bound is %v, and the optimum %v", seed, found.Bound, best)
			}
		}
		for _, settings := range []permopt.Settings{
			{Method: permopt.Exact}, {Method: permopt.TwoOpt, Bound: true}, {Restart: func(permopt.Progress) {}, Effort: 0.05},
		} {
			settings.Proof = check
			result, err := solver.Solve(t.Context(), problem, settings)
			if best == nil && errors.Is(err, qap.ErrInfeasible) {
				break
			}
			if err != nil || result.Bound == nil || settings.Method != permopt.TwoOpt && result.Stop != permopt.Optimal {
				t.Fatalf("seed %d, %s: %+v, %v", seed, settings.Method, result, err)
			}
			checkResult(t, problem, result)
			if check(permopt.Progress{Objective: result.Objective, Bound: result.Bound}); (result.Stop == permopt.Optimal) != (*result.Bound == result.Objective) {
				t.Errorf("seed %d, %s: %+v", seed, settings.Method, result)
			}
		}
	}
}

func TestAutoProvesTwelveItems(t *testing.T) {
	for seed := range trials(18) {
		problem := mixedProblem(rand.New(rand.NewPCG(seed, 16)), 12)
		if problem.Forbidden = nil; seed%3 == 0 {
			problem = uniformProblem(12, seed)
		}
		if got := solve(t, problem, permopt.Settings{Seed: seed}); got.Stop != permopt.Optimal {
			t.Errorf("seed %d: %+v", seed, got)
		}
	}
}

func TestProofDependsOnNeitherWorkersNorEarlierJobs(t *testing.T) {
	var used permopt.Solver
	for n, settings := range map[int]permopt.Settings{13: {Method: permopt.Exact}, 18: {Bound: true, Effort: 0.2}} {
		settings.Workers = 1
		want := solve(t, uniformProblem(n, 1), settings)
		settings.Workers = 5
		got, err := used.Solve(t.Context(), uniformProblem(n, 1), settings)
		if err != nil || !slices.Equal(got.Permutation, want.Permutation) || *got.Bound != *want.Bound || got.Nodes != want.Nodes || got.Nodes == 0 {
			t.Errorf("got %+v (%v), want %+v", got, err, want)
		}
	}
}

func TestStoppedProofKeepsItsBound(t *testing.T) {
	problem := uniformProblem(19, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last permopt.Progress
	var bound permopt.Value
	got, err := permopt.Solve(ctx, problem, permopt.Settings{Method: permopt.Exact, Proof: func(found permopt.Progress) {
		if found.Bound.Less(bound) || found.Done < last.Done {
			t.Errorf("the proof went back from %v and %v to %v and %v", bound, last.Done, found.Bound, found.Done)
		}
		if last, bound = found, *found.Bound; found.Done > 0 {
			cancel()
		}
	}})
	if err != nil || got.Stop != permopt.Interrupted || *got.Bound != bound || !bound.Less(got.Objective) || last.Done == 1 {
		t.Fatalf("got %+v, %v, after %v at %v", got, err, bound, last.Done)
	}
	checkResult(t, problem, got)
}

// A deadline may fall in any phase.
func TestAnyDeadlineGivesARightBound(t *testing.T) {
	var solver permopt.Solver
	problem := uniformProblem(13, 2)
	optimum := solve(t, problem, permopt.Settings{Method: permopt.Exact}).Objective
	for limit := time.Microsecond; limit < time.Millisecond; limit += limit / 4 {
		for _, method := range []permopt.Method{permopt.Exact, permopt.Auto, permopt.Anneal} {
			settings := permopt.Settings{Method: method, Bound: true, TimeLimit: limit}
			got, err := solver.Solve(testkit.SteppingClock(t.Context(), time.Microsecond), problem, settings)
			if err != nil || got.Bound != nil && optimum.Less(*got.Bound) {
				t.Fatalf("%s in %v: %+v, %v, where the optimum is %v", method, limit, got, err, optimum)
			}
			checkResult(t, problem, got)
		}
	}
}

func TestExactSaysWhenAProblemIsTooLarge(t *testing.T) {
	got := solve(t, uniformProblem(90, 1), permopt.Settings{Method: permopt.Exact, Effort: 0.02})
	if got.Stop == permopt.Optimal || got.Bound == nil || !strings.Contains(strings.Join(got.Warnings, " "), "too large") {
		t.Errorf("got %+v", got)
	}
}

func TestPublishedProofs(t *testing.T) {
	for name, want := range map[string]int64{"nug15": 1150, "esc16a": 68, "tai15b": 51765268, "chr15a": 9896, "lipa50b": 1210244} {
		a, b, err := format.LoadQAPLIB(testkit.Data(t, "qaplib", name+".dat"))
		if err != nil {
			t.Fatal(err)
		}
		if got := solve(t, permopt.Problem{A: a, B: b}, permopt.Settings{Method: permopt.Exact}); got.Objective != qap.Int(want) || got.Stop != permopt.Optimal {
			t.Errorf("%s: got %v (%s), want %d", name, got.Objective, got.Stop, want)
		}
	}
}
