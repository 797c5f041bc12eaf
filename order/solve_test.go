package order_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/qap"
)

func table(n int, entry func(i, j int) float64) blas64.General {
	t := blas64.General{Rows: n, Cols: n, Stride: n + 1, Data: make([]float64, n*(n+1))}
	for k := range n * n {
		t.Data[k/n*t.Stride+k%n] = entry(k/n, k%n)
	}
	return t
}

func build(t *testing.T, edges graph.Edges) *graph.Graph {
	t.Helper()
	g, err := graph.New(t.Context(), edges)
	if err != nil {
		t.Fatal(err)
	}
	return &g
}

// sample is a problem with its matrix written out, and the definitions of the criteria.
type sample struct {
	order.Problem
	a         blas64.General
	symmetric bool
}

// generate varies the density, the symmetry, the signs, the kind of number and the form with the seed.
func generate(t *testing.T, seed uint64, n int, criterion order.Criterion) *sample {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 7))
	density := []float64{1.2 / float64(n+1), 3 / float64(n+1), 0.5, 1}[rng.IntN(4)]
	least, unit := []int{1, 1, -3}[rng.IntN(3)], []float64{1, 1, 0.37}[rng.IntN(3)]
	s := &sample{Problem: order.Problem{Criterion: criterion}, symmetric: criterion != order.Feedback && rng.IntN(2) == 0}
	s.a = table(n, func(int, int) float64 {
		if rng.Float64() >= density {
			return 0
		}
		return unit * float64(least+rng.IntN(9))
	})
	mirrored := table(n, func(i, j int) float64 { return s.at(min(i, j), max(i, j)) })
	s.symmetric = s.symmetric || slices.Equal(mirrored.Data, s.a.Data)
	if s.symmetric {
		s.a = mirrored
	}
	if rng.IntN(2) == 0 {
		s.A, s.Distances = s.a, s.symmetric && least > 0 && rng.IntN(3) == 0 && (criterion == order.Arrangement || criterion == order.TwoSum)
		return s
	}
	edges := graph.Edges{Vertices: n, Directed: true, Weight: []float64{}}
	for k := range n * n {
		if weight := s.at(k/n, k%n); weight != 0 {
			edges.From, edges.To, edges.Weight = append(edges.From, int32(k/n)), append(edges.To, int32(k%n)), append(edges.Weight, weight)
		}
	}
	s.Graph = build(t, edges)
	return s
}

func (s *sample) at(i, j int) float64 { return s.a.Data[i*s.a.Stride+j] }

func (s *sample) cost(p []int) (cost float64) {
	farthest := 0.0
	for k := 0; s.Distances && k < len(p)*len(p); k++ {
		if i, j := k/len(p), k%len(p); i != j {
			farthest = max(farthest, s.at(i, j))
		}
	}
	for i := range p {
		reach := 0.0
		for j := range p {
			length, weight := float64(p[i]-p[j]), s.at(i, j)
			if length <= 0 {
				continue
			}
			if s.at(i, j) != 0 || s.at(j, i) != 0 {
				reach = max(reach, length)
			}
			if s.Distances {
				weight = farthest - weight
			} else if !s.symmetric {
				weight += s.at(j, i)
			}
			switch s.Criterion {
			case order.Arrangement:
				cost += weight * length
			case order.TwoSum:
				cost += weight * length * length
			case order.Feedback:
				cost += s.at(i, j)
			}
		}
		switch s.Criterion {
		case order.Profile:
			cost += reach
		case order.Bandwidth:
			cost = max(cost, reach)
		}
	}
	return cost
}

// graphCriteria are those that sample.cost defines.
var graphCriteria = []order.Criterion{order.Arrangement, order.TwoSum, order.Profile, order.Feedback, order.Bandwidth}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) }

