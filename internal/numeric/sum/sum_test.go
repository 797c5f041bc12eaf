package sum_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/internal/numeric/sum"
)

func TestWholeTermsGiveTheTrueSumRoundedOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	sizes := []float64{0, 1, 7, 1<<31 - 1, 1<<53 - 1, 9e15, 1e18, 1 << 62, 1e19}
	integers := 0
	for range 20_000 {
		var got sum.Exact
		want := new(big.Float).SetPrec(200)
		for range 1 + r.IntN(5) {
			a, b := sizes[r.IntN(len(sizes))], float64(r.IntN(2001)-1000)
			got.AddProduct(a, b)
			want.Add(want, new(big.Float).SetPrec(200).Mul(big.NewFloat(a), big.NewFloat(b)))
		}
		nearest, _ := want.Float64()
		whole, exact := got.Int64()
		if got.Float64() != nearest || exact && new(big.Float).SetInt64(whole).Cmp(want) != 0 {
			t.Fatalf("got %v and %d (exact: %t), want %.0f", got.Float64(), whole, exact, want)
		}
		if exact {
			integers++
		}
	}
	if integers < 2000 {
		t.Errorf("only %d sums stayed integers", integers)
	}
}

func TestPenaltiesThatCancelLeaveTheRest(t *testing.T) {
	var s sum.Exact
	s.AddProduct(0.5, 3)
	s.AddProduct(1<<53-1, 1001)
	s.AddProduct(1<<53-1, -1000)
	s.AddProduct(1<<53-1, -1)
	if _, exact := s.Int64(); exact || s.Float64() != 1.5 {
		t.Errorf("got %v (exact: %t), want 1.5", s.Float64(), exact)
	}
}
