package dualbb_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/dualbb"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
)

func ExampleProject() {
	c := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: []float64{0.9, 0.3, 0.2, 0.6}}
	if err := dualbb.Project(context.Background(), c, c, 1e-9); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.2f\n", c.Data)
	// Output: [0.75 0.25 0.25 0.75]
}

type matrix = kernels.Matrix[float64]

func seeds() uint64 {
	if testing.Short() {
		return 40
	}
	return 200
}

func fill(m matrix, entry func(i, j int) float64) matrix {
	for i := range m.Rows {
		for j := range m.Cols {
			m.Row(i)[j] = entry(i, j)
		}
	}
	return m
}

func dot(a, b matrix) (sum float64) {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			if other := b.Row(i)[j]; v != 0 && other != 0 {
				sum += v * other
			}
		}
	}
	return sum
}

// checkOptimal does not use the duals. X is optimal if it is doubly stochastic and no permutation matrix P, and so
// no feasible point, has <gradient, P - X> < 0.
func checkOptimal(t *testing.T, seed uint64, x, gradient matrix, tol, scale float64) {
	t.Helper()
	n := x.Rows
	for i := range n {
		var row, column float64
		for j := range n {
			if row, column = row+x.Row(i)[j], column+x.Row(j)[i]; x.Row(i)[j] < 0 {
				t.Fatalf("seed %d: a negative entry", seed)
			}
		}
		if !(math.Abs(row-1) <= tol && math.Abs(column-1) <= tol) {
			t.Fatalf("seed %d: line %d sums to %v and %v", seed, i, row, column)
		}
	}
	var meter clock.Meter
	meter.Watch(t.Context())
	p := make([]int, n)
	if !new(assign.Exact[float64]).Solve(p, gradient, 1, nil, &meter) {
		t.Fatalf("seed %d: no assignment", seed)
	}
	gain := dot(gradient, x)
	for i, j := range p {
		gain -= gradient.Row(i)[j]
	}
	if !(gain <= tol*scale) {
		t.Fatalf("seed %d: a vertex gains %g", seed, gain)
	}
}

func TestProjectionIsOptimalAtEveryScale(t *testing.T) {
	for seed := range seeds() {
		r := rand.New(rand.NewPCG(seed, 0))
		n, scale, barred := 1+r.IntN(45), math.Pow(10, float64(r.IntN(14)-4)), r.Float64()*float64(r.IntN(2))
		kind := r.IntN(4)
		c := testkit.Matrix(n, n, func(i, j int) float64 {
			if i != j && r.Float64() < barred {
				return math.Inf(-1)
			}
			return scale * [...]float64{r.NormFloat64(), float64(r.IntN(3)), float64(i*j) / float64(n*n), math.Pow(r.Float64(), 30)}[kind]
		})
		x := testkit.Matrix(n, n, func(int, int) float64 { return 7 })
		if err := dualbb.Project(t.Context(), x, c, 1e-9); err != nil {
			t.Fatalf("seed %d, n = %d, scale %g: %v", seed, n, scale, err)
		}
		gradient := testkit.Matrix(n, n, func(i, j int) float64 { return matrix(x).Row(i)[j] - matrix(c).Row(i)[j] })
		checkOptimal(t, seed, matrix(x), matrix(gradient), 1e-8, float64(n)*(1+scale))
	}
}

func TestProjectionWithCutsMeetsItsOptimalityConditions(t *testing.T) {
	const tol = 1e-6
	var p dualbb.Projector[float64]
	binding, levels := 0, kernels.Supported()
	for seed := range seeds() {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 4 + r.IntN(30)
		p.Reset(levels[r.IntN(len(levels))], n)
		near, scale := r.Perm(n), math.Pow(10, float64(r.IntN(4)-1))
		onNear := func(i, j int) float64 { return float64(1 - min(1, (near[i]-j)*(near[i]-j))) }
		// Every cut keeps a point near the barycentre, and they lean against the permutation that c is near.
		inside := fill(p.Matrix(nil), func(i, j int) float64 { return 0.9/float64(n) + 0.1*onNear(i, j) })
		normals, bounds := []matrix{fill(p.Matrix(nil), onNear)}, []float64{max(float64(n-3), 2)}
		for range r.IntN(12) {
			weight := 20 * r.Float64() * float64(r.IntN(2))
			normal := fill(p.Matrix(nil), func(i, j int) float64 { return 5 + r.NormFloat64() + weight*onNear(i, j) })
			normals, bounds = append(normals, normal), append(bounds, dot(normal, inside)+r.Float64()*(0.1+weight*float64(n)))
		}
		for k, normal := range normals {
			p.AddCut(normal, bounds[k])
		}
		for range 2 { // the second starts warm
			c, x := fill(p.Matrix(nil), func(i, j int) float64 { return scale * (r.NormFloat64() + 4*onNear(i, j)) }), p.Matrix(nil)
			if err := p.Project(t.Context(), x, c, 1e-12); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			gradient := fill(p.Matrix(nil), func(i, j int) float64 {
				sum := x.Row(i)[j] - c.Row(i)[j]
				for k, normal := range normals {
					sum += p.Multiplier(k) * normal.Row(i)[j]
				}
				return sum
			})
			checkOptimal(t, seed, x, gradient, tol, 1)
			for k, normal := range normals {
				if slack, multiplier := bounds[k]-dot(normal, x), p.Multiplier(k); slack < -tol || multiplier < 0 || multiplier*slack > tol {
					t.Fatalf("seed %d: cut %d has slack %g and multiplier %g", seed, k, slack, multiplier)
				}
			}
			if p.Binding() {
				binding++
			}
		}
	}
	if binding < int(seeds()) {
		t.Errorf("cuts bound in only %d projections", binding)
	}
}

func TestEmptyRegionsAreReported(t *testing.T) {
	var p dualbb.Projector[float64]
	p.Reset(kernels.Auto, 5)
	diagonal := func(sign float64) matrix {
		return fill(p.Matrix(nil), func(i, j int) float64 { return sign * float64(1-min(1, (i-j)*(i-j))) })
	}
	p.AddCut(diagonal(1), 2)
	p.AddCut(diagonal(-1), -2.5)
	if err := p.Project(t.Context(), p.Matrix(nil), p.Matrix(nil), 1e-9); !errors.Is(err, dualbb.ErrEmpty) {
		t.Errorf("a trace at most 2 and at least 2.5: %v", err)
	}
	barred := math.Inf(-1)
	c := blas64.General{Rows: 3, Cols: 3, Stride: 3, Data: []float64{1, barred, barred, 2, barred, barred, 0, 1, 2}}
	if err := dualbb.Project(t.Context(), c, c, 1e-9); !errors.Is(err, dualbb.ErrEmpty) {
		t.Errorf("two rows with one column: %v", err)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	good := func() blas64.General { return blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)} }
	short, nan := good(), good()
	short.Data, nan.Data[2] = short.Data[:3], math.NaN()
	for want, err := range map[string]error{
		"3 values":        dualbb.Project(t.Context(), short, good(), 1e-6),
		"row 1, column 0": dualbb.Project(t.Context(), good(), nan, 1e-6),
		"tolerance":       dualbb.Project(t.Context(), good(), good(), 0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
