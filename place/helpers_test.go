package place_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

func parse(t *testing.T, spec string) *space.Space {
	t.Helper()
	s, err := space.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// stencil joins the locations of a grid or torus that are next to each other, and relabels them.
func stencil(t *testing.T, spec string) graph.Edges {
	s := parse(t, spec)
	edges, label := graph.Edges{Vertices: s.Size()}, rand.New(rand.NewPCG(1, 1)).Perm(s.Size())
	for k := range s.Size() {
		stride := 1
		for _, side := range s.Sides() {
			x := k / stride % side
			if l := k + ((x+1)%side-x)*stride; s.Distance(k, l) == 1 {
				edges.From, edges.To = append(edges.From, int32(label[k])), append(edges.To, int32(label[l]))
			}
			stride *= side
		}
	}
	return edges
}

// randomFlows may have loops, zeros, repeats and items without any flow.
func randomFlows(r *rand.Rand, items, count int) graph.Edges {
	edges, unit := graph.Edges{Vertices: items, Directed: r.IntN(2) == 0}, []float64{1, 1, 0.1, 1e-200, 1e200}[r.IntN(5)]
	for range count {
		edges.From, edges.To = append(edges.From, int32(r.IntN(items))), append(edges.To, int32(r.IntN(items)))
		edges.Weight = append(edges.Weight, unit*float64(r.IntN(10)))
	}
	return edges
}

// asMatrices states a problem for package permopt, as a user would without package place.
func asMatrices(p place.Problem) qap.Problem {
	n := p.Flows.Vertices
	a := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for k, from := range p.Flows.From {
		i, j, w := int(from), int(p.Flows.To[k]), 1.0
		if p.Flows.Weight != nil {
			w = p.Flows.Weight[k]
		}
		a.Data[i*n+j] += w
		if !p.Flows.Directed && i != j {
			a.Data[j*n+i] += w
		}
	}
	return qap.Problem{A: a, B: p.Space.Matrix(), Linear: p.Linear, Layers: p.Layers, Maximize: p.Maximize, Fixed: p.Fixed, Forbidden: p.Forbidden}
}

func near(a, b qap.Value) bool {
	return math.Abs(a.Float64()-b.Float64()) <= 1e-12*math.Abs(a.Float64())
}

// solve checks the answer, and the last that Progress saw, against the problem's dense form.
func solve(t *testing.T, p place.Problem, settings permopt.Settings) place.Result {
	t.Helper()
	dense := asMatrices(p)
	var last qap.Value
	settings.Progress = func(found permopt.Progress) {
		if want, err := dense.Objective(found.Permutation); err != nil || !near(want, found.Objective) {
			t.Errorf("%v: progress shows %v for an answer of %v (%v)", p.Space, found.Objective, want, err)
		}
		last = found.Objective
	}
	got, err := place.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatalf("%v: %v", p.Space, err)
	}
	want, err := dense.Objective(got.Permutation)
	own, errOwn := p.Objective(got.Permutation)
	if err != nil || errOwn != nil || !near(want, got.Objective) || !near(want, own) || !near(want, last) {
		t.Fatalf("%v: the objective is %v, %v and %v, want %v (%v, %v)", p.Space, got.Objective, own, last, want, err, errOwn)
	}
	return got
}
