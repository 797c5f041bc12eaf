package choose

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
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
	return new(Solver).solve(ctx, &settings, problem.state)
}

func (p *Smooth) state(*engine.Run, Method) (statement, error) {
	if p.F == nil {
		return statement{}, errors.New("the objective is nil")
	}
	r, err := newRules(p.N, p.K, p.Include, p.Exclude, p.Start)
	if err != nil {
		return statement{}, err
	}
	f := &restricted{Objective: p.F, rules: &r, x: make([]float64, p.N), gradient: make([]float64, p.N)}
	s := statement{rules: &r, start: p.Start, worth: f.worth, model: f.model}
	value := f.worth(r.widen(nil, s.first())).Float64()
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return s, fmt.Errorf("the objective is %v at the first set; it must be finite", value)
	}
	return s, nil
}

// restricted is an Objective as a function of the free items alone.
type restricted struct {
	Objective
	rules       *rules
	x, gradient []float64
}

func (f *restricted) model(m *subset.Model, _ *clock.Meter) bool {
	m.Function = f
	return true
}

// embed returns the point that has the given shares of the free items. Every call leaves ones at the included items.
func (f *restricted) embed(shares []float64) []float64 {
	for v, i := range f.rules.free {
		f.x[i] = shares[v]
	}
	return f.x
}

func (f *restricted) Value(shares []float64) float64 { return f.Objective.Value(f.embed(shares)) }

func (f *restricted) Gradient(dst, shares []float64) {
	clear(f.gradient)
	f.Objective.Gradient(f.gradient, f.embed(shares))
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
