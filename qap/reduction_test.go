package qap

import (
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
)

func TestReducedCostsDifferByAConstant(t *testing.T) {
	var reduction Reduction
	var backgrounds, exchanges, remainders int
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		n, largest := 2+r.IntN(24), []int64{9, 1 << 26}[r.IntN(2)]
		if largest > 9 {
			n = 2 + r.IntN(6)
		}
		items := n - r.IntN(3)/2*r.IntN(n)
		problem := Problem{A: testkit.RandomStyle(r, largest).Square(r, items), B: testkit.RandomStyle(r, largest).Square(r, n), Maximize: r.IntN(2) == 0}
		for _, data := range [][]float64{problem.A.Data, problem.B.Data} {
			for at, background := 0, float64(3*r.IntN(2)); at < len(data); at++ {
				data[at] += background
			}
		}
		places := r.Perm(n)
		for _, item := range r.Perm(items)[:r.IntN(2)*r.IntN(items)] {
			problem.Fixed = append(problem.Fixed, Pair{item, places[item]})
		}
		in, err := reduction.Load(&problem)
		if err != nil {
			t.Fatal(err)
		}
		for range 5 {
			p := r.Perm(in.N)
			placement := reduction.Expand(nil, p)
			if want, err := problem.Objective(placement); err != nil || reduction.Translate(placement, in.Cost(p)) != want {
				t.Fatalf("seed %d: got %v, want %v (%v)", seed, reduction.Translate(placement, in.Cost(p)), want, err)
			}
		}
		if reduction.backgrounds[0] != [2]float64{} {
			backgrounds++
		}
		if reduction.exchanged {
			exchanges++
		}
		if in.remainder.Rows > 0 {
			remainders++
		}
	}
	if min(backgrounds, exchanges, remainders) == 0 {
		t.Errorf("%d backgrounds, %d exchanges and %d remainders came up", backgrounds, exchanges, remainders)
	}
}

func TestValuesCompareWithoutRounding(t *testing.T) {
	ascending := []Value{Float(-0.5), Int(0), Float(1 << 53), Int(1<<53 + 1), Float(1<<53 + 2), Int(1<<63 - 1), Float(1 << 63)}
	for i, low := range ascending {
		for _, high := range ascending[i+1:] {
			if !low.Less(high) || high.Compare(low) != 1 || low.Compare(ascending[i]) != 0 {
				t.Errorf("%v and %v are out of order", low, high)
			}
		}
	}
}
