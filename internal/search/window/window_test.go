package window

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/testkit"
)

// pose states a path of items on a line of locations, in a poor order.
func pose(s *Solver, weight float64) {
	const n = 12
	s.Reset()
	a, b := s.Matrix(n, n), s.Matrix(n, n)
	for i := range n {
		for j := range n {
			b.Data[i*n+j] = weight * float64(max(i-j, j-i))
		}
		if i > 0 {
			a.Data[i*n+i-1] = weight
		}
		s.Problem.Start = append(s.Problem.Start, (5*i+1)%n)
	}
	s.Problem.A, s.Problem.B = a, b
	s.Forbid(0, 0)
}

func TestSolveFindsTheOptimumOrDeclines(t *testing.T) {
	var s Solver
	var meter clock.Meter
	meter.Watch(t.Context())
	pose(&s, 1e200)
	if answer, err := s.Solve(Options{Work: 1e7}, &meter); answer != nil || err != nil {
		t.Errorf("a window that overflows gives %v and %v", answer, err)
	}
	pose(&s, 1)
	answer, err := s.Solve(Options{Work: 1e7}, &meter)
	if want := []int{11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0}; err != nil || !slices.Equal(answer, want) || meter.Ticks == 0 {
		t.Errorf("got %v and %v after %d ticks", answer, err, meter.Ticks)
	}
}

func TestSolveReportsAWorkersPanic(t *testing.T) {
	var s Solver
	var meter clock.Meter
	meter.Watch(t.Context())
	r, style := rand.New(rand.NewPCG(1, 0)), testkit.Style{Largest: 99}
	s.Problem.A, s.Problem.B = style.Rectangle(r, 30, 30), style.Rectangle(r, 30, 30)
	// After the first descent, better answers are offered on the workers' goroutines.
	fail := func([]int) {
		if s.run.Spent() > 1e6 {
			panic("broken")
		}
	}
	if _, err := s.Solve(Options{Work: 1e8, Improved: fail}, &meter); err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("got %v", err)
	}
}
