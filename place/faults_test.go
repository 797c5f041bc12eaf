package place_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
)

// complete has a flow between every two items.
func complete(items int, weight func() float64) graph.Edges {
	edges := graph.Edges{Vertices: items}
	for i := range int32(items) {
		for j := range i {
			edges.From, edges.To = append(edges.From, i), append(edges.To, j)
			edges.Weight = append(edges.Weight, weight())
		}
	}
	return edges
}

// optimum compares all the placements that the problem accepts.
func optimum(p place.Problem) (best qap.Value) {
	found := false
	testkit.Placements(p.Flows.Vertices, p.Space.Size(), func(locations []int) {
		if objective, err := p.Objective(locations); err == nil && (!found || objective.Less(best)) {
			best, found = objective, true
		}
	})
	return best
}

func TestALineProvesNothingFalseBesideHugeFlows(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 12 {
		p := place.Problem{Flows: complete(6, func() float64 { return float64(r.IntN(10)) }), Space: parse(t, "line:6")}
		p.Flows.Directed = trial%2 == 0
		for range 2 {
			p.Flows.Weight[r.IntN(len(p.Flows.Weight))] = []float64{5, 1e15, 9e15}[trial%3]
		}
		got, want := solve(t, p, permopt.Settings{Method: place.Multilevel}), optimum(p)
		if want.Less(*got.Bound) || got.Stop == permopt.Optimal && got.Objective != want || trial%3 == 0 && got.Stop != permopt.Optimal {
			t.Errorf("trial %d: %s at %v with the bound %v; the optimum is %v", trial, got.Stop, got.Objective, got.Bound, want)
		}
	}
}

func TestAFewItemsOnAHugeSpaceTakeLittleMemory(t *testing.T) {
	const mostBytes = 32 << 20
	ring := stencil(t, "torus:10")
	for spec, want := range map[string]int64{
		"grid:10x10x10x10x10x10x10": 20, "torus:30000x30000": 20, "tree:1000x1000x1000:1,10,100": 20, "line:1000000000": 36,
	} {
		s := parse(t, spec)
		for _, fixed := range [][]qap.Pair{nil, {{Item: 3, Location: s.Size() - 5}}} {
			p, settings := place.Problem{Flows: ring, Space: s, Fixed: fixed}, permopt.Settings{Method: place.Multilevel, Workers: 1, Effort: 3}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			got, err := place.Solve(t.Context(), p, settings)
			runtime.ReadMemStats(&after)
			if err != nil || got.Objective != qap.Int(want) {
				t.Errorf("%s with %v: the objective is %v, want %d (%v)", spec, fixed, got.Objective, want, err)
			}
			if used := after.TotalAlloc - before.TotalAlloc; used > mostBytes || p.Memory(settings) > mostBytes {
				t.Errorf("%s with %v: %d bytes were allocated, and %d estimated", spec, fixed, used, p.Memory(settings))
			}
		}
	}
}

func TestAnEndedRunPreparesNothing(t *testing.T) {
	const items = 600
	p := place.Problem{Flows: complete(items, func() float64 { return 0.5 }), Space: parse(t, "grid:25x24")}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []permopt.Method{permopt.Auto, place.Multilevel} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got, err := place.Solve(ended, p, permopt.Settings{Method: method})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err != nil || got.Stop != permopt.Interrupted || used > items*items {
			t.Errorf("%s: %s after allocating %d bytes (%v)", method, got.Stop, used, err)
		}
	}
}

func TestFullFlowsGoToTheDensePortfolio(t *testing.T) {
	p := place.Problem{Flows: complete(1600, func() float64 { return 1 }), Space: parse(t, "grid:40x40")}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got, err := place.Solve(ended, p, permopt.Settings{}); err != nil || got.Method != permopt.Auto {
		t.Errorf("the method is %s (%v)", got.Method, err)
	}
}

func TestExactIsNoWorseThanAuto(t *testing.T) {
	for _, spec := range []string{"grid:16x16", "grid:30x30"} {
		p := place.Problem{Flows: stencil(t, spec), Space: parse(t, spec)}
		got := solve(t, p, permopt.Settings{Method: permopt.Exact, Bound: true})
		if got.Stop != permopt.Optimal || got.Objective != qap.Int(int64(2*len(p.Flows.From))) {
			t.Errorf("%s: %s at %v", spec, got.Stop, got.Objective)
		}
	}
	p := place.Problem{Flows: randomFlows(rand.New(rand.NewPCG(4, 4)), 600, 1500), Space: parse(t, "grid:25x25")}
	auto, exact := solve(t, p, permopt.Settings{Effort: 0.02}), solve(t, p, permopt.Settings{Method: permopt.Exact, Effort: 0.02})
	if exact.Objective != auto.Objective || exact.Bound == nil || len(exact.Warnings) != len(auto.Warnings)+1 {
		t.Errorf("exact gives %v with the warnings %q, and auto %v", exact.Objective, exact.Warnings, auto.Objective)
	}
}

func TestARoundedObjectiveSaysSo(t *testing.T) {
	for weight, rounded := range map[float64]bool{1e18: true, 1e9: false} {
		p := place.Problem{Flows: complete(3, func() float64 { return weight }), Space: parse(t, "grid:2x2")}
		for _, method := range []permopt.Method{permopt.Auto, place.Multilevel} {
			got := solve(t, p, permopt.Settings{Method: method})
			if slices.Contains(got.Warnings, engine.RoundedObjective) != rounded {
				t.Errorf("%s with flows of %g warns %q", method, weight, got.Warnings)
			}
		}
	}
}

func TestAGraphGivesTheFlows(t *testing.T) {
	flows := stencil(t, "grid:3x2")
	g, err := graph.New(t.Context(), flows)
	if err != nil {
		t.Fatal(err)
	}
	p := place.Problem{Graph: &g, Space: parse(t, "grid:2x3")}
	if got, err := place.Solve(t.Context(), p, permopt.Settings{}); err != nil || got.Objective != qap.Int(14) {
		t.Errorf("the objective is %v, want 14 (%v)", got.Objective, err)
	}
	p.Flows = flows
	if _, err := place.Solve(t.Context(), p, permopt.Settings{}); err == nil {
		t.Error("both Flows and a Graph are accepted")
	}
}

func TestFullFlowsGetAFairAnswerInAShortTime(t *testing.T) {
	const items = 1600
	r := rand.New(rand.NewPCG(12, 12))
	p, x := place.Problem{Flows: complete(items, r.Float64), Space: parse(t, "grid:40x40")}, r.Perm(items)
	for k, from := range p.Flows.From {
		p.Flows.Weight[k] = math.Exp(-10 * math.Abs(float64(x[from]-x[p.Flows.To[k]])) / items)
	}
	unordered, _ := p.Objective(r.Perm(items))
	ctx := testkit.SteppingClock(t.Context(), 50*time.Microsecond)
	got, err := place.Solve(ctx, p, permopt.Settings{TimeLimit: 300 * time.Millisecond, Workers: 1})
	if err != nil || got.Objective.Float64() > 0.7*unordered.Float64() || len(got.Warnings) > 0 {
		t.Errorf("the objective is %v, and %v at random; the warnings are %q (%v)", got.Objective, unordered, got.Warnings, err)
	}
}
