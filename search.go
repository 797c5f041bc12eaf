package permopt

import (
	"time"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/search/exact"
	"github.com/permopt/permopt/internal/search/portfolio"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// search is a QAP as an [engine.Instance]. Methods work on the reduced instance and offer their answers to the run.
type search struct {
	run      engine.Run
	problem  Problem
	settings Settings

	reduction qap.Reduction
	in        *qap.Instance
	reduced   bool // false if the time ran out first
	placement []int
	nodes     int64 // of a branch and bound

	semidefiniteFits bool // whether the size and the memory allow the doubly nonnegative bound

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

// Prepare checks the problem and reduces it, as far as the time allows.
func (s *search) Prepare(run *engine.Run) (engine.Start, error) {
	s.settings.Kernel = run.Kernel()
	s.nodes = 0
	in, err := s.reduction.LoadContext(run.Context(), &s.problem, run.Kernel())
	if in == nil {
		return engine.Start{}, err
	}
	s.in, s.reduced = in, err == nil
	s.p = append(s.p[:0], in.Start...)
	start := engine.Start{
		Label:    string(findMethod(s.settings.Method).name),
		Answer:   in.Start,
		Cost:     engine.Uncosted,
		Maximize: s.problem.Maximize,
		Whole:    in.Integer || isWhole(&s.problem),
	}
	if in.Given && !in.Integer { // the reduction rounds, so a tie there can be a loss here
		start.Given = s.problem.Start
	}
	if s.reduced {
		before := run.Elapsed()
		start.Cost = in.Cost(in.Start)
		start.Finishing = s.finishing(run.Elapsed() - before)
	}
	return start, nil
}

// finishing returns the time to keep back, given that of costing an answer of the reduced instance. A method that is
// cut short may cost its answer, and the result is costed once more, fixed pairs included.
func (s *search) finishing(costing time.Duration) time.Duration {
	const reducedCostings, wholeCostings, mostOfPreparation = 1.75, 1.25, 3
	growth := float64(s.problem.B.Rows) / float64(max(s.in.N, 1))
	wanted := float64(costing) * (reducedCostings + wholeCostings*growth*growth)
	return min(time.Duration(wanted), mostOfPreparation*s.run.Elapsed())
}

func isWhole(p *Problem) bool {
	whole := dense.Whole(p.A) && dense.Whole(p.B) && dense.Whole(p.Linear)
	for _, term := range p.Layers {
		whole = whole && dense.Whole(term.A) && dense.Whole(term.B)
	}
	return whole
}

// Search runs the method, and the bounds if the settings ask for them.
func (s *search) Search(run *engine.Run) (engine.Stop, error) {
	if !s.reduced {
		return engine.Budget, nil
	}
	if s.in.N <= 1 { // there is one answer
		_, cost := run.Best()
		run.Raise(engine.Exact(cost))
		return engine.Converged, nil
	}
	s.prover.Begin(s.in, s.settings.Kernel)
	chosen := findMethod(s.settings.Method)
	s.semidefiniteFits = s.in.N <= semidefiniteSize(s.problem.B.Rows, 1+len(s.problem.Layers), s.settings)
	if s.settings.Bound && chosen.name != Exact {
		return s.withBound(run, chosen.run, chosen.name == Auto)
	}
	return chosen.run(s, run)
}

// Show expands an answer of the reduced instance.
func (s *search) Show(p []int) []int {
	s.placement = s.reduction.Expand(s.placement, p)
	return s.placement
}

// Check refuses a placement that breaks the constraints.
func (s *search) Check(name string, placement []int) error {
	p := &s.problem
	return feasible.Rules[qap.Pair]{Items: p.A.Rows, Locations: p.B.Rows, Fixed: p.Fixed, Forbidden: p.Forbidden}.Check(name, placement)
}

// Objective costs a placement from the user's own data.
func (s *search) Objective(placement []int) Value { return s.reduction.Objective(placement) }

func (s *search) offer(p []int, cost Value) { s.run.Offer(p, cost) }
