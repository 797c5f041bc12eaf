package permopt

import (
	"context"
	"time"

	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/search/portfolio"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// search is one call of Solve. Methods work on the reduced instance and offer their answers; the search keeps
// the best, tells the user in the user's terms, and ends the context at the target.
type search struct {
	ctx      context.Context
	cancel   context.CancelFunc
	settings Settings
	maximize bool
	started  time.Time

	reduction  qap.Reduction
	in         *qap.Instance
	best       []int
	bestCost   Value
	reached    bool // the target
	iterations int64
	placement  []int

	// The methods' workspaces.
	p         []int
	matcher   assign.Matcher
	swapModel twoopt.Model
	swaps     twoopt.Search
	lpModel   lp.Model
	lpSolver  lp.Solver
	portfolio portfolio.Portfolio
}

func (s *search) begin(in *qap.Instance, settings Settings, maximize bool, started time.Time) {
	s.in, s.settings, s.maximize, s.started = in, settings, maximize, started
	s.best, s.p = append(s.best[:0], in.Start...), append(s.p[:0], in.Start...)
	s.bestCost, s.reached, s.iterations = in.Cost(in.Start), false, 0
	s.announce()
}

// watched reports whether anything depends on answers found on the way.
func (s *search) watched() bool { return s.settings.Progress != nil || s.settings.Target != nil }

func (s *search) offer(p []int, cost Value) {
	if cost.Less(s.bestCost) && !s.reached {
		copy(s.best, p)
		s.bestCost = cost
		s.announce()
	}
}

func (s *search) announce() {
	if !s.watched() {
		return
	}
	found := s.progress(s.best, s.bestCost)
	if s.settings.Progress != nil {
		s.settings.Progress(found)
	}
	if target := s.settings.Target; target != nil && !s.better(*target, found.Objective) {
		s.reached = true
		s.cancel()
	}
}

// better compares objectives in the user's terms.
func (s *search) better(a, b Value) bool {
	if s.maximize {
		return b.Less(a)
	}
	return a.Less(b)
}

func (s *search) progress(p []int, cost Value) Progress {
	s.placement = s.reduction.Expand(s.placement, p)
	return Progress{Permutation: s.placement, Objective: s.reduction.Translate(s.placement, cost), Elapsed: time.Since(s.started)}
}

// answer returns the best placement, costed from the user's own data.
func (s *search) answer() ([]int, Value) {
	placement := s.reduction.Expand(nil, s.best)
	objective := s.reduction.Objective(placement)
	if s.in.Given && !s.in.Integer { // the reduction rounds, so a tie there can be a loss here
		s.placement = s.reduction.Expand(s.placement, s.in.Start)
		if start := s.reduction.Objective(s.placement); s.better(start, objective) {
			return append(placement[:0], s.placement...), start
		}
	}
	return placement, objective
}
