package bound

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/permopt/permopt/internal/testkit"
)

func TestDiagonaliseAgreesWithLAPACK(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n, style := 1+r.IntN(40), testkit.RandomStyle(r, 9)
		style.Symmetric = true
		entries := style.Square(r, n)
		m := mat.NewDense(n, n, nil)
		m.Apply(func(i, j int, _ float64) float64 { return entries.Data[i*entries.Stride+j] }, m)
		var want mat.EigenSym
		want.Factorize(mat.NewSymDense(n, m.RawMatrix().Data), true)

		var vectors mat.Dense
		unit := []float64{1, 1e-100, 1e100}[r.IntN(3)]
		vectors.Scale(unit, m)
		values, ok := diagonalise(t.Context(), vectors.RawMatrix())
		floats.Scale(1/unit, values)
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-11 }
		if !ok || !slices.EqualFunc(values, want.Values(nil), near) {
			t.Fatalf("the eigenvalues are %v (%t), want %v", values, ok, want.Values(nil))
		}
		var again mat.Dense
		again.Product(&vectors, mat.NewDiagDense(n, values), vectors.T())
		if !slices.EqualFunc(again.RawMatrix().Data, m.RawMatrix().Data, near) {
			t.Fatalf("the eigenvectors give\n%v\nwant\n%v", mat.Formatted(&again), mat.Formatted(m))
		}
	}
}

func TestDiagonaliseEndsWithItsContext(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, ok := diagonalise(ended, testkit.Matrix(50, 50, func(i, j int) float64 { return float64(i * j % 7) })); ok {
		t.Error("it went on")
	}
}
