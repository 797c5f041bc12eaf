package permopt

import (
	"cmp"

	"github.com/permopt/permopt/internal/search/portfolio"
)

func (s *search) auto() (Stop, error) {
	options := portfolio.Options{
		Seed: s.settings.Seed, Kernel: s.settings.Kernel, Workers: s.settings.Workers, Spare: s.settings.Spare,
		Improved: s.offer,
	}
	if s.settings.TimeLimit == 0 {
		options.Effort = cmp.Or(s.settings.Effort, 1)
	}
	if s.settings.Restart != nil {
		options.Restarted = func(p []int, cost Value) { s.settings.Restart(s.progress(p, cost)) }
	}
	outcome, err := s.portfolio.Run(s.ctx, s.in, options)
	if s.iterations = outcome.Steps; outcome.Optimal {
		return Optimal, err
	}
	return Budget, err
}
