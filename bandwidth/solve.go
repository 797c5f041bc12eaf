package bandwidth

import (
	"context"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/search/band"
	"github.com/permopt/permopt/qap"
)

// Solver is a reusable workspace. The zero value is ready to use. It solves one problem at a time.
type Solver struct{ instance instance }

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best order that the method finds. When ctx ends, that is the best order so far,
// with the reason Interrupted and no error.
//
// Every method but RCM is at least as good as both RCM and the input's order. Only on a large matrix can
// the search end before RCM has run, and leave the input's order.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.Method, _ = ParseMethod(string(settings.Method))
	in := &s.instance
	in.Problem, in.settings = problem, settings
	permutation, outcome, err := in.run.Solve(ctx, settings.request(), in)
	if err != nil {
		return Result{}, err
	}
	order := make([]int, len(permutation))
	for row, position := range permutation {
		order[position] = row
	}
	return Result{
		Permutation: permutation,
		Order:       order,
		Bandwidth:   width(&outcome.Objective),
		Initial:     in.initial,
		LowerBound:  width(outcome.Bound),
		Stop:        outcome.Stop,
		Iterations:  outcome.Iterations,
		Elapsed:     outcome.Elapsed,
		Kernel:      outcome.Kernel,
		Warnings:    outcome.Warnings,
	}, nil
}

// width returns an objective or a bound. Without a bound, 0 is one.
func width(v *qap.Value) int {
	if v == nil {
		return 0
	}
	return int(v.Float64())
}

// Memory estimates the bytes that solving takes, the problem's own entries included.
func Memory(rows, entries int, settings Settings) int64 {
	shared := 80*int64(rows) + 24*int64(entries)
	switch method, _ := ParseMethod(string(settings.Method)); method {
	case RCM:
		return shared
	case BiLp, BiRoTS:
		return shared + permopt.Memory(min(rows, maxDense), 1, permopt.Settings{Method: subproblemMethod(method), Workers: 1})
	}
	workers := min(settings.request().Limits.Cores(), band.MostWorkers(rows, 2*entries))
	const layouts = 32 // kept in the population, in flight, or waiting for the collector
	return shared + layouts*4*int64(rows) + int64(workers)*band.WorkerMemory(rows, 2*entries)
}
