package permopt

import (
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/portfolio"
)

func (s *search) auto(run *engine.Run) (Stop, error) {
	options := portfolio.Options{Seed: s.settings.Seed, Kernel: s.settings.Kernel}
	if s.settings.Restart != nil {
		options.Restarted = func(p []int, cost Value) { s.settings.Restart(run.Describe(p, cost)) }
	}
	return s.portfolio.Search(run, s.in, options)
}
