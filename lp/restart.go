package lp

import (
	"context"
	"math"

	"github.com/permopt/permopt/kernels"
)

// Detour bends and shortens a continuation, so that repeated ones end at different answers. Its weights are
// in units of the objective's concavity, and mean about the same on any instance.
type Detour struct {
	// Noise is the deviation of a random linear term.
	Noise float64
	// Pull draws the path towards each permutation of Guides, or repels it if negative.
	Pull   float64
	Guides [][]int
	// Steps is the most gradient steps in each of the path's rounds.
	Steps int

	Start, Ratio, Floor, Epsilon, Tol, Stop, End, P, Fade float64
	Passes                                                int
}

// Restart follows one quick continuation, without local search, and writes its rounded end to p.
func (s *Solver) Restart(ctx context.Context, p []int, m *Model, detour *Detour, seed uint64) {
	if m.double {
		s.steps, s.work = s.doubles.restart(ctx, p, m, &m.doubles, detour, seed)
	} else {
		s.steps, s.work = s.singles.restart(ctx, p, m, &m.singles, detour, seed)
	}
}

var Debug func(sigma float64, steps int, square float64, work, projection int64)

func (r *quadraticRun[T]) restart(ctx context.Context, p []int, m *Model, h *hessian[T], d *Detour, seed uint64) (steps, work int64) {
	r.open(ctx, m, h, seed)
	s := Settings{P: d.P, Epsilon: d.Epsilon, ProjectionTol: d.Tol}.withDefaults(Plain)
	unit := max(h.concavity(), 1e-3)
	r.begin(&s)
	r.addNoise(d.Noise * unit / float64(r.n))
	for _, guide := range d.Guides {
		r.lean(guide, -d.Pull*unit/float64(len(d.Guides)))
	}
	r.penalty, r.alpha = penalty{}, 1/unit
	r.centre()
	convex := -unit * math.Pow(s.Epsilon, 2-s.P) / (s.P * (1 - s.P))
	for level := d.Start; r.running() && level > -1000; {
		r.setPenalty(penalty{sigma: level * convex, p: s.P, epsilon: s.Epsilon})
		ref, step := reference{weight: 1}, 0
		for step < d.Steps && r.running() {
			step++
			r.steps++
			if r.gradientStep(&s, d.Passes, &ref, false).distance < d.Stop && step > 1 {
				break
			}
		}
		square := r.kernel.Dot(r.x.Data, r.x.Data) / float64(r.n)
		if Debug != nil {
			Debug(level, step, square, r.meter.Ticks, r.projector.Work())
		}
		if square > d.End {
			break
		}
		switch {
		case level > d.Floor:
			level *= d.Ratio
		case level > 0:
			level = 0
		case level == 0:
			level = -d.Floor
		default:
			level /= d.Ratio
		}
	}
	r.round(p, false)
	return r.steps, r.work()
}

// addNoise adds a random linear term to F.
func (w *path[T]) addNoise(deviation float64) {
	for i := 0; i < w.n && w.meter.Spend(3*w.n); i++ {
		row := w.smooth.Row(i)
		for j := range row {
			row[j] += T(deviation * w.random.Bell())
		}
	}
}

var _ kernels.Level
