package order_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/qap"
)

func TestOneWinDoesNotTopARanking(t *testing.T) {
	// 0 beat 4 once. 1, 2, 3 and 4 beat the next many times. 5 and 6 met only each other, and won one game each.
	results := graph.Edges{
		Vertices: 7, Directed: true,
		From: []int32{0, 1, 2, 3, 5, 6}, To: []int32{4, 2, 3, 4, 6, 5}, Weight: []float64{1, 9, 9, 9, 1, 1},
	}
	r := solve(t, order.Problem{Graph: build(t, results), Criterion: order.Feedback}, order.Settings{})
	if !slices.Equal(r.Order[:2], []int{1, 2}) || r.Objective != qap.Int(1) || r.Stop != permopt.Optimal {
		t.Errorf("%+v", r)
	}
	if !slices.Equal(r.Groups, []int{0, 0, 0, 0, 0, 1, 1}) || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "2 groups that never met") {
		t.Errorf("the groups are %v, with the warnings %q", r.Groups, r.Warnings)
	}
}

// circuit returns a relabelled chain of long loops, each of which shares one arc with the next, and the last with the first.
// Every other shared arc is a least feedback arc set.
func circuit(t *testing.T, loops, length int, weight float64) *graph.Graph {
	edges := graph.Edges{Vertices: loops * (2 + 2*length), Directed: true}
	label, next := rand.New(rand.NewPCG(3, 3)).Perm(edges.Vertices), 2*loops
	arc := func(from, to int, weight float64) {
		edges.From, edges.To = append(edges.From, int32(label[from])), append(edges.To, int32(label[to]))
		edges.Weight = append(edges.Weight, weight)
	}
	wire := func(from, to int) {
		for range length {
			arc(from, next, 3*weight)
			from = next
			next++
		}
		arc(from, to, 3*weight)
	}
	for k := range loops {
		other := (k + 1) % loops
		arc(2*k, 2*k+1, weight)
		wire(2*k+1, 2*other)
		wire(2*other+1, 2*k)
	}
	return build(t, edges)
}

func TestLongCyclesAreCutWhereTheyMeetAndProven(t *testing.T) {
	for _, weight := range []float64{1, 0.3} {
		p := order.Problem{Graph: circuit(t, 40, 12, weight), Criterion: order.Feedback}
		if r := solve(t, p, order.Settings{Effort: 0.02}); !near(r.Objective.Float64(), 20*weight) || r.Bound != nil {
			t.Errorf("the feedback is %v with the bound %v, want %v", r.Objective, r.Bound, 20*weight)
		}
		r := solve(t, p, order.Settings{Effort: 0.02, Bound: true})
		if r.Bound == nil || r.Bound.Float64() > 20*weight+1e-12 || r.Bound.Float64() < 19.8*weight || weight == 1 && r.Stop != permopt.Optimal {
			t.Errorf("%v has the bound %v (%s), and the optimum is %v", r.Objective, r.Bound, r.Stop, 20*weight)
		}
	}
}

// At a low effort the exact solution is out of the budget.
func TestBoundsStayBelowTheOptimum(t *testing.T) {
	for seed := range uint64(24) {
		s := generate(t, seed, 16, order.Feedback)
		if seed%3 == 0 && s.Graph == nil {
			s.A.Data[5] = 1e18
		}
		exact := solve(t, s.Problem, order.Settings{})
		for _, method := range order.Feedback.Methods() {
			r := solve(t, s.Problem, order.Settings{Method: method, Effort: 0.005, Bound: true})
			if r.Bound == nil || exact.Objective.Less(*r.Bound) && !near(r.Bound.Float64(), exact.Objective.Float64()) {
				t.Errorf("seed %d, %s: the bound is %v, and the optimum %v", seed, method, r.Bound, exact.Objective)
			}
		}
	}
}
