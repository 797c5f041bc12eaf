package choose

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/search/subset"
	"github.com/permopt/permopt/qap"
)

// Objective is a function that is differentiable where 0 <= x <= 1. A set stands for the x that has ones at its items.
// The methods must not change or keep x, and are called from one goroutine at a time.
type Objective interface {
	// Value returns f(x).
	Value(x []float64) float64
	// Gradient writes the gradient of f at x to dst, which starts out zero.
	Gradient(dst, x []float64)
}

// Smooth asks for the K of N items that minimise F. The other fields are as in [Problem].
type Smooth struct {
	N, K                    int
	F                       Objective
	Include, Exclude, Start []int
}

// Minimize is [Solve] for any smooth function. A value or gradient that is not finite is an error.
func Minimize(ctx context.Context, problem Smooth, settings Settings) (Result, error) {
	return new(Solver).solve(ctx, &settings, func() (statement, error) {
		if problem.F == nil {
			return statement{}, errors.New("the objective is nil")
		}
		r, err := newRules(problem.N, problem.K, problem.Include, problem.Exclude, problem.Start)
		if err != nil {
			return statement{}, err
		}
		f := &restricted{Objective: problem.F, rules: &r, x: make([]float64, problem.N), gradient: make([]float64, problem.N)}
		for _, i := range r.included {
			f.x[i] = 1
		}
		s := statement{rules: &r, start: problem.Start, worth: f.worth}
		s.model = func(m *subset.Model, _ *clock.Meter) bool {
			m.Function = f
			return true
		}
		if value := f.worth(r.widen(nil, s.first())).Float64(); math.IsNaN(value) || math.IsInf(value, 0) {
			return s, fmt.Errorf("the objective is %v at the first set; it must be finite", value)
		}
		return s, nil
	})
}

// restricted is an Objective as a function of the free items alone.
type restricted struct {
	Objective
	rules       *rules
	x, gradient []float64
}

func (f *restricted) spread(shares []float64) []float64 {
	for v, i := range f.rules.free {
		f.x[i] = shares[v]
	}
	return f.x
}

func (f *restricted) Value(shares []float64) float64 { return f.Objective.Value(f.spread(shares)) }

func (f *restricted) Gradient(dst, shares []float64) {
	clear(f.gradient)
	f.Objective.Gradient(f.gradient, f.spread(shares))
	for v, i := range f.rules.free {
		dst[v] = f.gradient[i]
	}
}

func (f *restricted) worth(chosen []int) permopt.Value {
	clear(f.x)
	for _, i := range chosen {
		f.x[i] = 1
	}
	return qap.Float(f.Objective.Value(f.x))
}
