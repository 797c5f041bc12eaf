package portfolio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// plantedCuts puts items on random cells of a grid. Its flows are a constant less a sum of b*b', where each b sums to zero
// on every row and column of the grid. No cut can then be lighter than the grid's own, so the planted answer is optimal.
func plantedCuts(r *rand.Rand, side, n int) (problem qap.Problem, optimum qap.Value) {
	cells, planted := r.Perm(side * side)[:n], r.Perm(n)
	flows := testkit.Matrix(n, n, func(int, int) float64 { return 100 })
	for range 4 * n {
		b := make([]float64, n)
		for rectangles := 0; rectangles < 5; {
			first, second := cells[r.IntN(n)], cells[r.IntN(n)]
			third, fourth := first/side*side+second%side, second/side*side+first%side
			if slices.Contains(cells, third) && slices.Contains(cells, fourth) {
				for corner, cell := range []int{first, third, second, fourth} {
					b[slices.Index(planted, slices.Index(cells, cell))] += float64(1 - corner%2*2)
				}
				rectangles++
			}
		}
		for at := range n * n {
			row(flows, at/n)[at%n] -= b[at/n] * b[at%n]
		}
	}
	distances := testkit.Matrix(n, n, func(k, l int) float64 {
		return math.Abs(float64(cells[k]/side-cells[l]/side)) + math.Abs(float64(cells[k]%side-cells[l]%side))
	})
	var cost float64
	for at := range n * n {
		cost += row(flows, at/n)[at%n] * row(distances, planted[at/n])[planted[at%n]]
	}
	return qap.Problem{A: flows, B: distances}, qap.Int(int64(cost))
}

func TestCutsFindAPlantedLayout(t *testing.T) {
	problem, optimum := plantedCuts(rand.New(rand.NewPCG(1, 1)), 11, 75)
	for _, problem := range []qap.Problem{problem, {A: problem.B, B: problem.A}} {
		var g geometry
		var w worker
		m := load(t, problem)
		if g.reset(m, kernels.Auto); !suitsCuts(&g) {
			t.Fatal("cuts do not suit an irregular floor")
		}
		w.bind(t.Context(), t.Context(), kernels.Auto, m, nil)
		w.label([]arm{{operator: &cuts}})
		var costs []qap.Value
		for seed := range uint64(4) {
			attempt := task{operator: &cuts, values: values{length: 200}, seed: seed, p: make([]int, 75)}
			w.Perform(&attempt)
			costs = append(costs, m.Instance().Cost(attempt.p))
		}
		if !slices.Contains(costs, optimum) {
			t.Errorf("the costs are %v, and the optimum is %v", costs, optimum)
		}
	}
}

func TestCutsSurviveExtremeFlowsAndKeepConstraints(t *testing.T) {
	const n = 50
	r := rand.New(rand.NewPCG(2, 1))
	floor, _ := plantedCuts(r, 9, n)
	distances := testkit.Matrix(n, n, func(k, l int) float64 { return 1e-300 * row(floor.B, k)[l] })
	for _, unit := range []float64{0, 1, 1e308} {
		in := &qap.Instance{N: n, Start: grow.Identity(nil, n), Forbidden: make([]bool, n*n)}
		in.Terms = []qap.Term{{A: testkit.Matrix(n, n, func(int, int) float64 { return unit * r.Float64() }), B: distances}}
		for at := range in.Forbidden {
			in.Forbidden[at] = at/n != at%n && r.IntN(2) == 0
		}
		var m twoopt.Model
		var w worker
		if err := m.Load(t.Context(), in, kernels.Auto); err != nil {
			t.Fatal(err)
		}
		w.bind(t.Context(), t.Context(), kernels.Auto, &m, nil)
		w.label([]arm{{operator: &cuts}})
		attempt := task{operator: &cuts, values: values{length: 20}, p: make([]int, n)}
		w.Perform(&attempt)
		for item, location := range attempt.p {
			if !in.Allows(item, location) || slices.Index(attempt.p, location) != item {
				t.Fatalf("flows up to %g give %v", unit, attempt.p)
			}
		}
	}
}

func TestCutsLeaveOtherDistancesAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, problem := range map[string]qap.Problem{"a full grid": onGrid(r, 7, 9), "clusters": inClusters(r, 60)} {
		var g geometry
		if g.reset(load(t, problem), kernels.Auto); suitsCuts(&g) {
			t.Errorf("cuts suit %s", name)
		}
	}
}

// A beam that holds every set is exact, and a narrow one still gives an order, however many cuts tie.
func TestBeamArrangesALine(t *testing.T) {
	const n = 7
	r := rand.New(rand.NewPCG(1, 1))
	for _, style := range []testkit.Style{{Largest: 9, Zeros: 0.3}, {Largest: 1, Zeros: 1}} {
		var c cutter
		var meter clock.Meter
		meter.Watch(t.Context())
		c.load(style.Square(r, n))
		cost := func(order []int) (sum float64) {
			for at := range n * n {
				sum += math.Abs(float64(at/n-at%n)) * row(c.flows, order[at/n])[order[at%n]]
			}
			return sum
		}
		source, order := random.New(1, 1), make([]int, n)
		c.beam.arrange(order, c.flows, 1, kernels.Auto, &source, &meter)
		if sorted := slices.Sorted(slices.Values(order)); !slices.Equal(sorted, []int{0, 1, 2, 3, 4, 5, 6}) {
			t.Fatalf("a narrow beam gave %v", order)
		}
		c.beam.arrange(order, c.flows, 64, kernels.Auto, &source, &meter)
		testkit.Placements(n, n, func(other []int) {
			if cost(other) < cost(order)-1e-6 {
				t.Fatalf("%v costs %v, less than the beam's %v", other, cost(other), cost(order))
			}
		})
	}
}
