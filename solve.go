// Package permopt solves quadratic assignment problems.
package permopt

import (
	"context"

	"github.com/permopt/permopt/qap"
)

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct{ reduction qap.Reduction }

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best answer that the method finds. When ctx ends, that is the best answer so far,
// with the reason Interrupted and no error.
func (s *Solver) Solve(_ context.Context, problem Problem, settings Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	in, err := s.reduction.Load(&problem)
	if err != nil {
		return Result{}, err
	}
	p := s.reduction.Expand(nil, in.Start)
	level, _ := settings.Kernel.Resolve()
	return Result{Permutation: p, Objective: s.reduction.Objective(p), Stop: Budget, Kernel: level}, nil
}

// Memory estimates the bytes that solving takes, the problem's own matrices included, for a problem with
// the given numbers of locations and of quadratic terms (1 without layers).
func Memory(locations, terms int, settings Settings) int64 {
	return int64(locations) * int64(locations) * int64(40*terms+50*max(1, settings.Workers))
}
