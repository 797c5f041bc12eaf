package match_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/match"
)

func warned(r match.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

func plain(vertices int, edges []match.Edge) match.Graph {
	return match.Graph{Vertices: vertices, Layers: [][]match.Edge{edges}}
}

// joining joins each pair of ends.
func joining(ends ...int) (edges []match.Edge) {
	for pair := range slices.Chunk(ends, 2) {
		edges = append(edges, match.Edge{From: pair[0], To: pair[1], Weight: 1})
	}
	return edges
}

func TestUnrelatedGraphsEarnAWarningAndNoAgreement(t *testing.T) {
	for name, c := range map[string]struct {
		vertices, edges int
		effort          float64
	}{"one search": {1000, 5000, 1e-3}, "several": {200, 800, 0.03}, "dense": {120, 2400, 0.01}} {
		r := rand.New(rand.NewPCG(1, 10))
		p := match.Problem{A: plain(c.vertices, uniform(r, c.vertices, c.edges)), B: plain(c.vertices, uniform(r, c.vertices, c.edges))}
		got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: c.effort})
		if err != nil || !warned(got, "unrelated") || mean(got.Agreement) > 0.1 {
			t.Errorf("%s: %d searches agree by %v; warnings %q (%v)", name, got.Restarts, mean(got.Agreement), got.Warnings, err)
		}
	}
}

func TestACopyThatOneSearchFindsEarnsNoWarning(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 35))
	p, truth := noisyCopies(r, 300, 0.15, uniform(r, 300, 750))
	got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.03})
	if share := found(got.Permutation, truth); err != nil || share < 0.9 || got.Restarts < 2 || mean(got.Agreement) > 0.05 {
		t.Fatalf("not such a case: found %v, and %d searches agree by %v (%v)", share, got.Restarts, mean(got.Agreement), err)
	}
	if len(got.Warnings) > 0 {
		t.Errorf("got the warnings %q", got.Warnings)
	}
}

func uniform(r *rand.Rand, n, count int) (edges []match.Edge) {
	for _, at := range r.Perm(n * n) {
		if at/n < at%n && len(edges) < count {
			edges = append(edges, joining(at/n, at%n)...)
		}
	}
	return edges
}

func TestEverySearchTestsForIsomorphism(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 11))
	var cubic, paley []match.Edge
	for v := range 250 {
		cubic = append(cubic, joining(v, (v+1)%250)...)
	}
	cubic = append(cubic, joining(r.Perm(250)...)...)
	for v := range 101 {
		for root := 1; root <= 50; root++ {
			if u := (v + root*root) % 101; v < u {
				paley = append(paley, joining(v, u)...)
			}
		}
	}
	for n, edges := range map[int][]match.Edge{250: cubic, 101: paley} {
		p, _ := noisyCopies(r, n, 0, edges)
		for _, settings := range []permopt.Settings{{Effort: 1e-3}, {Effort: 1e-3, Bound: true}, {Method: permopt.Exact}} {
			if got, err := match.Solve(t.Context(), p, settings); err != nil || got.Stop != permopt.Optimal || got.S3 != 1 {
				t.Errorf("%d vertices, %+v: stopped as %s with S3 %v (%v)", n, settings, got.Stop, got.S3, err)
			}
		}
	}
}

func TestABoundNeverCostsTheAnswer(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 12))
	p, _ := noisyCopies(r, 120, 0.05, grid(12, 10, false))
	alone, errAlone := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.01})
	got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.01, Bound: true})
	if err != nil || errAlone != nil || got.Objective.Less(alone.Objective) || got.Bound == nil {
		t.Errorf("got %v (%v) with a bound, and %v (%v) without", got.Objective, err, alone.Objective, errAlone)
	}
}

func TestAdoptedPaddingClaimsNothingOfThePlainObjective(t *testing.T) {
	star, cliqueAndPath := joining(0, 1, 0, 2, 0, 3), joining(0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3, 4, 5, 4, 6)
	p := match.Problem{A: plain(4, star), B: plain(8, cliqueAndPath), Padding: match.Adopted, Start: []int{0, 1, 2, 3}}
	got, err := match.Solve(t.Context(), p, permopt.Settings{})
	if err != nil || got.Objective.Float64() != 4 || got.Stop == permopt.Optimal || got.Bound != nil || !warned(got, "objective of 6") {
		t.Errorf("got %v (%s, %v) with the warnings %q", got.Objective, got.Stop, err, got.Warnings)
	}
}

// The dense solver's try overspends some of these budgets.
func TestASpentBudgetEndsTheSearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 13))
	p := match.Problem{A: plain(100, uniform(r, 100, 200)), B: plain(110, uniform(r, 110, 200))}
	for effort := 1e-3; effort < 0.1; effort *= 1.5 {
		if _, err := match.Solve(t.Context(), p, permopt.Settings{Effort: effort}); err != nil {
			t.Errorf("effort %v: %v", effort, err)
		}
	}
}

func TestCompressedRowsStandInForLists(t *testing.T) {
	path := &graph.Graph{Start: []int32{0, 1, 3, 4}, Adjacent: []int32{1, 0, 2, 1}}
	p := match.Problem{A: match.Graph{Graph: path}, B: plain(4, joining(3, 0, 3, 2))}
	if got, err := match.Solve(t.Context(), p, permopt.Settings{}); err != nil || got.EdgesKept != 2 || got.Permutation[1] != 3 {
		t.Errorf("got %v (%v)", got.Permutation, err)
	}
}
