package place

import (
	"fmt"
	"math"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/placement"
)

const (
	// The dense portfolio is the stronger up to smallestSparse seats. It stays so while there are flows between one in
	// fullShare of their pairs, and beyond largestDense between one in largeFullShare.
	smallestSparse, largestDense = 200, 1500
	fullShare, largeFullShare    = 12, 3
	// Beyond so many seats the branch and bound does not fit in memory. Up to there, the multilevel search takes this
	// share of the time before it.
	largestProof, shareBeforeProof = 512, 0.5
	// Up to so many seats, capacities do not lessen the dense portfolio's effort.
	fullEffortSeats = 100
	// Costing an answer takes about this long for each edge.
	costingEdge = 15 * time.Nanosecond
	// Finishing a layout that is cut short takes about this long. At most one part in finishingShare of a time limit is
	// kept back for that.
	finishingCall, finishingItem, finishingShare = time.Millisecond, 100 * time.Nanosecond, 8
)

const tooLargeToProve = "the problem is too large for the method exact, so the answer is that of auto, with a bound"

// instance is a Problem as an [engine.Instance].
type instance struct {
	*checked
	given    Problem
	settings permopt.Settings
	// method is the one that runs. multilevelFirst says that the multilevel search comes before a dense method.
	method          permopt.Method
	multilevelFirst bool
	nodes           int64

	run        engine.Run
	multilevel *placement.Search
	dense      permopt.Solver
}

// choose resolves Auto. It also reports whether Auto would take the multilevel search, which Exact then runs first.
func (c *checked) choose(method permopt.Method) (chosen permopt.Method, sparse bool) {
	if method != permopt.Auto && method != permopt.Exact || c.multilevelObstacle() != nil {
		return method, false
	}
	size, share := c.neededSeats(), fullShare
	if size > largestDense {
		share = largeFullShare
	}
	sparse = size > mostDense || size > smallestSparse && share*c.arcs() < size*size
	if sparse && (method == permopt.Auto || size > largestProof) {
		return Multilevel, true
	}
	return method, sparse
}

// Prepare checks the problem, chooses the method and finds a feasible answer.
func (in *instance) Prepare(run *engine.Run) (start engine.Start, err error) {
	in.checked, err = in.given.check()
	if err != nil {
		return start, err
	}
	in.method, in.multilevelFirst = in.choose(in.settings.Method)
	if in.method != Multilevel {
		err = in.checkDense()
	} else if obstacle := in.multilevelObstacle(); obstacle != nil {
		err = fmt.Errorf("%w, which the method %s does not allow", obstacle, Multilevel)
	}
	if err != nil {
		return start, err
	}
	in.multilevel, err = placement.New(&in.Problem, in.settings.Seed)
	if err != nil {
		return start, err
	}
	start = engine.Start{
		Label:     string(in.method),
		Answer:    in.multilevel.First,
		Cost:      engine.Uncosted,
		Finishing: time.Duration(len(in.Flows.From)) * costingEdge,
		Maximize:  in.maximize,
		Whole:     in.whole,
	}
	if len(in.Start) > 0 {
		start.Given = in.Start
	}
	if in.method == Multilevel || in.multilevelFirst {
		start.Cost = in.Objective(start.Answer)
		finishing := finishingCall + time.Duration(in.Flows.Vertices)*finishingItem
		start.Finishing = 2*start.Finishing + min(finishing, run.Limits().Time/finishingShare)
	}
	return start, nil
}

// Search runs the method.
func (in *instance) Search(run *engine.Run) (engine.Stop, error) {
	switch {
	case in.method == Multilevel:
		stop, err := in.multilevel.Search(run)
		if in.settings.Method == permopt.Exact && !run.Settled() {
			run.Warn(tooLargeToProve)
		}
		return stop, err
	case in.multilevelFirst:
		stop, err := run.Phase(string(Multilevel), shareBeforeProof, math.Inf(1), in.multilevel)
		if err != nil || run.Settled() {
			return stop, err
		}
		best, _ := run.Best()
		return in.searchDensely(run, best)
	}
	if (in.method == permopt.Auto || in.method == permopt.Exact) && in.multilevelObstacle() == nil {
		in.multilevel.OfferStencil(run)
		if err := in.offerFromSample(run); err != nil {
			return engine.Budget, err
		}
	}
	return in.searchDensely(run, in.Start)
}

// Show changes nothing: every search offers its answers in the user's terms.
func (*instance) Show(answer []int) []int { return answer }
