package dnn

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// grid returns the distances on a grid of three columns.
func grid(n int) blas64.General {
	return testkit.Matrix(n, n, func(k, l int) float64 { return math.Abs(float64(k%3-l%3)) + math.Abs(float64(k/3-l/3)) })
}

func onGrid(seed uint64, n int) qap.Problem {
	flows := testkit.Style{Largest: 9, Zeros: 0.3, Symmetric: true, Hollow: true}
	return qap.Problem{A: flows.Square(rand.New(rand.NewPCG(seed, 0)), n), B: grid(n)}
}

// loaded returns a solver at its start, or nil if it refuses the problem.
func loaded(ctx context.Context, t *testing.T, problem qap.Problem) (*Solver, *qap.Instance) {
	t.Helper()
	in, err := new(qap.Reduction).Load(&problem)
	if err != nil {
		t.Fatal(err)
	}
	form, s := new(bound.Form), new(Solver)
	form.Load(in)
	level, _ := kernels.Auto.Resolve()
	s.Watch(ctx)
	if !s.Load(form, level) {
		return nil, in
	}
	return s, in
}

func (s *Solver) boundAfter(iterations int) float64 {
	for range iterations {
		s.Iterate()
	}
	return s.Certify()
}

func optimum(in *qap.Instance) float64 {
	least := math.Inf(1)
	testkit.Placements(in.N, in.N, func(p []int) {
		for item, location := range p {
			if !in.Allows(item, location) {
				return
			}
		}
		least = min(least, in.Cost(p).Float64())
	})
	return least
}

// spoil moves all that steers the bound, by a given amount.
func (s *Solver) spoil(r *rand.Rand, amount float32) {
	for _, m := range [...]single{s.dual, s.boxed, s.conic, s.cost} {
		for at := range m.Data {
			m.Data[at] += amount * float32(r.NormFloat64())
		}
	}
	for at := range s.multipliers.Data {
		s.multipliers.Data[at] += amount * r.Float32() * float32(r.IntN(2))
	}
}

func TestBoundIsTightAndHoldsForPoorDuals(t *testing.T) {
	trials := uint64(150)
	if testing.Short() {
		trials = 15
	}
	tight := uint64(0)
	for seed := range trials {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 3 + r.IntN(4)
		style := testkit.Style{Largest: 9, Signed: r.IntN(2) == 0, Symmetric: r.IntN(2) == 0, Unit: []float64{1, 0.1, 1e40}[r.IntN(3)]}
		problem := qap.Problem{A: style.Square(r, n), B: grid(n), Maximize: r.IntN(3) == 0}
		switch r.IntN(4) {
		case 0:
			problem.A, problem.B = problem.B, problem.A
		case 1:
			problem.B = testkit.Style{Largest: 9}.Square(r, n)
		}
		if r.IntN(2) == 0 {
			problem.Linear = style.Rectangle(r, n, n)
			problem.Forbidden = []qap.Pair{{Item: 0, Location: 1}, {Item: 2, Location: 0}}
		}
		s, in := loaded(t.Context(), t, problem)
		if s == nil {
			continue
		}
		least := optimum(in)
		early, late := s.boundAfter(1), s.boundAfter(150)
		if least-late < 0.05*style.Unit*float64(n) {
			tight++
		}
		highest := max(early, late)
		for _, amount := range []float32{1e-5, 1e-3, 0.1, 10, 1e30, float32(math.NaN())} {
			s.spoil(r, amount)
			highest = max(highest, s.Certify())
		}
		if !(highest <= least) {
			t.Errorf("seed %d: the bound is %v, and the optimum %v", seed, highest, least)
		}
	}
	if tight < trials*2/3 {
		t.Errorf("only %d of %d bounds came near the optimum", tight, trials)
	}
}

func TestLeastEigenvalueIsBoundedClosely(t *testing.T) {
	s, _ := loaded(t.Context(), t, onGrid(1, 12)) // three panels
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []float64{1e-4, 1, 30} {
		m := mat.NewSymDense(s.lifted, nil)
		for a := range s.lifted {
			for b := range a + 1 {
				s.residual.Row(a)[b] = size * s.unit * r.NormFloat64()
				m.SetSym(a, b, s.residual.Row(a)[b])
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(m, true)
		s.shift = 0
		if got, want := s.leastEigenvalue(), eigen.Values(nil)[0]; got > want || got < 1.001*shiftGrowth*want {
			t.Errorf("got %v, and the least eigenvalue is %v", got, want)
		}
	}
}

func TestCutsRaiseTheBoundOnAGrid(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow without the kernels")
	}
	with, _ := loaded(t.Context(), t, onGrid(2, 12))
	without, _ := loaded(t.Context(), t, onGrid(2, 12))
	without.distances = blas64.General{}
	without.loadCuts()
	if a, b := with.boundAfter(100), without.boundAfter(100); a < b*1.001 {
		t.Errorf("the bound is %v with cuts, and %v without", a, b)
	}
}

func TestCoresChangeNothingAndIterationsAllocateNothing(t *testing.T) {
	const n = 11
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	alone, _ := loaded(t.Context(), t, onGrid(3, n))
	want := alone.boundAfter(5)
	runtime.ReadMemStats(&after)
	if used := float64(after.TotalAlloc - before.TotalAlloc); used > Memory(n, 1) {
		t.Errorf("it took %v bytes, and the estimate is %v", used, Memory(n, 1))
	}
	if allocations := testing.AllocsPerRun(2, func() { alone.boundAfter(1) }); allocations > 0 {
		t.Errorf("an iteration and a certificate allocate %v times", allocations)
	}

	var cores team.Team
	together, _ := loaded(cores.Start(t.Context(), 3, nil), t, onGrid(3, n))
	defer cores.Stop()
	if got := together.boundAfter(5); got != want {
		t.Errorf("three cores give %v, and one %v", got, want)
	}
}

func TestInterruptedIterationIsTakenUpAgain(t *testing.T) {
	whole, _ := loaded(t.Context(), t, onGrid(4, 8))
	broken, _ := loaded(t.Context(), t, onGrid(4, 8))
	broken.boundAfter(3)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	broken.Watch(ended)
	if broken.Iterate() || !math.IsInf(broken.Certify(), -1) {
		t.Error("it went on after its context had ended")
	}
	broken.Watch(t.Context())
	broken.shift = whole.shift
	if got, want := broken.boundAfter(3), whole.boundAfter(6); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
