package match

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

const (
	// A consensus rests on so many searches, each with this share of the effort.
	consensusSearches, consensusEffort = 16, 0.25
	// votingShare of a time limit is kept for counting the votes.
	votingShare = 0.02
	// A search is worth a vote if it has leastTimePerArc for each arc and vertex. A short limit thus runs fewer.
	leastTimePerArc = 1500 * time.Nanosecond

	fewVotes = "the time had room for %d of the %d searches of a consensus; more time finds more true pairs"
)

func (p *Problem) validateConsensus(target *permopt.Value, settings *permopt.Settings) error {
	switch {
	case len(p.Start) > 0:
		return errors.New("a consensus takes no start, as its searches must be independent")
	case target != nil || proves(settings):
		return errors.New("a consensus does not seek the best score, so it takes no target, bound or proof")
	}
	return nil
}

// shareTime returns how many searches a timed run has room for, at least one to a core, and the time of each.
func (in *instance) shareTime(run *engine.Run) (searches int, each time.Duration) {
	size, cores := in.size(), run.Cores()
	left := time.Duration((1 - votingShare) * float64(run.TimeLeft()))
	affordable := int(left/leastTimePerArc) / (size.EdgesA + size.EdgesB + size.VerticesB)
	rounds := max(1, min(affordable, (consensusSearches+cores-1)/cores))
	return min(rounds*cores, consensusSearches), max(1, left/time.Duration(rounds))
}

// searchConsensus runs whole searches from different seeds, one to a core, and offers the matching that they back most.
func (in *instance) searchConsensus(run *engine.Run) (engine.Stop, error) {
	limits := engine.Limits{Workers: 1, Effort: consensusEffort * run.Effort()}
	searches := consensusSearches
	if run.Timed() {
		searches, limits.Time = in.shareTime(run)
	}
	var (
		placements [consensusSearches][]int
		steps      [consensusSearches]int64
		errs       [consensusSearches]error
		loop       engine.Loop
	)
	ctx := run.Context()
	err := loop.Each(run, searches, func(_, index int) {
		shared := *in.form
		shared.shown = nil
		voter := &instance{form: &shared, voter: true}
		voter.settings = in.settings
		voter.settings.Seed = random.Mix(in.settings.Seed) + uint64(index)
		voter.settings.Restart, voter.settings.Round = nil, nil
		matching, outcome, err := new(engine.Run).Solve(ctx, engine.Request{Limits: limits, Kernel: run.Kernel()}, voter)
		errs[index], steps[index] = err, outcome.Iterations
		if err == nil && (outcome.Iterations > 0 || outcome.Stop == permopt.Optimal) {
			placements[index] = shared.placement(matching)
		}
	})
	if err := cmp.Or(err, errors.Join(errs[:]...)); err != nil {
		return engine.Budget, err
	}
	var cast [][]int
	for index, placement := range placements {
		if placement != nil {
			run.Count(max(1, steps[index]))
			in.vote(run, placement, in.Show(placement), in.Cost)
			cast = append(cast, placement)
		}
	}
	if len(cast) < consensusSearches && run.Timed() {
		run.Warn(fmt.Sprintf(fewVotes, len(cast), consensusSearches))
	}
	if len(cast) > 0 {
		placement := in.Consensus(cast)
		run.Offer(placement, in.Cost(placement))
	}
	return engine.Budget, nil
}
