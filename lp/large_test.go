package lp

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

func instanceOf(r *rand.Rand, n int, a, b testkit.Style) *qap.Instance {
	return &qap.Instance{N: n, Start: grow.Identity(nil, n), Integer: true, Terms: []qap.Term{{A: a.Square(r, n), B: b.Square(r, n)}}}
}

// outcome is all that a caller can see of a run.
type outcome struct {
	p           []int
	steps, work int64
}

// sameOnAnyCores compares what a function returns on teams of 1, 2 and 5.
func sameOnAnyCores(t *testing.T, name string, run func(ctx context.Context) outcome) {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	var first outcome
	for _, size := range []int{1, 2, 5} {
		var cores team.Team
		got := run(cores.Start(t.Context(), size, nil))
		if used := cores.Recruit(0); used < min(size, 2) {
			t.Errorf("%s left the team idle", name)
		}
		cores.Stop()
		if size == 1 {
			first = got
		}
		if !slices.Equal(got.p, first.p) || got.steps != first.steps || got.work != first.work {
			t.Errorf("%s ends elsewhere on %d cores, after %d steps and %d ticks in place of %d and %d",
				name, size, got.steps, got.work, first.steps, first.work)
		}
	}
}

func solveOnce(ctx context.Context, t *testing.T, in *qap.Instance, variant Variant, settings Settings) outcome {
	t.Helper()
	var s Solver
	var m Model
	var swaps twoopt.Model
	var search twoopt.Search
	for _, err := range []error{m.Load(ctx, in, kernels.Auto, settings), swaps.Load(ctx, in, kernels.Auto)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	search.Begin(&swaps, 1)
	p := make([]int, in.N)
	if cost := s.Solve(ctx, p, &m, &search, variant, settings, 1); cost != in.Cost(p) {
		t.Errorf("an answer of cost %v was given as %v", in.Cost(p), cost)
	}
	// A further search shows by its work whether it found a table that depends on the cores.
	before := search.Work()
	search.Descend(ctx, p)
	return outcome{p, s.Steps() + search.Steps(), search.Work() - before}
}

// The styles reach every kind of product, and the odd size has several blocks.
func TestCoresDoNotChangeAPath(t *testing.T) {
	const n = 301
	dense, sparse, few := testkit.Style{Largest: 99}, testkit.Style{Largest: 9, Zeros: 0.97}, testkit.Style{Largest: 99, Kinds: 20, Symmetric: true}
	for name, styles := range map[string][2]testkit.Style{
		"dense": {dense, dense}, "sparse left": {sparse, dense}, "sparse": {sparse, sparse}, "low rank": {dense, few},
	} {
		if testing.Short() && name != "low rank" {
			continue
		}
		in := instanceOf(rand.New(rand.NewPCG(1, 1)), n, styles[0], styles[1])
		sameOnAnyCores(t, "a detour on "+name+" data", func(ctx context.Context) outcome {
			var s Solver
			var m Model
			if err := s.LoadDetours(ctx, &m, in, kernels.Auto); err != nil {
				t.Fatal(err)
			}
			p := make([]int, n)
			s.Restart(ctx, p, &m, &Detour{Steps: 8, First: 0.3, Offset: 0.1, Noise: 0.01}, 1)
			return outcome{p, s.Steps(), s.Work()}
		})
		sameOnAnyCores(t, "lp-basic on "+name+" data", func(ctx context.Context) outcome {
			return solveOnce(ctx, t, in, Basic, Settings{MaxRounds: 12, MaxInner: 1})
		})
	}
}

func TestCoresDoNotChangeSharedDescents(t *testing.T) {
	if testing.Short() {
		t.Skip("too large for emulation and for plain Go")
	}
	style := testkit.Style{Largest: 9, Symmetric: true}
	in := instanceOf(rand.New(rand.NewPCG(1, 2)), sharedDescentSize, style, style)
	sameOnAnyCores(t, "lp", func(ctx context.Context) outcome {
		return solveOnce(ctx, t, in, Plain, Settings{MaxRounds: 3, MaxInner: 2})
	})
}

func TestStepsOnATeamDoNotAllocate(t *testing.T) {
	const n = 240
	in := instanceOf(rand.New(rand.NewPCG(1, 3)), n, testkit.Style{Largest: 9}, testkit.Style{Largest: 9})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	var cores team.Team
	var s Solver
	var m Model
	ctx := cores.Start(t.Context(), 2, nil)
	defer cores.Stop()
	if err := s.LoadDetours(ctx, &m, in, kernels.Auto); err != nil {
		t.Fatal(err)
	}
	p, detour := make([]int, n), &Detour{Steps: 6, First: 0.3, Offset: 0.1}
	// The mean is rounded down, which forgives the scratch that a helper takes when it first joins in.
	if got := testing.AllocsPerRun(10, func() { s.Restart(ctx, p, &m, detour, 1) }); got > 0 {
		t.Errorf("a detour allocates %v times", got)
	}
}

func TestSketchFindsLowRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("too large for emulation and for plain Go")
	}
	const n, width = largestUnsketched + 25, 25
	r := rand.New(rand.NewPCG(1, 4))
	points := testkit.Style{Largest: 1000}.Rectangle(r, n, 2)
	apart := func(i, j, axis int) float64 {
		return points.Data[i*points.Stride+axis] - points.Data[j*points.Stride+axis]
	}
	for _, c := range []struct {
		name        string
		entry       func(i, j int) float64
		exact, near bool
	}{
		{"a grid", func(i, j int) float64 { return math.Abs(float64(i%width-j%width)) + math.Abs(float64(i/width-j/width)) }, true, true},
		{"a constant", func(int, int) float64 { return 3 }, true, true},
		{"a plane", func(i, j int) float64 { return math.Hypot(apart(i, j, 0), apart(i, j, 1)) }, false, true},
		{"noise on a large mean", func(int, int) float64 { return 1000 + r.Float64() }, false, false},
	} {
		b := builder[float32]{kernel: kernels.NewFloats[float32](kernels.Auto), meter: new(clock.Meter)}
		b.meter.Watch(t.Context())
		b.multiplier.bind(b.kernel, nil, b.meter)
		o := operand[float32]{dense: padded(b.kernel, n, n, nil)}
		for at := range n * n {
			o.dense.Row(at / n)[at%n] = float32(c.entry(at/n, at%n))
		}
		for wanted, want := range map[accuracy]bool{exactRank: c.exact, nearRank: c.near} {
			if got := b.factorise(&o, wanted); got != want {
				t.Errorf("%s, accuracy %d: factorised is %v", c.name, wanted, got)
			}
			if !want {
				continue
			}
			miss, size := padded(b.kernel, n, n, nil), padded(b.kernel, n, n, nil)
			copy(size.Data, o.dense.Data)
			b.multiply(miss, o.tall, o.wide)
			b.kernel.Axpy(miss.Data, miss.Data, -1, o.dense.Data)
			allowed := 10 * exactResidual
			if wanted == nearRank {
				allowed = 10 * nearResidual
				miss.Centre(make([]float32, n))
				size.Centre(make([]float32, n))
			}
			if missed, all := b.kernel.Dot(miss.Data, miss.Data), b.kernel.Dot(size.Data, size.Data); !(missed <= allowed*all+1e-6) {
				t.Errorf("%s, accuracy %d: the factors miss %.2g of %.2g", c.name, wanted, missed, all)
			}
		}
	}
}

