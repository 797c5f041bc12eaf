// Package window solves a small part of a large sparse problem as a dense QAP, with the portfolio. That is the step
// of a large neighbourhood search: the caller frees some items, and states their ties to all others as linear costs.
package window

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/portfolio"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

const (
	// setupTicks is the work of reducing a window and preparing its search, for each pair of locations.
	setupTicks = 100
	// ampleEffort lifts the portfolio's own budget out of the way, so that Options.Work is the only one.
	ampleEffort = 1e6
)

// Solver solves one window after another. The zero value is ready to use, and later windows reuse its memory.
type Solver struct {
	// Problem is the window. The caller fills it in between Reset and Solve.
	Problem qap.Problem
	// Steps counts the moves of the last Solve.
	Steps int64

	matrices  [][]float64
	answer    []int
	reduction qap.Reduction
	run       engine.Run
	portfolio portfolio.Portfolio
}

// Options describe one search of a window.
type Options struct {
	// Work is its budget in ticks, which may be +Inf under a time limit.
	Work   float64
	Seed   uint64
	Kernel kernels.Level
	// Limits, if not nil, gives the cores and the time. The default is one core, until the work is done.
	Limits *engine.Limits
	// Improved, if not nil, receives the first answer and each better one. The slice is valid during the call.
	Improved func(answer []int)
}

// Reset empties Problem, and takes back the matrices.
func (s *Solver) Reset() {
	s.Problem = qap.Problem{Layers: s.Problem.Layers[:0], Forbidden: s.Problem.Forbidden[:0]}
	s.matrices = s.matrices[:0]
}

// Matrix returns a matrix of zeros, which is valid until Reset.
func (s *Solver) Matrix(rows, columns int) blas64.General {
	s.matrices = grow.ByOne(s.matrices)
	data := &s.matrices[len(s.matrices)-1]
	*data = grow.Zeroed(*data, rows*columns)
	return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: *data}
}

// Forbid keeps an item from a location.
func (s *Solver) Forbid(item, location int) {
	s.Problem.Forbidden = append(s.Problem.Forbidden, qap.Pair{Item: item, Location: location})
}

// Solve returns a location for each item, no worse than Problem.Start, and valid until the next Solve. It charges its
// work to the meter, and returns the best answer so far when the meter's context ends.
//
// A window is an optional step, so one that is no valid QAP, as when its numbers could overflow, gives nil and no
// error. An error is a failure of the search, such as a worker's panic, and must reach the user.
func (s *Solver) Solve(options Options, meter *clock.Meter) ([]int, error) {
	s.Steps = 0
	in, refusal := s.reduction.Load(&s.Problem)
	if refusal != nil {
		return nil, nil
	}
	limits := engine.Limits{Workers: 1}
	if options.Limits != nil {
		limits = *options.Limits
	}
	limits.Effort, limits.Target = ampleEffort, nil
	var observer engine.Observer
	if options.Improved != nil {
		observer.Improved = func(found engine.Progress) { options.Improved(s.expand(found.Permutation)) }
	}
	run := &s.run
	run.Start(meter.Context(), limits, observer)
	defer run.Close()
	run.Begin(in.Start, in.Cost(in.Start))
	if in.N > 1 {
		search := engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
			return s.portfolio.Search(run, in, portfolio.Options{Seed: options.Seed, Kernel: options.Kernel})
		})
		if _, err := run.Phase("window", 1, options.Work, search); err != nil {
			return nil, err
		}
		s.Steps = run.Steps()
		meter.Spend(int(run.Spent()) + setupTicks*in.N*in.N)
		meter.Poll()
	}
	best, _ := run.Best()
	return s.expand(best), nil
}

func (s *Solver) expand(reduced []int) []int {
	s.answer = s.reduction.Expand(s.answer, reduced)
	return s.answer
}
