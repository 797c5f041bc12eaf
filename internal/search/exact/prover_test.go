package exact

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// space returns distances with symmetries that are not mere twins.
func space(r *rand.Rand, n int) blas64.General {
	width, kind, label := 2+r.IntN(2), r.IntN(5), r.Perm(n)
	return testkit.Matrix(n, n, func(i, j int) float64 {
		k, l := label[i], label[j]
		apart, around := max(k-l, l-k), (l-k+n)%n
		return float64([]int{
			max(k%width-l%width, l%width-k%width) + max(k/width-l/width, l/width-k/width),
			min(apart, n-apart), around, bits.OnesCount(uint(k ^ l)), bits.Len(uint(k ^ l)),
		}[kind])
	})
}

// mixedProblem draws from every option and every kind of number: small and huge integers, reals, and rare entries that
// dwarf the rest.
func mixedProblem(r *rand.Rand, locations int) qap.Problem {
	items := locations - r.IntN(3)/2*r.IntN(locations)
	largest := []int64{1, 9, 9, 1000, 1 << 27 / int64(locations+8)}[r.IntN(5)]
	unit := []float64{0, 0, 0, 0, 0, 0.1, 1e-70, 1e70}[r.IntN(8)]
	draw := func(n int, unit float64) blas64.General {
		if r.IntN(4) == 0 {
			return space(r, n)
		}
		style := testkit.RandomStyle(r, largest)
		style.Unit, style.Zeros = unit, style.Zeros*r.Float64()
		m := style.Square(r, n)
		if largest <= 9 && r.IntN(5) == 0 {
			for penalty, more := []float64{1e7, -1e7, 1e30}[r.IntN(3)], true; more; more = r.IntN(3) > 0 {
				m.Data[r.IntN(n)*m.Stride+r.IntN(n)] = penalty
			}
		}
		return m
	}
	problem := qap.Problem{A: draw(items, unit), B: draw(locations, 0), Maximize: r.IntN(2) == 0}
	if r.IntN(3) == 0 {
		problem.Linear = testkit.Style{Largest: largest * largest, Unit: unit, Zeros: r.Float64(), Signed: true}.Rectangle(r, items, locations)
	}
	for r.IntN(5) == 0 && len(problem.Layers) < 2 {
		problem.Layers = append(problem.Layers, qap.Term{A: draw(items, unit), B: draw(locations, 0)})
	}
	if r.IntN(4) == 0 {
		problem.Fixed = []qap.Pair{{Item: r.IntN(items), Location: r.IntN(locations)}}
	}
	for range r.IntN(3) / 2 * r.IntN(2*locations) {
		problem.Forbidden = append(problem.Forbidden, qap.Pair{Item: r.IntN(items), Location: r.IntN(locations)})
	}
	return problem
}

// trial is an instance with its answers enumerated.
type trial struct {
	in *qap.Instance
	// starts are the worst answer, and the best that is not optimal, whose limit leaves the least room.
	starts  [2][]int
	optimum qap.Value
}

// newTrial reports false if the problem has no answer, or nothing to choose.
func newTrial(t *testing.T, r *rand.Rand, locations int) (found trial, ok bool) {
	t.Helper()
	problem := mixedProblem(r, locations)
	in, err := new(qap.Reduction).Load(&problem)
	if errors.Is(err, qap.ErrInfeasible) || err == nil && in.N < 2 {
		return found, false
	} else if err != nil {
		t.Fatal(err)
	}
	var best []int
	var worst, second qap.Value
	testkit.Placements(in.N, in.N, func(p []int) {
		for item, location := range p {
			if !in.Allows(item, location) {
				return
			}
		}
		cost := in.Cost(p)
		switch {
		case best == nil:
			best, found.optimum, found.starts[0], worst = slices.Clone(p), cost, slices.Clone(p), cost
		case cost.Less(found.optimum):
			found.starts[1], second, best, found.optimum = best, found.optimum, slices.Clone(p), cost
		case found.optimum.Less(cost) && (found.starts[1] == nil || cost.Less(second)):
			found.starts[1], second = slices.Clone(p), cost
		}
		if worst.Less(cost) {
			found.starts[0], worst = slices.Clone(p), cost
		}
	})
	found.in = in
	if found.starts[1] == nil {
		found.starts[1] = best
	}
	return found, true
}

