package multilevel

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
)

func build(t *testing.T, vertices int, edges func(join func(u, v int))) *graph.Graph {
	t.Helper()
	list := graph.Edges{Vertices: vertices}
	edges(func(u, v int) {
		if u != v {
			list.From, list.To = append(list.From, int32(u)), append(list.To, int32(v))
		}
	})
	g, err := graph.New(t.Context(), list)
	if err != nil {
		t.Fatal(err)
	}
	return &g
}

func mesh(t *testing.T, width, height int) *graph.Graph {
	return build(t, width*height, func(join func(u, v int)) {
		for v := range width * height {
			if v%width > 0 {
				join(v-1, v)
			}
			if v >= width {
				join(v-width, v)
			}
		}
	})
}

func shapes(t *testing.T) map[string]*graph.Graph {
	source := random.New(1, 0)
	return map[string]*graph.Graph{
		"mesh": mesh(t, 30, 20), "path": mesh(t, 300, 1), "pair": mesh(t, 2, 1),
		"empty": build(t, 200, func(func(u, v int)) {}),
		"star": build(t, 500, func(join func(u, v int)) {
			for v := range 500 {
				join(0, v)
			}
		}),
		"random": build(t, 600, func(join func(u, v int)) {
			for range 4000 {
				join(source.IntN(600), source.IntN(600))
			}
		}),
	}
}

func tools(t *testing.T) (*random.Source, *clock.Meter) {
	meter := new(clock.Meter)
	meter.Watch(t.Context())
	return new(random.New(7, 0)), meter
}

func cut(g *graph.Graph, side func(v int32) bool) (weight float64) {
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if side(v) && !side(g.Adjacent[arc]) {
				weight += g.ArcWeight(arc)
			}
		}
	}
	return weight
}

func TestCoarseningKeepsMassAndCuts(t *testing.T) {
	source, meter := tools(t)
	var h Hierarchy
	for name, g := range shapes(t) {
		for _, h.Lean = range []bool{false, true} {
			if !h.Build(g, nil, 10, source, meter) || h.Levels[len(h.Levels)-1].Size() > 10 {
				t.Fatalf("%s was not coarsened", name)
			}
			for depth, fine := range h.Levels[:len(h.Levels)-1] {
				coarse := &h.Levels[depth+1]
				mass := make([]float64, coarse.Size())
				for v, parent := range fine.Parent {
					mass[parent] += fine.Mass[v]
				}
				above := cut(&coarse.Graph, func(v int32) bool { return v%3 == 0 })
				below := cut(&fine.Graph, func(v int32) bool { return fine.Parent[v]%3 == 0 })
				if above != below || !slices.Equal(mass, coarse.Mass) {
					t.Errorf("%s, level %d: a cut of %v became %v, or the masses differ", name, depth, below, above)
				}
			}
		}
	}
}

func TestSpectrumOfAMesh(t *testing.T) {
	const width, height = 70, 45
	source, meter := tools(t)
	var s Spectral
	if !s.Solve(mesh(t, width, height), nil, 3, source, meter) {
		t.Fatal("stopped")
	}
	x, y := 2-2*math.Cos(math.Pi/width), 2-2*math.Cos(math.Pi/height)
	for j, want := range []float64{x, y, x + y} {
		if math.Abs(s.Values[j]/want-1) > 0.01 {
			t.Errorf("value %d is %v, want %v", j, s.Values[j], want)
		}
	}
	overlap := 0.0
	for v, entry := range s.Vectors[0] {
		overlap += entry * math.Cos(math.Pi*(float64(v%width)+0.5)/width) * math.Sqrt(2.0/(width*height))
	}
	if math.Abs(overlap) < 0.9999 {
		t.Errorf("Fiedler's vector overlaps the cosine by %v", overlap)
	}
}

func TestVectorsAreOrthonormalOnAnyGraph(t *testing.T) {
	source, meter := tools(t)
	var s Spectral
	for name, g := range shapes(t) {
		if !s.Solve(g, nil, 6, source, meter) || len(s.Vectors) != min(6, g.Size()-1) {
			t.Fatalf("%s: %d vectors", name, len(s.Vectors))
		}
		for i, x := range s.Vectors {
			if own, other := dot(x, x), dot(x, s.Vectors[0]); !(math.Abs(own-1) < 1e-6) || i > 0 && math.Abs(other) > 1e-6 {
				t.Errorf("%s: vector %d has the products %v and %v", name, i, own, other)
			}
		}
	}
}

func TestEveryTryIsBalancedAndRightlyCosted(t *testing.T) {
	source, meter := tools(t)
	var b Bisector
	for name, g := range shapes(t) {
		n := g.Size()
		bias, key := make([]float64, n), make([]float64, n)
		for v := range bias {
			bias[v], key[v] = float64(source.IntN(3)-1), float64(source.IntN(9))
		}
		for _, count := range []int{1, n / 3, n / 2, n} {
			for _, try := range []func(){b.TryMultilevel, b.TryGrowing, func() { b.TryKeys([][]float64{key}, count) }} {
				b.Begin(Bisection{Graph: g, Bias: bias, Least: count, Most: count}, source, meter)
				try()
				cost, first := cut(g, func(v int32) bool { return b.Side[v] == 0 }), n
				for v, side := range b.Side {
					cost, first = cost+float64(side)*bias[v], first-int(side)
				}
				if cost != b.Cost || first != count {
					t.Errorf("%s: %d vertices at a cost of %v, want %d at %v", name, first, cost, count, b.Cost)
				}
			}
		}
	}
}

func TestBisectionCutsAMeshTheShortWay(t *testing.T) {
	source, meter := tools(t)
	var b Bisector
	b.Begin(Bisection{Graph: mesh(t, 40, 16), Bias: make([]float64, 640), Least: 320, Most: 320}, source, meter)
	for range 4 {
		b.TryMultilevel()
	}
	if b.Cost != 16 {
		t.Errorf("the cut is %v, want 16", b.Cost)
	}
}

func TestComponentsAndSubgraphs(t *testing.T) {
	g := build(t, 6, func(join func(u, v int)) { join(0, 4); join(4, 2); join(1, 5) })
	order, ends := Components(g)
	if !slices.Equal(order, []int32{0, 4, 2, 1, 5, 3}) || !slices.Equal(ends, []int{3, 5, 6}) {
		t.Errorf("the order is %v with the ends %v", order, ends)
	}
	var s Subgraph
	s.Induce(g, []int32{2, 5, 4})
	if !slices.Equal(s.Start, []int32{0, 1, 1, 2}) || !slices.Equal(s.Adjacent, []int32{2, 0}) {
		t.Errorf("the subgraph is %v", s.Graph)
	}
}
