package order_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/qap"
)

// eachOrder visits every permutation of p[fixed:].
func eachOrder(p []int, fixed int, visit func()) {
	if fixed == len(p) {
		visit()
	}
	for k := fixed; k < len(p); k++ {
		p[fixed], p[k] = p[k], p[fixed]
		eachOrder(p, fixed+1, visit)
		p[fixed], p[k] = p[k], p[fixed]
	}
}

// exactCost costs an order of a table of whole numbers, which is symmetric unless the criterion is Feedback.
func exactCost(a blas64.General, criterion order.Criterion, p []int) *big.Int {
	cost := new(big.Int)
	for k := range len(p) * len(p) {
		i, j := k/len(p), k%len(p)
		length := int64(max(p[i]-p[j], 0))
		price := map[order.Criterion]int64{order.Feedback: min(length, 1), order.Arrangement: length, order.TwoSum: length * length}
		weight, _ := big.NewFloat(a.Data[i*a.Stride+j]).Int(nil)
		cost.Add(cost, weight.Mul(weight, big.NewInt(price[criterion])))
	}
	return cost
}

func TestHugeWeightsLeaveSmallProblemsExact(t *testing.T) {
	const n = 5
	rng := rand.New(rand.NewPCG(5, 5))
	for _, criterion := range []order.Criterion{order.Arrangement, order.TwoSum, order.Feedback} {
		for _, huge := range []float64{1e15, 9e15, 1e18, -1e17, 1e24} {
			for range 4 {
				a := table(n, func(int, int) float64 { return float64(1 + rng.IntN(9)) })
				a.Data[1+rng.IntN(n-1)], a.Data[2*a.Stride+3] = huge, huge
				if raw := a; criterion != order.Feedback {
					a = table(n, func(i, j int) float64 { return raw.Data[min(i, j)*raw.Stride+max(i, j)] })
				}
				r, err := order.Solve(t.Context(), order.Problem{A: a, Criterion: criterion}, order.Settings{})
				if err != nil || r.Stop != permopt.Optimal {
					t.Fatalf("%s with %v: %+v, %v", criterion, huge, r, err)
				}
				got, p := exactCost(a, criterion, r.Permutation), grow.Identity(nil, n)
				whole, exact := r.Objective.Int64()
				if exact == slices.Contains(r.Warnings, engine.RoundedObjective) || exact && got.Cmp(big.NewInt(whole)) != 0 {
					t.Fatalf("%s with %v: %v is given as %v, with the warnings %q", criterion, huge, got, r.Objective, r.Warnings)
				}
				eachOrder(p, 0, func() {
					if other := exactCost(a, criterion, p); exact && other.Cmp(got) < 0 {
						t.Fatalf("%s with %v: %v is called optimal, but %v costs %v", criterion, huge, got, p, other)
					}
				})
			}
		}
	}
}

// In floating point, every order of this path that keeps the heavy edge short costs the same as the simple bound.
func TestAHugeWeightDoesNotMeetTheBoundByRounding(t *testing.T) {
	edges := graph.Edges{Vertices: 5, From: []int32{0, 1, 4, 2}, To: []int32{1, 4, 2, 3}, Weight: []float64{1e18, 1, 1, 1}}
	r, err := order.Solve(t.Context(), order.Problem{Graph: build(t, edges)}, order.Settings{})
	if err != nil || r.Objective != qap.Int(1e18+3) {
		t.Errorf("%+v, %v", r, err)
	}
}

// A penalty says that one row must precede another. The search must still see the other weights.
func TestPenaltiesDoNotBlindTheSearch(t *testing.T) {
	solve := func(penalty float64) float64 {
		rng := rand.New(rand.NewPCG(6, 6))
		a := table(40, func(i, j int) float64 {
			if j == i+20 && i%4 == 0 {
				return penalty
			}
			return float64(rng.IntN(100))
		})
		r, err := order.Solve(t.Context(), order.Problem{A: a, Criterion: order.Feedback}, order.Settings{Effort: 0.05})
		if err != nil {
			t.Fatal(err)
		}
		return r.Objective.Float64()
	}
	if mild, huge := solve(1e6), solve(1e18); huge != mild {
		t.Errorf("the feedback is %v with penalties of 1e18, and %v with 1e6", huge, mild)
	}
}

func TestFeedbackEndsAtEveryEffort(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	tournaments := graph.Edges{Vertices: 300 * 16, Directed: true}
	for v := range int32(tournaments.Vertices) {
		for _, step := range []int32{1, 1 + rng.Int32N(15), 1 + rng.Int32N(15)} {
			tournaments.From, tournaments.To = append(tournaments.From, v), append(tournaments.To, v&^15+(v+step)&15)
		}
	}
	random := func(int, int) float64 { return float64(rng.IntN(100)) }
	for _, p := range []order.Problem{{A: table(11, random)}, {A: table(120, random)}, {Graph: build(t, tournaments)}} {
		p.Criterion = order.Feedback
		for _, effort := range []float64{1e-9, 1e-5, 1e-3} {
			r, err := order.Solve(t.Context(), p, order.Settings{Effort: effort})
			if err != nil || !r.Objective.Less(r.Initial) {
				t.Errorf("effort %v: %v from %v (%v)", effort, r.Objective, r.Initial, err)
			}
		}
	}
}
