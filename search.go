package permopt

import (
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/search/exact"
	"github.com/permopt/permopt/internal/search/portfolio"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// search is a QAP as the engine sees it. Methods work on the reduced instance and offer their answers to the run.
type search struct {
	run      engine.Run
	settings Settings
	maximize bool

	reduction qap.Reduction
	in        *qap.Instance
	placement []int
	nodes     int64 // of a branch and bound

	// The methods' workspaces.
	p         []int
	matcher   assign.Matcher
	swapModel twoopt.Model
	swaps     twoopt.Search
	lpModel   lp.Model
	lpSolver  lp.Solver
	portfolio portfolio.Portfolio
	prover    exact.Prover
}

// Translate expands an answer of the reduced instance.
func (s *search) Translate(p []int, cost Value) ([]int, Value) {
	s.placement = s.reduction.Expand(s.placement, p)
	return s.placement, s.reduction.Translate(s.placement, cost)
}

// Maximizes reports the problem's direction.
func (s *search) Maximizes() bool { return s.maximize }

func (s *search) offer(p []int, cost Value) { s.run.Offer(p, cost) }

// answer returns the best placement, costed from the user's own data.
func (s *search) answer() ([]int, Value) {
	best, _ := s.run.Best()
	placement := s.reduction.Expand(nil, best)
	objective := s.reduction.Objective(placement)
	if s.in.Given && !s.in.Integer { // the reduction rounds, so a tie there can be a loss here
		s.placement = s.reduction.Expand(s.placement, s.in.Start)
		if start := s.reduction.Objective(s.placement); s.run.Better(start, objective) {
			return append(placement[:0], s.placement...), start
		}
	}
	return placement, objective
}
