package lp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/kernels"
)

// Objective is a function of an n by n matrix X, differentiable on the doubly stochastic matrices. A
// permutation p stands for the matrix with X[i][p[i]] = 1. The methods must not change or keep x.
type Objective interface {
	// Value returns f(x).
	Value(x blas64.General) float64
	// Gradient writes the gradient of f at x to dst, which starts out zero.
	Gradient(dst, x blas64.General)
}

// Curved is an Objective that knows bounds on the eigenvalues of its Hessian. For any other they are
// estimated at the barycentre.
type Curved interface {
	Objective
	Curvature() (lowest, highest float64)
}

// Options says how to minimise an Objective. The zero value runs [Plain].
type Options struct {
	Variant Variant
	// Settings apply to f divided by a scale, which is chosen to make its curvature that of a QAP of the same size.
	// Each swap costs an evaluation of f here, so by default local search runs only at the end of each round.
	Settings Settings
	Seed     uint64
	Kernel   kernels.Level
	Observer Observer
}

// Result is the best permutation that [Minimize] found.
type Result struct {
	Permutation []int
	// Objective is f at its matrix.
	Objective float64
	// Iterations counts gradient steps.
	Iterations int64
	// Interrupted says that the context ended first.
	Interrupted bool
}

// Minimize seeks the permutation of n items that minimises f. A value or gradient that is not finite is an error.
func Minimize(ctx context.Context, n int, f Objective, options Options) (Result, error) {
	const largestSize = 1 << 15
	level, err := options.Kernel.Resolve()
	switch {
	case n < 1 || n > largestSize:
		return Result{}, fmt.Errorf("n is %d; it must be from 1 to %d", n, largestSize)
	case f == nil:
		return Result{}, errors.New("the objective is nil")
	case options.Variant > LagSABB:
		return Result{}, fmt.Errorf("unknown variant %d", options.Variant)
	}
	if err := errors.Join(err, options.Settings.Validate()); err != nil {
		return Result{}, err
	}

	var r run[float64]
	r.bind(ctx, level, n, nil, options.Seed)
	g := newGeneral(f, &r.path)
	settings := options.Settings
	if settings.SearchEvery == 0 {
		settings.SearchEvery = math.MaxInt32
	}
	r.f, r.task = g, task{variant: options.Variant, settings: settings.withDefaults(options.Variant), judge: g, observer: options.Observer}
	r.bounds = g.calibrate(&r.settings)
	r.scale = g.scale
	if g.failure == nil {
		r.solve()
	}
	if g.failure != nil {
		return Result{}, g.failure
	}
	return Result{Permutation: r.overall.p, Objective: r.overall.cost.Float64(), Iterations: r.steps, Interrupted: r.meter.Stopped()}, nil
}
