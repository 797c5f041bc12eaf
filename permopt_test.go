package permopt_test

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// exactCost shares no code with the solvers, and does not round.
func exactCost(problem permopt.Problem, p []int) *big.Float {
	sum := new(big.Float).SetPrec(400)
	entry := func(m blas64.General, i, j int) *big.Float { return big.NewFloat(m.Data[i*m.Stride+j]).SetPrec(400) }
	for i := range p {
		for _, term := range append([]qap.Term{{A: problem.A, B: problem.B}}, problem.Layers...) {
			for j := range p {
				a := entry(term.A, i, j)
				sum.Add(sum, a.Mul(a, entry(term.B, p[i], p[j])))
			}
		}
		if problem.Linear.Rows > 0 {
			sum.Add(sum, entry(problem.Linear, i, p[i]))
		}
	}
	return sum
}

func obeys(problem permopt.Problem, p []int) bool {
	for item, location := range p {
		if location < 0 || location >= problem.B.Rows || slices.Index(p, location) != item {
			return false
		}
	}
	placed := func(pair qap.Pair) bool { return p[pair.Item] == pair.Location }
	return len(p) == problem.A.Rows && !slices.ContainsFunc(problem.Forbidden, placed) &&
		!slices.ContainsFunc(problem.Fixed, func(pair qap.Pair) bool { return !placed(pair) })
}

// mixedProblem draws a problem that mixes every option but Start. Its constraints may leave no answer.
func mixedProblem(r *rand.Rand, locations int) permopt.Problem {
	items := locations - r.IntN(2)*r.IntN(locations)
	largest := []int64{9, 9, 1000, 1 << 27 / int64(locations+8)}[r.IntN(4)]
	a, b := testkit.RandomStyle(r, largest), testkit.RandomStyle(r, largest)
	if r.IntN(4) == 0 {
		a.Unit = 0.1
	}
	problem := permopt.Problem{A: a.Square(r, items), B: b.Square(r, locations), Maximize: r.IntN(2) == 0}
	for _, m := range []blas64.General{problem.A, problem.B} {
		for at, background := 0, float64(r.IntN(3)/2); at < len(m.Data); at++ {
			m.Data[at] += background
		}
	}
	if r.IntN(2) == 0 {
		problem.Linear = testkit.Style{Largest: largest * largest, Signed: true}.Rectangle(r, items, locations)
	}
	if r.IntN(4) == 0 {
		problem.Layers = []qap.Term{{A: a.Square(r, items), B: b.Square(r, locations)}}
	}
	places := r.Perm(locations)
	for _, item := range r.Perm(items)[:r.IntN(2)*r.IntN(items+1)] {
		problem.Fixed = append(problem.Fixed, qap.Pair{Item: item, Location: places[item]})
	}
	for range r.IntN(2) * r.IntN(2*locations) {
		problem.Forbidden = append(problem.Forbidden, qap.Pair{Item: r.IntN(items), Location: r.IntN(locations)})
	}
	return problem
}

// excess returns by how much a is worse than b, or 0 if rounding explains it.
func excess(problem permopt.Problem, a, b *big.Float, exact bool) float64 {
	difference, _ := new(big.Float).Sub(a, b).Float64()
	if size, _ := a.Float64(); !exact && math.Abs(difference) <= 1e-9*(1+math.Abs(size)) {
		return 0
	}
	if problem.Maximize {
		return -difference
	}
	return difference
}

// checkResult returns the answer's true cost.
func checkResult(t *testing.T, problem permopt.Problem, result permopt.Result) (cost *big.Float, exact bool) {
	t.Helper()
	if !obeys(problem, result.Permutation) {
		t.Fatalf("%v breaks the constraints", result.Permutation)
	}
	cost, claimed := exactCost(problem, result.Permutation), big.NewFloat(result.Objective.Float64())
	whole, exact := result.Objective.Int64()
	if exact {
		claimed = new(big.Float).SetInt64(whole)
	}
	if excess(problem, cost, claimed, exact) != 0 {
		t.Fatalf("the objective is %v, not %v", cost, result.Objective)
	}
	if len(problem.Start) > 0 && excess(problem, cost, exactCost(problem, problem.Start), exact) > 0 {
		t.Fatalf("%v is worse than the start", cost)
	}
	return cost, exact
}

func trials(n uint64) uint64 {
	if testing.Short() {
		return n / 6
	}
	return n
}

func TestTinyProblemsWithEveryOption(t *testing.T) {
	var solver permopt.Solver
	levels := kernels.Supported()
	for seed := range trials(180) {
		r := rand.New(rand.NewPCG(seed, 0))
		problem := mixedProblem(r, 1+r.IntN(7))
		var best *big.Float
		var start []int
		testkit.Placements(problem.A.Rows, problem.B.Rows, func(p []int) {
			if !obeys(problem, p) {
				return
			}
			if cost := exactCost(problem, p); best == nil || excess(problem, cost, best, true) < 0 {
				best = cost
				if r.IntN(4) == 0 {
					start = slices.Clone(p)
				}
			}
		})
		problem.Start = start
		for _, method := range permopt.Methods() {
			settings := permopt.Settings{Method: method, Seed: seed, Iterations: 200, Kernel: levels[r.IntN(len(levels))]}
			settings.Lp.KMax, settings.Lp.MaxInner = 3, 40
			result, err := solver.Solve(t.Context(), problem, settings)
			if best == nil && errors.Is(err, qap.ErrInfeasible) {
				continue
			} else if best == nil || err != nil {
				t.Fatalf("seed %d, %s: error %v, where the optimum is %v", seed, method, err, best)
			}
			cost, exact := checkResult(t, problem, result)
			if method == permopt.Auto && (excess(problem, cost, best, exact) != 0 || result.Stop != permopt.Optimal) {
				t.Fatalf("seed %d: auto gives %v (%s), but the optimum is %v", seed, cost, result.Stop, best)
			}
		}
	}
}

// These sizes reach the portfolio, the sparse states and the subtraction of backgrounds.
func TestLargerProblemsWithEveryOption(t *testing.T) {
	var solver permopt.Solver
	for seed := range trials(24) {
		r := rand.New(rand.NewPCG(seed, 1))
		problem := mixedProblem(r, 16+r.IntN(30))
		for _, method := range permopt.Methods() {
			var last permopt.Progress
			settings := permopt.Settings{Method: method, Seed: seed, Iterations: 500, Effort: 0.15, Progress: func(found permopt.Progress) {
				last = found
				last.Permutation = slices.Clone(found.Permutation)
			}}
			settings.Lp.KMax, settings.Lp.MaxInner, settings.Lp.MaxRounds, settings.Lp.SearchEvery = 2, 5, 16, 5
			settings.Lp.Double, settings.Lp.ExactRounding = seed%3 == 0, seed%4 == 0
			result, err := solver.Solve(t.Context(), problem, settings)
			if errors.Is(err, qap.ErrInfeasible) {
				break
			} else if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, method, err)
			}
			checkResult(t, problem, result)
			if last.Objective != result.Objective || !slices.Equal(last.Permutation, result.Permutation) {
				t.Fatalf("seed %d, %s: the last progress was %v, the result is %v", seed, method, last.Objective, result.Objective)
			}
			if seed%2 == 0 {
				problem.Start = result.Permutation
			}
		}
	}
}
