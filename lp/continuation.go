package lp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/permopt/permopt/dualbb"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// run is one call of one of the paper's algorithms.
type run[T kernels.Float] struct {
	path[T]
	task

	rounded, polished []int
	answers           []int // the best permutation of each finished path, one after the other
	ofPath, overall   record
	counter           sparse.Matrix[T]

	descents descents
	// improvedRound is the last round of this path that is known to have given a better answer.
	roundIndex, improvedRound int
	// dismissed says that the observer has ended the run. On one core it would never have seen the descents that are left.
	dismissed bool
}

// task is what a run is asked to do.
type task struct {
	variant  Variant
	settings Settings
	judge    judge
	bounds   interval // of f's curvature
	scale    float64  // the user's objective over f
	observer Observer
}

// record is the best permutation so far.
type record struct {
	p     []int
	cost  qap.Value
	found bool
}

func (r *record) offer(p []int, cost qap.Value) (better bool) {
	better = !r.found || cost.Less(r.cost)
	if better {
		r.p, r.cost, r.found = append(r.p[:0], p...), cost, true
	}
	return better
}

// solve runs the variant's continuations: Algorithm 2 once, or Algorithms 3 to 5 around it.
func (r *run[T]) solve() {
	s := &r.settings
	r.overall.found, r.answers, r.dismissed = false, r.answers[:0], false
	r.descents.open(r.judge, r.n)
	r.rounded, r.polished = grow.Filled(r.rounded, r.n, -1), grow.To(r.polished, r.n)
	mu := cmp.Or(s.Mu, min(0.5, (r.bounds.high-r.bounds.low)/100))
	for index := range s.KMax {
		r.begin(s.ProjectionTol)
		if r.variant.repels() && index > 0 {
			// -mu*||X - mean||^2, for the mean of the earlier answers
			r.addRidge(-mu)
			for answer := range slices.Chunk(r.answers, r.n) {
				r.lean(answer, 2*mu/float64(index))
			}
			mu /= 2
		}
		r.follow(index)
		if errors.Is(r.failure, dualbb.ErrStalled) {
			r.failure = nil // the path ended early, and the next may do better
		}
		if !r.variant.cuts() && !r.variant.repels() || !r.running() || !r.ofPath.found || r.known(r.ofPath.p) {
			return
		}
		r.answers = append(r.answers, r.ofPath.p...)
		if r.variant.cuts() {
			r.cutOff(r.ofPath.p)
		}
	}
}

func (r *run[T]) known(p []int) bool {
	for from := 0; from < len(r.answers); from += r.n {
		if slices.Equal(r.answers[from:][:r.n], p) {
			return true
		}
	}
	return false
}

// cutOff adds the paper's two cuts at the permutation matrix P of p:
//
//	LC1: <gradient f(P) + 2*omega*P, X - P> <= -c1      LC2: <P, X> <= n - 3
func (r *run[T]) cutOff(p []int) {
	s := &r.settings
	r.aimAt(p)
	r.projector.AddCut(r.direction, float64(r.n-3))
	r.f.evaluate(r.smooth, r.direction)
	r.kernel.Axpy(r.smooth.Data, r.smooth.Data, T(2*cmp.Or(s.Omega, 1-min(r.bounds.low, 0)/2)), r.direction.Data)
	r.projector.AddCut(r.smooth, r.kernel.Dot(r.smooth.Data, r.direction.Data)-s.C1)
}

// follow is Algorithm 2: rounds of rising sigma, each solved from the last one's point.
func (r *run[T]) follow(index int) {
	s := &r.settings
	next := r.firstPenalty()
	// The first positive sigma is -sigma0, halved until it is at most 1.
	positive := -next.sigma * math.Exp2(-math.Ceil(math.Log2(-next.sigma)))
	if !r.variant.searches() {
		positive *= -s.SigmaMinus
	}
	r.ofPath.found, r.penalty, r.rounded[0] = false, penalty{}, -1
	r.centre()
	if index > 0 && !r.projector.Binding() {
		r.nudge() // or the path would retrace the last one until a cut bound
	}
	r.improvedRound = -1
	for r.roundIndex = 0; r.roundIndex < s.MaxRounds && r.running() && !r.settled(s.P, s.Tol); r.roundIndex++ {
		r.setPenalty(next)
		steps, moved := r.solveRound()
		if !moved && r.projector.Binding() && next.sigma > 0 {
			break // at a vertex that a cut has made
		}
		if !moved && r.running() && !r.projector.Binding() && !r.settled(s.P, s.Tol) {
			r.nudge()
			more, _ := r.solveRound()
			steps += more
		}
		if r.variant.searches() {
			r.inspect()
		}
		r.report(index, steps)
		if !r.variant.searches() || !r.roundImproved() && r.ofPath.found {
			next.epsilon = max(s.Gamma*next.epsilon, s.EpsilonMin)
		}
		next.sigma = s.nextSigma(next.sigma, positive)
	}
	if r.variant.searches() {
		r.inspect()
		r.weighAll()
		return
	}
	r.ofPath.found, r.rounded[0] = false, -1 // roundings that only served the trace do not count
	r.inspect()
	r.announce(r.ofPath.p, r.ofPath.cost)
}

