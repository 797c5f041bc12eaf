package metropolis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/stat"

	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// load returns the instance, and its model or nil.
func load(t *testing.T, problem qap.Problem, level kernels.Level) (*qap.Instance, *Model) {
	t.Helper()
	in, err := new(qap.Reduction).Load(&problem)
	if err != nil {
		t.Fatal(err)
	}
	var swaps twoopt.Model
	if err := swaps.Load(t.Context(), in, level); err != nil {
		t.Fatal(err)
	}
	m := new(Model)
	if !m.Load(&swaps, level) {
		return in, nil
	}
	return in, m
}

// drawn returns a matrix with a zero diagonal.
func drawn(n int, symmetric bool, entry func() float64) blas64.General {
	m := testkit.Matrix(n, n, func(_, _ int) float64 { return entry() })
	for i := range n {
		m.Data[i*m.Stride+i] = 0
		for j := 0; symmetric && j < i; j++ {
			m.Data[i*m.Stride+j] = m.Data[j*m.Stride+i]
		}
	}
	return m
}

func wholeNumbers(r *rand.Rand, least, most int) func() float64 {
	return func() float64 { return float64(least + r.IntN(most-least+1)) }
}

func TestAChainsCostFollowsTheInstances(t *testing.T) {
	const n = 70 // two windows of a chain that overlap
	r := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		a, b      blas64.General
		tolerance float64
	}{
		"bytes":        {drawn(n, true, wholeNumbers(r, 0, 255)), drawn(n, true, wholeNumbers(r, 0, 127)), 0},
		"negative":     {drawn(n, true, wholeNumbers(r, -300, 9)), drawn(n, true, wholeNumbers(r, -9, 200)), 0},
		"asymmetric A": {drawn(n, false, wholeNumbers(r, 0, 99)), drawn(n, true, wholeNumbers(r, 5, 99)), 0},
		"asymmetric B": {drawn(n, true, wholeNumbers(r, 0, 9)), drawn(n, false, wholeNumbers(r, 0, 7999)), 0},
		"large":        {drawn(n, true, wholeNumbers(r, 0, 1e9)), drawn(n, true, wholeNumbers(r, 0, 1e4)), 0.01},
		"real":         {drawn(n, true, r.NormFloat64), drawn(n, false, r.Float64), 0.01},
	} {
		for _, level := range kernels.Supported() {
			in, m := load(t, qap.Problem{A: c.a, B: c.b}, level)
			if m == nil {
				t.Fatalf("%s has no model", name)
			}
			var w Walker
			w.Begin(m, new(arena.Arena), 1)
			p := r.Perm(n)
			walk := w.start(t.Context(), p)
			trueBefore, before := in.Cost(p).Float64(), walk.Cost
			w.sweep(walk, 0)
			widen(p, walk.P)
			want, got := in.Cost(p).Float64()-trueBefore, float64(walk.Cost-before)*m.unit
			if want >= 0 || math.Abs(got-want) > -c.tolerance*want {
				t.Errorf("%s, %v: the chain's cost changed by %g, and the instance's by %g", name, level, got, want)
			}
			got, want = temperedChange(t, in, m)
			if want >= 0 || math.Abs(got-want) > -c.tolerance*want {
				t.Errorf("%s, %v: a replica's cost changed by %g, and the instance's by %g", name, level, got, want)
			}
		}
	}
}

