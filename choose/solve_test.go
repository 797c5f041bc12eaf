package choose_test

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

func table(rows, cols int, entry func(i, j int) float64) blas64.General {
	t := blas64.General{Rows: rows, Cols: cols, Stride: cols + 1, Data: make([]float64, rows*(cols+1))}
	for i := range rows {
		for j := range cols {
			t.Data[i*t.Stride+j] = entry(i, j)
		}
	}
	return t
}

// sample is a problem, with the worth of its pairs written down apart from it.
type sample struct {
	choose.Problem
	n     int
	worth func(i, j int) float64
}

func (s *sample) objective(chosen []int) (sum float64) {
	for k, i := range chosen {
		if s.Linear != nil {
			sum += s.Linear[i]
		}
		for _, j := range chosen[k+1:] {
			sum += s.worth(i, j)
		}
	}
	return sum
}

// generate cycles through tables, triangles, graphs and points as the seed rises.
func generate(t *testing.T, seed uint64, n, k int) *sample {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	s := &sample{Problem: choose.Problem{K: k, Minimize: rng.IntN(3) == 0}, n: n}
	upper := table(n, n, func(int, int) float64 { return float64(rng.IntN(25) - 5) })
	s.worth = func(i, j int) float64 { return upper.Data[min(i, j)*upper.Stride+max(i, j)] }
	switch seed % 4 {
	case 0:
		s.A = table(n, n, s.worth)
	case 1:
		s.A = table(n, n, func(i, j int) float64 { return s.worth(i, j) * float64(min(max(i-j, 0), 1)) })
	case 2:
		edges, weights := graph.Edges{Vertices: n, Directed: seed%8 == 2, Weight: []float64{}}, map[[2]int]float64{}
		for range n {
			if i, j := rng.IntN(n), rng.IntN(n); weights[[2]int{i, j}] == 0 {
				weight := float64(1 + rng.IntN(9))
				edges.From, edges.To, edges.Weight = append(edges.From, int32(i)), append(edges.To, int32(j)), append(edges.Weight, weight)
				weights[[2]int{i, j}], weights[[2]int{j, i}] = weight, weight
			}
		}
		g, err := graph.New(t.Context(), edges)
		if err != nil {
			t.Fatal(err)
		}
		s.Graph, s.worth = &g, func(i, j int) float64 { return weights[[2]int{i, j}] }
	default:
		s.Points, s.Metric = table(n, 2, func(int, int) float64 { return 10 * rng.Float64() }), []space.Metric{space.Manhattan, ""}[seed/4%2]
		s.worth = func(i, j int) float64 {
			p, q := s.Points.Data[3*i:], s.Points.Data[3*j:]
			if s.Metric == space.Manhattan {
				return math.Abs(p[0]-q[0]) + math.Abs(p[1]-q[1])
			}
			return math.Hypot(p[0]-q[0], p[1]-q[1])
		}
	}
	if rng.IntN(2) == 0 {
		s.Linear = table(1, n, func(int, int) float64 { return float64(rng.IntN(20) - 10) }).Data[:n]
	}
	if items := rng.Perm(n); rng.IntN(2) == 0 {
		s.Include, s.Exclude = items[:min(k, 2)], items[max(k, n-2):]
	}
	return s
}

func (s *sample) obeys(chosen []int) bool {
	isChosen := func(i int) bool { return slices.Contains(chosen, i) }
	return len(chosen) == s.K && !slices.ContainsFunc(s.Exclude, isChosen) && !slices.ContainsFunc(s.Include, func(i int) bool { return !isChosen(i) })
}

func (s *sample) better(a, b float64) bool {
	if s.Minimize {
		a, b = b, a
	}
	return a > b+1e-9*math.Abs(b)
}

