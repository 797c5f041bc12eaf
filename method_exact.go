package permopt

import (
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/exact"
)

const tooLargeToProve = "the problem is too large for the method exact, so the answer is that of auto, with a bound"

const (
	// Each round of the portfolio gets at most roundShare of the time, and roundGrowth times the work of the last.
	// The proof then gets proofShare times as much.
	roundShare, roundGrowth, proofShare = 0.3, 4, 30
	// Up to this size, the proof does not need the convex bound as a fallback.
	surelyProved = 17
	// The doubly nonnegative bound gets as much work as the last part of the proof, if semidefiniteDelay times that lies ahead.
	semidefiniteDelay = 200
)

// exact alternates ever longer rounds of the portfolio, whose answers prune, with one branch and bound. Where the proof
// may not finish, other bounds are the best that there will be, so they get a part of the work.
func (s *search) exact(run *engine.Run) (engine.Stop, error) {
	if !s.prover.Branchable(run) {
		if run.Context().Err() == nil {
			run.Warn(tooLargeToProve)
		}
		return s.withBound(run, (*search).auto, true)
	}
	p := phases{run, s.earlyBound(run)}
	work := openingWork(s.in.N)
	for round := uint64(0); p.err == nil && run.Going(); round++ {
		p.next("auto", roundShare, work, s.portfolioRound(round))
		if round == 0 && s.in.N > surelyProved {
			p.next("bound", roundShare, work, s.prover.Convex)
		}
		p.next("proof", 1, proofShare*work, s.branch(exact.Finish))
		if s.prover.Ahead() > semidefiniteDelay*proofShare*work {
			s.semidefiniteWithin(&p, proofShare*work)
		}
		work *= roundGrowth
	}
	return engine.Budget, p.err
}

func (s *search) branch(aim exact.Aim) engine.MethodFunc {
	return func(run *engine.Run) (engine.Stop, error) {
		defer func() { s.nodes = s.prover.Nodes() }()
		return s.prover.Branch(run, aim)
	}
}
