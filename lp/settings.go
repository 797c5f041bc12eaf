package lp

import (
	"cmp"
	"fmt"
	"math"
)

// Settings holds the parameters of the continuation, under the paper's names. A zero field takes its
// default, which is the paper's value where the paper gives one.
type Settings struct {
	// P is the exponent of the penalty sum (x + epsilon)^p, with 0 < P < 1. Default 0.75.
	// The values 0.25, 0.5 and 0.75 run on square-root kernels, and are several times as fast as others.
	P float64
	// Epsilon is the first epsilon. After a round without a better answer it shrinks by the factor Gamma,
	// down to EpsilonMin. Defaults 0.1, 0.9 and 0.001.
	Epsilon, Gamma, EpsilonMin float64
	// SigmaMinus, which is negative, is where sigma stops halving and crosses zero. Default -1, or -0.01 for
	// the variants without local search.
	SigmaMinus float64
	// SigmaMax caps sigma. Default 1e6.
	SigmaMax float64
	// Tol ends the continuation once sum x^p / n - 1 <= Tol. Default 0.001.
	Tol float64

	// Alpha is the first step size of each round. Default 0.001.
	Alpha float64
	// Theta, Delta and Eta are the line search's sufficient decrease, backtracking factor and memory.
	// Defaults 1e-4, 0.5 and 0.85.
	Theta, Delta, Eta float64
	// AlternateSteps alternates long and short Barzilai-Borwein steps, as the paper does. By default every
	// step is long, which is as good and faster.
	AlternateSteps bool
	// Round k ends when X moves by at most max(TauX/k^3, TauXMin) and the objective by at most
	// max(TauF/k^3, TauFMin), both relative. Defaults 1e-3, 1e-5, 1e-6 and 1e-8.
	TauX, TauXMin, TauF, TauFMin float64
	// MaxInner caps the iterations of one round. Default 500, or 30 for Frank-Wolfe steps.
	MaxInner int
	// MaxRounds caps the rounds of one continuation. Default 100.
	MaxRounds int
	// ProjectionTol is the largest error in a row or column sum of a projection. Default 1e-4.
	ProjectionTol float64

	// SearchEvery is the number of iterations between roundings with local search. Default 1.
	SearchEvery int
	// ExactRounding rounds by exact linear assignment instead of greedily.
	ExactRounding bool
	// Double keeps a QAP's iterates in float64 instead of float32, at about half the speed.
	// Answers are costed exactly either way.
	Double bool

	// KMax is the most continuations that the variants with cuts or a proximal term run. Default 10.
	KMax int
	// Mu is the first weight of the negative proximal term. Default min(0.5, (highest - lowest curvature)/100).
	Mu float64
	// Omega convexifies the objective for the cut LC1. Default 1 - lowest curvature/2.
	Omega float64
	// C1 is the least improvement that LC1 demands, in the scaled objective.
	// Default: one unit of an integer QAP's objective, and otherwise 1e-9.
	C1 float64
}

// Validate reports a field that is out of range.
func (s Settings) Validate() error {
	const large = 1e12
	for _, field := range [...]struct {
		name             string
		value, low, high float64
	}{
		{"p", s.P, 0, 1}, {"epsilon", s.Epsilon, 1e-12, 1e6}, {"gamma", s.Gamma, 0, 1},
		{"epsilon_min", s.EpsilonMin, 1e-12, 1e6}, {"sigma_minus", s.SigmaMinus, -large, 0},
		{"sigma_max", s.SigmaMax, 0, large}, {"tol", s.Tol, 0, large}, {"alpha", s.Alpha, 0, large},
		{"theta", s.Theta, 0, 1}, {"delta", s.Delta, 0, 1}, {"eta", s.Eta, 0, 1},
		{"tau_x", s.TauX, 0, large}, {"tau_x_min", s.TauXMin, 0, large},
		{"tau_f", s.TauF, 0, large}, {"tau_f_min", s.TauFMin, 0, large},
		{"max_inner", float64(s.MaxInner), 0, math.MaxInt32}, {"max_rounds", float64(s.MaxRounds), 0, math.MaxInt32},
		{"projection_tol", s.ProjectionTol, 0, 1}, {"search_every", float64(s.SearchEvery), 0, math.MaxInt32},
		{"k_max", float64(s.KMax), 0, 1001}, {"mu", s.Mu, 0, large}, {"omega", s.Omega, 0, large}, {"c1", s.C1, 0, large},
	} {
		if field.value != 0 && !(field.low < field.value && field.value < field.high) {
			return fmt.Errorf("%s is %v; it must lie strictly between %v and %v", field.name, field.value, field.low, field.high)
		}
	}
	return nil
}

// withDefaults fills the fields whose defaults do not depend on the objective.
func (s Settings) withDefaults(variant Variant) Settings {
	s.P = cmp.Or(s.P, 0.75)
	s.Epsilon, s.Gamma, s.EpsilonMin = cmp.Or(s.Epsilon, 0.1), cmp.Or(s.Gamma, 0.9), cmp.Or(s.EpsilonMin, 1e-3)
	if !variant.searches() {
		s.SigmaMinus = cmp.Or(s.SigmaMinus, -0.01)
	}
	s.SigmaMinus, s.SigmaMax, s.Tol = cmp.Or(s.SigmaMinus, -1), cmp.Or(s.SigmaMax, 1e6), cmp.Or(s.Tol, 1e-3)
	s.Alpha, s.Theta = cmp.Or(s.Alpha, 1e-3), cmp.Or(s.Theta, 1e-4)
	s.Delta, s.Eta = cmp.Or(s.Delta, 0.5), cmp.Or(s.Eta, 0.85)
	s.TauX, s.TauXMin = cmp.Or(s.TauX, 1e-3), cmp.Or(s.TauXMin, 1e-5)
	s.TauF, s.TauFMin = cmp.Or(s.TauF, 1e-6), cmp.Or(s.TauFMin, 1e-8)
	if variant == LagSA {
		s.MaxInner = cmp.Or(s.MaxInner, 30)
	}
	s.MaxInner, s.MaxRounds = cmp.Or(s.MaxInner, 500), cmp.Or(s.MaxRounds, 100)
	s.ProjectionTol = cmp.Or(s.ProjectionTol, 1e-4)
	s.SearchEvery, s.KMax, s.C1 = cmp.Or(s.SearchEvery, 1), cmp.Or(s.KMax, 10), cmp.Or(s.C1, 1e-9)
	return s
}