// run begins a run that fails the test on any bound above the optimum. Only a proof of an answer has a tolerance.
func (tr trial) run(t *testing.T, what string, start []int, workers int) *engine.Run {
	t.Helper()
	run := new(engine.Run)
	run.Start(t.Context(), engine.Limits{Workers: workers}, engine.Observer{Proved: func(found engine.Progress) {
		if found.Bound == nil || !tr.optimum.Less(*found.Bound) {
			return
		}
		claimed := found.Bound.Float64()
		if tr.in.Integer || *found.Bound != found.Objective || claimed-tr.optimum.Float64() > engine.Tolerance*math.Abs(claimed) {
			t.Errorf("%s: the bound is %v, and the optimum %v", what, found.Bound, tr.optimum)
		}
	}})
	t.Cleanup(run.Close)
	run.Begin(start, tr.in.Cost(start))
	return run
}

func seeds(n uint64) uint64 {
	if testing.Short() {
		return n / 10
	}
	return n
}

func branch(p *Prover, aim Aim) engine.MethodFunc {
	return func(run *engine.Run) (engine.Stop, error) { return p.Branch(run, aim) }
}

func TestBoundsAndProofsAgreeWithEnumeration(t *testing.T) {
	var prover Prover
	levels := kernels.Supported()
	for seed := range seeds(2000) {
		r := rand.New(rand.NewPCG(seed, 0))
		locations := 2 + r.IntN(6)
		if seed%40 == 0 {
			locations = 8
		}
		tr, ok := newTrial(t, r, locations)
		if !ok {
			continue
		}
		level, what := levels[r.IntN(len(levels))], fmt.Sprint("seed ", seed)
		for _, method := range []engine.MethodFunc{prover.Quick, prover.Convex, prover.Ascend, prover.Semidefinite} {
			prover.Begin(tr.in, level)
			if _, err := tr.run(t, what, tr.starts[r.IntN(2)], 1).Phase("bound", 1, 2e5, method); err != nil {
				t.Fatal(err)
			}
		}
		for _, start := range tr.starts {
			// Short budgets make the search stop and resume, and Raise makes it pass every node through the frontier.
			run, aim, work := tr.run(t, what, start, 1+r.IntN(2)), Aim(r.IntN(2)), []float64{1e3, 1e5, 1e9}[r.IntN(3)]
			for prover.Begin(tr.in, level); !run.Settled(); work *= 1.5 {
				if _, err := run.Phase("proof", 1, work, branch(&prover, aim)); err != nil || work > 1e11 {
					t.Fatalf("%s: no proof (%v)", what, err)
				}
			}
			if best, cost := run.Best(); cost != tr.in.Cost(best) || cost.Less(tr.optimum) {
				t.Fatalf("%s: %v is said to cost %v, and the optimum is %v", what, best, cost, tr.optimum)
			}
		}
	}
}

// The search usually finds the optimum at once, which would hide a wrong bound further down. Here every node on the way
// to every answer is held against that answer's cost, with no incumbent to help.
func TestEveryNodeBoundsItsAnswers(t *testing.T) {
	var form bound.Form
	var m model
	var w worker
	levels := kernels.Supported()
	for seed := range seeds(600) {
		r := rand.New(rand.NewPCG(seed, 1))
		locations := 3 + r.IntN(4)
		problem := mixedProblem(r, locations)
		in, err := new(qap.Reduction).Load(&problem)
		if err != nil {
			continue
		}
		form.Load(in)
		m.load(&form)
		w.bind(t.Context(), &m, levels[r.IntN(len(levels))])
		root := task{most: math.Inf(1)}
		root.setRoot(&m, math.Inf(-1))
		var least func(x *node) float64
		least = func(x *node) float64 {
			w.focus(x)
			w.limit = math.Inf(1)
			if !x.warm {
				w.warmUp(x)
			}
			for range r.IntN(8) {
				if len(x.locations) > 1 && w.pairRange > 0 {
					w.sweep(x, w.gap(x)*math.Pow(1e-4, r.Float64()))
				}
			}
			w.certify(x)
			lowest := math.Inf(1)
			for at := range x.linear {
				k, i := at/len(x.items), at%len(x.items)
				if x.closed(k, i) {
					continue
				}
				var cost float64
				if len(x.locations) > 1 {
					cost = least(w.descend(x, k, i))
				} else {
					w.occupants[x.locations[k]] = x.items[i]
					m.permutation(w.p, w.occupants, w.marks)
					cost = in.Cost(w.p).Float64()
				}
				w.occupants[x.locations[k]] = vacant
				if x.boundWith(k, i) > cost || x.bound > cost {
					t.Fatalf("seed %d: bounds %v and %v on an answer that costs %v", seed, x.bound, x.boundWith(k, i), cost)
				}
				lowest = min(lowest, cost)
				if len(x.locations) > 3 && r.IntN(3) == 0 {
					break
				}
			}
			return lowest
		}
		least(w.begin(&root))
	}
}

