package permopt

import (
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/search/exact"
)

const tooLargeToProve = "the problem is too large for the method exact, so the answer is that of auto, with a bound"

// exact alternates ever longer rounds of the portfolio, whose answers prune, with one branch and bound.
func (s *search) exact(run *engine.Run) (engine.Stop, error) {
	const proofShare = 30 // times the portfolio's work
	if !s.prover.Branchable(run) {
		if run.Context().Err() == nil {
			run.Warn(tooLargeToProve)
		}
		return s.withBound(run, (*search).auto, true)
	}
	if err := s.earlyBound(run); err != nil {
		return "", err
	}
	work := openingWork(s.in.N)
	for round := uint64(0); run.Context().Err() == nil; round, work = round+1, 4*work {
		if _, err := run.Phase("auto", 0.3, work, s.portfolioRound(round)); err != nil {
			return "", err
		}
		// Where the proof may not finish, the convex bound is often the best that there will be.
		if round == 0 && s.in.N > 17 {
			if _, err := run.Phase("bound", 0.3, work, engine.MethodFunc(s.prover.Convex)); err != nil {
				return "", err
			}
		}
		if _, err := run.Phase("proof", 1, proofShare*work, s.branch(exact.Finish)); err != nil {
			return "", err
		}
	}
	return engine.Budget, nil
}

func (s *search) branch(aim exact.Aim) engine.MethodFunc {
	return func(run *engine.Run) (engine.Stop, error) {
		defer func() { s.nodes = s.prover.Nodes() }()
		return s.prover.Branch(run, aim)
	}
}

// boundWork is the most that Settings.Bound spends without a time limit.
func (s *search) boundWork() float64 {
	if s.run.Timed() {
		return math.Inf(1)
	}
	return s.run.Effort() * max(3e8, 1.5e9*math.Pow(float64(s.in.N)/100, 1.2))
}

// earlyBound proves the quick bounds before the search, so that it can stop at them.
func (s *search) earlyBound(run *engine.Run) error {
	const largest = 1000 // beyond this, the look for penalties would hold up the search
	if s.in.N <= largest && bound.Blurred(s.in) {
		return nil
	}
	_, err := run.Phase("bound", 0.4, s.boundWork(), engine.MethodFunc(s.prover.Quick))
	return err
}

// withBound runs a method between the quick bounds, at which it can stop, and the others, which get up to half the time.
// Only if the bounds may improve the answer do they go on to branch.
func (s *search) withBound(run *engine.Run, method func(*search, *engine.Run) (engine.Stop, error), mayImprove bool) (engine.Stop, error) {
	if err := s.earlyBound(run); err != nil {
		return "", err
	}
	share := 0.0
	if run.Timed() {
		share = s.prover.ShareOf(run, float64(run.TimeLeft())/2)
	}
	stop, err := run.Phase("search", 1-share/2, math.Inf(1), engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) { return method(s, run) }))
	run.Review()
	if err != nil {
		return "", err
	}
	work, ascent := s.boundWork(), 1.0
	mayImprove = mayImprove && s.prover.Small(run)
	if mayImprove {
		ascent = 0.2
	}
	if _, err := run.Phase("bound", 1, work, engine.MethodFunc(s.prover.Quick)); err != nil {
		return "", err
	}
	if _, err := run.Phase("bound", 0.6, 0.5*work, engine.MethodFunc(s.prover.Convex)); err != nil {
		return "", err
	}
	if _, err := run.Phase("bound", ascent, 0.5*ascent*work, engine.MethodFunc(s.prover.Ascend)); err != nil || !mayImprove {
		return stop, err
	}
	_, err = run.Phase("proof", 1, work, s.branch(exact.Raise))
	return stop, err
}
