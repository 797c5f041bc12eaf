package permopt

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

// prepareSwaps readies the swap search, and puts the user's start or else a random one in s.p.
func (s *search) prepareSwaps() error {
	if err := s.swapModel.Load(s.ctx, s.in, s.settings.Kernel); err != nil {
		return err
	}
	s.swaps.Begin(&s.swapModel, s.settings.Seed)
	if s.swaps.Improved = nil; s.watched() {
		s.swaps.Improved = s.offer
	}
	if !s.in.Given {
		source := random.New(s.settings.Seed, 2)
		random.Shuffle(&source, s.p)
		s.matcher.Repair(s.p, s.in.Forbidden)
	}
	return nil
}

// finishSwaps takes the answer in s.p.
func (s *search) finishSwaps(cost Value, stop Stop) (Stop, error) {
	s.offer(s.p, cost)
	s.iterations += s.swaps.Steps()
	return stop, nil
}

func (s *search) descend() (Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	return s.finishSwaps(s.swaps.Descend(s.ctx, s.p), Converged)
}

func (s *search) tabu() (Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	return s.continueByTabu()
}

func (s *search) continueByTabu() (Stop, error) {
	steps := 500 * int64(s.in.N)
	if s.settings.TimeLimit > 0 {
		steps = math.MaxInt64
	}
	return s.finishSwaps(s.swaps.Tabu(s.ctx, s.p, cmp.Or(s.settings.Iterations, steps), s.settings.Tabu), Budget)
}

func (s *search) anneal() (Stop, error) {
	if err := s.prepareSwaps(); err != nil {
		return "", err
	}
	cost := s.swaps.Descend(s.ctx, s.p)
	if s.offer(s.p, cost); s.ctx.Err() != nil {
		return s.finishSwaps(cost, Budget)
	}
	unit, proposals := s.swaps.Rise(s.ctx, s.p), s.settings.Iterations
	if proposals == 0 && s.settings.TimeLimit == 0 {
		proposals = 2000 * int64(s.in.N) * int64(s.in.N)
	}
	hot, cold := unit*cmp.Or(s.settings.Anneal.Hot, 0.6), unit*cmp.Or(s.settings.Anneal.Cold, 0.1)
	if cost = s.swaps.Anneal(s.ctx, s.p, proposals, hot, cold); s.ctx.Err() == nil {
		cost = s.swaps.Descend(s.ctx, s.p)
	}
	return s.finishSwaps(cost, Budget)
}
