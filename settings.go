package permopt

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/twoopt"
)

// Problem is a quadratic assignment problem.
type Problem = qap.Problem

// Value is an objective, exact for integer data.
type Value = qap.Value

// Settings says how to solve a problem. The zero value runs [Auto] on every core.
//
// Without a TimeLimit, one problem, seed and kernel level give one answer, whatever Workers is.
type Settings struct {
	// Method defaults to Auto.
	Method Method
	// Seed starts the random numbers.
	Seed uint64
	// Limits and Observer are the same for every problem. TimeLimit, Effort, Target, Workers and Spare are short for
	// the fields of Limits, and win where they are set. Progress and Proof are called as well as Observer's functions.
	Limits   solve.Limits   `params:"-"`
	Observer solve.Observer `params:"-"`

	// TimeLimit, if positive, bounds the wall-clock time. Auto, RoTS, LpRoTS and Anneal use all of it.
	TimeLimit time.Duration
	// Effort scales the work that Auto does without a TimeLimit. Default 1.
	Effort float64
	// Iterations is the step budget of RoTS and LpRoTS (default 500 n), and the number of swaps that Anneal
	// proposes (default 2000 n^2). With a TimeLimit it defaults to as many as fit.
	Iterations int64
	// Target, if not nil, stops the search at this objective or better.
	Target *Value
	// Bound spends part of the budget on a proven bound, for Result.Bound: up to half of a TimeLimit, and up to four
	// fifths where the search is quick; or else work in proportion to Effort. Exact always gives one.
	Bound bool
	// Memory, if positive, leaves out the strongest bound where the call would need more bytes than this with it.
	Memory int64

	// Workers is the number of cores that Auto and Exact use. Default: all. The other methods are sequential.
	Workers int
	// Spare, if not nil, counts idle cores, which Auto borrows beyond its Workers as they appear.
	Spare *semaphore.Weighted
	// Kernel defaults to the widest level that the CPU has.
	Kernel kernels.Level

	// Lp tunes the methods of the Lp family, Tabu tunes RoTS and LpRoTS, and Anneal tunes Anneal.
	// Auto chooses its own parameters.
	Lp     lp.Settings
	Tabu   twoopt.TabuSettings
	Anneal twoopt.AnnealSettings

	// Progress, if not nil, receives improving answers, the final one among them.
	Progress func(Progress)
	// Proof, if not nil, is called when the bound, or the share of a proof that is done, has risen.
	Proof func(Progress)
	// Restart, if not nil, receives the answer of each of Auto's independent restarts, better or not.
	Restart func(Progress)
	// Round, if not nil, receives each round of a method of the Lp family, with objectives in the user's terms.
	Round func(lp.Round)
}

// Progress is the state of a search on the way. See [solve.Progress] for its fields.
type Progress = solve.Progress

// Folded returns equivalent settings, in which Limits and Observer say everything and their short forms are empty.
func (s Settings) Folded() Settings {
	request := s.request()
	s.Limits, s.Observer = request.Limits, request.Observer
	s.TimeLimit, s.Effort, s.Target, s.Workers, s.Spare = 0, 0, nil, 0, nil
	s.Progress, s.Proof = nil, nil
	return s
}

func (s *Settings) request() engine.Request {
	short := solve.Limits{Time: s.TimeLimit, Effort: s.Effort, Target: s.Target, Workers: s.Workers, Spare: s.Spare}
	request := engine.Request{Limits: s.Limits, Observer: s.Observer, Kernel: s.Kernel}
	return request.With(short, solve.Observer{Improved: s.Progress, Proved: s.Proof})
}

func (s *Settings) limits() solve.Limits { return s.request().Limits }

// Validate reports a field that is out of range.
func (s *Settings) Validate() error {
	if s.Iterations < 0 {
		return fmt.Errorf("iterations is %d; it must not be negative", s.Iterations)
	}
	_, errMethod := ParseMethod(string(s.Method))
	if strings.EqualFold(string(s.Method), "multilevel") {
		errMethod = fmt.Errorf("%w; multilevel needs a space, so only package place has it", errMethod)
	}
	return errors.Join(s.request().Validate(), errMethod, s.Lp.Validate(), s.Tabu.Validate(), s.Anneal.Validate())
}
