package lp

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
)

// How far X is decided is ||X||^2 / n, which rises from 1/n at the barycentre to 1 at a permutation.
const (
	// From hurried on, swap search is the faster way to decide the rest, and at settled it takes over.
	hurried, settled = 0.6, 0.9
	// A timed schedule has no use for the time that it would save, and swaps may get none.
	settledInTime = 0.97

	// After its length, a schedule turns the penalty concave, for at most mostOvertime steps. It usually takes a few for each
	// factor of e that X is short of decided, but their projections are slow. So a timed schedule leaves the time of
	// usualOvertime steps for each and the share leastOvertimeShare of all, though no more than mostOvertimeShare.
	mostOvertime, usualOvertime           = 60, 3
	leastOvertimeShare, mostOvertimeShare = 0.02, 0.3
	// In the k-th of those steps, the convexity is -k^1.5 times the offset, or times mostConcavityUnit if that is less.
	mostConcavityUnit = 0.002

	// A timed schedule lets X be decided as far as firstAllowed at its start, rising evenly to lastAllowed, and holds it
	// back no more in its finalSteps, or its finalShare if that is less.
	firstAllowed, lastAllowed = 0.05, 0.75
	finalSteps, finalShare    = 18, 0.2

	// paceMemory is about the number of steps over which a timed schedule averages their time.
	paceMemory = 8
	// assumedLength stands in for that of a timed schedule until a step has been timed.
	assumedLength = 100
)

// schedule gives the convexity of a detour's penalty at each step. Over its length, convexity + offset falls
// geometrically until the convexity is zero.
type schedule struct {
	first, offset float64
	position      float64 // from 0 to length, and on through the overtime
	length        float64

	// A timed schedule changes its length so as to end at a deadline.
	timed             bool
	now               func() time.Time
	began, last, ends time.Time
	pace              float64 // nanoseconds a step
	steps             int
}

func newSchedule(ctx context.Context, d *Detour) schedule {
	s := schedule{first: d.First, offset: cmp.Or(d.Offset, d.Knee), length: float64(d.Steps)}
	if d.Steps > 0 {
		return s
	}
	s.length = assumedLength
	s.ends, s.timed = ctx.Deadline()
	if s.timed {
		s.now = clock.Source(ctx)
		s.began = s.now()
		s.last = s.began
	}
	return s
}

func (s *schedule) over(decided float64) bool {
	if s.position >= s.length+mostOvertime {
		return true
	}
	if s.timed {
		return decided > settledInTime
	}
	return decided > settled
}

// share returns how much of the length has passed.
func (s *schedule) share() float64 { return s.position / s.length }

func (s *schedule) convexity() float64 {
	if late := s.position - s.length; late > 0 {
		return -min(mostConcavityUnit, s.offset) * late * math.Sqrt(late)
	}
	return (s.first+s.offset)*math.Pow(s.offset/(s.first+s.offset), s.share()) - s.offset
}

// advance moves on after a step.
func (s *schedule) advance(decided float64) {
	switch {
	case s.position >= s.length:
	case s.timed:
		if !s.replan(decided) {
			return
		}
	case decided > hurried:
		const leaps = 100 // that cross the whole length
		s.position = min(s.position+1+math.Floor(s.length/leaps), s.length)
	}
	s.position++
}

// replan spreads the rest of the fall over the steps that the time allows, and reports whether to go on with it.
//
// On data with a single scale, X would be decided halfway down. So the fall waits whenever X is further decided than
// the share of the time would have it, which gives the steps to the part of the path that makes the choices.
func (s *schedule) replan(decided float64) (onwards bool) {
	now := s.now()
	s.steps++
	// The first step needs no product, so its time counts only until there is a second.
	s.pace += (float64(now.Sub(s.last)) - s.pace) / float64(min(max(s.steps-1, 1), paceMemory))
	s.last = now
	stepsLeft := float64(s.ends.Sub(now)) / max(s.pace, 1)
	all := float64(s.steps) + stepsLeft
	stepsLeft -= min(usualOvertime*math.Log(1/decided)+leastOvertimeShare*all, mostOvertimeShare*all)
	if stepsLeft <= 1 {
		s.position = s.length - 1
		return true
	}
	share := s.share()
	s.length = stepsLeft / (1 - share)
	s.position = share * s.length
	timeUsed := float64(now.Sub(s.began)) / float64(s.ends.Sub(s.began))
	return decided <= firstAllowed+(lastAllowed-firstAllowed)*timeUsed || stepsLeft < min(finalSteps, finalShare*all)
}
