package lp

import (
	"context"

	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// Detour describes a quick, perturbed continuation. Its weights are in units of how far the objective curves
// down, so they do not depend on the data's scale.
type Detour struct {
	// Steps is the length of the schedule, over which the penalty's convexity falls from First to zero, while
	// convexity + Offset falls geometrically. A convexity of 1 just cancels the objective's concavity.
	// First and Offset must be positive. With no Steps given, the schedule lasts until the context's deadline.
	Steps int
	First float64
	// Deprecated: use Offset. Knee stands in for it while that is zero.
	Knee float64
	// Noise scales a random linear term, which fades with the convexity, and Heat a fresh kick at every step.
	// Both set in after the share Onset of the steps, so that the coarsest choices can be made undisturbed.
	Noise, Onset, Heat float64
	// Pull draws the path towards the placements in Guides, or repels it if negative. A guide may leave
	// items out with a negative location.
	Pull   float64
	Guides [][]int
	// Offset is about the convexity at which the path makes its finest choices.
	Offset float64
}

// anyDetours and anyBall keep the generic types in detours and ball out of Model and Solver.
type (
	anyDetours interface {
		load(m *Model, memory *arena.Arena) (concavity float64)
		stepWork(n int) int64
	}
	anyBall interface {
		roll(ctx context.Context, p []int, m *Model, memory *arena.Arena, d *Detour, seed uint64) (steps, work int64)
	}
)

// ShareMemory makes detours keep their matrices where the search keeps its tables. The two must not run at once.
func (s *Solver) ShareMemory(search *twoopt.Search) { s.shared = search }

func (s *Solver) memory() *arena.Arena {
	if s.shared != nil {
		return s.shared.Memory()
	}
	return &s.own
}

// LoadDetours is [Model.Load] for a model that will serve Restart. It leaves out what only Solve needs, and works in the
// solver's memory.
func (s *Solver) LoadDetours(ctx context.Context, m *Model, in *qap.Instance, level kernels.Level) error {
	m.open(ctx, in, level)
	if !m.prepare(ctx, &m.hasDetours, func() { m.concavity = s.loadDetours(m) }) {
		return ctx.Err()
	}
	return nil
}

func (s *Solver) loadDetours(m *Model) (concavity float64) {
	if m.detours == nil {
		m.detours = new(detours)
	}
	return m.detours.load(m, s.memory())
}

// StepWork estimates the nanoseconds of one step of a detour on one core, once [Solver.LoadDetours] has loaded the model.
// It is computed from sizes, so it repeats exactly.
func (m *Model) StepWork() int64 { return m.detours.stepWork(m.in.N) }

// Restart follows one detour, without local search, and writes its rounded end to p. Its iterates are always float32.
func (s *Solver) Restart(ctx context.Context, p []int, m *Model, detour *Detour, seed uint64) {
	if s.ball == nil {
		s.ball = new(ball)
	}
	s.steps, s.work = 0, 0
	if m.prepare(ctx, &m.hasDetours, func() { s.loadDetours(m) }) {
		s.steps, s.work = s.ball.roll(ctx, p, m, s.memory(), detour, seed)
	}
	if s.steps == 0 { // there was no time, and rounding the barycentre would take more
		copy(p, m.in.Start)
	}
}
