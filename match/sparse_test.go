package match_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

// skewed returns random edges among n vertices, whose degrees follow a power law.
func skewed(r *rand.Rand, n, count int) (edges []match.Edge) {
	seen := map[[2]int]bool{}
	for len(edges) < count {
		from, to := int(float64(n)*math.Pow(r.Float64(), 2)), r.IntN(n)
		if ends := [2]int{min(from, to), max(from, to)}; from != to && !seen[ends] {
			seen[ends], edges = true, append(edges, match.Edge{From: from, To: to, Weight: 1})
		}
	}
	return edges
}

func grid(width, height int, wrap bool) (edges []match.Edge) {
	for v := range width * height {
		if x := v % width; wrap || x+1 < width {
			edges = append(edges, match.Edge{From: v, To: v - x + (x+1)%width, Weight: 1})
		}
		if wrap || v+width < width*height {
			edges = append(edges, match.Edge{From: v, To: (v + width) % (width * height), Weight: 1})
		}
	}
	return edges
}

// noisyCopies drops a share of the edges from each of two copies, and numbers the vertices of the second at random.
func noisyCopies(r *rand.Rand, n int, dropped float64, layers ...[]match.Edge) (p match.Problem, truth []int) {
	p.A = match.Graph{Vertices: n, Layers: make([][]match.Edge, len(layers))}
	p.B = match.Graph{Vertices: n, Layers: make([][]match.Edge, len(layers))}
	truth = r.Perm(n)
	for layer, edges := range layers {
		for _, e := range edges {
			if r.Float64() >= dropped {
				p.A.Layers[layer] = append(p.A.Layers[layer], e)
			}
			if r.Float64() >= dropped {
				p.B.Layers[layer] = append(p.B.Layers[layer], match.Edge{From: truth[e.From], To: truth[e.To], Weight: e.Weight})
			}
		}
	}
	return p, truth
}

func TestEveryOptionFindsThePlantedMatch(t *testing.T) {
	const n = 1500
	weigh := func(r *rand.Rand, edges []match.Edge) {
		for i := range edges {
			edges[i].Weight = float64(1 + r.IntN(5))
		}
	}
	for name, c := range map[string]struct {
		before func(r *rand.Rand, edges []match.Edge) [][]match.Edge
		after  func(p *match.Problem, truth []int)
	}{
		"plain":    {},
		"directed": {after: func(p *match.Problem, _ []int) { p.A.Directed, p.B.Directed = true, true }},
		"weights":  {before: func(r *rand.Rand, e []match.Edge) [][]match.Edge { weigh(r, e); return [][]match.Edge{e} }},
		"overlap": {
			func(r *rand.Rand, e []match.Edge) [][]match.Edge { weigh(r, e); return [][]match.Edge{e} },
			func(p *match.Problem, _ []int) { p.Score = match.Overlap },
		},
		"layers and loops": {before: func(_ *rand.Rand, e []match.Edge) [][]match.Edge {
			return [][]match.Edge{e[:len(e)/2], append(slices.Clone(e[len(e)/2:]), match.Edge{From: 5, To: 5, Weight: 1})}
		}},
		"minimised": {after: func(p *match.Problem, _ []int) {
			for i := range p.A.Layers[0] {
				p.Minimize, p.A.Layers[0][i].Weight = true, -1
			}
		}},
		"adopted": {after: func(p *match.Problem, _ []int) { p.B.Vertices, p.Padding = n+200, match.Adopted }},
		"constraints": {after: func(p *match.Problem, truth []int) {
			for v := range n {
				p.Forbidden = append(p.Forbidden, qap.Pair{Item: v, Location: truth[(v+1)%n]})
				p.SparseSimilarity = append(p.SparseSimilarity, match.Edge{From: v, To: truth[v-v%2], Weight: 0.5})
			}
			p.Fixed = []qap.Pair{{Item: 7, Location: truth[7]}}
		}},
		"start": {after: func(p *match.Problem, truth []int) { p.Start = slices.Clone(truth); slices.Reverse(p.Start[n/4:]) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 4))
			layers := [][]match.Edge{skewed(r, n, 5*n)}
			if c.before != nil {
				layers = c.before(r, layers[0])
			}
			p, truth := noisyCopies(r, n, 0.08, layers...)
			if c.after != nil {
				c.after(&p, truth)
			}
			got, err := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.02})
			if err != nil {
				t.Fatal(err)
			}
			var pairs []qap.Pair
			for v, partner := range truth {
				pairs = append(pairs, qap.Pair{Item: v, Location: partner})
			}
			checked, err := p.Evaluate(got.Permutation)
			if found := p.Recovered(got.Permutation, pairs); err != nil || found.Share() < 0.97 || found.Known != n-len(p.Fixed) ||
				checked.Objective != got.Objective || checked.S3 != got.S3 || len(got.Warnings) > 0 {
				t.Errorf("found %+v at %v, which checks as %v (%v); warnings %q", found, got.Objective, checked.Objective, err, got.Warnings)
			}
		})
	}
}

