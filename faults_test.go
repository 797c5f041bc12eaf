package permopt_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

// swapping are the methods whose answers have been through swap search.
var swapping = []permopt.Method{permopt.TwoOpt, permopt.Anneal, permopt.RoTS, permopt.Lp, permopt.LpRoTS, permopt.Auto}

// improvingSwap describes a swap that lowers an answer's true cost, or returns "".
func improvingSwap(problem permopt.Problem, p []int, by float64) string {
	p = slices.Clone(p)
	cost := exactCost(problem, p)
	for i := range p {
		for j := range i {
			p[i], p[j] = p[j], p[i]
			if gain := excess(problem, cost, exactCost(problem, p), true); obeys(problem, p) && gain > by {
				return fmt.Sprintf("swapping %d and %d gains %v", i, j, gain)
			}
			p[i], p[j] = p[j], p[i]
		}
	}
	return ""
}

// On tiny problems the identity often beats the local minimum that a random start leads to.
func TestConvergedAnswersAreLocalMinima(t *testing.T) {
	for seed := range trials(600) {
		r, style := rand.New(rand.NewPCG(seed, 5)), testkit.Style{Largest: 5, Hollow: true}
		problem := permopt.Problem{A: style.Square(r, 4), B: style.Square(r, 4)}
		for _, method := range []permopt.Method{permopt.TwoOpt, permopt.Anneal, permopt.Lp} {
			got := solve(t, problem, permopt.Settings{Method: method, Seed: seed, Iterations: 1, Lp: lp.Settings{MaxRounds: 1, MaxInner: 1}})
			if swap := improvingSwap(problem, got.Permutation, 0); swap != "" {
				t.Fatalf("seed %d, %s: %s at %v", seed, method, swap, got.Permutation)
			}
		}
	}
}

// Sparse data of few values has plateaus, on which it matters which of two equal answers is kept.
func TestWatchingChangesNothing(t *testing.T) {
	for seed := range trials(18) {
		r, n := rand.New(rand.NewPCG(seed, 6)), []int{33, 33, 45}[seed%3]
		flows := testkit.Style{Largest: 1, Zeros: 0.93, Signed: true, Unit: []float64{1, 1 << 20, 0.1}[seed/3%3]}
		problem := permopt.Problem{A: flows.Square(r, n), B: testkit.Style{Largest: 1, Zeros: 0.7, Unit: 1 << 20}.Square(r, n)}
		for _, method := range swapping {
			settings := permopt.Settings{Method: method, Seed: seed, Iterations: 8000, Effort: 0.02, Lp: lp.Settings{MaxInner: 2, MaxRounds: 12}}
			if method != permopt.Anneal {
				settings.Iterations = 300
			}
			want := solve(t, problem, settings)
			settings.Progress, settings.Restart, settings.Round = func(permopt.Progress) {}, func(permopt.Progress) {}, func(lp.Round) {}
			if got := solve(t, problem, settings); !slices.Equal(got.Permutation, want.Permutation) || got.Iterations != want.Iterations {
				t.Fatalf("seed %d, %s: %v in %d steps if watched, else %v in %d", seed, method, got.Objective, got.Iterations, want.Objective, want.Iterations)
			}
		}
	}
}

// Whatever holds the penalties and however large they are, the ordinary costs must still be searched.
func TestPenaltiesDoNotStopTheSearch(t *testing.T) {
	const n = 11
	set := func(m blas64.General, i, j int, v float64) { m.Data[i*m.Stride+j] = v }
	zero := func(int, int) float64 { return 0 }
	for name, penalise := range map[string]func(pr *permopt.Problem, m float64){
		"a linear cost": func(pr *permopt.Problem, m float64) { set(pr.Linear, 0, 0, m) },
		"a mask":        func(pr *permopt.Problem, m float64) { pr.Linear = testkit.Matrix(n, n, zero); set(pr.Linear, 0, 0, m) },
		"most linear costs": func(pr *permopt.Problem, m float64) {
			for at := range n * n {
				if at/n > 3 && (at/n+at%n)%n > 8 || at/n <= 3 && at%n > 5 {
					set(pr.Linear, at/n, at%n, m)
				}
			}
		},
		"a reward":   func(pr *permopt.Problem, m float64) { set(pr.Linear, 2, 5, -m) },
		"a flow":     func(pr *permopt.Problem, m float64) { set(pr.A, 0, 1, m) },
		"a distance": func(pr *permopt.Problem, m float64) { set(pr.B, 0, 1, m) },
		"both":       func(pr *permopt.Problem, m float64) { set(pr.A, 0, 1, m); set(pr.B, 2, 3, m) },
		"two sizes":  func(pr *permopt.Problem, m float64) { set(pr.Linear, 0, 0, m); set(pr.B, 0, 1, m*1e12) },
		"a layer": func(pr *permopt.Problem, m float64) {
			pr.Layers = []qap.Term{{A: testkit.Matrix(n, n, zero), B: pr.B}}
			set(pr.Layers[0].A, 0, 1, m)
		},
		"with a fixed pair": func(pr *permopt.Problem, m float64) {
			set(pr.B, 0, 1, m)
			pr.Fixed = []qap.Pair{{Item: 3, Location: 0}}
		},
	} {
		build := func(m float64) permopt.Problem {
			r, style := rand.New(rand.NewPCG(1, 7)), testkit.Style{Largest: 99, Unit: 0.01, Zeros: 0.3, Hollow: true}
			problem := permopt.Problem{A: style.Square(r, n), B: style.Square(r, n), Linear: style.Rectangle(r, n, n)}
			penalise(&problem, m)
			return problem
		}
		// A penalty of 1000 is enough to dominate, and small enough to need no care.
		reference := solve(t, build(1000), permopt.Settings{Method: permopt.RoTS, Iterations: 20_000})
		for _, m := range []float64{1e15, 1e100} {
			problem := build(m)
			for _, method := range swapping {
				got := solve(t, problem, permopt.Settings{Method: method, Iterations: 20_000})
				if swap := improvingSwap(problem, got.Permutation, 1e-3); swap != "" {
					t.Errorf("%s of %g, %s: %s", name, m, method, swap)
				}
				gap := excess(problem, exactCost(problem, got.Permutation), exactCost(problem, reference.Permutation), true)
				if (method == permopt.RoTS || method == permopt.Auto) && gap > 0.3 {
					t.Errorf("%s of %g, %s: %v worse than with a small one", name, m, method, gap)
				}
			}
		}
	}
}

