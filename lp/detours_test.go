package lp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// plainGradient is C + A*X*B' + A'*X*B without its row and column means, by gonum.
func plainGradient(in *qap.Instance, x kernels.Matrix[float32]) kernels.Matrix[float64] {
	zero := func(int, int) float64 { return 0 }
	point := testkit.Matrix(in.N, in.N, func(i, j int) float64 { return float64(x.Row(i)[j]) })
	gradient, half := testkit.Matrix(in.N, in.N, zero), testkit.Matrix(in.N, in.N, zero)
	copy(gradient.Data, in.Linear.Data)
	for _, term := range in.Terms {
		for _, ways := range [][2]blas.Transpose{{blas.NoTrans, blas.Trans}, {blas.Trans, blas.NoTrans}} {
			blas64.Gemm(ways[0], blas.NoTrans, 1, term.A, point, 0, half)
			blas64.Gemm(blas.NoTrans, ways[1], 1, half, term.B, 1, gradient)
		}
	}
	kernels.Matrix[float64](gradient).Centre(make([]float64, in.N))
	return kernels.Matrix[float64](gradient)
}

func mostlyZeros(m blas64.General) bool {
	var nonzeros float64
	for at := range m.Rows * m.Cols {
		nonzeros += min(1, math.Abs(m.Data[at/m.Cols*m.Stride+at%m.Cols]))
	}
	return nonzeros <= leftDensity*float64(m.Rows*m.Cols)
}

// levelled adds a constant to the diagonal, so that its mean is that of the other entries.
func levelled(m blas64.General) blas64.General {
	n := float64(m.Rows)
	var shift float64
	for i := range m.Rows {
		for _, v := range m.Data[i*m.Stride:][:m.Cols] {
			shift += v / (n * (n - 1))
		}
		shift -= m.Data[i*m.Stride+i] / (n - 1)
	}
	return testkit.Matrix(m.Rows, m.Cols, func(i, j int) float64 {
		if i == j {
			return m.Data[i*m.Stride+j] + shift
		}
		return m.Data[i*m.Stride+j]
	})
}

// From rest, with no penalty and a step of 1, the ball aims at X less the gradient. The styles reach every kind of product.
func TestBallFeelsTheGradient(t *testing.T) {
	seen, levels := map[string]bool{"level diagonals": false}, kernels.Supported()
	for seed := range uint64(36) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := []int{3 + r.IntN(60), 129 + r.IntN(8), 199}[seed/9%3]
		style := func(kind uint64) testkit.Style {
			return testkit.Style{Largest: 999, Symmetric: r.IntN(2) == 0, Signed: r.IntN(2) == 0, Zeros: []float64{0, 0.985, 0}[kind%3], Kinds: []int{0, 0, 4}[kind%3]}
		}
		in := &qap.Instance{N: n, Terms: []qap.Term{{A: style(seed).Square(r, n), B: style(seed/3).Square(r, n)}}}
		if r.IntN(3) == 0 {
			in.Linear = style(0).Rectangle(r, n, n)
		}
		var s Solver
		var m Model
		var b ball
		if err := s.LoadDetours(t.Context(), &m, in, levels[r.IntN(len(levels))]); err != nil {
			t.Fatal(err)
		}
		b.open(t.Context(), &m, s.memory(), 1)
		// A mix of permutations is the worst case for int16 when there is one, and needs the offset when there are many.
		mixed := []int{1, 3, 4 * n}[r.IntN(3)]
		for range mixed {
			for i, k := range r.Perm(n) {
				b.velocity.Row(i)[k] += 1 / float32(mixed)
			}
		}
		b.project(math.Inf(1))
		clear(b.velocity.Data)
		b.aim(1)

		if term := &in.Terms[0]; len(b.factors) > 0 && !b.inFloats && !b.factors[0].lowRank && !mostlyZeros(term.B) {
			if term.B = levelled(term.B); !mostlyZeros(term.A) {
				term.A = levelled(term.A)
			}
			seen["level diagonals"] = true
		}
		want, got := plainGradient(in, b.x), kernels.Matrix[float64](testkit.Matrix(n, n, func(i, j int) float64 {
			return m.scale * float64(b.x.Row(i)[j]-b.velocity.Row(i)[j])
		}))
		got.Centre(make([]float64, n))
		var size, miss float64
		for i := range n {
			for j, v := range want.Row(i) {
				size, miss = size+v*v, miss+(v-got.Row(i)[j])*(v-got.Row(i)[j])
			}
		}
		if !(miss <= 1e-5*size+1e-6) {
			t.Errorf("seed %d: the gradient is %.2g out, relative to its size", seed, math.Sqrt(miss/size))
		}
		seen["floats"], seen["offset"] = seen["floats"] || b.inFloats, seen["offset"] || b.offset > 0
		for _, f := range b.factors {
			seen["low rank"], seen["sparse left"] = seen["low rank"] || f.lowRank, seen["sparse left"] || f.sparseLeft
		}
	}
	for kind, met := range seen {
		if !met {
			t.Errorf("no instance used the path %q", kind)
		}
	}
}

// A graph matched with a relabelled copy of itself has a known optimum, which the continuation alone should reach.
func TestDetoursFindAPlantedAnswer(t *testing.T) {
	const n = 45
	r := rand.New(rand.NewPCG(1, 1))
	planted, a := r.Perm(n), testkit.Style{Largest: 9, Zeros: 0.5, Symmetric: true, Hollow: true}.Square(r, n)
	in := &qap.Instance{N: n, Start: grow.Identity(nil, n), Forbidden: make([]bool, n*n), Integer: true}
	in.Terms = []qap.Term{{A: testkit.Matrix(n, n, func(i, j int) float64 { return -a.Data[planted[i]*a.Stride+planted[j]] }), B: a}}
	for i, k := range planted {
		in.Forbidden[i*n+(k+1)%n] = true
	}
	for _, level := range kernels.Supported() {
		var s Solver
		var whole, lean Model
		var swaps twoopt.Model
		var search twoopt.Search
		s.ShareMemory(&search)
		for _, err := range []error{
			whole.Load(t.Context(), in, level, Settings{Double: true}), s.LoadDetours(t.Context(), &lean, in, level), swaps.Load(t.Context(), in, level),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		search.Begin(&swaps, 1)
		p := slices.Clone(planted)
		for _, m := range []*Model{&whole, &lean} {
			search.Descend(t.Context(), p)
			if s.Restart(t.Context(), p, m, &Detour{Steps: 80, First: 0.62, Offset: 0.05, Noise: 0.01}, 1); !slices.Equal(p, planted) {
				t.Errorf("%v: the detour ends at %v", level, p)
			}
			if cost := search.Descend(t.Context(), p); cost != in.Cost(planted) {
				t.Errorf("%v: after lending its memory, the search reaches %v", level, cost)
			}
		}
		if cost := s.Solve(t.Context(), p, &lean, &search, Plain, Settings{}, 1); cost != in.Cost(planted) {
			t.Errorf("%v: Solve on a model for detours reaches %v", level, cost)
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if s.Restart(ended, p, &lean, &Detour{Steps: 80, First: 0.62, Offset: 0.05}, 1); !slices.Equal(p, in.Start) {
			t.Errorf("%v: without time, the detour ends at %v", level, p)
		}
	}
}
