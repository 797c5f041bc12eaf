package match_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

func found(matching, truth []int) (share float64) {
	for vertex, partner := range truth {
		if matching[vertex] == partner {
			share += 1 / float64(len(truth))
		}
	}
	return share
}

// The edges of a torus cannot tell its vertices apart.
func TestAttributesAndLabelsSettleWhatEdgesCannot(t *testing.T) {
	const n = 400
	for name, annotate := range map[string]func(r *rand.Rand, g *match.Graph, vertex, original int){
		"measurements in unlike units": func(r *rand.Rand, g *match.Graph, vertex, original int) {
			source := rand.New(rand.NewPCG(uint64(original), 0))
			g.Attributes.Rows, g.Attributes.Columns = n, 3
			for column, unit := range []float64{1e-3, 1, 1e6} {
				value := 1e3*unit + unit*(source.NormFloat64()+0.3*r.NormFloat64())
				g.Attributes.Entries = append(g.Attributes.Entries, match.Edge{From: vertex, To: column, Weight: value})
			}
		},
		"classes": func(_ *rand.Rand, g *match.Graph, vertex, original int) {
			g.Attributes.Rows, g.Attributes.Columns = n, 8
			class := rand.New(rand.NewPCG(uint64(original), 0)).IntN(8)
			g.Attributes.Entries = append(g.Attributes.Entries, match.Edge{From: vertex, To: class, Weight: 1})
		},
		"labels": func(_ *rand.Rand, g *match.Graph, vertex, original int) {
			g.VertexLabels = slices.Grow(g.VertexLabels, n-len(g.VertexLabels))[:n]
			g.VertexLabels[vertex] = string(rune('a' + rand.New(rand.NewPCG(uint64(original), 0)).IntN(8)))
		},
	} {
		r := rand.New(rand.NewPCG(1, 30))
		p, truth := noisyCopies(r, n, 0.03, grid(20, 20, true))
		for vertex, partner := range truth {
			annotate(r, &p.A, vertex, vertex)
			annotate(r, &p.B, partner, vertex)
		}
		got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.1})
		if err != nil || found(got.Permutation, truth) < 0.9 {
			t.Fatalf("%s: found %v of the true pairs (%v)", name, found(got.Permutation, truth), err)
		}
		if objective, err := p.Objective(got.Permutation); err != nil || objective != got.Objective {
			t.Errorf("%s: %v checks as %v (%v)", name, got.Objective, objective, err)
		}
	}
}

// describe gives the vertices of both graphs the features of their originals.
func describe(p *match.Problem, truth []int, columns int, features func(original int) []match.Edge) {
	p.A.Attributes = match.Attributes{Rows: p.A.Vertices, Columns: columns}
	p.B.Attributes = match.Attributes{Rows: p.B.Vertices, Columns: columns}
	for vertex, partner := range truth {
		for _, e := range features(vertex) {
			p.A.Attributes.Entries = append(p.A.Attributes.Entries, match.Edge{From: vertex, To: e.To, Weight: e.Weight})
			p.B.Attributes.Entries = append(p.B.Attributes.Entries, match.Edge{From: partner, To: e.To, Weight: e.Weight})
		}
	}
}

func TestClassesOfAnySizeScore(t *testing.T) {
	// The larger has too many pairs to list, and the smaller goes to the dense solver.
	for _, n := range []int{3200, 64} {
		r := rand.New(rand.NewPCG(1, 33))
		p, truth := noisyCopies(r, n, 0, skewed(r, n, 2*n))
		plainScore, _ := p.Objective(truth)
		describe(&p, truth, 4, func(original int) []match.Edge { return []match.Edge{{To: original % 5 / 4, Weight: 1}} })
		want := plainScore.Float64() + 8*float64(n) // the edges of a vertex of degree 4 score 8
		planted, errPlanted := p.Objective(truth)
		got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.1})
		if err != nil || errPlanted != nil || planted.Float64() != want || got.Objective != planted || len(got.Warnings) > 0 {
			t.Errorf("%d vertices: got %v (%v) and %v (%v), want %v; warnings %q", n, got.Objective, err, planted, errPlanted, want, got.Warnings)
		}
	}
}

func TestLargeClassesGoWithEveryOption(t *testing.T) {
	const n = 200
	for name, change := range map[string]func(p *match.Problem, truth []int){
		"loops": func(p *match.Problem, truth []int) {
			p.A.Layers[0] = append(p.A.Layers[0], joining(3, 3)...)
			p.B.Layers[0] = append(p.B.Layers[0], joining(truth[3], truth[3])...)
		},
		"surplus labels": func(p *match.Problem, _ []int) {
			p.A.VertexLabels, p.B.VertexLabels = make([]string, n), make([]string, n)
			p.A.VertexLabels[7] = "lone"
		},
		"forbidden": func(p *match.Problem, truth []int) { p.Forbidden = []qap.Pair{{Item: 0, Location: truth[0]}} },
		"consensus": func(p *match.Problem, _ []int) { p.Consensus = true },
		"larger first": func(p *match.Problem, _ []int) {
			p.A.Vertices, p.A.Attributes.Rows, p.Padding = n+20, n+20, match.Adopted
		},
	} {
		r := rand.New(rand.NewPCG(1, 37))
		p, truth := noisyCopies(r, n, 0.03, skewed(r, n, 4*n))
		describe(&p, truth, 4, func(original int) []match.Edge { return []match.Edge{{To: original % 2, Weight: 1}} })
		change(&p, truth)
		got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.02})
		if err != nil || found(got.Permutation, truth) < 0.9 {
			t.Fatalf("%s: got %v (%v)", name, got.Permutation, err)
		}
		if objective, err := p.Objective(got.Permutation); err != nil || objective != got.Objective {
			t.Errorf("%s: %v checks as %v (%v)", name, got.Objective, objective, err)
		}
	}
}

