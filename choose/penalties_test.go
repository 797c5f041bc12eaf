package choose_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// penalised returns a table of small whole numbers in which some pairs have the penalty.
func penalised(seed uint64, n, k, pairs int, penalty float64) choose.Problem {
	rng := rand.New(rand.NewPCG(seed, 2))
	a := table(n, n, func(i, j int) float64 { return float64(rng.IntN(10) * min(max(j-i, 0), 1)) })
	for range pairs {
		i := rng.IntN(n - 1)
		a.Data[i*a.Stride+i+1+rng.IntN(n-1-i)] = penalty
	}
	return choose.Problem{A: a, K: k}
}

func TestPenaltiesLeaveTheEnumerationExact(t *testing.T) {
	const n = 9
	for seed := range uint64(120) {
		p := penalised(seed, n, 2+int(seed%7), 3, []float64{-1e18, 1e18, -1e16, -1e99}[seed%4])
		if seed%3 == 0 {
			p.Include = []int{0, 1}
		}
		r, err := choose.Solve(t.Context(), p, choose.Settings{Effort: 0.02})
		_, exact := r.Objective.Int64()
		if err != nil || r.Stop != permopt.Optimal && seed%4 != 3 || exact == slices.Contains(r.Warnings, engine.RoundedObjective) {
			t.Fatalf("seed %d: %+v, %v", seed, r, err)
		}
		for mask := range uint(1) << n {
			var set []int
			for ; mask != 0; mask &= mask - 1 {
				set = append(set, bits.TrailingZeros(mask))
			}
			if worth, err := p.Objective(set); err == nil && r.Objective.Less(worth) {
				t.Fatalf("seed %d: %v is worth %v, and %v is worth %v", seed, r.Chosen, r.Objective, set, worth)
			}
		}
	}
}

func TestPenaltiesDoNotBlindTheSearch(t *testing.T) {
	for _, method := range choose.Methods() {
		settings := choose.Settings{Method: method, Effort: 0.1}
		mild, errMild := choose.Solve(t.Context(), penalised(1, 60, 12, 150, -1e4), settings)
		huge, errHuge := choose.Solve(t.Context(), penalised(1, 60, 12, 150, -1e18), settings)
		if errMild != nil || errHuge != nil || huge.Objective.Float64() < 0.95*mild.Objective.Float64() {
			t.Errorf("%s: %v (%v) with penalties of 1e18, and %v (%v) with 1e4", method, huge.Objective, errHuge, mild.Objective, errMild)
		}
	}
}

func solveGraph(t *testing.T, edges graph.Edges, k int, settings choose.Settings) choose.Result {
	t.Helper()
	g, err := graph.New(t.Context(), edges)
	if err != nil {
		t.Fatal(err)
	}
	r, err := choose.Solve(t.Context(), choose.Problem{K: k, Graph: &g}, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFindsACliqueBesideHubs(t *testing.T) {
	const n, k = 6000, 14
	rng, edges := rand.New(rand.NewPCG(4, 4)), graph.Edges{Vertices: n, From: []int32{1}, To: []int32{0}}
	for v := int32(2); v < n; v++ { // preferential attachment
		for range 5 {
			ends := [2][]int32{edges.From, edges.To}[rng.IntN(2)]
			edges.From, edges.To = append(edges.From, v), append(edges.To, ends[rng.IntN(len(ends))])
		}
	}
	for i := range int32(k) {
		for j := range i {
			edges.From, edges.To = append(edges.From, n-1-200*i), append(edges.To, n-1-200*j)
		}
	}
	if r := solveGraph(t, edges, k, choose.Settings{Effort: 0.002}); r.Objective != qap.Int(k*(k-1)/2) {
		t.Errorf("%v has %v edges", r.Chosen, r.Objective)
	}
}

func TestIsolatedVerticesCostTheSearchNothing(t *testing.T) {
	edges := graph.Edges{Vertices: 200_000, From: []int32{150_000, 170_000, 199_999}, To: []int32{160_000, 180_000, 7777}}
	if r := solveGraph(t, edges, 8, choose.Settings{}); r.Objective != qap.Int(3) || r.Stop != permopt.Optimal {
		t.Errorf("%+v", r)
	}
}

func TestNearlyAllItemsAreEnumerated(t *testing.T) {
	p := penalised(1, 300, 298, 2, -1e18)
	r, err := choose.Solve(t.Context(), p, choose.Settings{})
	if err != nil || r.Stop != permopt.Optimal || r.Objective.Less(qap.Int(0)) {
		t.Errorf("%v (%s, %v)", r.Objective, r.Stop, err)
	}
}