func TestSymmetricGraphsAreMatchedPerfectly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	var ring, rings, cubic []match.Edge
	for v := range 2000 {
		ring = append(ring, match.Edge{From: v, To: (v + 1) % 2000, Weight: float64(v + 1)})
		cubic = append(cubic, match.Edge{From: v, To: (v + 1) % 2000, Weight: 1})
	}
	for ends := range slices.Chunk(r.Perm(2000), 2) {
		cubic = append(cubic, match.Edge{From: ends[0], To: ends[1], Weight: 1})
	}
	for first, length := 0, 3; first+length <= 2000; first, length = first+length, length+1 {
		for k := range length {
			rings = append(rings, match.Edge{From: first + k, To: first + (k+1)%length, Weight: 1})
		}
	}
	for name, edges := range map[string][]match.Edge{"ring": ring, "rings": rings, "cubic": cubic, "grid": grid(50, 40, false), "torus": grid(50, 40, true)} {
		p, _ := noisyCopies(r, 2000, 0, edges)
		if got, err := match.Solve(t.Context(), p, permopt.Settings{}); err != nil || got.Stop != permopt.Optimal || got.S3 != 1 || *got.Bound != got.Objective {
			t.Errorf("%s: stopped as %s with S3 %v (%v)", name, got.Stop, got.S3, err)
		}
	}
}

func TestAnswerDoesNotDependOnWorkers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 6))
	copies, _ := noisyCopies(r, 3000, 0.1, skewed(r, 3000, 6000))
	unrelated := match.Problem{
		A: match.Graph{Vertices: 400, Layers: [][]match.Edge{skewed(r, 400, 1500)}},
		B: match.Graph{Vertices: 1500, Layers: [][]match.Edge{skewed(r, 1500, 4000)}},
	}
	for name, p := range map[string]match.Problem{"copies": copies, "unrelated": unrelated} {
		one, errOne := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.06, Workers: 1})
		three, errThree := match.Solve(t.Context(), p, permopt.Settings{Effort: 0.06, Workers: 3})
		if err := errors.Join(errOne, errThree); err != nil || !slices.Equal(one.Permutation, three.Permutation) || !slices.Equal(one.Agreement, three.Agreement) {
			t.Errorf("%s: one worker got %v, and three %v (%v)", name, one.Objective, three.Objective, err)
		}
		if warned := len(one.Warnings) == 1 && strings.Contains(one.Warnings[0], "disagree"); warned != (name == "unrelated") {
			t.Errorf("%s: warnings %q", name, one.Warnings)
		}
	}
}