// Beyond enumeration, where rows take several vectors. The levels round differently, so their trees differ.
func TestLevelsProveTheSameOptimum(t *testing.T) {
	var prover Prover
	for seed := range seeds(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		problem := mixedProblem(r, 9+r.IntN(2))
		in, err := new(qap.Reduction).Load(&problem)
		if err != nil {
			continue
		}
		var first qap.Value
		for attempt, level := range kernels.Supported() {
			var run engine.Run
			run.Start(t.Context(), engine.Limits{}, engine.Observer{})
			run.Begin(in.Start, in.Cost(in.Start))
			prover.Begin(in, level)
			_, err := run.Search("proof", branch(&prover, Finish))
			run.Close()
			_, cost := run.Best()
			if attempt == 0 {
				first = cost
			}
			if differ := math.Abs(cost.Float64() - first.Float64()); err != nil || !run.Settled() || cost != first && (in.Integer || differ > engine.Tolerance*math.Abs(first.Float64())) {
				t.Fatalf("seed %d, %v: %v against %v (%v)", seed, level, cost, first, err)
			}
		}
	}
}

func gridInstance(t *testing.T, width, height int) *qap.Instance {
	t.Helper()
	n := width * height
	in, err := new(qap.Reduction).Load(&qap.Problem{
		A: testkit.Style{Largest: 9, Zeros: 0.3, Symmetric: true, Hollow: true}.Square(rand.New(rand.NewPCG(1, 3)), n),
		B: testkit.Matrix(n, n, func(k, l int) float64 {
			return math.Abs(float64(k%width-l%width)) + math.Abs(float64(k/width-l/width))
		}),
	})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestNodeLoopDoesNotAllocate(t *testing.T) {
	in := gridInstance(t, 4, 3)
	var form bound.Form
	var m model
	var w worker
	form.Load(in)
	m.load(&form)
	w.bind(t.Context(), &m, kernels.Auto)
	whole := task{work: math.Inf(1), most: math.Inf(1), strong: true}
	whole.setRoot(&m, math.Inf(-1))
	allocations := testing.AllocsPerRun(2, func() {
		whole.cost = in.Cost(in.Start)
		w.Perform(&whole)
	})
	if allocations > 0 || whole.nodes < 50 {
		t.Errorf("%v allocations in %d nodes", allocations, whole.nodes)
	}
}

func TestAFullFrontierStaysSmall(t *testing.T) {
	in := gridInstance(t, 4, 3)
	var costs [2]qap.Value
	var largest [2]int
	for attempt, capacity := range []int{1 << 20, 1} {
		var prover Prover
		var run engine.Run
		run.Start(t.Context(), engine.Limits{}, engine.Observer{})
		run.Begin(in.Start, in.Cost(in.Start))
		prover.Begin(in, kernels.Auto)
		for work := 0.0; !run.Settled(); work, prover.tree.frontier.capacity = work+2e5, capacity {
			if _, err := run.Phase("proof", 1, work, branch(&prover, Raise)); err != nil {
				t.Fatal(err)
			}
			largest[attempt] = max(largest[attempt], len(prover.tree.frontier.queue))
		}
		run.Close()
		_, costs[attempt] = run.Best()
	}
	if costs[0] != costs[1] || largest[1] > 1 || largest[0] < 3 {
		t.Errorf("the optima are %v, with queues of %v", costs, largest)
	}
}

func TestOrbits(t *testing.T) {
	cube := side{size: 16, kinds: make([]int, 16), weights: [][]float64{make([]float64, 256)}}
	for at := range cube.weights[0] {
		cube.weights[0][at] = float64(bits.OnesCount(uint(at/16 ^ at%16)))
	}
	var finder orbitFinder
	orbit, marks := make([]int, 16), make([]int, 16)
	// Each marked corner leaves the symmetries of the axes on which it agrees with the others.
	for _, step := range []struct{ corner, mark, orbits int }{{0, 0, 1}, {0, 1, 5}, {3, 2, 9}, {5, 3, 16}} {
		marks[step.corner] = step.mark
		_, found := finder.find(orbit, &cube, marks)
		if got := len(slices.Compact(slices.Sorted(slices.Values(orbit)))); got != step.orbits || found != (got < 16) {
			t.Errorf("after corner %d: orbits %v, want %d of them", step.corner, orbit, step.orbits)
		}
	}
}
