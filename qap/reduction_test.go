package qap

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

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

// The sizes take several blocks of fixed pairs through the dense and the sparse product, and whole sums beyond 2^53.
func TestManyFixedPairsAreExact(t *testing.T) {
	const n = 300
	for seed, style := range []testkit.Style{{Largest: 99}, {Largest: 99, Zeros: 0.95}, {Largest: 3 << 20, Signed: true}, {Largest: 1 << 23, Zeros: 0.95}} {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		items := n - 5*(seed%2)
		problem := Problem{A: style.Square(r, items), B: style.Square(r, n), Linear: style.Rectangle(r, items, n), Maximize: seed > 1}
		places := r.Perm(n)
		for _, item := range r.Perm(items)[:270] {
			problem.Fixed = append(problem.Fixed, Pair{item, places[item]})
		}
		var reduction Reduction
		in, err := reduction.Load(&problem)
		if err != nil || !in.Integer || (in.remainder.Rows > 0) != (seed > 1) {
			t.Fatalf("seed %d: the instance is not of the kind meant (%v)", seed, err)
		}
		for range 4 {
			p := r.Perm(in.N)
			placement := reduction.Expand(nil, p)
			if got, want := reduction.Translate(placement, in.Cost(p)), reduction.Objective(placement); got != want {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
}

func TestIntegersEndAt2To59(t *testing.T) {
	for flow, want := range map[float64]Value{1<<30 - 1: Int((1<<30 - 1) << 29), 1 << 30: Float(1 << 59)} {
		single := func(v float64) blas64.General { return blas64.General{Rows: 1, Cols: 1, Stride: 1, Data: []float64{v}} }
		if got, err := (&Problem{A: single(flow), B: single(1 << 29)}).Objective([]int{0}); got != want || err != nil {
			t.Errorf("got %#v (%v), want %#v", got, err, want)
		}
	}
}

func TestOneEntryBreaksSymmetry(t *testing.T) {
	const n = 267
	r := rand.New(rand.NewPCG(1, 2))
	m := testkit.Style{Largest: 9, Symmetric: true}.Square(r, n)
	for _, i := range []int{0, 7, 8, 255, 256, 263, 264, n - 1} {
		for _, j := range []int{1, 8, 254, 256, 257, n - 2, n - 1} {
			m.Data[i*m.Stride+j]++
			if got := symmetric(m); got != (i == j) {
				t.Errorf("with entry %d, %d changed, symmetric is %v", i, j, got)
			}
			m.Data[i*m.Stride+j]--
		}
	}
}
