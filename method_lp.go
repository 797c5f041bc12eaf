package permopt

import (
	"context"
	"slices"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/lp"
)

// continuation returns the method that runs one of the paper's algorithms.
func continuation(variant lp.Variant) func(*search, *engine.Run) (engine.Stop, error) {
	return func(s *search, _ *engine.Run) (engine.Stop, error) {
		cost, stop, err := s.follow(variant)
		if err != nil {
			return "", err
		}
		if variant == lp.Basic || variant == lp.LagSA || variant == lp.LagSABB { // these promise no local search
			s.offer(s.p, cost)
			return stop, nil
		}
		return s.finishSwaps(cost, stop)
	}
}

func (s *search) continuationThenTabu(*engine.Run) (engine.Stop, error) {
	if _, _, err := s.follow(lp.Plain); err != nil {
		return "", err
	}
	best, _ := s.run.Best()
	copy(s.p, best)
	return s.continueByTabu()
}

// follow leaves the variant's answer in s.p.
func (s *search) follow(variant lp.Variant) (Value, engine.Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return Value{}, "", err
	}
	ctx, team := s.run.StartTeam()
	defer team.Stop()
	if err := s.lpModel.Load(ctx, s.in, s.settings.Kernel, s.settings.Lp); err != nil {
		return Value{}, "", err
	}
	s.lpSolver.Observer = lp.Observer{Improved: s.offer}
	if s.settings.Round != nil {
		s.lpSolver.Observer.Round = s.reportRound
	}
	if deadline, ok := ctx.Deadline(); ok && s.run.Timed() {
		// A continuation that is cut short still has to be rounded and costed.
		var cancel context.CancelFunc
		ctx, cancel = clock.WithDeadline(ctx, deadline.Add(-time.Duration(20*s.in.N*s.in.N)))
		defer cancel()
	}
	if ctx.Err() != nil {
		return s.in.Cost(s.p), engine.Budget, nil
	}
	cost := s.lpSolver.Solve(ctx, s.p, &s.lpModel, &s.swaps, variant, s.settings.Lp, s.settings.Seed)
	if ctx.Err() == nil {
		s.run.Count(s.lpSolver.Steps())
		return cost, engine.Converged, nil
	}
	if !slices.Equal(s.p, s.in.Start) { // steps that led to no answer are no search, of which the driver warns
		s.run.Count(s.lpSolver.Steps())
	}
	return cost, engine.Budget, nil
}

// reportRound translates a round's objectives, which differ from the user's by a sign and a constant.
func (s *search) reportRound(round lp.Round) {
	sign := 1.0
	if s.problem.Maximize {
		sign = -1
	}
	best, cost := s.run.Best()
	constant := s.run.Describe(best, cost).Objective.Float64() - sign*cost.Float64()
	round.Objective, round.Best = sign*round.Objective+constant, sign*round.Best+constant
	s.settings.Round(round)
}
