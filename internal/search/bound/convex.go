package bound

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/dualbb"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// convex is a convex function of a matrix X that is at most the cost wherever X is a permutation matrix:
//
//	constant + sum linear*X + sum over the terms of sum curvature*Z*Z,  where Z = a.rows * X * b.columns
//
// Z is orthogonal there, so the symmetric part of a term is sum (a.values[i]*b.values[j] - s[i] - t[j]) * Z[i][j]^2
// plus sum s + sum t, for any s and t. Those of an optimal assignment of the eigenvalues leave no curvature negative.
type convex struct {
	*Solver
	constant float64
	linear   []float64
	terms    []convexTerm
	// Scratch: n-1 by n, n-1 by n-1, n by n-1 and n by n.
	wide, z, tall, full blas64.General
}

type convexTerm struct {
	a, b      spectrum
	curvature []float64
}

// ConvexWork estimates the work that [Solver.Convex] needs for its first bound.
func ConvexWork(in *qap.Instance) float64 {
	_, assignment := GilmoreLawlerWork(in)
	return 2*float64(len(in.Terms))*float64(spectrumWork(in.N)) + assignment
}

// Convex reports the projection bound of Hadley, Rendl and Wolkowicz (1992), and then ever better values of the convex
// quadratic bound of Anstreicher and Brixius (2001). It goes on until that has converged or report returns false.
//
// The diagonals may count as linear costs or stay in their matrices, and either can give the better bound. Where that
// makes a difference, it tries both.
func (s *Solver) Convex(ctx context.Context, report func(bound float64) bool) {
	going := s.form.N >= 3
	watched := func(bound float64) bool {
		going = report(bound)
		return going
	}
	uneven := func(term qap.Term) bool { return unevenDiagonal(term.A) || unevenDiagonal(term.B) }
	if going && slices.ContainsFunc(s.form.in.Terms, uneven) {
		s.convex(ctx, true, watched)
	}
	if going && !s.meter.Stopped() {
		s.convex(ctx, false, watched)
	}
}

func unevenDiagonal(m blas64.General) bool {
	for i := range m.Rows {
		if row(m, i)[i] != m.Data[0] {
			return true
		}
	}
	return false
}

func (s *Solver) convex(ctx context.Context, diagonals bool, report func(bound float64) bool) {
	n := s.form.N
	c := convex{
		Solver: s, linear: slices.Clone(s.form.Linear),
		wide: matrix(nil, n-1, n), z: square(nil, n-1), tall: matrix(nil, n, n-1), full: square(nil, n),
	}
	for _, term := range s.form.in.Terms {
		if !c.addTerm(ctx, term, diagonals) {
			return
		}
	}
	c.minimise(ctx, report)
}

// addTerm splits a term into its symmetric and skew-symmetric parts, and bounds the latter as Gilmore and Lawler do.
func (c *convex) addTerm(ctx context.Context, term qap.Term, diagonals bool) bool {
	n := c.form.N
	if symmetricA, symmetricB := term.Symmetric(); !symmetricA && !symmetricB {
		skew := qap.Term{A: blend(nil, term.A, 0.5, -0.5), B: blend(nil, term.B, 0.5, -0.5)}
		c.addLeastPairings(c.linear, skew, 1)
		c.constant -= Rounding * frobenius(skew.A.Data) * frobenius(skew.B.Data)
	}
	flows, distances := blend(nil, term.A, 0.5, 0.5), blend(nil, term.B, 0.5, 0.5)
	if measure(flows.Data).largest == 0 || measure(distances.Data).largest == 0 {
		return true
	}
	for i := 0; diagonals && i < n; i++ {
		flows.Data[i*n+i], distances.Data[i*n+i] = row(term.A, i)[i], row(term.B, i)[i]
	}
	a, okA := c.decompose(ctx, flows)
	if !okA {
		return false
	}
	b, okB := c.decompose(ctx, distances)
	if !okB {
		return false
	}
	size := float64(n)
	for at, cost := range c.linear {
		if i, k := at/n, at%n; !math.IsInf(cost, 1) {
			c.linear[at] += 2/size*a.rowSums[i]*b.rowSums[k] - a.diagonal[i]*b.diagonal[k] - Rounding*math.Abs(cost)
		}
	}
	// The least a goes with the largest b. Each step of t lies midway in the range that keeps the duals feasible.
	last := n - 2
	s, t := make([]float64, n-1), make([]float64, n-1)
	for i, value := range a.values {
		j := last - i
		if i > 0 {
			t[j] = t[j+1] + (a.values[i-1]+value)/2*(b.values[j]-b.values[j+1])
		}
		s[i] = value*b.values[j] - t[j]
		c.constant += value * b.values[j]
	}
	curvature := make([]float64, (n-1)*(n-1))
	for at := range curvature {
		i, j := at/(n-1), at%(n-1)
		curvature[at] = max(0, a.values[i]*b.values[j]-s[i]-t[j])
	}
	// The measured errors of the decompositions, and an ample allowance for every other rounding.
	duals := magnitude(s) + magnitude(t)
	margin := 2*(a.residual*(b.norm+b.residual)+b.residual*a.norm) + 4*(a.skew+b.skew)*duals +
		Rounding*size*size*size*(a.norm*b.norm+duals)
	c.constant -= a.total/size*b.total/size + margin
	c.terms = append(c.terms, convexTerm{a, b, curvature})
	return true
}

