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
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

func ExampleProblem_Edits() {
	ethanol := match.Graph{Vertices: 3, Layers: [][]match.Edge{{{From: 0, To: 1}, {From: 1, To: 2}}}, VertexLabels: []string{"C", "C", "O"}}
	methylamine := match.Graph{Vertices: 2, Layers: [][]match.Edge{{{From: 0, To: 1}}}, VertexLabels: []string{"N", "C"}}
	problem := match.Problem{A: ethanol, B: methylamine, Score: match.Edit, Fixed: []qap.Pair{{Item: 2, Location: 0}}}
	result, _ := match.Solve(context.Background(), problem, permopt.Settings{})
	edits, err := problem.Edits(result.Permutation)
	fmt.Println(result.Objective, result.Stop, edits, err)
	// Output: 3 optimal [{delete [0 1] []   1} {delete [0] [] C  1} {relabel [2] [0] O N 1}] <nil>
}

// labelledGraph draws edges without repeats, loops among them.
func labelledGraph(r *rand.Rand, n int, share float64, directed bool) match.Graph {
	g := match.Graph{Vertices: n, Directed: directed, Layers: make([][]match.Edge, 1)}
	for from := range n {
		g.VertexLabels = append(g.VertexLabels, string(rune('a'+r.IntN(3))))
		for to := range n {
			if (directed || from <= to) && r.Float64() < share {
				g.Layers[0] = append(g.Layers[0], match.Edge{From: from, To: to, Weight: 1})
				g.EdgeLabels = append(g.EdgeLabels, string(rune('a'+r.IntN(2))))
			}
		}
	}
	return g
}

func drawCosts(r *rand.Rand, draw func() float64) match.Costs {
	if r.IntN(2) == 0 {
		return match.UniformCosts(draw(), draw())
	}
	var table [5][3]float64
	for i := range 15 {
		table[i/3][i%3] = draw()
	}
	return match.Costs{
		Delete:  func(label string) float64 { return table[3][label[0]-'a'] },
		Insert:  func(label string) float64 { return table[4][label[0]-'a'] },
		Relabel: func(from, to string) float64 { return table[from[0]-'a'][to[0]-'a'] },
	}
}

// definedDistance follows the definition, pair by pair.
func definedDistance(p *match.Problem, matching []int) (cost float64) {
	directed := p.A.Directed || p.B.Directed
	edges := func(g *match.Graph) map[[2]int]string {
		labels := map[[2]int]string{}
		for k, e := range g.Layers[0] {
			labels[[2]int{e.From, e.To}] = g.EdgeLabels[k]
			if !g.Directed {
				labels[[2]int{e.To, e.From}] = g.EdgeLabels[k]
			}
		}
		return labels
	}
	weight := func(ends [2]int) float64 {
		if directed || ends[0] == ends[1] {
			return 1
		}
		return 0.5
	}
	inB := edges(&p.B)
	for ends, from := range edges(&p.A) {
		image, edge := [2]int{matching[ends[0]], matching[ends[1]]}, p.EdgeCosts.Delete(from)
		if to, found := inB[image]; found {
			edge = min(edge+p.EdgeCosts.Insert(to), p.EdgeCosts.Relabel(from, to))
			delete(inB, image)
		}
		cost += weight(ends) * edge
	}
	for ends, to := range inB {
		cost += weight(ends) * p.EdgeCosts.Insert(to)
	}
	for u, v := range matching {
		if v < 0 {
			cost += p.VertexCosts.Delete(p.A.VertexLabels[u])
		} else {
			cost += p.VertexCosts.Relabel(p.A.VertexLabels[u], p.B.VertexLabels[v])
		}
	}
	for v, label := range p.B.VertexLabels {
		if !slices.Contains(matching, v) {
			cost += p.VertexCosts.Insert(label)
		}
	}
	return cost
}

// partialMatchings visits every matching in which any vertex may be left out.
func partialMatchings(begun []int, m, n int, visit func([]int)) {
	if len(begun) == m {
		visit(begun)
		return
	}
	for v := -1; v < n; v++ {
		if v < 0 || !slices.Contains(begun, v) {
			partialMatchings(append(begun, v), m, n, visit)
		}
	}
}

func TestEditDistanceEqualsEnumeration(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 20))
		draw := []func() float64{
			func() float64 { return float64(r.IntN(5)) },
			func() float64 { return float64(r.IntN(40)) / 10 },
			r.ExpFloat64,
			func() float64 { return []float64{1, 2, 3, 5, 1e18}[r.IntN(5)] },
		}[seed%4]
		directed := r.IntN(2) == 0
		p := match.Problem{A: labelledGraph(r, 1+r.IntN(5), 0.4, directed), B: labelledGraph(r, 1+r.IntN(4), 0.4, directed != (r.IntN(5) == 0))}
		p.Score, p.VertexCosts, p.EdgeCosts = match.Edit, drawCosts(r, draw), drawCosts(r, draw)
		pair := qap.Pair{Item: r.IntN(p.A.Vertices), Location: r.IntN(p.B.Vertices)}
		switch r.IntN(4) {
		case 0:
			p.Fixed = []qap.Pair{pair}
		case 1:
			p.Forbidden = []qap.Pair{pair}
		}
		least := math.Inf(1)
		partialMatchings(nil, p.A.Vertices, p.B.Vertices, func(matching []int) {
			if has := matching[pair.Item] == pair.Location; has && p.Forbidden == nil || !has && p.Fixed == nil {
				least = min(least, definedDistance(&p, matching))
			}
		})
		got, err := match.Solve(t.Context(), p, permopt.Settings{Workers: 1})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		near := func(cost float64) bool { return math.Abs(cost-least) <= 1e-12*least }
		if got.Bound.Float64() > least*(1+1e-12) || seed%4 < 3 && got.Stop != permopt.Optimal {
			t.Errorf("seed %d: stopped as %s at %v with the bound %v, for an optimum of %v", seed, got.Stop, got.Objective, got.Bound, least)
		}
		edits, err := p.Edits(got.Permutation)
		total := 0.0
		for _, edit := range edits {
			total += edit.Cost
		}
		if err != nil || !near(got.Objective.Float64()) || !near(total) || !near(definedDistance(&p, got.Permutation)) {
			t.Errorf("seed %d: got %v, whose edits cost %v (%v), want %v", seed, got.Objective, total, err, least)
		}
	}
}

