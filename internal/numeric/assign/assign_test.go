package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
)

func TestExactAndRepairAgreeWithEnumeration(t *testing.T) {
	var exact Exact[float64]
	var matcher Matcher
	var meter clock.Meter
	meter.Watch(t.Context())
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		n, sign, share := 1+r.IntN(6), float64(1-2*r.IntN(2)), 0.7*r.Float64()
		cost := kernels.Matrix[float64](testkit.Style{Largest: 9, Signed: true}.Rectangle(r, n, n))
		forbidden := make([]bool, n*n)
		for at := range forbidden {
			forbidden[at] = r.Float64() < share
		}
		total := func(p []int) (sum float64) {
			for i, k := range p {
				if sum += sign * cost.Row(i)[k]; forbidden[i*n+k] || slices.Index(p, k) != i {
					return math.Inf(1)
				}
			}
			return sum
		}
		want := math.Inf(1)
		testkit.Placements(n, n, func(p []int) { want = min(want, total(p)) })
		feasible := !math.IsInf(want, 1)
		if p := make([]int, n); exact.Solve(p, cost, sign, forbidden, &meter) != feasible || feasible && total(p) != want {
			t.Fatalf("seed %d: Solve gives %v, want a cost of %v", seed, p, want)
		}
		if p := r.Perm(n); (matcher.Repair(p, forbidden) == nil) != feasible || feasible && math.IsInf(total(p), 1) {
			t.Fatalf("seed %d: Repair gives %v, where feasible is %v", seed, p, feasible)
		}
	}
}

func TestGreedyServesTheLeastSureRowFirst(t *testing.T) {
	x := kernels.Matrix[float32]{Rows: 3, Cols: 3, Stride: 3, Data: []float32{0.6, 0.4, 0, 0.4, 0.3, 0.3, 0, 0, 0}}
	p := make([]int, 3)
	if positive := new(Greedy[float32]).Round(p, kernels.NewFloats[float32](kernels.Auto), x); positive != 5 || !slices.Equal(p, []int{1, 0, 2}) {
		t.Errorf("got %v from %d entries", p, positive)
	}
}