// curve returns the quadratic part of the function at x, and sets its gradient.
func (c *convex) curve(gradient []float64, x blas64.General) (value float64) {
	clear(gradient)
	for i := range c.terms {
		term := &c.terms[i]
		c.multiply(c.wide, term.a.rows, x)
		c.multiply(c.z, c.wide, term.b.columns)
		for at, z := range c.z.Data {
			c.z.Data[at] = term.curvature[at] * z
			value += c.z.Data[at] * z
		}
		c.multiply(c.tall, term.a.columns, c.z)
		c.multiply(c.full, c.tall, term.b.rows)
		for at, v := range c.full.Data {
			gradient[at] += 2 * v
		}
	}
	return value
}

// tangent returns the least that the function's tangent at x takes on a permutation, and the function's value at x.
// The former is a bound for any x, in the polytope or not.
func (c *convex) tangent(gradient []float64, x blas64.General) (bound, value float64) {
	quadratic := c.curve(gradient, x)
	value, c.costs = c.constant+quadratic, append(c.costs[:0], c.linear...)
	for at, cost := range c.linear {
		if !math.IsInf(cost, 1) {
			c.costs[at] += gradient[at] - Rounding*math.Abs(cost)
			value += cost * x.Data[at]
		}
	}
	least := c.assign(c.costs)
	return least + (c.constant - quadratic) - Rounding*math.Abs(least), value
}

// minimise runs Nesterov's accelerated projected gradient method over the doubly stochastic matrices.
func (c *convex) minimise(ctx context.Context, report func(bound float64) bool) {
	const between, mostSteps, precision = 10, 2000, 1e-4
	n := c.form.N
	x, ahead, gradient := square(nil, n), square(nil, n), make([]float64, n*n)
	first, _ := c.tangent(gradient, x)
	if !report(first) || len(c.terms) == 0 {
		return
	}
	lipschitz := 0.0
	for i := range c.terms {
		lipschitz += 2 * slices.Max(c.terms[i].curvature)
	}
	var projector dualbb.Projector[float64]
	projector.Reset(c.level, n)
	target, best := projector.Matrix(nil), first
	for step := 1; step <= mostSteps && lipschitz > 0; step++ {
		for at, cost := range c.linear {
			target.Row(at / n)[at%n] = ahead.Data[at] - (cost+gradient[at])/lipschitz
		}
		before := projector.Work()
		if err := projector.Project(ctx, target, target, 1e-4); err != nil || !c.meter.Spend(int(projector.Work()-before)+8*n*n) {
			return
		}
		extrapolate(ahead, x, target, float64(step-1)/float64(step+2))
		if step%between == 0 {
			bound, value := c.tangent(gradient, x)
			best = max(best, bound)
			if !report(best) || value-best <= precision*min(math.Abs(best), 20*(value-first)) {
				return
			}
		}
		c.curve(gradient, ahead)
	}
}

// extrapolate sets ahead = next + momentum*(next - x), and x = next.
func extrapolate(ahead, x blas64.General, next kernels.Matrix[float64], momentum float64) {
	for i := range x.Rows {
		previous, beyond := row(x, i), row(ahead, i)
		for j, v := range next.Row(i) {
			previous[j], beyond[j] = v, v+momentum*(v-previous[j])
		}
	}
}