func (s *sample) solve(ctx context.Context, t *testing.T, settings order.Settings) order.Result {
	t.Helper()
	var reported []permopt.Value
	settings.Progress = func(p order.Progress) { reported = append(reported, p.Objective) }
	r, err := order.Solve(ctx, s.Problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	again, err := s.Objective(r.Permutation)
	if want := s.cost(r.Permutation); err != nil || again != r.Objective || !near(r.Objective.Float64(), want) || reported[len(reported)-1] != again {
		t.Fatalf("%s, %s: the order is said to cost %v, %v and %v (%v), and costs %v", s.Criterion, settings.Method, r.Objective, again, reported, err, want)
	}
	if want := s.cost(grow.Identity(nil, s.a.Rows)); !near(r.Initial.Float64(), want) || r.Initial.Less(r.Objective) {
		t.Fatalf("%s, %s: the input's order costs %v, not %v, and the answer %v", s.Criterion, settings.Method, want, r.Initial, r.Objective)
	}
	for position, row := range r.Order {
		if r.Permutation[row] != position {
			t.Fatalf("%v is not the inverse of %v", r.Order, r.Permutation)
		}
	}
	return r
}

func (s *sample) least(p []int, fixed int) float64 {
	if fixed == len(p) {
		return s.cost(p)
	}
	least := math.Inf(1)
	for k := fixed; k < len(p); k++ {
		p[fixed], p[k] = p[k], p[fixed]
		least = min(least, s.least(p, fixed+1))
		p[fixed], p[k] = p[k], p[fixed]
	}
	return least
}

func TestSmallProblemsMatchEnumeration(t *testing.T) {
	for _, criterion := range graphCriteria {
		for seed := range uint64(64) {
			s := generate(t, seed, int(seed%8), criterion)
			want := s.least(grow.Identity(nil, s.a.Rows), 0)
			for _, method := range criterion.Methods() {
				r := s.solve(t.Context(), t, order.Settings{Method: method, Effort: 0.1})
				if !near(r.Objective.Float64(), want) && (method == order.Auto || r.Stop == permopt.Optimal) {
					t.Fatalf("%s, %s, seed %d: %v (%s), but the optimum is %v", criterion, method, seed, r.Objective, r.Stop, want)
				}
				cancelled := near(want, 0) && r.Bound != nil && near(r.Bound.Float64(), 0) // the rounding outweighs the objective
				if method == order.Auto && criterion != order.Bandwidth && r.Stop != permopt.Optimal && !cancelled {
					t.Fatalf("%s, seed %d: stopped as %s", criterion, seed, r.Stop)
				}
			}
		}
	}
}

// At a low effort the exact solution is out of the budget, so the search has to find its value.
func TestTheSearchReachesExactOptima(t *testing.T) {
	for criterion, n := range map[order.Criterion]int{order.Arrangement: 17, order.Profile: 17, order.Feedback: 17, order.TwoSum: 9} {
		for seed := range uint64(8) {
			s := generate(t, seed, n, criterion)
			exact, searched := s.solve(t.Context(), t, order.Settings{}), s.solve(t.Context(), t, order.Settings{Effort: 0.05})
			if exact.Stop != permopt.Optimal || !near(searched.Objective.Float64(), exact.Objective.Float64()) {
				t.Errorf("%s, seed %d: the search has %v, and the exact solution %v (%s)", criterion, seed, searched.Objective, exact.Objective, exact.Stop)
			}
		}
	}
}

func TestAnswersRepeatWhateverTheWorkers(t *testing.T) {
	var solver order.Solver
	for _, criterion := range graphCriteria {
		for seed := range uint64(5) {
			s := generate(t, seed, 70+40*int(seed), criterion)
			settings := order.Settings{Effort: 0.005, Seed: seed, Workers: 1}
			r := s.solve(t.Context(), t, settings)
			settings.Workers = 3
			if again, err := solver.Solve(t.Context(), s.Problem, settings); err != nil || !slices.Equal(again.Permutation, r.Permutation) {
				t.Errorf("%s, seed %d: three workers in a used solver give %v, not %v (%v)", criterion, seed, again.Objective, r.Objective, err)
			}
		}
	}
}

func TestEveryLimitLeavesAValidAnswerNoWorseThanTheStart(t *testing.T) {
	for _, criterion := range graphCriteria {
		for seed := range uint64(4) {
			s := generate(t, seed, []int{60, 220}[seed%2], criterion)
			good := s.solve(t.Context(), t, order.Settings{Effort: 0.005})
			for limit := time.Duration(1); limit < 300; limit *= 3 {
				ctx := testkit.SteppingClock(t.Context(), time.Millisecond)
				s.Start = nil
				s.solve(ctx, t, order.Settings{TimeLimit: limit * time.Millisecond, Workers: 1})
				s.Start = good.Permutation
				if r := s.solve(ctx, t, order.Settings{TimeLimit: limit * time.Millisecond}); good.Objective.Less(r.Objective) {
					t.Errorf("%s, seed %d: %v is worse than the start's %v", criterion, seed, r.Objective, good.Objective)
				}
			}
		}
	}
}

// chains returns relabelled paths of the given lengths.
func chains(t *testing.T, directed bool, lengths ...int) (g *graph.Graph, edges int) {
	list := graph.Edges{Directed: directed}
	for _, length := range lengths {
		list.Vertices += length
	}
	label := rand.New(rand.NewPCG(1, 2)).Perm(list.Vertices)
	for _, length := range lengths {
		for k := range length - 1 {
			list.From, list.To = append(list.From, int32(label[k])), append(list.To, int32(label[k+1]))
		}
		label = label[length:]
	}
	return build(t, list), len(list.From)
}

func TestEveryMethodUnscramblesPaths(t *testing.T) {
	for _, criterion := range graphCriteria {
		g, edges := chains(t, criterion == order.Feedback, 300, 1, 40, 2, 1, 40, 7)
		want := map[order.Criterion]int{order.Arrangement: edges, order.TwoSum: edges, order.Profile: edges, order.Bandwidth: 1}[criterion]
		for _, method := range slices.DeleteFunc(criterion.Methods(), func(m order.Method) bool { return m == order.Lp }) {
			r, err := order.Solve(t.Context(), order.Problem{Graph: g, Criterion: criterion}, order.Settings{Method: method})
			if err != nil || r.Objective != qap.Int(int64(want)) || r.Stop != permopt.Optimal {
				t.Errorf("%s, %s: %v (%s, %v), want %d", criterion, method, r.Objective, r.Stop, err, want)
			}
		}
	}
}

func TestDistancesOnALineAreSorted(t *testing.T) {
	const n = 64
	place := rand.New(rand.NewPCG(4, 4)).Perm(n)
	a := table(n, func(i, j int) float64 { return math.Sqrt(math.Abs(float64(place[i] - place[j]))) })
	for _, criterion := range []order.Criterion{order.Arrangement, order.TwoSum} {
		for _, method := range []order.Method{order.Auto, order.Spectral, order.Lp} {
			problem := order.Problem{A: a, Criterion: criterion, Distances: true}
			r, err := order.Solve(t.Context(), problem, order.Settings{Method: method, Effort: 0.01})
			if want, _ := problem.Objective(place); err != nil || !near(r.Objective.Float64(), want.Float64()) || r.Warnings != nil {
				t.Errorf("%s, %s: %v (%v, %q), want %v", criterion, method, r.Objective, err, r.Warnings, want)
			}
		}
	}
}

func TestRoundingErrorsLeaveATableSymmetric(t *testing.T) {
	a := blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{1, -0.3, 0.5, math.Nextafter(-0.3, 0), 1, 0, 0.5, 1e-17, 1}}
	if r, err := order.Solve(t.Context(), order.Problem{A: a}, order.Settings{}); err != nil || !near(r.Objective.Float64(), -0.1) || r.Warnings != nil {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestTargetAndInterruption(t *testing.T) {
	s := generate(t, 1, 150, order.Arrangement)
	good := s.solve(t.Context(), t, order.Settings{Effort: 0.002})
	if r := s.solve(t.Context(), t, order.Settings{TimeLimit: time.Hour, Target: new(qap.Float(good.Initial.Float64() - 1))}); r.Stop != permopt.Target {
		t.Errorf("stopped as %s", r.Stop)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r := s.solve(ended, t, order.Settings{}); r.Stop != permopt.Interrupted || !slices.Contains(r.Warnings, engine.Unsearched) {
		t.Errorf("an ended context gives %s and the warnings %q", r.Stop, r.Warnings)
	}
}

func TestUselessQuestionsGetAWarning(t *testing.T) {
	line := table(6, func(i, j int) float64 { return math.Abs(float64(i - j)) })
	for want, p := range map[string]order.Problem{
		"looks like distances": {A: line},
		"needs directed data":  {A: line, Criterion: order.Feedback},
		"the same profile":     {A: line, Criterion: order.Profile},
		"sum of its two":       {A: table(5, func(i, _ int) float64 { return float64(1e7 + i) })},
		"has no entries":       {A: table(5, func(int, int) float64 { return 0 })},
	} {
		if r, err := order.Solve(t.Context(), p, order.Settings{}); err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], want) {
			t.Errorf("got %q (%v), want %q", r.Warnings, err, want)
		}
	}
}

func TestBadProblemsSayWhy(t *testing.T) {
	a := table(3, func(i, j int) float64 { return float64(i + j) })
	path, _ := chains(t, false, 4)
	for want, p := range map[string]order.Problem{
		"unknown criterion":          {A: a, Criterion: "shortest"},
		"entry (0, 1) is +Inf":       {A: table(2, func(int, int) float64 { return math.Inf(1) })},
		"start has 2 entries":        {A: a, Start: []int{0, 1}},
		"position 1 is repeated":     {A: a, Start: []int{0, 1, 1}},
		"outside 0 to 2":             {A: a, Start: []int{0, 1, 3}},
		"distances serve":            {A: a, Distances: true, Criterion: order.Profile},
		"distances for 3 of its 6":   {Graph: path, Distances: true},
		"whose methods are auto, lp": {A: a, Criterion: order.Feedback},
	} {
		if _, err := order.Solve(t.Context(), p, order.Settings{Method: order.Sloan}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
