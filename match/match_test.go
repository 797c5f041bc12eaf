package match_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

func ExampleSolve() {
	// A triangle with a tail, and a copy with its vertices renamed and one more vertex.
	edges := func(ends ...int) [][]match.Edge {
		var list []match.Edge
		for pair := range slices.Chunk(ends, 2) {
			list = append(list, match.Edge{From: pair[0], To: pair[1], Weight: 1})
		}
		return [][]match.Edge{list}
	}
	result, err := match.Solve(context.Background(), match.Problem{
		A:     match.Graph{Vertices: 4, Layers: edges(0, 1, 1, 2, 2, 0, 2, 3)},
		B:     match.Graph{Vertices: 5, Layers: edges(4, 3, 3, 1, 1, 4, 1, 0)},
		Fixed: []qap.Pair{{Item: 0, Location: 4}},
	}, permopt.Settings{})
	fmt.Println(result.Permutation, result.EdgesKept, "of", result.EdgesA, err)
	// Output: [4 3 1 0] 4 of 4 <nil>
}

func randomGraph(r *rand.Rand, vertices, layers, edges int) match.Graph {
	g := match.Graph{Vertices: vertices, Layers: make([][]match.Edge, layers), Directed: r.IntN(2) == 0}
	for layer := range g.Layers {
		for range edges {
			g.Layers[layer] = append(g.Layers[layer], match.Edge{From: r.IntN(vertices), To: r.IntN(vertices), Weight: float64(1 + r.IntN(3))})
		}
	}
	return g
}

// weights returns a layer's adjacency matrix; if centred, as 2a - w.
func weights(g match.Graph, layer int, centred bool) func(i, j int) float64 {
	entries, heaviest := map[[2]int]float64{}, 1.0
	for _, e := range g.Layers[layer] {
		entries[[2]int{e.From, e.To}] += e.Weight
		if !g.Directed && e.From != e.To {
			entries[[2]int{e.To, e.From}] += e.Weight
		}
		heaviest = max(heaviest, entries[[2]int{e.From, e.To}])
	}
	return func(i, j int) float64 {
		if centred {
			return 2*entries[[2]int{i, j}] - heaviest
		}
		return entries[[2]int{i, j}]
	}
}

func score(p match.Problem, matching []int, centred bool) (sum float64) {
	for layer := range p.A.Layers {
		a, b := weights(p.A, layer, centred && p.Score != match.Overlap), weights(p.B, layer, centred && p.Score != match.Overlap)
		for i, k := range matching {
			for j, l := range matching {
				switch {
				case k < 0 || l < 0:
				case p.Score != match.Overlap:
					sum += a(i, j) * b(k, l)
				case centred:
					sum -= 2 * math.Abs(a(i, j)-b(k, l))
				default:
					sum += min(a(i, j), b(k, l))
				}
			}
		}
	}
	for i, k := range matching {
		if k >= 0 {
			sum += p.Similarity.Data[i*p.Similarity.Stride+k]
		}
	}
	return sum
}

func TestTinyMatchesEqualEnumeration(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		m, n, layers := 2+r.IntN(4), 2+r.IntN(4), 1+r.IntN(2)
		p := match.Problem{
			A: randomGraph(r, m, layers, r.IntN(8)), B: randomGraph(r, n, layers, r.IntN(8)),
			Similarity: testkit.Style{Largest: 6, Zeros: 0.5}.Rectangle(r, m, n), Padding: []match.Padding{match.Naive, match.Adopted}[r.IntN(2)],
		}
		p.Score, p.Minimize = []match.Score{match.Product, match.Overlap}[r.IntN(2)], r.IntN(3) == 0
		sign := 1.0
		if p.Minimize {
			sign = -1
		}
		fixed, forbidden := qap.Pair{Item: r.IntN(m), Location: r.IntN(n)}, qap.Pair{Item: r.IntN(m), Location: r.IntN(n)}
		if r.IntN(2) == 0 {
			p.Fixed = []qap.Pair{fixed}
		} else {
			p.Forbidden = []qap.Pair{forbidden}
		}
		centred, best := p.Padding == match.Adopted && m != n, math.Inf(-1)
		obeys := func(matching []int) bool {
			return len(p.Fixed) > 0 && matching[fixed.Item] == fixed.Location || len(p.Fixed) == 0 && matching[forbidden.Item] != forbidden.Location
		}
		testkit.Placements(min(m, n), max(m, n), func(placement []int) {
			matching := slices.Clone(placement)
			if m > n {
				matching = make([]int, m)
				for vertex := range matching {
					matching[vertex] = slices.Index(placement, vertex)
				}
			}
			if obeys(matching) {
				best, p.Start = max(best, sign*score(p, matching, centred)), matching
			}
		})
		got, err := match.Solve(t.Context(), p, permopt.Settings{})
		if err != nil || !obeys(got.Permutation) || sign*score(p, got.Permutation, centred) != best {
			t.Fatalf("seed %d: got %v (%v), want a score of %v", seed, got.Permutation, err, best)
		}
		if checked, err := p.Objective(got.Permutation); err != nil || checked != got.Objective || checked.Float64() != score(p, got.Permutation, false) {
			t.Fatalf("seed %d: the objective is %v and checks as %v (%v)", seed, got.Objective, checked, err)
		}
	}
}

