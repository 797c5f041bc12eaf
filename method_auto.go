package permopt

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/search/exact"
	"github.com/permopt/permopt/internal/search/portfolio"
)

const (
	// Auto proves every problem up to this size. The most work is a guard against data with countless near ties.
	alwaysProved, mostProofWork = 12, 5e9
	// Up to this size, the whole proof is quicker than preparing the portfolio.
	quickerProved = 8
	// attemptWork is what Auto spends at effort 1 on a larger proof that looks within reach.
	attemptWork = 6e7
	// Even an attempt that gives up at once takes about rootWork * n^4. Under a time limit, Auto makes one only if the
	// time would hold so many of them: timedRoots, or surelyRoots for a problem that it always proves.
	rootWork, timedRoots, surelyRoots = 10, 20, 5
	// A problem beyond largestDistinct is proved only if it has few distinct items, and then costs about as much as one of twinsSize.
	largestDistinct, twinsSize = 32, 20
)

// auto runs the portfolio, and proves what is cheap.
func (s *search) auto(run *engine.Run) (engine.Stop, error) {
	s.prover.Glance(run)
	if !s.affordsProof(run) || !s.prover.Small(run) {
		return s.searchPortfolio(run, 0)
	}
	opening := s.opening(run)
	stop, err := run.Phase("auto", 0.5, opening, s.portfolioRound(0))
	if err != nil {
		return "", err
	}
	aim, proofWork := exact.Attempt, run.Effort()*attemptWork
	if s.in.N <= alwaysProved {
		aim, proofWork = exact.Finish, run.Effort()*mostProofWork
	} else if run.Timed() {
		proofWork = math.Inf(1)
	}
	if _, err := run.Phase("proof", 0.5, proofWork, s.branch(aim)); err != nil || math.IsInf(opening, 1) {
		return stop, err
	}
	return run.Search("auto", s.portfolioRound(1))
}

// affordsProof reports whether a proof that fails would take little from the search.
func (s *search) affordsProof(run *engine.Run) bool {
	n := s.in.N
	if n > largestDistinct {
		n = twinsSize
	}
	root := rootWork * math.Pow(float64(n), 4)
	switch {
	case n <= quickerProved:
		return true
	case !run.Timed():
		return n <= alwaysProved || run.Effort()*attemptWork >= root
	case n <= alwaysProved:
		return float64(run.TimeLeft()) >= surelyRoots*root // a tick is about a nanosecond
	}
	return float64(run.TimeLeft()) >= timedRoots*root
}

// opening returns the most work of the portfolio before the proof. +Inf stands for the whole search.
func (s *search) opening(run *engine.Run) float64 {
	// A proof that will finish finds the optimum itself, so a fair start will do.
	fairStart := s.in.N <= alwaysProved && s.settings.Restart == nil && !bound.Blurred(s.in)
	switch {
	case fairStart && s.in.N <= quickerProved:
		return 0
	case fairStart:
		return openingWork(s.in.N) / 8
	case run.Timed():
		return 4 * openingWork(s.in.N)
	}
	return math.Inf(1)
}

// openingWork is enough of the portfolio to find the optimum of most problems that can be proved.
func openingWork(n int) float64 { return 1e7 * math.Pow(float64(n)/15, 4) }

func (s *search) portfolioRound(round uint64) engine.MethodFunc {
	return func(run *engine.Run) (engine.Stop, error) { return s.searchPortfolio(run, round) }
}

// searchPortfolio takes another course in each round.
func (s *search) searchPortfolio(run *engine.Run, round uint64) (engine.Stop, error) {
	options := portfolio.Options{Seed: s.settings.Seed, Kernel: s.settings.Kernel}
	if round > 0 {
		options.Seed = random.Mix(options.Seed + random.Mix(round))
	}
	if s.settings.Restart != nil {
		options.Restarted = func(p []int, cost Value) { s.settings.Restart(run.Describe(p, cost)) }
	}
	defer run.Review()
	return s.portfolio.Search(run, s.in, options)
}
