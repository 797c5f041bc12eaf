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
)

// auto runs the portfolio, and proves what is cheap.
func (s *search) auto(run *engine.Run) (engine.Stop, error) {
	s.prover.Glance(run)
	unlimited, effort := math.Inf(1), run.Effort()
	opening, aim, proofWork := unlimited, exact.Attempt, effort*attemptWork
	switch {
	case s.in.N <= alwaysProved:
		aim, proofWork = exact.Finish, effort*mostProofWork
		// The proof finds the optimum itself, so a fair start will do.
		if s.settings.Restart == nil && !bound.Blurred(s.in) {
			if opening = openingWork(s.in.N) / 8; s.in.N <= quickerProved {
				opening = 0
			}
		}
	case !s.prover.Small(run):
		return s.searchPortfolio(run, 0)
	case run.Timed():
		proofWork = unlimited
	}
	if run.Timed() {
		opening = min(opening, 4*openingWork(s.in.N))
	}
	stop := engine.Budget
	if opening > 0 {
		var err error
		if stop, err = run.Phase("auto", 0.5, opening, s.portfolioRound(0)); err != nil {
			return "", err
		}
	}
	if _, err := run.Phase("proof", 0.5, proofWork, s.branch(aim)); err != nil || !run.Timed() && opening == unlimited {
		return stop, err
	}
	return run.Search("auto", s.portfolioRound(1))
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
