package lp

// Variant selects one of the paper's algorithms.
type Variant uint8

// The variants.
const (
	// Plain is Algorithm 2: the Lp continuation with rounding and local search on the way.
	Plain Variant = iota
	// Basic is the continuation alone; only its end point is rounded.
	Basic
	// Cuts is Algorithm 3: repeated continuations, with the earlier answers cut from the polytope.
	Cuts
	// NegProx is Algorithm 4: repeated continuations, pushed away from the earlier answers.
	NegProx
	// CutsNegProx is Algorithm 5: both at once.
	CutsNegProx
	// LagSA replaces the penalty by -||X||^2 and solves each round by truncated Frank-Wolfe.
	LagSA
	// LagSABB is LagSA with projected gradient steps.
	LagSABB
)

func (v Variant) searches() bool  { return v != Basic && !v.quadratic() }
func (v Variant) quadratic() bool { return v == LagSA || v == LagSABB }
func (v Variant) cuts() bool      { return v == Cuts || v == CutsNegProx }
func (v Variant) repels() bool    { return v == NegProx || v == CutsNegProx }

// Round describes one round of a continuation, at its end.
type Round struct {
	// Path counts the continuations of a variant, and Index the rounds within one, both from 0.
	Path, Index int
	// Sigma and Epsilon are the penalty's weight and offset.
	Sigma, Epsilon float64
	// Objective is f(X), without the penalty.
	Objective float64
	// Nonzeros counts the positive entries of X.
	Nonzeros int
	// Iterations counts the round's steps.
	Iterations int
	// Best is the objective of the best permutation so far. The variants without local search round X only to fill it in.
	Best float64
}
