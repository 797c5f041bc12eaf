package space_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/space"
)

// allPaths is Floyd and Warshall's method.
func allPaths(edges graph.Edges) [][]float64 {
	d := make([][]float64, edges.Vertices)
	for v := range d {
		d[v] = slices.Repeat([]float64{math.Inf(1)}, edges.Vertices)
		d[v][v] = 0
	}
	for k, from := range edges.From {
		to := edges.To[k]
		d[from][to] = min(d[from][to], edges.Weight[k])
		if !edges.Directed {
			d[to][from] = d[from][to]
		}
	}
	for via := range d {
		for from := range d {
			for to := range d {
				d[from][to] = min(d[from][to], d[from][via]+d[via][to])
			}
		}
	}
	return d
}

func TestNetworksHaveTheShortestPaths(t *testing.T) {
	const vertices, places = 9, 6
	r, connected := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 200 {
		edges := graph.Edges{Vertices: vertices, Directed: trial%2 == 0}
		for range 8 + r.IntN(25) {
			edges.From, edges.To = append(edges.From, r.Int32N(vertices)), append(edges.To, r.Int32N(vertices))
			edges.Weight = append(edges.Weight, float64(r.IntN(20))/4)
		}
		want := allPaths(edges)
		s, err := space.Network(t.Context(), edges, []int{6, 7, 8})
		if unreachable, ok := errors.AsType[*space.UnreachableError](err); ok {
			if max(unreachable.From, unreachable.To) >= places || !math.IsInf(want[unreachable.From][unreachable.To], 1) {
				t.Errorf("trial %d: %v", trial, err)
			}
			continue
		}
		if err != nil || !s.Junction(places) || s.Junction(0) || !edges.Directed && !s.Symmetric() {
			t.Fatalf("trial %d: %v (%v)", trial, s, err)
		}
		connected++
		for k := range places * places {
			if from, to := k/places, k%places; s.Distance(from, to) != want[from][to] {
				t.Fatalf("trial %d: from %d to %d is %v, want %v", trial, from, to, s.Distance(from, to), want[from][to])
			}
		}
	}
	if connected < 50 || connected > 190 {
		t.Errorf("%d of the networks were connected", connected)
	}
}

func TestBadNetworksAreRefused(t *testing.T) {
	edge := func(length float64) graph.Edges {
		return graph.Edges{Vertices: 2, From: []int32{0}, To: []int32{1}, Weight: []float64{length}}
	}
	for want, test := range map[string]struct {
		edges     graph.Edges
		junctions []int
	}{
		"edge 0 has the length -1; lengths must not be negative": {edge(-1), nil},
		"the junction 2 is outside 0 to 1":                       {edge(1), []int{2}},
		"no vertex can hold an item":                             {edge(1), []int{0, 1}},
		"no path leads from vertex 0 to vertex 1":                {graph.Edges{Vertices: 2}, nil},
	} {
		if _, err := space.Network(t.Context(), test.edges, test.junctions); err == nil || err.Error() != want {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