func TestWholeNumbersBeyondExactIntegersAreSolvedAsReals(t *testing.T) {
	problem := uniformProblem(9, 1)
	want := solve(t, problem, permopt.Settings{Method: permopt.RoTS})
	for at := range problem.A.Data {
		problem.A.Data[at] *= 1e8
		problem.B.Data[at] *= 1e8
	}
	got := solve(t, problem, permopt.Settings{Method: permopt.RoTS})
	if _, exact := got.Objective.Int64(); exact || math.Abs(got.Objective.Float64()/1e16-want.Objective.Float64()) > 1e-6 {
		t.Errorf("got %v, want %v times 1e16", got.Objective, want.Objective)
	}
}

// Under this clock a limit is a limit on counted work, so a preparation that counted none would get through to the search.
func TestFixedPairsHeedTheLimit(t *testing.T) {
	const n = 400
	problem := uniformProblem(n, 1)
	for i := range n / 2 {
		problem.Fixed = append(problem.Fixed, qap.Pair{Item: i, Location: (7*i + 3) % n})
	}
	var reduction qap.Reduction
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if in, err := reduction.LoadContext(ctx, &problem, 0); err == nil || in == nil || in.N != n/2 {
		t.Fatalf("an ended context gives %v", err)
	}
	for _, c := range []struct {
		ctx  context.Context
		want permopt.Stop
	}{{testkit.SteppingClock(t.Context(), time.Millisecond), permopt.Budget}, {ctx, permopt.Interrupted}} {
		got, err := permopt.Solve(c.ctx, problem, permopt.Settings{TimeLimit: 8 * time.Millisecond})
		if want, _ := problem.Objective(got.Permutation); err != nil || got.Stop != c.want || got.Objective != want || !slices.Contains(got.Warnings, engine.Unsearched) {
			t.Errorf("got %s, %v and %v (%v), want %s, %v and a warning", got.Stop, got.Objective, got.Warnings, err, c.want, want)
		}
	}
}

// All that a solve allocates, whether it touches it or not, must be within the estimates, and those not far above it.
func TestMemoryIsABound(t *testing.T) {
	const n = 210
	r := rand.New(rand.NewPCG(1, 8))
	reals, graph := testkit.Style{Largest: 999, Unit: 0.001}, testkit.Style{Largest: 2, Zeros: 0.95, Hollow: true}
	for name, problem := range map[string]permopt.Problem{
		"symmetric whole numbers": uniformProblem(n, 1),
		"reals with every option": {
			A: reals.Square(r, n), B: reals.Square(r, n), Linear: reals.Rectangle(r, n, n), Maximize: true,
			Fixed: []qap.Pair{{Item: 0, Location: 1}}, Forbidden: []qap.Pair{{Item: 1, Location: 2}},
		},
		"directed graphs": {A: graph.Square(r, n), B: graph.Square(r, n), Maximize: true},
	} {
		for _, method := range []permopt.Method{permopt.Auto, permopt.RoTS, permopt.LpBasic} {
			settings := permopt.Settings{Method: method, Workers: 1, Effort: 0.002, Iterations: 10, Lp: lp.Settings{MaxRounds: 1, MaxInner: 1}}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			if _, err := permopt.Solve(t.Context(), problem, settings); err != nil {
				t.Fatal(err)
			}
			runtime.ReadMemStats(&after)
			used := int64(after.TotalAlloc-before.TotalAlloc) + 8*int64(len(problem.A.Data)+len(problem.B.Data)+len(problem.Linear.Data))
			own, anyProblem := permopt.MemoryFor(problem, settings), permopt.Memory(n, 1, settings)
			if used > own || own > anyProblem || own > 3*used {
				t.Errorf("%s, %s: %d bytes, estimated at %d, and for any problem at %d", name, method, used, own, anyProblem)
			}
		}
	}
}