func TestInterruptionAtAnyProgressLeavesAValidAnswer(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 7))
	p, _ := noisyCopies(r, 2000, 0.15, skewed(r, 2000, 5000))
	p.A.Vertices += 50 // so that B is the smaller
	for stopAt := 1; stopAt <= 4; stopAt++ {
		ctx, cancel := context.WithCancel(t.Context())
		var last permopt.Progress
		calls := 0
		got, err := match.Solve(ctx, p, permopt.Settings{Progress: func(found permopt.Progress) {
			if objective, err := p.Objective(found.Permutation); err != nil || objective != found.Objective || found.Objective.Less(last.Objective) {
				t.Errorf("progress of %v after %v checks as %v (%v)", found.Objective, last.Objective, objective, err)
			}
			if last, calls = found, calls+1; calls == stopAt {
				cancel()
			}
		}})
		cancel()
		if err != nil || got.Stop != permopt.Interrupted || got.Objective != last.Objective || stopAt == 1 && len(got.Warnings) == 0 {
			t.Errorf("after %d answers: got %v (%s, %v, %q), the last was %v", stopAt, got.Objective, got.Stop, err, got.Warnings, last.Objective)
		}
	}
}

func TestMemoryFollowsTheEdges(t *testing.T) {
	const n = 20_000
	r := rand.New(rand.NewPCG(1, 8))
	p, _ := noisyCopies(r, n, 0.05, skewed(r, n, 4*n))
	for _, g := range []*match.Graph{&p.A, &p.B} {
		var list graph.Edges
		for _, e := range g.Layers[0] {
			list.From, list.To = append(list.From, int32(e.From)), append(list.To, int32(e.To))
		}
		g.Layers, g.Lists = nil, []graph.Edges{list}
	}
	settings := permopt.Settings{Effort: 0.2, Workers: 2}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, err := match.Solve(t.Context(), p, settings)
	runtime.ReadMemStats(&after)
	estimate := match.Size{VerticesA: n, VerticesB: n, EdgesA: 4 * n, EdgesB: 4 * n}.Memory(settings)
	if used := int64(after.TotalAlloc - before.TotalAlloc); err != nil || got.EdgeCoverage < 0.94 || used > estimate || estimate > 60<<20 {
		t.Errorf("allocated %d bytes of an estimated %d, for a coverage of %v (%v)", used, estimate, got.EdgeCoverage, err)
	}

}

func TestEdgeScores(t *testing.T) {
	edges := func(ends ...int) [][]match.Edge {
		var list []match.Edge
		for pair := range slices.Chunk(ends, 2) {
			list = append(list, match.Edge{From: pair[0], To: pair[1], Weight: 1})
		}
		return [][]match.Edge{list}
	}
	// B is a path with a loop. It lies on a triangle of A with a tail, and loses the loop.
	p := match.Problem{
		A: match.Graph{Vertices: 4, Layers: edges(0, 1, 1, 2, 2, 0, 2, 3, 3, 3)},
		B: match.Graph{Vertices: 3, Layers: edges(0, 1, 1, 2, 2, 2)},
	}
	got, err := p.Evaluate([]int{0, 1, 2, -1})
	if err != nil || got.EdgesKept != 2 || got.EdgesA != 5 || got.EdgesB != 3 || got.EdgeCoverage != 2.0/3 || got.S3 != 0.5 {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestHugeWholeWeightsAreSolvedAsReals(t *testing.T) {
	for _, n := range []int{8, 500} { // dense and sparse
		r := rand.New(rand.NewPCG(1, 9))
		edges := skewed(r, n, 2*n)
		for i := range edges {
			edges[i].Weight = 1e10
		}
		p, _ := noisyCopies(r, n, 0, edges)
		got, err := match.Solve(t.Context(), p, permopt.Settings{})
		if _, exact := got.Objective.Int64(); err != nil || exact || math.Abs(got.Objective.Float64()/(4e20*float64(n))-1) > 1e-12 {
			t.Errorf("%d vertices: got %v (%v)", n, got.Objective, err)
		}
	}
}
