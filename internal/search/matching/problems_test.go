package matching

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
)

// rows returns the graph of random edges, whose weights are drawn from a list.
func rows(r *rand.Rand, from, to, edges int, directed bool, weights []float64) graph.Graph {
	list := graph.Edges{Vertices: max(from, to), Directed: directed}
	for range edges {
		list.From, list.To = append(list.From, int32(r.IntN(from))), append(list.To, int32(r.IntN(to)))
		if weights != nil {
			list.Weight = append(list.Weight, weights[r.IntN(len(weights))])
		}
	}
	g, _ := graph.New(context.Background(), list)
	g.Prune()
	g.Start = g.Start[:from+1]
	return g
}

// randomProblem draws a feasible problem with up to the given number of vertices, and any mix of options.
func randomProblem(t *testing.T, r *rand.Rand, most int) *Problem {
	t.Helper()
	chance := func(n int) bool { return r.IntN(n) == 0 }
	weights := func() []float64 {
		return [][]float64{nil, nil, {1, 2, 7}, {-3, -1, 2, 5}, {0.25, 1.5}, {-1}}[r.IntN(6)]
	}
	for {
		n := 2 + r.IntN(most-1)
		m := n
		if chance(2) {
			m = 1 + r.IntN(n)
		}
		p := &Problem{Overlap: chance(2), Adopted: m < n && chance(2), Minimize: chance(4), Fixed: slices.Repeat([]int32{none}, m)}
		directed := chance(2)
		for range 1 + r.IntN(2) {
			style := weights()
			p.A = append(p.A, rows(r, m, m, r.IntN(3*m), directed, style))
			if chance(4) {
				style = weights()
			}
			p.B = append(p.B, rows(r, n, n, r.IntN(3*n), directed != chance(8), style))
		}
		if chance(3) {
			p.Similarity = rows(r, m, n, 2*m, true, weights())
		}
		if chance(3) {
			p.Forbidden = rows(r, m, n, r.IntN(m*n), true, nil)
		}
		if vertex, location := int32(r.IntN(m)), int32(r.IntN(n)); chance(3) && !p.Forbids(vertex, location) {
			p.Fixed[vertex] = location
		}
		if chance(3) && !slices.ContainsFunc(p.Fixed, func(location int32) bool { return location != none }) {
			for range n {
				p.LabelB = append(p.LabelB, r.Int32N(3))
			}
			for _, location := range r.Perm(n)[:m] {
				p.LabelA = append(p.LabelA, p.LabelB[location])
			}
		}
		if err := p.Measure(); err != nil {
			t.Fatal(err)
		}
		if _, stuck := p.Feasible(0); stuck == nil {
			return p
		}
	}
}

// obeys reports whether a placement is one, and obeys the constraints.
func obeys(p *Problem, placement []int) bool {
	for vertex, location := range placement {
		if fixed := p.Fixed[vertex]; fixed != none && int(fixed) != location || p.Forbids(int32(vertex), int32(location)) {
			return false
		}
	}
	return len(slices.Compact(slices.Sorted(slices.Values(placement)))) == len(p.Fixed)
}

// begin starts a run on a problem.
func begin(t *testing.T, p *Problem, limits engine.Limits) *engine.Run {
	t.Helper()
	run := new(engine.Run)
	run.Start(t.Context(), limits, engine.Observer{})
	t.Cleanup(run.Close)
	start, _ := p.Feasible(0)
	run.Begin(start, p.Cost(start))
	return run
}

func level() kernels.Level {
	level, _ := kernels.Level(0).Resolve()
	return level
}
