package bandwidth_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/internal/testkit"
)

// pattern joins the pairs i < j that adjacent picks.
func pattern(n int, adjacent func(i, j int) bool) bandwidth.Problem {
	p := bandwidth.Problem{N: n}
	for j := range n {
		for i := range j {
			if adjacent(i, j) {
				p.Row, p.Col = append(p.Row, int32(i)), append(p.Col, int32(j))
			}
		}
	}
	return p
}

func randomPattern(r *rand.Rand, n int, density float64) bandwidth.Problem {
	return pattern(n, func(int, int) bool { return r.Float64() < density })
}

func generated(t testing.TB, name string) bandwidth.Problem {
	t.Helper()
	in, err := generate.Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	g := in.Graph()
	return shuffled(bandwidth.Problem{N: g.Rows, Row: g.Row, Col: g.Col})
}

// shuffled returns the disjoint union of patterns, relabelled.
func shuffled(parts ...bandwidth.Problem) (p bandwidth.Problem) {
	for _, part := range parts {
		p.N += part.N
	}
	label := rand.New(rand.NewPCG(7, 7)).Perm(p.N)
	for _, part := range parts {
		for k, i := range part.Row {
			p.Row, p.Col = append(p.Row, int32(label[i])), append(p.Col, int32(label[part.Col[k]]))
		}
		label = label[part.N:]
	}
	return p
}

func widthOf(p bandwidth.Problem, position []int) (width int) {
	for k, i := range p.Row {
		a, b := position[i], position[p.Col[k]]
		width = max(width, max(a, b)-min(a, b))
	}
	return width
}

func optimum(p bandwidth.Problem) int {
	best := p.N
	testkit.Placements(p.N, p.N, func(position []int) { best = min(best, widthOf(p, position)) })
	return best
}

func solve(t testing.TB, p bandwidth.Problem, s bandwidth.Settings) bandwidth.Result {
	t.Helper()
	return solveIn(t.Context(), t, new(bandwidth.Solver), p, s)
}

// solveIn checks what every result promises.
func solveIn(ctx context.Context, t testing.TB, solver *bandwidth.Solver, p bandwidth.Problem, s bandwidth.Settings) bandwidth.Result {
	t.Helper()
	r, err := solver.Solve(ctx, p, s)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Permutation) != p.N || len(r.Order) != p.N {
		t.Fatalf("%s: %d positions and %d in order, for %d rows", s.Method, len(r.Permutation), len(r.Order), p.N)
	}
	for row, position := range r.Permutation {
		if r.Order[position] != row {
			t.Fatalf("%s: row %d goes to %d, where the order has row %d", s.Method, row, position, r.Order[position])
		}
	}
	switch width := widthOf(p, r.Permutation); {
	case r.Bandwidth != width || r.LowerBound > width:
		t.Fatalf("%s: bandwidth %d and bound %d, for an order of width %d", s.Method, r.Bandwidth, r.LowerBound, width)
	case s.Method != bandwidth.RCM && width > r.Initial:
		t.Fatalf("%s: width %d is worse than the input's %d", s.Method, width, r.Initial)
	case (r.Stop == permopt.Optimal) != (width == r.LowerBound):
		t.Fatalf("%s: stop is %s at width %d and bound %d", s.Method, r.Stop, width, r.LowerBound)
	}
	return r
}