func TestPlantedMatchIsRecovered(t *testing.T) {
	const n = 210
	r := rand.New(rand.NewPCG(1, 1))
	a, truth := randomGraph(r, n, 1, 5*n), r.Perm(n)
	for _, dropped := range []int{0, n / 4} {
		b := match.Graph{Vertices: n, Layers: make([][]match.Edge, 1), Directed: a.Directed}
		for i, e := range a.Layers[0] {
			if i < dropped {
				e.To = r.IntN(n)
			}
			b.Layers[0] = append(b.Layers[0], match.Edge{From: truth[e.From], To: truth[e.To], Weight: e.Weight})
		}
		problem := match.Problem{A: a, B: b}
		got, err := match.Solve(t.Context(), problem, permopt.Settings{Effort: 0.04})
		planted, _ := problem.Objective(truth)
		if err != nil || got.Objective.Less(planted) || (got.Stop == permopt.Optimal) != (dropped == 0) {
			t.Fatalf("%d edges moved: got %v (%s, %v), planted %v", dropped, got.Objective, got.Stop, err, planted)
		}
		var agreement float64
		for _, share := range got.Agreement {
			agreement += share / n
		}
		if got.EdgesKept < got.EdgesA-dropped || got.EdgesKept > got.EdgesB || agreement < 0.2 || agreement > 1+1e-9 {
			t.Errorf("%d of %d edges kept, with agreement %v over %d restarts", got.EdgesKept, got.EdgesA, agreement, got.Restarts)
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for want, spoil := range map[string]func(p *match.Problem){
		"b: layer 0, edge 0 joins":   func(p *match.Problem) { p.B.Layers[0][0].To = 3 },
		"has weight NaN":             func(p *match.Problem) { p.A.Layers[0][1].Weight = math.NaN() },
		"a has 2 layers":             func(p *match.Problem) { p.A.Layers = append(p.A.Layers, nil) },
		"unknown padding":            func(p *match.Problem) { p.Padding = "other" },
		"unknown score":              func(p *match.Problem) { p.Score = "other" },
		"row 4, column 0 is outside": func(p *match.Problem) { p.SparseSimilarity = []match.Edge{{From: 4, Weight: 1}} },
		"partner 3 is outside":       func(p *match.Problem) { p.Fixed = []qap.Pair{{Location: 3}} },
		"vertices [0] of b only 0":   func(p *match.Problem) { p.Forbidden = []qap.Pair{{Item: 0}, {Item: 1}, {Item: 2}, {Item: 3}} },
		"could pass 1e+300":          func(p *match.Problem) { p.A.Layers[0][0].Weight, p.B.Layers[0][0].Weight = 1e200, 1e200 },
		"partner 1 is repeated":      func(p *match.Problem) { p.Start = []int{1, 1, 0, 2} },
		"similarity is 3 by 4":       func(p *match.Problem) { p.Similarity = testkit.Matrix(3, 4, func(int, int) float64 { return 0 }) },
	} {
		r := rand.New(rand.NewPCG(1, 2))
		p := match.Problem{A: randomGraph(r, 4, 1, 3), B: randomGraph(r, 3, 1, 3)}
		spoil(&p)
		if _, err := match.Solve(t.Context(), p, permopt.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestSmallMatchesAreProved(t *testing.T) {
	for _, score := range []match.Score{match.Product, match.Overlap} {
		r := rand.New(rand.NewPCG(1, 3))
		p := match.Problem{A: randomGraph(r, 11, 1, 25), B: randomGraph(r, 10, 1, 25), Score: score}
		var bounds []qap.Value
		got, err := match.Solve(t.Context(), p, permopt.Settings{Method: permopt.Exact, Proof: func(found permopt.Progress) {
			if objective, err := p.Objective(found.Permutation); err != nil || objective != found.Objective {
				t.Errorf("%s: a proof's answer of %v checks as %v (%v)", score, found.Objective, objective, err)
			} else if found.Bound != nil {
				bounds = append(bounds, *found.Bound)
			}
		}})
		if err != nil || got.Stop != permopt.Optimal || *got.Bound != got.Objective || len(bounds) == 0 ||
			slices.ContainsFunc(bounds, func(bound qap.Value) bool { return bound.Less(got.Objective) }) {
			t.Errorf("%s: got %v (%s, %v) under the bounds %v", score, got.Objective, got.Stop, err, bounds)
		}
	}
}
