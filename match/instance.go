package match

import (
	"fmt"
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/matching"
)

const (
	// Completing the answer, costing it and counting its edges take about so many passes like costing the first.
	finishingPasses = 6
	// Where a proof follows, the sparse search has this share of a time limit.
	searchShare = 0.5

	uncompared      = "the run ended while the attributes were being compared, so the answer is arbitrary; allow more time"
	tooLargeToProve = "the graphs are too large for a search that proves; the only bound is the one from their sorted weights"
)

// instance is a Problem as an [engine.Instance]. The search's answers are placements of the form.
type instance struct {
	*form
	record
	// voter marks one of the searches behind a consensus, whose form is built.
	voter bool
}

// Prepare builds the graphs' rows. The first answer is the user's start, or else any that obeys the constraints.
func (in *instance) Prepare(run *engine.Run) (start engine.Start, err error) {
	if in.voter {
		start.Answer, err = in.feasible(0)
	} else {
		start.Answer, err = in.pose(run)
	}
	if err != nil {
		return start, err
	}
	if len(in.Start) > 0 && !in.Adopted {
		start.Given = in.problem.Start
	}
	before := run.Elapsed()
	start.Cost = in.Cost(start.Answer)
	start.Finishing = finishingPasses * (run.Elapsed() - before)
	start.Label, start.Maximize = "match", !in.Minimize
	start.Whole, start.Surrogate = in.Whole(), in.Adopted
	if in.seeksConsensus() { // which replaces the first answer, whatever their scores
		start.Cost, start.Surrogate = engine.Uncosted, true
	}
	return start, nil
}

// pose makes the form, and returns its first placement. If the run ends while the attributes are being compared, the
// form's similarity is only complete enough to cost that placement, which is then the answer.
func (in *instance) pose(run *engine.Run) ([]int, error) {
	if err := in.check(run.Limits()); err != nil {
		return nil, err
	}
	if err := in.build(run.Limits().Cores()); err != nil {
		return nil, err
	}
	if given := in.problem.Start; len(given) > 0 {
		if err := in.Check("start", given); err != nil {
			return nil, err
		}
		in.Start = in.placement(given)
	}
	nearest, err := in.nearest()
	if err != nil {
		return nil, err
	}
	cut, shift := nearest != nil && !nearest.FindAll(run.Context(), run.Limits().Cores()), 0
	if _, n := in.Sizes(); cut {
		shift = n / 2 // vertices of one number are often alike, and only unlike pairs are quick to cost
	}
	placement, err := in.feasible(shift)
	if err != nil {
		return nil, err
	}
	if cut {
		nearest.FindFor(placement)
		run.Warn(uncompared)
	}
	return placement, in.scorePairs(nearest)
}

func (in *instance) check(limits engine.Limits) error {
	problem := in.problem
	if err := problem.validate(); err != nil {
		return err
	}
	if limits.Target != nil && problem.adopted() {
		return fmt.Errorf("a target cannot be used with %s padding, which searches another objective", Adopted)
	}
	if problem.Consensus {
		return problem.validateConsensus(limits.Target, &in.settings)
	}
	return nil
}

func (in *instance) seeksConsensus() bool { return in.problem.Consensus && !in.voter }

// Search chooses between the sparse search and the dense solver. Asking for a proof never replaces the search that
// Auto would do: the proof starts from its answer.
func (in *instance) Search(run *engine.Run) (engine.Stop, error) {
	size := in.size()
	var err error
	switch {
	case run.Context().Err() != nil:
	case in.seeksConsensus():
		return in.searchConsensus(run)
	case named(&in.settings):
	case size.dense():
		err = matching.TestIsomorphism(run, &in.Problem, in.options(run))
	case proves(&in.settings) && size.provable():
		_, err = run.Phase("search", searchShare, math.Inf(1), engine.MethodFunc(in.searchSparsely))
	default:
		stop, err := in.searchSparsely(run)
		if proves(&in.settings) && !run.Settled() {
			run.Warn(tooLargeToProve)
		}
		return stop, err
	}
	if err != nil || run.Context().Err() != nil {
		return engine.Budget, err
	}
	return in.searchDensely(run)
}

func (in *instance) searchSparsely(run *engine.Run) (engine.Stop, error) {
	return matching.Search(run, &in.Problem, in.options(run))
}

func (in *instance) options(run *engine.Run) matching.Options {
	restarted := func(placement []int) { in.vote(run, placement, in.Show(placement), in.Cost) }
	return matching.Options{Seed: in.settings.Seed, Kernel: run.Kernel(), Restarted: restarted, Hurried: in.voter && run.Timed()}
}