// editedCopy returns a labelled tree with a few rings, and a renumbered copy that lacks some edges.
func editedCopy(r *rand.Rand, n, dropped int) match.Problem {
	a := match.Graph{Vertices: n, Layers: make([][]match.Edge, 1), VertexLabels: make([]string, n)}
	b := match.Graph{Vertices: n, Layers: make([][]match.Edge, 1), VertexLabels: make([]string, n)}
	number := r.Perm(n)
	for v := range n {
		a.VertexLabels[v] = string(rune('a' + r.IntN(3)*r.IntN(2)))
		b.VertexLabels[number[v]] = a.VertexLabels[v]
		if v > 0 {
			a.Layers[0] = append(a.Layers[0], joining(v, max(0, v-1-r.IntN(3)))...)
		}
		if v%7 == 6 {
			a.Layers[0] = append(a.Layers[0], joining(v, v-5)...)
		}
	}
	for _, k := range r.Perm(len(a.Layers[0]))[dropped:] {
		b.Layers[0] = append(b.Layers[0], joining(number[a.Layers[0][k].From], number[a.Layers[0][k].To])...)
	}
	return match.Problem{A: a, B: b, Score: match.Edit}
}

func TestEditsOfLargerGraphsAreFoundAndProved(t *testing.T) {
	for _, n := range []int{60, 2000} {
		got, err := match.Solve(t.Context(), editedCopy(rand.New(rand.NewPCG(1, 21)), n, 4), permopt.Settings{})
		if err != nil || got.Objective != qap.Int(4) || got.Stop != permopt.Optimal {
			t.Errorf("%d vertices: got %v (%s, %v)", n, got.Objective, got.Stop, err)
		}
	}
}

func TestEditDistanceDoesNotDependOnWorkers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 22))
	p := match.Problem{A: editedCopy(r, 30, 0).A, B: editedCopy(r, 33, 3).B, Score: match.Edit}
	one, errOne := match.Solve(t.Context(), p, permopt.Settings{Workers: 1})
	three, errThree := match.Solve(t.Context(), p, permopt.Settings{Workers: 3})
	if errOne != nil || errThree != nil || !slices.Equal(one.Permutation, three.Permutation) || one.Restarts < 2 {
		t.Errorf("one worker got %v (%v), and three %v (%v)", one.Objective, errOne, three.Objective, errThree)
	}
}

func TestOtherScoresPairEqualLabelsOnly(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 23))
		p := match.Problem{A: labelledGraph(r, 1+r.IntN(5), 0.5, true), B: labelledGraph(r, 1+r.IntN(5), 0.5, true)}
		most := 0.0
		partialMatchings(nil, p.A.Vertices, p.B.Vertices, func(matching []int) {
			kept := 0.0
			for k, e := range p.A.Layers[0] {
				image := slices.Index(p.B.Layers[0], match.Edge{From: matching[e.From], To: matching[e.To], Weight: 1})
				if image >= 0 && p.A.EdgeLabels[k] == p.B.EdgeLabels[image] &&
					p.A.VertexLabels[e.From] == p.B.VertexLabels[matching[e.From]] && p.A.VertexLabels[e.To] == p.B.VertexLabels[matching[e.To]] {
					kept++
				}
			}
			most = max(most, kept)
		})
		if got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.1}); err != nil || got.Objective.Float64() != most {
			t.Errorf("seed %d: got %v at %v (%v), want %v", seed, got.Permutation, got.Objective, err, most)
		}
	}
}

func TestBadLabelsAndCostsNameTheirCause(t *testing.T) {
	for want, spoil := range map[string]func(p *match.Problem){
		"9 vertices but 1 vertex labels": func(p *match.Problem) { p.A.VertexLabels = p.A.VertexLabels[:1] },
		"only one of the graphs":         func(p *match.Problem) { p.B.VertexLabels = nil },
		"but 1 edge labels":              func(p *match.Problem) { p.B.EdgeLabels = []string{"x"} },
		"costs -1":                       func(p *match.Problem) { p.EdgeCosts = match.UniformCosts(-1, 1) },
		"no parallel edges": func(p *match.Problem) {
			p.A.Layers[0], p.A.EdgeLabels = joining(0, 1, 1, 0), []string{"x", "y"}
		},
		"takes no similarity": func(p *match.Problem) { p.SparseSimilarity = joining(0, 0) },
		"their labels are": func(p *match.Problem) {
			p.Score, p.Fixed, p.A.VertexLabels[0] = match.Product, []qap.Pair{{}}, "x"
		},
	} {
		p := editedCopy(rand.New(rand.NewPCG(1, 24)), 9, 0)
		spoil(&p)
		if _, err := match.Solve(t.Context(), p, permopt.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
