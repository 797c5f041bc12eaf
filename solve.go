// Package permopt solves quadratic assignment problems: it places items at distinct locations so as to minimise
//
//	sum A[i][j] * B[p[i]][p[j]] + sum Linear[i][p[i]]
//
// [Solve] takes a [Problem] and [Settings]. Every answer is valid and exactly costed, and small problems are solved
// with a proof. Five more problems each have a package:
//
//   - place puts items on a grid, a machine or points, without a matrix of distances;
//   - match aligns two graphs;
//   - order sorts or ranks the rows of a table, or the vertices of a graph;
//   - bandwidth narrows the band of a sparse matrix;
//   - choose picks K items out of many.
//
// Package solve has the limits, progress and outcomes that all six share. Package batch runs many jobs at once, and
// package lp minimises any smooth function of a permutation matrix.
package permopt

import "context"

// Solver is a reusable workspace: after the first solve at a size, its loops allocate nothing. The zero value
// is ready to use. It solves one problem at a time, and must not be copied after use.
type Solver struct{ search search }

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best answer that the method finds. When ctx ends, that is the best answer so far,
// with the reason Interrupted and no error.
func (solver *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	s := &solver.search
	s.problem, s.settings = problem, settings
	permutation, outcome, err := s.run.Solve(ctx, settings.request(), s)
	if err != nil {
		return Result{}, err
	}
	return Result{
		Permutation: permutation,
		Objective:   outcome.Objective,
		Stop:        outcome.Stop,
		Iterations:  outcome.Iterations,
		Elapsed:     outcome.Elapsed,
		Kernel:      outcome.Kernel,
		Bound:       outcome.Bound,
		Nodes:       s.nodes,
		Warnings:    outcome.Warnings,
	}, nil
}
