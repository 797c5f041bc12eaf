package graph_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/graph"
)

func entries(t *testing.T, g graph.Graph) map[[2]int32]float64 {
	t.Helper()
	found := map[[2]int32]float64{}
	for v := range int32(g.Size()) {
		if !slices.IsSorted(g.Neighbours(v)) {
			t.Fatalf("vertex %d has the neighbours %v", v, g.Neighbours(v))
		}
		for k, u := range g.Neighbours(v) {
			found[[2]int32{v, u}] += g.ArcWeight(g.Start[v] + int32(k))
		}
	}
	if len(found) != len(g.Adjacent) {
		t.Fatalf("%d arcs join %d pairs", len(g.Adjacent), len(found))
	}
	return found
}

func TestGraphHoldsTheSumOfItsEdges(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		edges, weighted := graph.Edges{Vertices: 1 + r.IntN(9), Directed: seed%2 == 0}, seed%4 < 2
		want, reversed := map[[2]int32]float64{}, map[[2]int32]float64{}
		for range r.IntN(40) {
			from, to, weight := r.Int32N(int32(edges.Vertices)), r.Int32N(int32(edges.Vertices)), float64(1+r.IntN(9))
			edges.From, edges.To = append(edges.From, from), append(edges.To, to)
			sum := 1.0
			if weighted {
				edges.Weight, sum = append(edges.Weight, weight), want[[2]int32{from, to}]+weight
			}
			want[[2]int32{from, to}] = sum
			if !edges.Directed {
				want[[2]int32{to, from}] = sum
			}
		}
		for pair, weight := range want {
			reversed[[2]int32{pair[1], pair[0]}] = weight
		}
		g, err := graph.New(t.Context(), edges)
		again, errAgain := graph.New(t.Context(), g.Edges())
		if err := errors.Join(err, errAgain); err != nil {
			t.Fatal(err)
		}
		if !maps.Equal(entries(t, g), want) || !maps.Equal(entries(t, again), want) || !maps.Equal(entries(t, g.Transpose()), reversed) {
			t.Fatalf("seed %d: %+v became %+v", seed, edges, g)
		}
	}
}

func TestNewSaysWhyItFailed(t *testing.T) {
	one := []int32{1}
	for want, edges := range map[string]graph.Edges{
		"-1 vertices":              {Vertices: -1},
		"1 tails, 0 heads":         {Vertices: 2, From: one},
		"joins 1 and 1, outside 0": {Vertices: 1, From: one, To: one},
		"edge 0 has weight NaN":    {Vertices: 2, From: one, To: one, Weight: []float64{math.NaN()}},
	} {
		if _, err := graph.New(t.Context(), edges); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := graph.New(ctx, graph.Edges{Vertices: 2, From: one, To: one}); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context ended: %v", err)
	}
}

func TestPruneDropsZerosAndUniformWeights(t *testing.T) {
	g, err := graph.New(t.Context(), graph.Edges{Vertices: 3, From: []int32{0, 0, 1}, To: []int32{1, 1, 2}, Weight: []float64{2, -2, 1}})
	g.Prune()
	if err != nil || g.Weight != nil || !slices.Equal(g.Start, []int32{0, 0, 1, 2}) || !slices.Equal(g.Adjacent, []int32{2, 1}) {
		t.Errorf("got %+v (%v)", g, err)
	}
}