func TestRoundingStaysWithinTheSupport(t *testing.T) {
	const n = 90
	k, r := kernels.NewFloats[float32](kernels.Auto), rand.New(rand.NewPCG(1, 5))
	for emptyRows := range 3 {
		x := padded(k, n, n, nil)
		for range 3 {
			for i, location := range r.Perm(n)[emptyRows:] {
				x.Row(i)[location] += 1.0 / 3
			}
		}
		p, strays := r.Perm(n), 0
		new(supportMatcher).mend(p, k, x)
		for i, location := range p {
			if x.Row(i)[location] == 0 {
				strays++
			}
		}
		if strays != emptyRows || !slices.Equal(slices.Sorted(slices.Values(p)), grow.Identity(nil, n)) {
			t.Errorf("with %d empty rows, %d items are outside the support in %v", emptyRows, strays, p)
		}
	}
}

// The clock moves only when the schedule reads it, so a limit is a number of steps.
func TestADetourWithoutStepsFillsItsTime(t *testing.T) {
	const n = 100
	const lastSteps = 5 // which settle the iterate after the schedule; their number varies with the kernels' rounding
	style := testkit.Style{Largest: 99, Symmetric: true, Hollow: true}
	in := instanceOf(rand.New(rand.NewPCG(1, 6)), n, style, style)
	var s Solver
	var m Model
	if err := s.LoadDetours(t.Context(), &m, in, kernels.Auto); err != nil {
		t.Fatal(err)
	}
	p, before := make([]int, n), in.Cost(in.Start)
	for _, steps := range []int64{20, 400} {
		ctx := testkit.SteppingClock(t.Context(), time.Second)
		ctx, cancel := context.WithDeadline(ctx, clock.Source(ctx)().Add(time.Duration(steps)*time.Second))
		s.Restart(ctx, p, &m, &Detour{First: 0.4, Offset: 0.1}, 1)
		cancel()
		if got := s.Steps(); 10*got < 8*steps || got > steps+lastSteps || !in.Cost(p).Less(before) {
			t.Errorf("with time for %d steps it made %d, and went from %v to %v", steps, got, before, in.Cost(p))
		}
		before = in.Cost(p)
	}
}

// With independent entries of deviations a and b, the Hessian's spectrum is a semicircle of radius sqrt(8)*a*b*n.
func TestConcavityOfAsymmetricData(t *testing.T) {
	const n, deviation = 100, 28.9
	in := instanceOf(rand.New(rand.NewPCG(1, 7)), n, testkit.Style{Largest: 99}, testkit.Style{Largest: 99})
	var m Model
	if err := new(Solver).LoadDetours(t.Context(), &m, in, kernels.Auto); err != nil {
		t.Fatal(err)
	}
	if ratio := m.Concavity() / (math.Sqrt(8) * deviation * deviation * n); ratio < 0.8 || ratio > 1.6 {
		t.Errorf("the concavity is %.2f of the true one", ratio)
	}
}
