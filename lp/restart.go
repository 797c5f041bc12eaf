package lp

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// Detour describes a quick, perturbed continuation. Its weights are in units of how far the objective curves
// down, so they do not depend on the data's scale.
type Detour struct {
	// Steps is the length of the schedule, over which the penalty's convexity falls from First to zero:
	// geometrically above Knee, and evenly below it. A convexity of 1 just cancels the objective's concavity.
	// All three must be positive.
	Steps       int
	First, Knee float64
	// Noise scales a random linear term, which fades with the convexity, and Heat a fresh kick at every step.
	// Both set in after the share Onset of the steps, so that the coarsest choices can be made undisturbed.
	Noise, Onset, Heat float64
	// Pull draws the path towards the placements in Guides, or repels it if negative. A guide may leave
	// items out with a negative location.
	Pull   float64
	Guides [][]int
}

// Restart follows one detour, without local search, and writes its rounded end to p.
func (s *Solver) Restart(ctx context.Context, p []int, m *Model, detour *Detour, seed uint64) {
	s.steps, s.work = s.runFor(m).restart(ctx, p, m, detour, seed)
}

// A detour projects loosely: the next projection corrects what this one leaves.
const detourTol, detourPasses = 0.015, 60

func (r *quadraticRun[T]) restart(ctx context.Context, p []int, m *Model, d *Detour, seed uint64) (steps, work int64) {
	unit := r.open(ctx, m, seed).concavity()
	r.begin(detourTol)
	r.noise = grow.To(r.noise, min(5*noiseSpan, 3*len(r.x.Data)))
	for i := range r.noise {
		r.noise[i] = T(r.random.Bell())
	}
	for _, guide := range d.Guides {
		r.lean(guide, -d.Pull*unit/float64(len(d.Guides)))
	}
	r.coast(d, unit)
	if r.steps == 0 { // there was no time, and rounding the barycentre would take more
		copy(p, m.in.Start)
	} else {
		r.round(p, false)
	}
	return r.steps, r.work()
}

// noiseSpan is the most entries that are shaken by one stretch of the noise.
const noiseSpan = 1024

// shake adds noise of the given deviation.
func (w *path[T]) shake(values []T, deviation float64, source *random.Source) {
	for from := 0; from < len(values) && deviation != 0; from += noiseSpan {
		part := values[from:min(from+noiseSpan, len(values))]
		w.kernel.Axpy(part, part, T(deviation), w.noise[source.IntN(len(w.noise)-len(part)):])
	}
}

// coast follows the continuation as a heavy ball, with sigma changing at every step:
//
//	X <- Project(X - alpha*gradient + momentum*(X - the X before))
//
// It needs no line search, and its momentum carries it past shallow minima that stop a descent. The step size
// grows until the ball starts to oscillate.
func (w *path[T]) coast(d *Detour, unit float64) {
	const (
		p, epsilon          = 0.75, 0.1
		momentum, stability = 0.97, 1.5
		// ||X||^2 / n says how much is decided. Late in the path, swap search is the faster way to decide the rest.
		hurried, settled = 0.6, 0.9
		overtime         = 60 // the most steps, after the schedule, in which the penalty turns concave
	)
	k, n, velocity := w.kernel, float64(w.n), w.direction
	convex := -unit * math.Pow(epsilon, 2-p) / (p * (1 - p))
	alpha, fall := 3/unit, math.Pow(d.Knee/(d.First+d.Knee), 1/float64(d.Steps))
	term, noise := random.New(w.random.Uint64(), 0), 0.0
	w.penalty = penalty{}
	w.centre()
	clear(velocity.Data)
	for clock := 0; clock < d.Steps+overtime && w.passed(1); clock++ {
		convexity := (d.First+d.Knee)*math.Pow(fall, float64(clock)) - d.Knee
		if clock > d.Steps {
			convexity = -min(0.002, d.Knee) * math.Pow(float64(clock-d.Steps), 1.5)
		}
		w.setPenalty(penalty{sigma: convexity * convex, p: p, epsilon: epsilon})
		wanted := d.Noise * unit / n * (max(convexity, 0) + d.Knee)
		if float64(clock) >= d.Onset*float64(d.Steps) && (noise == 0 || wanted < 0.7*noise) {
			same := term
			w.shake(w.smooth.Data, wanted-noise, &same)
			noise = wanted
		}

		next := w.gradient
		k.GradientStep(next.Data, next.Data, w.x.Data, w.smooth.Data, w.slopes.Data, w.y, w.z, T(w.penalty.slopeWeight()), T(-alpha))
		if w.passed(2) {
			k.Axpy(next.Data, next.Data, momentum, velocity.Data)
		}
		if noise > 0 {
			w.shake(next.Data, d.Heat/n, &w.random)
		}
		converged := w.passed(1) && w.project(next, detourTol, detourPasses)
		if !w.running() {
			return
		}
		w.absorbDuals(alpha)
		k.Axpy(velocity.Data, next.Data, -1, w.x.Data)
		w.x, w.gradient = next, w.x
		w.steps++
		decided := k.Dot(w.x.Data, w.x.Data) / n
		if !w.passed(2) || decided > settled {
			return
		}
		if decided > hurried && clock < d.Steps {
			clock = min(clock+1+d.Steps/100, d.Steps)
		}

		if w.f.aim(velocity); !w.passed(1) {
			return
		}
		curvature := w.f.advance(w.smooth, 1, w.x)/k.Dot(velocity.Data, velocity.Data) + max(convexity, 0)*unit/2
		if alpha*curvature > stability || !converged {
			alpha *= 0.7
		} else {
			alpha = min(alpha*(1+10/float64(min(max(d.Steps, 20), 300))), 30/(d.Knee*unit))
		}
	}
}
