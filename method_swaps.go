package permopt

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

// prepareSwaps readies the swap search, and puts the user's start or else a random one in s.p.
func (s *search) prepareSwaps() error {
	if err := s.swapModel.Load(s.run.Context(), s.in, s.settings.Kernel); err != nil {
		return err
	}
	s.swaps.Begin(&s.swapModel, s.settings.Seed)
	s.swaps.Improved = nil
	if s.run.Watched() {
		s.swaps.Improved = s.offer
	}
	if !s.in.Given {
		source := random.New(s.settings.Seed, 2)
		random.Shuffle(&source, s.p)
		s.matcher.Repair(s.p, s.in.Forbidden)
	}
	return nil
}

// finishSwaps takes the answer in s.p. If the run's first answer is still its best, no search has seen that one,
// so it is taken down to a local minimum too.
func (s *search) finishSwaps(cost Value, stop engine.Stop) (engine.Stop, error) {
	s.offer(s.p, cost)
	best, _ := s.run.Best()
	if ctx := s.run.Context(); ctx.Err() == nil && slices.Equal(best, s.in.Start) && !slices.Equal(best, s.p) {
		copy(s.p, best)
		s.offer(s.p, s.swaps.Descend(ctx, s.p))
	}
	s.run.Count(s.swaps.Steps())
	return stop, nil
}

func (s *search) descend(*engine.Run) (engine.Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	return s.finishSwaps(s.swaps.Descend(s.run.Context(), s.p), engine.Converged)
}

func (s *search) tabu(*engine.Run) (engine.Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	return s.continueByTabu()
}

func (s *search) continueByTabu() (engine.Stop, error) {
	steps := 500 * int64(s.in.N)
	if s.run.Timed() {
		steps = math.MaxInt64
	}
	return s.finishSwaps(s.swaps.Tabu(s.run.Context(), s.p, cmp.Or(s.settings.Iterations, steps), s.settings.Tabu), engine.Budget)
}

func (s *search) anneal(*engine.Run) (engine.Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	ctx := s.run.Context()
	cost := s.swaps.Descend(ctx, s.p)
	s.offer(s.p, cost)
	if ctx.Err() != nil {
		return s.finishSwaps(cost, engine.Budget)
	}
	unit, proposals := s.swaps.UphillCost(ctx, s.p), s.settings.Iterations
	if proposals == 0 && !s.run.Timed() {
		proposals = 2000 * int64(s.in.N) * int64(s.in.N)
	}
	hot, cold := unit*cmp.Or(s.settings.Anneal.Hot, 0.6), unit*cmp.Or(s.settings.Anneal.Cold, 0.1)
	cost = s.swaps.Anneal(ctx, s.p, proposals, hot, cold)
	// A watcher has been offered this answer, and a descent may turn it into another of the same cost.
	s.offer(s.p, cost)
	if ctx.Err() == nil {
		cost = s.swaps.Descend(ctx, s.p)
	}
	return s.finishSwaps(cost, engine.Budget)
}
