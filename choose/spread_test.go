package choose_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/qap"
)

// extreme is the objective of the criterion Spread.
func (s *sample) extreme(chosen []int) float64 {
	var worths []float64
	for k, i := range chosen {
		for _, j := range chosen[k+1:] {
			worths = append(worths, s.worth(i, j))
		}
	}
	if s.Minimize {
		return slices.Max(worths)
	}
	return slices.Min(worths)
}

func TestSmallSpreadsMatchEnumeration(t *testing.T) {
	for seed := range uint64(120) {
		n := 2 + int(seed/4%10)
		s := generate(t, seed, n, 2+int(seed*7/3)%(n-1))
		s.Linear, s.Criterion = nil, choose.Spread
		r, err := choose.Solve(t.Context(), s.Problem, choose.Settings{Effort: 0.02})
		if err != nil || r.Stop != permopt.Optimal || !s.obeys(r.Chosen) || math.Abs(s.extreme(r.Chosen)-r.Objective.Float64()) > 1e-9 {
			t.Fatalf("seed %d: %+v, %v", seed, r, err)
		}
		for mask := range uint(1) << n {
			var set []int
			for ; mask != 0; mask &= mask - 1 {
				set = append(set, bits.TrailingZeros(mask))
			}
			if s.obeys(set) && s.better(s.extreme(set), r.Objective.Float64()) {
				t.Fatalf("seed %d: %v reaches %v, and %v reaches %v", seed, r.Chosen, r.Objective, set, s.extreme(set))
			}
		}
	}
}

// kennardStone returns the least distance in their greedy set.
func kennardStone(points blas64.General, k int) (least float64) {
	distance := func(i, j int) float64 {
		return floats.Distance(points.Data[i*points.Stride:][:points.Cols], points.Data[j*points.Stride:][:points.Cols], 2)
	}
	nearest, next := slices.Repeat([]float64{math.Inf(1)}, points.Rows), 0
	for i := range points.Rows {
		for j := range i {
			if distance(i, j) > least {
				least, next = distance(i, j), i
			}
		}
	}
	for range k {
		least = nearest[next]
		for j := range nearest {
			nearest[j] = min(nearest[j], distance(next, j))
		}
		next = floats.MaxIdx(nearest)
	}
	return least
}

func TestSpreadBeatsKennardAndStone(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for dimensions, gain := range map[int]float64{2: 1.1, 12: 1.01} {
		p := choose.Problem{K: 40, Criterion: choose.Spread, Points: table(700, dimensions, func(int, int) float64 { return rng.Float64() })}
		greedy := kennardStone(p.Points, p.K)
		hurried, err := choose.Solve(testkit.SteppingClock(t.Context(), time.Second), p, choose.Settings{TimeLimit: time.Millisecond})
		if err != nil || hurried.Objective.Float64() < greedy*(1-1e-12) {
			t.Errorf("%d dimensions, no time: %v (%v), and the greedy set has %v", dimensions, hurried.Objective, err, greedy)
		}
		r, err := choose.Solve(t.Context(), p, choose.Settings{Effort: 0.1, Workers: 1})
		again, _ := choose.Solve(t.Context(), p, choose.Settings{Effort: 0.1, Workers: 3})
		if err != nil || r.Objective.Float64() < gain*greedy || !slices.Equal(r.Chosen, again.Chosen) {
			t.Errorf("%d dimensions: %v and %v (%v), and the greedy set has %v", dimensions, r.Objective, again.Objective, err, greedy)
		}
	}
}

func TestCloseItemsGetAWarning(t *testing.T) {
	line := blas64.General{Rows: 6, Cols: 1, Stride: 1, Data: []float64{0, 0.1, 30, 70, 99.5, 100}}
	pairs := table(6, 1, func(i, _ int) float64 { return float64(i / 2) })
	for want, p := range map[string]choose.Problem{
		"items 0 and 1 nearly coincide":      {Points: line, K: 4},
		"included items 0 and 1 decide":      {Points: line, K: 4, Criterion: choose.Spread, Include: []int{0, 1}},
		"fewer than k different items":       {Points: pairs, K: 4, Criterion: choose.Spread},
		"the points all coincide":            {Points: table(6, 1, func(i, _ int) float64 { return 1e-170 * float64(i) }), K: 2},
		"takes no linear term":               {Points: line, K: 4, Criterion: choose.Spread, Linear: line.Data},
		"k is 1; the criterion spread":       {Points: line, K: 1, Criterion: choose.Spread},
		"the criteria are sum and spread":    {Points: line, K: 2, Criterion: "max"},
		"standardize goes with points, and ": {A: table(2, 2, func(int, int) float64 { return 1 }), Standardize: true},
	} {
		r, err := choose.Solve(t.Context(), p, choose.Settings{})
		if err != nil {
			r.Warnings = []string{err.Error()}
		}
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], want) {
			t.Errorf("got %q, want %q", r.Warnings, want)
		}
	}
}

func TestManyPointsAreCostedLikeFew(t *testing.T) {
	s := generate(t, 7, 900, 800)
	s.Include, s.Exclude = nil, nil
	chosen := rand.New(rand.NewPCG(1, 1)).Perm(900)[:800]
	if got, err := s.Objective(chosen); err != nil || math.Abs(got.Float64()/s.objective(chosen)-1) > 1e-12 {
		t.Errorf("the sum is %v (%v), want %v", got, err, s.objective(chosen))
	}
	s.Linear, s.Minimize, s.Criterion = nil, false, choose.Spread
	if got, err := s.Objective(chosen); err != nil || math.Abs(got.Float64()/s.extreme(chosen)-1) > 1e-12 {
		t.Errorf("the spread is %v (%v), want %v", got, err, s.extreme(chosen))
	}
}

// The search may prove a better set optimal just after the run has met its target.
func TestATargetLeavesATrueBound(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 9))
		p := choose.Problem{K: 5, Criterion: choose.Spread, Points: table(14, 3, func(int, int) float64 { return rng.Float64() })}
		best, errBest := choose.Solve(t.Context(), p, choose.Settings{Effort: 0.01})
		target := qap.Float(1.0001 * kennardStone(p.Points, p.K))
		r, err := choose.Solve(t.Context(), p, choose.Settings{Effort: 0.001, Target: &target})
		if err != nil || errBest != nil || r.Bound != nil && r.Bound.Less(best.Objective) {
			t.Fatalf("seed %d: the bound is %v, and a set reaches %v (%v, %v)", seed, r.Bound, best.Objective, err, errBest)
		}
	}
}
