package bandwidth

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/twoopt"
)

// Settings says how to reorder a matrix. The zero value runs [Auto] on every core.
//
// Without a TimeLimit, one problem, seed and kernel level give one answer, whatever Workers is.
type Settings struct {
	// Method defaults to Auto.
	Method Method
	// Seed starts the random numbers.
	Seed uint64
	// Limits and Observer are the same for every problem. TimeLimit, Effort, Target, Workers and Spare are short for
	// the fields of Limits, and win where they are set. Progress is called as well as Observer's functions.
	Limits   solve.Limits
	Observer solve.Observer

	// TimeLimit, if positive, bounds the wall-clock time. Auto and IRCM use all of it, unless they reach
	// the lower bound or the Target.
	TimeLimit time.Duration
	// Effort scales the work that Auto does without a TimeLimit. Default 1.
	Effort float64
	// Iterations is the number of IRCM's restarts (default 2000; with a TimeLimit, as many as fit), and of
	// BiRoTS's steps on each subproblem (default 500 n).
	Iterations int64
	// Target stops the search at this bandwidth or less. The default, 0, never stops it early.
	Target int

	// Workers is the number of cores that Auto and IRCM use. Default: all. The other methods are sequential.
	Workers int
	// Spare, if not nil, counts idle cores, which Auto and IRCM borrow beyond their Workers as they appear.
	Spare *semaphore.Weighted
	// Kernel is the level for dense subproblems. It defaults to the widest that the CPU has.
	Kernel kernels.Level

	// Lp tunes BiLp, whose MaxInner defaults to 40. Tabu tunes BiRoTS.
	Lp   lp.Settings
	Tabu twoopt.TabuSettings

	// Progress, if not nil, receives improving bandwidths, the final one among them.
	Progress func(Progress)
}

// Progress describes an answer found on the way. Callbacks never run concurrently, and hold up the search.
type Progress struct {
	Bandwidth  int
	LowerBound int
	Elapsed    time.Duration
}

func (s *Settings) request() engine.Request {
	short := solve.Limits{Time: s.TimeLimit, Effort: s.Effort, Workers: s.Workers, Spare: s.Spare}
	if s.Target != 0 {
		short.Target = new(qap.Int(int64(s.Target)))
	}
	var also solve.Observer
	if report := s.Progress; report != nil {
		also.Improved = func(p solve.Progress) {
			report(Progress{Bandwidth: width(&p.Objective), LowerBound: width(p.Bound), Elapsed: p.Elapsed})
		}
	}
	return engine.Request{Limits: s.Limits, Observer: s.Observer, Kernel: s.Kernel}.With(short, also)
}

// Validate reports a field that is out of range.
func (s *Settings) Validate() error {
	if target := s.request().Limits.Target; target != nil && target.Float64() < 0 {
		return fmt.Errorf("target is %v; a bandwidth is never negative", target)
	}
	shared := permopt.Settings{Limits: s.request().Limits, Iterations: s.Iterations, Kernel: s.Kernel, Lp: s.Lp, Tabu: s.Tabu}
	_, err := ParseMethod(string(s.Method))
	return errors.Join(err, shared.Validate())
}
