// Package lp minimises a smooth function over the permutation matrices by the Lp-regularisation method of
// Jiang, Liu and Wen (SIAM Journal on Optimization 26, 2016). It follows the minimisers of
//
//	f(X) + sigma * sum (X[i][k] + epsilon)^p
//
// over the doubly stochastic matrices while sigma rises from where the sum is convex to where it is concave.
//
// [Minimize] takes any [Objective]. Quadratic assignment has a fast path of its own, [Model] and [Solver],
// which package permopt drives, on all of a run's cores.
package lp
