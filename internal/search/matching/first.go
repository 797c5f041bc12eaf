package matching

import (
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/engine"
)

// These are the first steps of a search. Each runs on all cores.

const unfinished = "the run ended while the first matching was still growing, so parts of the answer are arbitrary; allow more time"

// matchExactly looks for an isomorphism: first with the weights, and then without.
func (s *search) matchExactly() {
	if !s.takeIsomorphism(true) && s.m.a.weight != nil {
		s.takeIsomorphism(false)
	}
}

// takeIsomorphism reports whether it has found one.
func (s *search) takeIsomorphism(weighed bool) bool {
	var found state
	w := s.lead
	if !s.m.attracts || !w.isomorphism(&found, weighed) {
		return false
	}
	w.rescore(&found)
	if !w.stopped() {
		w.steps++
		s.take(&found, true)
	}
	return true
}

// describe computes the signatures and the seeds.
func (s *search) describe() {
	m, w := s.m, s.lead
	if !m.attracts {
		return
	}
	var unmatched state
	m.clearMatching(&unmatched)
	w.computeSignatures([2][]float32{})
	if !w.stopped() {
		s.seeds = slices.Concat(w.similarSeeds(), w.weightSeeds())
		s.hints = len(s.seeds)
		s.seeds = append(s.seeds, w.findSeeds(&unmatched, firstSeeds)...)
	}
}

// solveIfDense begins with the dense solver where growth would take longer.
func (s *search) solveIfDense() {
	if s.m.dense() && s.m.size > widestWindow {
		s.solveDensely(denseShare)
	}
}

// growStart grows a matching from the pairs of the user's start that fit.
func (s *search) growStart() {
	if w := s.lead; s.m.attracts && len(s.problem.Start) > 0 {
		var found state
		found.copyFrom(&s.best)
		w.unpairAll(&found, w.misfits(&found, startTrust))
		w.beginGrowth(&found, standardWeighting, startTrust)
		s.finishGrowth(&found, false)
	}
}

// growFirst grows a matching from the fixed pairs, the hints and the surest quarter of the other seeds.
func (s *search) growFirst() {
	m, w := s.m, s.lead
	if !m.attracts || len(s.problem.Start) > 0 && s.copied() || m.dense() && s.votes > 0 {
		return
	}
	var found state
	m.clearMatching(&found)
	weighting := standardWeighting
	weighting.noiseSeed = w.random.Uint64()
	w.beginGrowth(&found, weighting, 0)
	if w.growth.matched >= enoughFixed {
		w.percolate(&found, sureLevels, everyone)
	}
	w.addSeeds(&found, s.seeds[:s.hints])
	w.addSeeds(&found, clearest(s.seeds[s.hints:]))
	s.finishGrowth(&found, true)
}

// finishGrowth grows a begun matching, polishes it and takes it. Even one that is cut short is completed and offered.
func (s *search) finishGrowth(found *state, independent bool) {
	w := s.lead
	w.growFully(found)
	ctx, cut := w.ctx, w.stopped()
	w.ctx = context.WithoutCancel(ctx)
	w.complete(found)
	w.ctx = ctx
	s.count()
	if !cut {
		w.rescore(found)
	}
	if w.stopped() {
		s.offerPermutation(found.place)
		if cut && s.votes == 0 && !s.run.Settled() {
			s.run.Warn(unfinished)
		}
		return
	}
	if s.run.Watched() {
		s.offerPermutation(found.place)
	}
	w.polish(found)
	s.take(found, independent)
}

// growOrAnneal is growFirst. A hurried search gives that a share of its time. If growth is slower, as it is among
// hubs that really differ, the rest of the time anneals what there is.
func (s *search) growOrAnneal() {
	if !s.options.Hurried {
		s.growFirst()
		return
	}
	w, cut := s.lead, false
	_, s.err = s.run.Phase("grow", hurriedGrowthShare, math.Inf(1), engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		w.meter.Watch(run.Context())
		s.growFirst()
		cut = w.stopped()
		return engine.Budget, nil
	}))
	w.meter.Watch(s.team.ctx)
	if !cut || !s.going() {
		return
	}
	best, _ := s.run.Best()
	s.load(best)
	s.annealFor(s.run.WorkLeft(), cooling{hot: rekindling * s.m.freezing(s.best.score), cold: frozen}, &s.best)
}
