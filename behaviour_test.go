package permopt_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

func uniformProblem(n int, seed uint64) permopt.Problem {
	r, style := rand.New(rand.NewPCG(seed, 2)), testkit.Style{Largest: 99, Symmetric: true, Hollow: true}
	return permopt.Problem{A: style.Square(r, n), B: style.Square(r, n)}
}

func solve(t *testing.T, problem permopt.Problem, settings permopt.Settings) permopt.Result {
	t.Helper()
	result, err := permopt.Solve(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	checkResult(t, problem, result)
	return result
}

func TestAnswerDependsOnNeitherWorkersNorEarlierJobs(t *testing.T) {
	var used permopt.Solver
	for seed := range trials(6) {
		problem := uniformProblem(28, seed)
		if seed%2 == 1 {
			problem = mixedProblem(rand.New(rand.NewPCG(seed, 3)), 40)
			problem.Fixed = nil
		}
		settings := permopt.Settings{Seed: seed, Workers: 1, Effort: 0.1}
		want := solve(t, problem, settings)
		if seed%4 == 0 { // a target that is reached on the way
			target := qap.Float(1.004 * want.Objective.Float64())
			settings.Target = &target
			want = solve(t, problem, settings)
		}
		for _, spare := range []*semaphore.Weighted{nil, semaphore.NewWeighted(3)} {
			settings.Workers, settings.Spare = 3, spare
			got, err := used.Solve(t.Context(), problem, settings)
			if err != nil || !slices.Equal(got.Permutation, want.Permutation) || got.Iterations != want.Iterations || got.Stop != want.Stop {
				t.Fatalf("seed %d: got %+v (%v), want %+v", seed, got, err, want)
			}
			if spare != nil && !spare.TryAcquire(3) {
				t.Fatal("a borrowed core was not given back")
			}
		}
	}
}

// Ten times the work may allocate no more than a call's fixed overhead.
func TestLoopsDoNotAllocate(t *testing.T) {
	problem := uniformProblem(18, 1)
	for _, method := range permopt.Methods() {
		var solver permopt.Solver
		allocations := func(work int) float64 {
			settings := permopt.Settings{Method: method, Workers: 1, Effort: 0.02 * float64(work), Iterations: int64(500 * work)}
			settings.Lp.MaxInner, settings.Lp.KMax = 2*work, 3
			return testing.AllocsPerRun(2, func() {
				if _, err := solver.Solve(t.Context(), problem, settings); err != nil {
					t.Fatal(err)
				}
			})
		}
		allocations(10)
		overhead := 12.0
		if method == permopt.Auto {
			overhead = 60 // its contexts, and the profiler's labels
		}
		if short, long := allocations(1), allocations(10); long > short+1 || long > overhead {
			t.Errorf("%s allocates %v times, and %v with ten times the work", method, short, long)
		}
	}
}

func TestStopReasons(t *testing.T) {
	problem := uniformProblem(30, 1)
	easy := qap.Float(1.06 * solve(t, problem, permopt.Settings{Method: permopt.Lp}).Objective.Float64())
	for _, method := range permopt.Methods() {
		if got := solve(t, problem, permopt.Settings{Method: method, Target: &easy}); got.Stop != permopt.Target || easy.Less(got.Objective) {
			t.Errorf("%s with target %v: %v, %s", method, easy, got.Objective, got.Stop)
		}
		if got := solve(t, problem, permopt.Settings{Method: method, TimeLimit: time.Nanosecond}); got.Stop != permopt.Budget {
			t.Errorf("%s without time: %s", method, got.Stop)
		}
		ctx, cancel := context.WithCancel(t.Context())
		answers := 0
		got, err := permopt.Solve(ctx, problem, permopt.Settings{Method: method, TimeLimit: time.Hour, Progress: func(permopt.Progress) {
			if answers++; answers == 2 {
				cancel()
			}
		}})
		if cancel(); err != nil || got.Stop != permopt.Interrupted {
			t.Fatalf("%s interrupted: %s, %v", method, got.Stop, err)
		}
		checkResult(t, problem, got)
	}
}

// A deadline may fall in any phase, the set-up included.
func TestAnyDeadlineGivesAValidAnswer(t *testing.T) {
	var solver permopt.Solver
	for seed := range trials(240) {
		r := rand.New(rand.NewPCG(seed, 4))
		problem, method := mixedProblem(r, 40+r.IntN(20)), permopt.Methods()[seed%12]
		problem.Fixed = nil
		result, err := solver.Solve(t.Context(), problem, permopt.Settings{Method: method, TimeLimit: time.Duration(3e4 * math.Pow(200, r.Float64()))})
		if err != nil {
			t.Fatalf("seed %d, %s: %v", seed, method, err)
		}
		checkResult(t, problem, result)
	}
}

func TestVariantsBeginWithPlainLp(t *testing.T) {
	for seed := range trials(6) {
		problem := uniformProblem(12, seed)
		var plain []lp.Round
		want := solve(t, problem, permopt.Settings{Method: permopt.Lp, Seed: seed, Round: func(r lp.Round) { plain = append(plain, r) }})
		first, last := plain[0], plain[len(plain)-1]
		if first.Sigma >= 0 || first.Epsilon != 0.1 || last.Sigma <= first.Sigma || last.Nonzeros > 20 || last.Best != want.Objective.Float64() {
			t.Errorf("seed %d: the rounds run from %+v to %+v", seed, first, last)
		}
		for _, method := range []permopt.Method{permopt.LpCP, permopt.LpNegProx, permopt.LpCPNegProx} {
			var rounds []lp.Round
			got := solve(t, problem, permopt.Settings{Method: method, Seed: seed, Round: func(r lp.Round) { rounds = append(rounds, r) }})
			if want.Objective.Less(got.Objective) || len(rounds) <= len(plain) || !slices.Equal(rounds[:len(plain)], plain) {
				t.Errorf("seed %d: %s gives %v in %d rounds, lp %v in %d", seed, method, got.Objective, len(rounds), want.Objective, len(plain))
			}
		}
	}
}

func TestPublishedOptima(t *testing.T) {
	for name, want := range map[string]int64{
		"qaplib/nug20": 2570, "qaplib/bur26a": 5426670, "qaplib/tai30b": 637117113, "qaplib/esc32e": 2, "qaplib/tai64c": 1855928,
		"qaplib/lipa50a": 62093, "hard/dre21": 356,
	} {
		a, b, err := format.LoadQAPLIB(testkit.Data(t, name+".dat"))
		if err != nil {
			t.Fatal(err)
		}
		target := qap.Int(want)
		if got := solve(t, permopt.Problem{A: a, B: b}, permopt.Settings{Effort: 100, Target: &target}); got.Objective != target {
			t.Errorf("%s: got %v, want %d", name, got.Objective, want)
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	type input struct {
		permopt.Problem
		permopt.Settings
	}
	for want, spoil := range map[string]func(in *input){
		"a is empty":                       func(in *input) { in.A.Rows = 0 },
		"b is 3 by 2":                      func(in *input) { in.B.Cols = 2 },
		"a has 3 items but b has only 2":   func(in *input) { in.B.Rows, in.B.Cols = 2, 2 },
		"do not hold 3 rows":               func(in *input) { in.A.Data = in.A.Data[:5] },
		"b: row 1, column 2 is NaN":        func(in *input) { in.B.Data[in.B.Stride+2] = math.NaN() },
		"overflow":                         func(in *input) { in.A.Data[1], in.B.Data[1] = 1e200, 1e200 },
		"layer 1: a is 0 by 0":             func(in *input) { in.Layers = []qap.Term{{B: in.B}} },
		"fixed: item 3 is outside":         func(in *input) { in.Fixed = []qap.Pair{{Item: 3}} },
		"given both item 0 and item 1":     func(in *input) { in.Fixed = []qap.Pair{{Item: 0}, {Item: 1}} },
		"both fixed and forbidden":         func(in *input) { in.Fixed, in.Forbidden = []qap.Pair{{}}, []qap.Pair{{}} },
		"start: location 1 is repeated":    func(in *input) { in.Start = []int{1, 1, 0} },
		"start: item 0 at location 0 is f": func(in *input) { in.Start, in.Forbidden = []int{0, 1, 2}, []qap.Pair{{}} },
		"unknown method":                   func(in *input) { in.Method = "magic" },
		"effort is NaN":                    func(in *input) { in.Effort = math.NaN() },
		"p is 1":                           func(in *input) { in.Lp.P = 1 },
		"tenure is -1":                     func(in *input) { in.Tabu.Tenure = -1 },
		"not available":                    func(in *input) { in.Kernel = 99 },
	} {
		in := input{Problem: uniformProblem(3, 1)}
		spoil(&in)
		if _, err := permopt.Solve(t.Context(), in.Problem, in.Settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestExtremeDataAndSettingsGiveValidAnswers(t *testing.T) {
	for _, unit := range []float64{0, 1e-160, 1e-30, 1e140} {
		problem := uniformProblem(11, 2)
		for at := range problem.A.Data {
			problem.A.Data[at] *= unit
			problem.B.Data[at] *= unit
		}
		problem.Linear = problem.A
		for _, method := range permopt.Methods() {
			solve(t, problem, permopt.Settings{Method: method, Iterations: 300, Effort: 0.3, Lp: lp.Settings{KMax: 2, MaxInner: 10}})
		}
	}
	for _, settings := range []lp.Settings{
		{P: 1e-9}, {P: 1 - 1e-9}, {Epsilon: 2e-12, P: 0.25}, {Epsilon: 9e5}, {Alpha: 9e11}, {Alpha: 1e-300}, {SigmaMinus: -9e11},
		{SigmaMinus: -1e-300}, {ProjectionTol: 1e-300}, {ProjectionTol: 0.99}, {Mu: 9e11, Omega: 9e11, C1: 9e11}, {MaxRounds: 1},
	} {
		settings.KMax, settings.MaxInner = 2, 4
		for _, method := range []permopt.Method{permopt.LpCPNegProx, permopt.LpBasic} {
			solve(t, uniformProblem(9, 3), permopt.Settings{Method: method, Lp: settings})
		}
	}
}