func TestOtherFormsHaveNoModel(t *testing.T) {
	const n = 12
	r := rand.New(rand.NewPCG(2, 1))
	symmetric, asymmetric := drawn(n, true, wholeNumbers(r, 0, 9)), drawn(n, false, wholeNumbers(r, 0, 9))
	penalised := drawn(n, true, wholeNumbers(r, 0, 9))
	penalised.Data[1], penalised.Data[penalised.Stride] = 1e12, 1e12
	diagonal := testkit.Matrix(n, n, func(i, j int) float64 { return float64(i * j) })
	for name, problem := range map[string]qap.Problem{
		"asymmetric": {A: asymmetric, B: asymmetric},
		"linear":     {A: symmetric, B: symmetric, Linear: asymmetric},
		"diagonals":  {A: diagonal, B: diagonal},
		"forbidden":  {A: symmetric, B: symmetric, Forbidden: []qap.Pair{{Item: 1, Location: 2}}},
		"penalty":    {A: penalised, B: symmetric},
		"constant":   {A: symmetric, B: drawn(n, true, func() float64 { return 3 })},
	} {
		if _, m := load(t, problem, kernels.Auto); m != nil {
			t.Errorf("%s has a model", name)
		}
	}
}

// allCosts returns the cost of every permutation of five items.
func allCosts(in *qap.Instance) (costs []float64) {
	const n = 5
	p := make([]int, n)
	for code := range n * n * n * n * n {
		used := 0
		for i := range p {
			p[i] = code % n
			code /= n
			used |= 1 << p[i]
		}
		if used == 1<<n-1 {
			costs = append(costs, in.Cost(p).Float64())
		}
	}
	return costs
}

func boltzmannMean(in *qap.Instance, temperature float64) float64 {
	costs := allCosts(in)
	weights := make([]float64, len(costs))
	for i, cost := range costs {
		weights[i] = math.Exp((slices.Min(costs) - cost) / temperature)
	}
	return stat.Mean(costs, weights)
}

// A chain that dropped an item's further proposals after a swap would fail this, and temper several times more slowly.
func TestAChainSamplesBoltzmannsDistribution(t *testing.T) {
	const n, temperature, sweeps = 5, 40, 40000
	r := rand.New(rand.NewPCG(3, 1))
	in, m := load(t, qap.Problem{A: drawn(n, true, wholeNumbers(r, 0, 9)), B: drawn(n, true, wholeNumbers(r, 0, 9))}, kernels.Auto)
	p := make([]int, n)
	var w Walker
	w.Begin(m, new(arena.Arena), 1)
	walk := w.start(t.Context(), in.Start)
	var mean float64
	for range sweeps {
		w.sweep(walk, temperature)
		widen(p, walk.P)
		mean += in.Cost(p).Float64() / sweeps
	}
	want := boltzmannMean(in, temperature)
	if math.Abs(mean-want) > 1 {
		t.Errorf("the mean cost is %.2f, want %.2f", mean, want)
	}
}

// plantedGrid returns flows that fall with the distance on a grid, so that by the rearrangement inequality the grid itself
// is an optimal layout.
func plantedGrid(rows, columns int) qap.Problem {
	n := rows * columns
	distance := func(k, l int) float64 {
		return math.Abs(float64(k/columns-l/columns)) + math.Abs(float64(k%columns-l%columns))
	}
	flow := func(i, j int) float64 { return min(distance(i, j), 1) * max(0, 4-distance(i, j)) }
	return qap.Problem{A: testkit.Matrix(n, n, flow), B: testkit.Matrix(n, n, distance)}
}

func TestAnnealingKeepsToItsWorkAndItsContext(t *testing.T) {
	const work = 2e6
	in, m := load(t, plantedGrid(4, 6), kernels.Auto)
	var w Walker
	memory := new(arena.Arena)
	p := rand.New(rand.NewPCG(4, 1)).Perm(in.N)
	allocations := testing.AllocsPerRun(1, func() {
		w.Begin(m, memory, 1)
		w.Anneal(t.Context(), p, work, 20, 2)
	})
	if in.Cost(p) != in.Cost(in.Start) || w.Work() < work || w.Work() > 1.05*work || allocations > 0 {
		t.Errorf("cost %v, want %v, after %d ticks and %g allocations", in.Cost(p), in.Cost(in.Start), w.Work(), allocations)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	w.Begin(m, memory, 1)
	w.Anneal(ended, p, work, 20, 2)
	if w.Work() > work/100 {
		t.Errorf("%d ticks after the context had ended", w.Work())
	}
}