// nextSigma halves a negative sigma down to SigmaMinus, passes through zero, and doubles from positive on.
func (s *Settings) nextSigma(sigma, positive float64) float64 {
	switch {
	case sigma <= s.SigmaMinus:
		return sigma / 2
	case sigma < 0:
		return 0
	case sigma == 0:
		return min(positive, s.SigmaMax)
	}
	return min(2*sigma, s.SigmaMax)
}

// firstPenalty makes the first round convex.
func (r *run[T]) firstPenalty() penalty {
	s := &r.settings
	if r.variant.quadratic() {
		return penalty{sigma: min(r.bounds.low/2, s.SigmaMinus), p: 2}
	}
	convex := r.bounds.low * math.Pow(s.Epsilon, 2-s.P) / (s.P * (1 - s.P))
	return penalty{sigma: min(convex, s.SigmaMinus), p: s.P, epsilon: s.Epsilon}
}

// solveRound finds a nearly stationary point for the current penalty, and reports whether X had to move.
func (r *run[T]) solveRound() (steps int, moved bool) {
	s, cube := &r.settings, math.Pow(float64(r.roundIndex+1), 3)
	tolX, tolF := max(s.TauX/cube, s.TauXMin), max(s.TauF/cube, s.TauFMin)
	ref, distance := reference{weight: 1}, 0.0
	r.alpha = s.Alpha
	for steps < s.MaxInner && r.running() {
		var made progress
		if r.variant == LagSA {
			made = r.frankWolfeStep()
		} else {
			made = r.gradientStep(s, &ref, s.AlternateSteps && steps%2 == 1)
		}
		steps++
		r.steps++
		distance += made.distance
		if r.variant.searches() && r.steps%int64(s.SearchEvery) == 0 && r.running() {
			r.inspect()
		}
		r.weighReady()
		// The first step has a fixed size, so its length says little.
		if made.distance <= tolX && math.Abs(made.change) <= tolF*(1+math.Abs(r.total()))+r.roundoff() && (steps > 1 || made.distance == 0) {
			break
		}
	}
	return steps, distance > 10*s.ProjectionTol
}

// inspect rounds X and, unless that gives the same permutation as last time, weighs the result or starts its descent.
func (r *run[T]) inspect() {
	if r.meter.Stopped() && (r.ofPath.found || r.descents.Len() > 0) {
		return
	}
	r.round(r.polished, r.settings.ExactRounding)
	if slices.Equal(r.polished, r.rounded) {
		return
	}
	copy(r.rounded, r.polished)
	if !r.variant.searches() {
		r.ofPath.offer(r.polished, r.judge.cost(r.polished))
		return
	}
	r.search(r.polished)
}

func (r *run[T]) announce(p []int, cost qap.Value) {
	if r.overall.offer(p, cost) && r.observer.Improved != nil {
		r.observer.Improved(r.overall.p, cost)
		r.meter.Poll()
	}
}

func (r *run[T]) report(index, steps int) {
	if r.observer.Round == nil {
		return
	}
	r.weighAll()
	if !r.running() {
		return
	}
	if !r.ofPath.found || !r.variant.searches() {
		r.inspect()
	}
	best := r.ofPath.cost
	if r.overall.found && (!r.ofPath.found || r.overall.cost.Less(best)) {
		best = r.overall.cost
	}
	r.observer.Round(Round{
		Path: index, Index: r.roundIndex, Sigma: r.penalty.sigma, Epsilon: r.penalty.epsilon, Iterations: steps,
		Objective: r.scale * r.f.evaluate(r.direction, r.x), Nonzeros: sparse.Gather(&r.counter, r.kernel, r.x, -1),
		Best: best.Float64(),
	})
}
