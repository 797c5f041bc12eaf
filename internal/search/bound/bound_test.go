package bound_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Package exact holds every bound against enumeration. These tests are about their strength.

func load(t *testing.T, problem qap.Problem) (*qap.Instance, *clock.Meter) {
	t.Helper()
	in, err := new(qap.Reduction).Load(&problem)
	if err != nil {
		t.Fatal(err)
	}
	meter := new(clock.Meter)
	meter.Watch(t.Context())
	return in, meter
}

func TestRearrangementIsTheLeastPairingOfEntries(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		a, b := testkit.RandomStyle(r, 9), testkit.RandomStyle(r, 9)
		a.Zeros, a.Kinds, a.Hollow = 0.95, 0, true
		in, meter := load(t, qap.Problem{A: a.Square(r, 40), B: b.Square(r, 40)})
		var flows, distances []float64
		term := in.Terms[0]
		for at := range 40 * 40 {
			if i, j := at/40, at%40; i != j {
				flows, distances = append(flows, term.A.Data[i*term.A.Stride+j]), append(distances, term.B.Data[i*term.B.Stride+j])
			}
		}
		slices.Sort(flows)
		slices.Sort(distances)
		var want int64
		for rank, flow := range flows {
			want += int64(flow * distances[len(flows)-1-rank])
		}
		if got, ok := new(bound.Rearrangement).Bound(in, meter); !ok || got != qap.Int(want) {
			t.Errorf("seed %d: got %v (%v), want %d", seed, got, ok, want)
		}
	}
}

// The distances are too many to sort, but the least of them is enough.
func TestRearrangementMeetsAPathOnALine(t *testing.T) {
	const n = 300
	in, meter := load(t, qap.Problem{
		A: testkit.Matrix(n, n, func(i, j int) float64 { return 3 * max(0, 1-math.Abs(float64(j-i-1))) }),
		B: testkit.Matrix(n, n, func(k, l int) float64 { return 2 * math.Abs(float64(k-l)) }),
	})
	if got, ok := new(bound.Rearrangement).Bound(in, meter); !ok || got != qap.Int(6*(n-1)) {
		t.Errorf("got %v (%v), want %d", got, ok, 6*(n-1))
	}
}

func TestPublishedBounds(t *testing.T) {
	for name, want := range map[string]struct{ gilmoreLawler, projection, convex float64 }{
		"nug20": {2057, 2196, 2254}, "had20": {6166, 6625, 6677}, "rou15": {298548, 296705, 303777},
	} {
		a, b, err := format.LoadQAPLIB(testkit.Data(t, "qaplib", name+".dat"))
		if err != nil {
			t.Fatal(err)
		}
		in, meter := load(t, qap.Problem{A: a, B: b})
		var form bound.Form
		var solver bound.Solver
		form.Load(in)
		solver.Bind(&form, kernels.Auto, meter)
		var reported []float64
		solver.Convex(t.Context(), func(value float64) bool {
			reported = append(reported, value)
			return true
		})
		if got := math.Ceil(solver.GilmoreLawler()); got != want.gilmoreLawler || math.Abs(reported[0]-want.projection) > 1 || slices.Max(reported) < 0.99*want.convex {
			t.Errorf("%s: got %v, %v and %v, want %v", name, got, reported[0], slices.Max(reported), want)
		}
	}
}

func TestBoundsRoundUpToACostThatCanOccur(t *testing.T) {
	// Every flow is a multiple of 3 and counts twice, so the costs are 6 apart.
	in, _ := load(t, qap.Problem{
		A: testkit.Matrix(4, 4, func(i, j int) float64 { return float64(3 * (i ^ j)) }),
		B: testkit.Matrix(4, 4, func(k, l int) float64 { return math.Abs(float64(k - l)) }),
	})
	var form bound.Form
	form.Load(in)
	for value, want := range map[float64]int64{107.5: 108, 108: 108, 108.01: 114, 114: 114, 114.01: 120, 1e30: 120} {
		if got := form.Value(value, qap.Int(120)); got != qap.Int(want) {
			t.Errorf("%v became %v, want %d", value, got, want)
		}
	}
}
