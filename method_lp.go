package permopt

import "github.com/permopt/permopt/lp"

// continuation returns the method that runs one of the paper's algorithms.
func continuation(variant lp.Variant) func(*search) (Stop, error) {
	return func(s *search) (Stop, error) {
		cost, err := s.follow(variant)
		if err != nil {
			return "", err
		}
		return s.finishSwaps(cost, Converged)
	}
}

func (s *search) continuationThenTabu() (Stop, error) {
	if _, err := s.follow(lp.Plain); err != nil {
		return "", err
	}
	copy(s.p, s.best)
	return s.continueByTabu()
}

// follow leaves the variant's answer in s.p.
func (s *search) follow(variant lp.Variant) (Value, error) {
	if err := s.prepareSwaps(); err != nil {
		return Value{}, err
	}
	if err := s.lpModel.Load(s.ctx, s.in, s.settings.Kernel, s.settings.Lp); err != nil {
		return Value{}, err
	}
	s.lpSolver.Observer = lp.Observer{Improved: s.offer}
	if s.settings.Round != nil {
		s.lpSolver.Observer.Round = s.reportRound
	}
	cost := s.lpSolver.Solve(s.ctx, s.p, &s.lpModel, &s.swaps, variant, s.settings.Lp, s.settings.Seed)
	s.iterations += s.lpSolver.Steps()
	return cost, nil
}

// reportRound translates a round's objectives, which differ from the user's by a sign and a constant.
func (s *search) reportRound(round lp.Round) {
	sign := 1.0
	if s.maximize {
		sign = -1
	}
	constant := s.progress(s.best, s.bestCost).Objective.Float64() - sign*s.bestCost.Float64()
	round.Objective, round.Best = sign*round.Objective+constant, sign*round.Best+constant
	s.settings.Round(round)
}
