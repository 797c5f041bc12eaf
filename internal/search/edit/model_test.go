package edit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/graph"
)

// randomGraph has three kinds of vertices and of edges.
func randomGraph(r *rand.Rand, n int) Graph {
	g := Graph{Graph: graph.Graph{Start: []int32{0}}}
	kinds := make([]int32, n*n)
	for u := range n {
		for x := range u {
			kinds[u*n+x] = max(0, r.Int32N(8)-4)
			kinds[x*n+u] = kinds[u*n+x]
		}
	}
	for u := range n {
		for x, kind := range kinds[u*n:][:n] {
			if kind != 0 {
				g.Adjacent, g.ArcKind = append(g.Adjacent, int32(x)), append(g.ArcKind, kind)
			}
		}
		g.Start, g.VertexKind = append(g.Start, int32(len(g.Adjacent))), append(g.VertexKind, 1+r.Int32N(3))
	}
	return g
}

func TestChainsKeepTrackOfTheGain(t *testing.T) {
	const n = 20
	r := rand.New(rand.NewPCG(1, 50))
	gains := Gains{Rows: 4, Columns: 4, Values: []float64{0, 0, 0, 0, 0, 9, 1, 2, 0, 3, 7, 0, 0, 1, 4, 8}}
	p := &Problem{A: randomGraph(r, n), B: randomGraph(r, n), VertexGain: gains, EdgeGain: gains}
	var place []int32
	for v := range int32(n) {
		p.Fixed, place = append(p.Fixed, none), append(place, v)
	}
	for _, tabulated := range []bool{true, false} {
		m := newModel(p)
		if !tabulated {
			m.arcsA, m.arcsB = nil, nil
		}
		w := &worker{model: m, holder: make([]int32, n), stamps: make([]int64, n)}
		w.meter.Watch(t.Context())
		annealing := task{place: append([]int32{}, place...), hot: memberHot, length: 1e5}
		w.Perform(&annealing)
		if want := m.gain(w.place); w.gain != want || annealing.gain <= m.gain(place) {
			t.Errorf("tables %v: the running gain is %v, want %v; it rose from %v to %v", tabulated, w.gain, want, m.gain(place), annealing.gain)
		}
	}
}

func TestRoughLogIsNear(t *testing.T) {
	for x := 1.0; x > 1e-16; x *= 0.93 {
		if got := roughLog(x); math.Abs(got-math.Log(x)) > 0.06 || got > 0 {
			t.Errorf("roughLog(%v) = %v", x, got)
		}
	}
}
