package permopt

import (
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/search/exact"
)

const (
	// The doubly nonnegative bound is worth its while from fewestIterations. At effort 1 it gets standardIterations,
	// but no more than mostSemidefiniteWork.
	fewestIterations, standardIterations, mostSemidefiniteWork = 20, 150, 5e9
	// Beside it, the search keeps a share of a time limit: enough for searchOpenings openings, and from leastSearchShare
	// to a half.
	searchOpenings, leastSearchShare = 4, 0.2

	// The shares of the time that is left for the quick bounds before the search, and for the convex bound.
	earlyShare, convexShare = 0.4, 0.6
	// The share for the ascent of RLT1 if a branch and bound follows, and for a first part of that.
	ascentShare, trialShare = 0.2, 0.15
)

// boundWork is the most that each kind of bound spends without a time limit.
func (s *search) boundWork() float64 {
	if s.run.Timed() {
		return math.Inf(1)
	}
	return s.run.Effort() * max(3e8, 1.5e9*math.Pow(float64(s.in.N)/100, 1.2))
}

// earlyBound proves the quick bounds before the search, so that it can stop at them.
func (s *search) earlyBound(run *engine.Run) error {
	const largest = 1000 // beyond this, the look for penalties would hold up the search
	if s.in.N <= largest && bound.Blurred(s.in) {
		return nil
	}
	_, err := run.Phase("bound", earlyShare, s.boundWork(), engine.MethodFunc(s.prover.Quick))
	return err
}

// phases runs one phase after another, until one fails.
type phases struct {
	run *engine.Run
	err error
}

func (p *phases) next(label string, share, work float64, method engine.MethodFunc) (stop engine.Stop) {
	if p.err == nil {
		stop, p.err = p.run.Phase(label, share, work, method)
	}
	return stop
}

// withBound runs a method between the quick bounds, at which it can stop, and the others. Only if the bounds may
// improve the answer do they go on to branch.
func (s *search) withBound(run *engine.Run, method func(*search, *engine.Run) (engine.Stop, error), mayImprove bool) (engine.Stop, error) {
	p := phases{run, s.earlyBound(run)}
	classic, semidefinite := s.boundTimes(run)
	searching := func(run *engine.Run) (engine.Stop, error) { return method(s, run) }
	stop := p.next("search", shareBeside(run, classic+semidefinite), math.Inf(1), searching)
	run.Review()

	work, ascent := s.boundWork(), 1.0
	branches := mayImprove && s.prover.Small(run)
	if branches {
		ascent = ascentShare
	}
	p.next("bound", 1, work, s.prover.Quick)
	p.next("bound", convexShare*shareBeside(run, semidefinite), work/2, s.prover.Convex)
	p.next("bound", ascent*shareBeside(run, semidefinite), ascent*work/2, s.prover.Ascend)
	switch {
	case branches && semidefinite > 0:
		s.raceBounds(&p, semidefinite)
	case branches:
		p.next("proof", 1, work, s.branch(exact.Raise))
	case semidefinite > 0:
		p.next("semidefinite", 1, work, s.prover.Semidefinite)
	}
	if !run.Timed() {
		s.semidefiniteWithin(&p, run.Effort()*min(s.prover.SemidefiniteWork(standardIterations), mostSemidefiniteWork))
	}
	return stop, p.err
}

// shareBeside returns the share of the time that is left, if so many nanoseconds are kept for later.
func shareBeside(run *engine.Run, kept float64) float64 {
	if !run.Timed() {
		return 1
	}
	return 1 - kept/float64(run.TimeLeft()+1)
}

// raceBounds shares the rest of a time limit between the branch and bound, and the doubly nonnegative bound, for which
// so many nanoseconds are kept. A tree that is far behind gives up its time.
func (s *search) raceBounds(p *phases, kept float64) {
	run, unlimited := p.run, math.Inf(1)
	p.next("proof", trialShare*shareBeside(run, kept), unlimited, s.branch(exact.Raise))
	p.next("semidefinite", 1-shareBeside(run, kept), unlimited, s.prover.Semidefinite)
	if s.prover.Outclassed(run, float64(run.TimeLeft())*float64(run.Cores())) {
		p.next("semidefinite", 1, unlimited, s.prover.Semidefinite)
	}
	p.next("proof", 1, unlimited, s.branch(exact.Raise))
}

// semidefiniteWithin runs the doubly nonnegative bound, if the work is enough and the memory allows.
func (s *search) semidefiniteWithin(p *phases, work float64) {
	if s.semidefiniteFits && work >= s.prover.SemidefiniteWork(fewestIterations) {
		p.next("semidefinite", 1, work, s.prover.Semidefinite)
	}
}

// boundTimes shares out what is left of a time limit, in nanoseconds. The other bounds get up to half of it, and the
// doubly nonnegative one what the search can spare of the rest.
func (s *search) boundTimes(run *engine.Run) (classic, semidefinite float64) {
	if !run.Timed() {
		return 0, 0
	}
	left, cores := float64(run.TimeLeft()), float64(run.Cores())
	classic = s.prover.ShareOf(run, left/2) * left / 2
	searching := min(max(searchOpenings*openingWork(s.in.N), leastSearchShare*left), left/2)
	spare := left - classic - searching
	if !s.semidefiniteFits || spare*cores < s.prover.SemidefiniteWork(fewestIterations) {
		return classic, 0
	}
	return classic, min(spare, s.prover.SemidefiniteWork(exact.MostIterations)/cores)
}
