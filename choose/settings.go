package choose

import (
	"errors"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/solve"
)

// Method names a way to choose.
type Method string

// The methods.
const (
	// Auto is an anytime search on every core.
	Auto Method = "auto"
	// Lp follows one path of the Lp model, and swaps from each rounding until no swap helps.
	Lp Method = "lp"
)

// Methods lists every method.
func Methods() []Method { return []Method{Auto, Lp} }

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (Method, error) {
	return engine.ParseMethod(name, Methods(), "the methods for choose")
}

// Settings says how to choose. The zero value runs [Auto] on every core.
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

	// TimeLimit, if positive, bounds the wall-clock time. Auto uses all of it, unless it enumerates or reaches the Target.
	TimeLimit time.Duration
	// Effort scales the work that Auto does without a TimeLimit. Default 1.
	Effort float64
	// Target, if not nil, stops the search at this objective or better.
	Target *permopt.Value

	// Workers is the number of cores that Auto uses. Default: all.
	Workers int
	// Spare, if not nil, counts idle cores, which Auto borrows beyond its Workers as they appear.
	Spare *semaphore.Weighted
	// Kernel defaults to the widest level that the CPU has.
	Kernel kernels.Level

	// Lp tunes the method Lp. Auto chooses its own parameters.
	Lp LpSettings

	// Progress, if not nil, receives improving answers, the final one among them.
	Progress func(Progress)
}

// LpSettings holds the parameters of the path. A zero field takes its default.
type LpSettings struct {
	// P is the exponent of the penalty, with 0 < P < 1. Default 0.75.
	P float64
	// Epsilon is the first epsilon, which shrinks by a tenth in each round. Default 0.1.
	Epsilon float64
	// MaxInner caps the steps of one round. Default 100.
	MaxInner int
}

// Progress is an answer found on the way. Callbacks never run concurrently, and hold up the search.
type Progress struct {
	// Chosen is valid only during the call.
	Chosen    []int
	Objective permopt.Value
	Elapsed   time.Duration
}

func (s *Settings) request() engine.Request {
	short := solve.Limits{Time: s.TimeLimit, Effort: s.Effort, Target: s.Target, Workers: s.Workers, Spare: s.Spare}
	var also solve.Observer
	if report := s.Progress; report != nil {
		also.Improved = func(p solve.Progress) { report(Progress{p.Permutation, p.Objective, p.Elapsed}) }
	}
	return engine.Request{Limits: s.Limits, Observer: s.Observer, Kernel: s.Kernel}.With(short, also)
}

// Validate reports a field that is out of range.
func (s *Settings) Validate() error {
	_, errMethod := ParseMethod(string(s.Method))
	errPath := lp.Settings{P: s.Lp.P, Epsilon: s.Lp.Epsilon, MaxInner: s.Lp.MaxInner}.Validate()
	return errors.Join(s.request().Validate(), errMethod, errPath)
}

// Result is the best set that a search found.
type Result struct {
	// Chosen lists K items in ascending order. It belongs to the caller.
	Chosen []int
	// Objective is recomputed from the problem's own data.
	Objective permopt.Value
	// Bound, if not nil, is proven: no set has a better objective. It equals Objective just when Stop is Optimal.
	Bound *permopt.Value
	// Stop says why the search ended.
	Stop permopt.Stop
	// Iterations counts gradient steps, swaps and enumerated sets.
	Iterations int64
	// Elapsed is the wall-clock time of the whole call.
	Elapsed time.Duration
	// Kernel is the level that ran.
	Kernel kernels.Level
	// Warnings are sentences about what was assumed or left undone.
	Warnings []string
}

// Outcome returns the fields that the results of all problems have.
func (r Result) Outcome() solve.Outcome {
	return solve.Outcome{
		Objective: r.Objective, Bound: r.Bound, Stop: r.Stop,
		Iterations: r.Iterations, Elapsed: r.Elapsed, Kernel: r.Kernel, Warnings: r.Warnings,
	}
}