func (s *sample) solve(ctx context.Context, t *testing.T, settings choose.Settings) choose.Result {
	t.Helper()
	r, err := choose.Solve(ctx, s.Problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	want := s.objective(r.Chosen)
	again, err := s.Objective(r.Chosen)
	if err != nil || again != r.Objective || !s.obeys(r.Chosen) || !slices.IsSorted(r.Chosen) || math.Abs(r.Objective.Float64()-want) > 1e-9*math.Abs(want) {
		t.Fatalf("%v is said to be worth %v and %v (%v), and is worth %v", r.Chosen, r.Objective, again, err, want)
	}
	return r
}

func TestSmallProblemsMatchEnumeration(t *testing.T) {
	for seed := range uint64(200) {
		n := 1 + int(seed/4%12)
		s := generate(t, seed, n, int(seed*7/3)%(n+1))
		r := s.solve(t.Context(), t, choose.Settings{})
		s.solve(t.Context(), t, choose.Settings{Method: choose.Lp})
		for mask := range uint(1) << n {
			if bits.OnesCount(mask) != s.K {
				continue
			}
			var set []int
			for ; mask != 0; mask &= mask - 1 {
				set = append(set, bits.TrailingZeros(mask))
			}
			if s.obeys(set) && s.better(s.objective(set), r.Objective.Float64()) || r.Stop != permopt.Optimal {
				t.Fatalf("seed %d: %v (%v) is worth %v, and %v is worth %v", seed, r.Chosen, r.Stop, r.Objective, set, s.objective(set))
			}
		}
	}
}

func TestNoSwapImprovesAnAnswer(t *testing.T) {
	var solver choose.Solver
	for seed := range uint64(16) {
		s := generate(t, seed, 70, []int{9, 30, 62}[seed%3])
		level := kernels.Supported()[int(seed/4)%len(kernels.Supported())]
		for _, method := range choose.Methods() {
			settings := choose.Settings{Method: method, Effort: 0.1, Seed: seed, Kernel: level, Workers: 1}
			r := s.solve(t.Context(), t, settings)
			for k := range r.Chosen {
				for j := range s.n {
					swapped := slices.Replace(slices.Clone(r.Chosen), k, k+1, j)
					if !slices.Contains(r.Chosen, j) && s.obeys(swapped) && s.better(s.objective(swapped), r.Objective.Float64()) {
						t.Fatalf("seed %d, %s: %d is better than %d", seed, method, j, r.Chosen[k])
					}
				}
			}
			settings.Workers = 3
			if again, _ := solver.Solve(t.Context(), s.Problem, settings); !slices.Equal(again.Chosen, r.Chosen) || again.Iterations != r.Iterations {
				t.Errorf("seed %d, %s: three workers in a used solver give another answer", seed, method)
			}
		}
	}
}

func TestFindsAPlantedClique(t *testing.T) {
	const n, k = 4000, 12
	rng, edges := rand.New(rand.NewPCG(3, 3)), graph.Edges{Vertices: n}
	for range 10 * n {
		edges.From, edges.To = append(edges.From, rng.Int32N(n)), append(edges.To, rng.Int32N(n))
	}
	for i := range int32(k) {
		for j := range i {
			edges.From, edges.To = append(edges.From, 300*i+7), append(edges.To, 300*j+7)
		}
	}
	g, err := graph.New(t.Context(), edges)
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range choose.Methods() {
		r, err := choose.Solve(t.Context(), choose.Problem{K: k, Graph: &g}, choose.Settings{Method: method, Target: new(qap.Int(k * (k - 1) / 2))})
		if err != nil || r.Stop != permopt.Target || r.Chosen[k-1] != 300*(k-1)+7 {
			t.Errorf("%s: %+v, %v", method, r, err)
		}
	}
}

func TestManyPointsNeedNoTable(t *testing.T) {
	const side = 50
	points := table(side*side, 2, func(i, axis int) float64 { return float64([]int{i % side, i / side}[axis]) })
	r, err := choose.Solve(t.Context(), choose.Problem{K: 4, Points: points}, choose.Settings{Effort: 0.005})
	if corners := []int{0, side - 1, side * (side - 1), side*side - 1}; err != nil || !slices.Equal(r.Chosen, corners) {
		t.Errorf("chose %v (%v), want the corners", r.Chosen, err)
	}
}

func TestEveryLimitLeavesAValidAnswerNoWorseThanTheStart(t *testing.T) {
	for seed := range uint64(4) {
		s := generate(t, seed, 120, 25)
		good := s.solve(t.Context(), t, choose.Settings{Effort: 0.1})
		for limit := time.Duration(1); limit < 200; limit *= 3 {
			var last permopt.Value
			settings := choose.Settings{TimeLimit: limit * time.Millisecond, Progress: func(p choose.Progress) { last = p.Objective }}
			s.Start, settings.Method = nil, choose.Methods()[limit%2]
			if r := s.solve(testkit.SteppingClock(t.Context(), time.Millisecond), t, settings); last != r.Objective {
				t.Errorf("seed %d: progress ended at %v, the result is %v", seed, last, r.Objective)
			}
			s.Start, settings.Method = good.Chosen, choose.Auto
			if r := s.solve(testkit.SteppingClock(t.Context(), time.Millisecond), t, settings); s.better(good.Objective.Float64(), r.Objective.Float64()) {
				t.Errorf("seed %d: %v is worse than the start's %v", seed, r.Objective, good.Objective)
			}
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if r := s.solve(ended, t, choose.Settings{}); r.Stop != permopt.Interrupted || len(r.Warnings) != 1 {
			t.Errorf("seed %d: an ended context gives %v and the warnings %q", seed, r.Stop, r.Warnings)
		}
	}
}

func TestOnlyTheUpperTriangleOfAnAsymmetricTableCounts(t *testing.T) {
	a := blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{9, 1, 2, 50, 9, 0, 1, 70, 9}}
	r, err := choose.Solve(t.Context(), choose.Problem{K: 2, A: a}, choose.Settings{})
	if err != nil || r.Objective != qap.Int(2) || len(r.Warnings) != 1 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestBadProblemsSayWhy(t *testing.T) {
	a := table(4, 4, func(i, j int) float64 { return float64(i + j) })
	for want, p := range map[string]choose.Problem{
		"k is 5":                     {A: a, K: 5},
		"k is -1":                    {A: a, K: -1},
		"must be square":             {A: table(2, 3, func(int, int) float64 { return 1 })},
		"do not fill":                {A: blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: []float64{1}}},
		"entry (0, 1) is NaN":        {A: table(2, 2, func(int, int) float64 { return math.NaN() })},
		"both a table and a graph":   {A: a, Graph: new(graph.Graph)},
		"both points and a matrix":   {A: a, Points: a},
		"point 0 has the coordinate": {Points: table(2, 2, func(int, int) float64 { return math.Inf(1) })},
		"unknown metric":             {Points: a, Metric: "taxi"},
		"the neighbour 7":            {Graph: &graph.Graph{Start: []int32{0, 1}, Adjacent: []int32{7}}},
		"Start must rise":            {Graph: &graph.Graph{Start: []int32{0, 2}, Adjacent: []int32{0}}},
		"from both ends":             {Graph: &graph.Graph{Start: []int32{0, 1, 1}, Adjacent: []int32{1}}},
		"linear term has 1":          {A: a, Linear: []float64{1}},
		"linear[1] is NaN":           {A: a, Linear: []float64{1, math.NaN(), 1, 1}},
		"include has item 4":         {A: a, K: 2, Include: []int{4}},
		"both included and excluded": {A: a, K: 2, Include: []int{1}, Exclude: []int{1}},
		"2 items are included":       {A: a, K: 1, Include: []int{1, 2}},
		"only 2 items are not":       {A: a, K: 3, Exclude: []int{1, 2}},
		"start has item 1 twice":     {A: a, K: 2, Start: []int{1, 1}},
		"start lacks item 3":         {A: a, K: 2, Start: []int{0, 1}, Include: []int{3}},
	} {
		if _, err := choose.Solve(t.Context(), p, choose.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// quartic is least where x is its target.
type quartic []float64

func (target quartic) Value(x []float64) (sum float64) {
	for i := range x {
		d := x[i] - target[i] + (x[(i+1)%len(x)]-target[(i+1)%len(x)])/3
		sum += d * d * (1 + d*d)
	}
	return sum
}

func (target quartic) Gradient(dst, x []float64) {
	for i := range x {
		next := (i + 1) % len(x)
		d := x[i] - target[i] + (x[next]-target[next])/3
		dst[i] += 2*d + 4*d*d*d
		dst[next] += (2*d + 4*d*d*d) / 3
	}
}

func TestMinimizeFindsThePlantedSet(t *testing.T) {
	for _, n := range []int{9, 200} {
		target, want := make(quartic, n), []int{}
		for i := 1; i < n; i += 3 {
			target[i], want = 1, append(want, i)
		}
		for _, method := range choose.Methods() {
			problem := choose.Smooth{N: n, K: len(want), F: target, Include: []int{4}, Exclude: []int{0}}
			r, err := choose.Minimize(t.Context(), problem, choose.Settings{Method: method, Effort: 0.01})
			if err != nil || !slices.Equal(r.Chosen, want) || r.Objective.Float64() != 0 {
				t.Errorf("n = %d, %s: %+v, %v", n, method, r, err)
			}
		}
	}
}

type steep struct{ quartic }

func (steep) Gradient(dst, _ []float64) { dst[0] = math.Inf(1) }

func TestMinimizeRefusesWhatIsNotFinite(t *testing.T) {
	for _, f := range []choose.Objective{nil, steep{make(quartic, 60)}, slices.Repeat(quartic{math.NaN()}, 60)} {
		for _, method := range choose.Methods() {
			if _, err := choose.Minimize(t.Context(), choose.Smooth{N: 60, K: 20, F: f}, choose.Settings{Method: method}); err == nil {
				t.Errorf("%s accepts %T", method, f)
			}
		}
	}
}
