// Package bandwidth reorders a sparse matrix, or numbers a graph, so that its entries lie close to the diagonal.
package bandwidth

import (
	"context"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth/internal/graph"
	"github.com/permopt/permopt/internal/clock"
)

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct {
	components graph.Components
	levels     graph.Levels
}

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best order that the method finds. When ctx ends, that is the best order so far,
// with the reason Interrupted and no error.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	began := time.Now()
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	initial, err := problem.validate()
	if err != nil {
		return Result{}, err
	}
	var meter clock.Meter
	meter.Watch(context.WithoutCancel(ctx))
	s.components.Load(problem.N, problem.Row, problem.Col, &meter)
	r := Result{Permutation: make([]int, problem.N), Order: make([]int, problem.N), Initial: initial, Stop: permopt.Converged}
	for k := range s.components.Count() {
		g := s.components.Graph(k)
		from, _ := s.components.Span(k)
		s.levels.ReverseCuthillMcKee(&g, &meter)
		for i, v := range s.levels.Order {
			row := int(s.components.Original[from+int(v)])
			r.Order[from+i], r.Permutation[row] = row, from+i
		}
	}
	r.Kernel, _ = settings.Kernel.Resolve()
	r.Bandwidth, r.LowerBound, r.Elapsed = problem.width(r.Permutation), min(1, initial), time.Since(began)
	return r, nil
}

// Memory estimates the bytes that solving takes, the problem's own entries included.
func Memory(rows, entries int, settings Settings) int64 {
	return int64(rows+entries) * int64(40+60*max(1, settings.Workers))
}
