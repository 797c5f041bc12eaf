package lp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// plainValue is <A, X*B*X'> + <C, X>, by gonum.
func plainValue(in *qap.Instance, x blas64.General) (sum float64) {
	zero := func(int, int) float64 { return 0 }
	for _, term := range in.Terms {
		xb, xbx := testkit.Matrix(in.N, in.N, zero), testkit.Matrix(in.N, in.N, zero)
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, x, term.B, 0, xb)
		blas64.Gemm(blas.NoTrans, blas.Trans, 1, xb, x, 0, xbx)
		sum += inner(term.A, xbx)
	}
	return sum + inner(in.Linear, x)
}

func inner(a, b blas64.General) (sum float64) {
	for i := range a.Rows {
		for j := range a.Cols {
			sum += a.Data[i*a.Stride+j] * b.Data[i*b.Stride+j]
		}
	}
	return sum
}

func openRun(t *testing.T, in *qap.Instance, level kernels.Level) (*Model, *quadraticRun[float64]) {
	t.Helper()
	m, r := new(Model), new(quadraticRun[float64])
	if err := m.Load(t.Context(), in, level, Settings{Double: true}); err != nil {
		t.Fatal(err)
	}
	r.open(t.Context(), m, 1)
	return m, r
}

// The styles reach every form of product: dense, mostly zero and low rank, on either side.
func TestGradientEqualsFiniteDifferences(t *testing.T) {
	seen, levels := map[[2]shape]bool{}, kernels.Supported()
	for seed := range uint64(90) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 33 + r.IntN(22)
		style := func(kind uint64) testkit.Style {
			s := testkit.Style{Largest: 9, Symmetric: r.IntN(2) == 0, Signed: true}
			s.Zeros, s.Kinds = []float64{0, 0.985, 0}[kind%3], []int{0, 0, 4}[kind%3]
			return s
		}
		in := &qap.Instance{N: n}
		for range 1 + r.IntN(4)/3 {
			in.Terms = append(in.Terms, qap.Term{A: style(seed).Square(r, n), B: style(seed/3).Square(r, n)})
		}
		if r.IntN(2) == 0 {
			in.Linear = style(0).Rectangle(r, n, n)
		}
		m, w := openRun(t, in, levels[r.IntN(len(levels))])
		seen[[2]shape{w.quadratic.factors[0].left.shape, w.quadratic.factors[0].right.shape}] = true
		density := []float64{1, 0.2, 0.03}[r.IntN(3)]
		for i := range n {
			for j := range n {
				if r.Float64() < density {
					w.x.Row(i)[j] = r.Float64()
				}
				w.direction.Row(i)[j] = r.NormFloat64()
			}
		}
		value := m.scale * w.f.evaluate(w.smooth, w.x)
		along := func(step float64) float64 {
			return plainValue(in, testkit.Matrix(n, n, func(i, j int) float64 { return w.x.Row(i)[j] + step*w.direction.Row(i)[j] }))
		}
		here, ahead, behind := along(0), along(0.01), along(-0.01)
		w.f.aim(w.direction)
		for name, pair := range map[string][2]float64{
			"value":     {value, here},
			"slope":     {m.scale * w.kernel.Dot(w.smooth.Data, w.direction.Data), (ahead - behind) / 0.02},
			"remainder": {m.scale * w.f.remainder(0.01, w.x), (ahead+behind)/2 - here},
		} {
			if math.Abs(pair[0]-pair[1]) > 1e-7*(1+math.Abs(pair[1])) {
				t.Fatalf("seed %d: the %s is %v, want %v", seed, name, pair[0], pair[1])
			}
		}
	}
	if len(seen) != 9 {
		t.Errorf("only these forms came up: %v", seen)
	}
}

func TestCurvatureEqualsTheKroneckerEigenvalues(t *testing.T) {
	const n = 5
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 1))
		a := testkit.Style{Largest: 9, Symmetric: seed%2 == 0}.Square(r, n)
		b := testkit.Style{Largest: 9, Symmetric: seed%3 == 0, Signed: true}.Square(r, n)
		m, w := openRun(t, &qap.Instance{N: n, Terms: []qap.Term{{A: a, B: b}}}, kernels.Auto)
		hessian := mat.NewSymDense(n*n, nil)
		for u := range n * n {
			for v := range u + 1 {
				i, k, j, l := u/n, u%n, v/n, v%n
				hessian.SetSym(u, v, (a.Data[i*a.Stride+j]*b.Data[k*b.Stride+l]+a.Data[j*a.Stride+i]*b.Data[l*b.Stride+k])/m.scale)
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(hessian, false)
		values, got := eigen.Values(nil), w.curvature(w.quadratic.hessian)
		if want := (interval{values[0], values[n*n-1]}); math.Abs(got.low-want.low)+math.Abs(got.high-want.high) > 1e-3*want.size() {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

// Steps keep F current by increments, so a mistake in any of its parts would show as a drift.
func TestStepsTrackTheObjective(t *testing.T) {
	const n = 12
	r := rand.New(rand.NewPCG(3, 2))
	style := testkit.Style{Largest: 9}
	in := &qap.Instance{N: n, Terms: []qap.Term{{A: style.Square(r, n), B: style.Square(r, n)}}}
	for _, p := range []float64{0.3, 0.75, 2} {
		m, w := openRun(t, in, kernels.Auto)
		s, ref := Settings{ProjectionTol: 1e-11}.withDefaults(Plain), reference{weight: 1}
		w.begin(s.ProjectionTol)
		w.addRidge(-0.1)
		w.centre()
		w.setPenalty(penalty{sigma: -2, p: p, epsilon: 0.1})
		first := w.total()
		w.alpha = s.Alpha
		for step := range 15 {
			w.gradientStep(&s, &ref, step%2 == 1)
		}
		w.nudge()
		w.frankWolfeStep()
		want := plainValue(in, blas64.General(w.x)) / m.scale
		for i := range n {
			for _, v := range w.x.Row(i) {
				if want -= 0.1 * v * v; p == 2 {
					want += 2 * v * v
				} else {
					want -= 2 * math.Pow(v+0.1, p)
				}
			}
		}
		if got := w.total(); math.Abs(got-want) > 1e-6 || !(got < first) {
			t.Errorf("p = %v: F went from %v to %v, and is really %v", p, first, got, want)
		}
	}
}