func TestAnInterruptedComparisonStillCostsItsAnswer(t *testing.T) {
	const n, columns = 1200, 5
	r := rand.New(rand.NewPCG(1, 34))
	p, truth := noisyCopies(r, n, 0.05, skewed(r, n, 2*n))
	describe(&p, truth, columns, func(int) (features []match.Edge) {
		for column := range columns {
			features = append(features, match.Edge{To: column, Weight: r.NormFloat64()})
		}
		return features
	})
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, start := range [][]int{nil, truth} {
		p.Start = start
		got, err := match.Solve(ctx, p, permopt.Settings{})
		if err != nil || got.Stop != permopt.Interrupted || !warned(got, "attributes were being compared") {
			t.Fatalf("stopped as %s with the warnings %q (%v)", got.Stop, got.Warnings, err)
		}
		if want, err := p.Objective(got.Permutation); err != nil || want.Float64() != got.Objective.Float64() {
			t.Errorf("%v checks as %v (%v)", got.Objective, want, err)
		}
	}
}

func TestConsensusObeysTheConstraintsOnAnyCores(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 31))
	p, truth := noisyCopies(r, 200, 0.1, skewed(r, 200, 700))
	p.Consensus, p.B.Vertices = true, 210
	p.Fixed, p.Forbidden = []qap.Pair{{Item: 5, Location: truth[6]}}, []qap.Pair{{Item: 0, Location: truth[0]}}
	one, errOne := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.02, Workers: 1})
	three, errThree := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.02, Workers: 3})
	if errOne != nil || errThree != nil || !slices.Equal(one.Permutation, three.Permutation) {
		t.Fatalf("one worker got %v (%v), and three %v (%v)", one.Objective, errOne, three.Objective, errThree)
	}
	if one.Restarts != 16 || one.Bound != nil || found(one.Permutation, truth) < 0.9 || mean(one.Agreement) < 0.7 {
		t.Errorf("%d searches agree by %v, and find %v of the true pairs", one.Restarts, mean(one.Agreement), found(one.Permutation, truth))
	}
}

func TestAShortLimitRunsFewerSearchesOfAConsensus(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 36))
	p, truth := noisyCopies(r, 2000, 0.05, skewed(r, 2000, 8000))
	p.Consensus = true
	ctx := testkit.SteppingClock(t.Context(), 20*time.Microsecond)
	got, err := match.Solve(ctx, p, permopt.Settings{TimeLimit: 60 * time.Millisecond, Workers: 1})
	if err != nil || !warned(got, "room for 1 of the 16") || found(got.Permutation, truth) < 0.9 {
		t.Errorf("found %v of the true pairs, with the warnings %q (%v)", found(got.Permutation, truth), got.Warnings, err)
	}
}

func TestOnlyWeightedGraphsOfUnequalSizeEarnTheHint(t *testing.T) {
	light := []match.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 2}}
	both := append(slices.Clone(light), match.Edge{From: 3, To: 4, Weight: 9}, match.Edge{From: 4, To: 5, Weight: 9})
	p := match.Problem{A: plain(3, light), B: plain(6, both)}
	if got, err := match.Solve(t.Context(), p, permopt.Settings{}); err != nil || !warned(got, "overlap with adopted padding") {
		t.Errorf("got the warnings %q (%v)", got.Warnings, err)
	}
	p.Score, p.Padding = match.Overlap, match.Adopted
	if got, err := match.Solve(t.Context(), p, permopt.Settings{}); err != nil || warned(got, "heaviest") || !slices.Equal(got.Permutation, []int{0, 1, 2}) {
		t.Errorf("the hint leads to %v, with the warnings %q (%v)", got.Permutation, got.Warnings, err)
	}
}

func TestCopiesWithoutHubsAreFound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 32))
	var cubic []match.Edge
	for range 3 {
		cubic = append(cubic, joining(r.Perm(600)...)...)
	}
	regular, regularTruth := noisyCopies(r, 600, 0.005, cubic)
	regular.A.Layers[0], regular.B.Layers[0] = distinct(regular.A.Layers[0]), distinct(regular.B.Layers[0])
	random, randomTruth := noisyCopies(r, 300, 0.17, uniform(r, 300, 750))
	for name, c := range map[string]struct {
		match.Problem
		truth []int
	}{"regular": {regular, regularTruth}, "random": {random, randomTruth}} {
		planted, _ := c.Objective(c.truth)
		got, err := match.Solve(t.Context(), c.Problem, permopt.Settings{Effort: 0.2, Target: new(qap.Float(0.98 * planted.Float64()))})
		if err != nil || got.Stop != permopt.Target {
			t.Errorf("%s: got %v (%v), planted %v", name, got.Objective, err, planted)
		}
	}
}

func distinct(edges []match.Edge) []match.Edge {
	seen := map[[2]int]bool{}
	return slices.DeleteFunc(edges, func(e match.Edge) bool {
		ends := [2]int{min(e.From, e.To), max(e.From, e.To)}
		repeated := seen[ends]
		seen[ends] = true
		return repeated
	})
}
