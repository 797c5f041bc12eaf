package engine

import (
	"cmp"
	"errors"

	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/solve"
)

// Names for the public types, which searches use too.
type (
	// Limits says what a run may use.
	Limits = solve.Limits
	// Observer follows a run.
	Observer = solve.Observer
	// Progress is the state of a run, in the user's terms.
	Progress = solve.Progress
)

// Request is the part of a problem's settings that the driver needs.
type Request struct {
	Limits   Limits
	Observer Observer
	Kernel   kernels.Level
}

// With adds the short forms that settings have beside their Limits and Observer. A short limit wins where it is set,
// and both observers are called.
func (r Request) With(short Limits, also Observer) Request {
	r.Limits = Limits{
		Time:    cmp.Or(short.Time, r.Limits.Time),
		Effort:  cmp.Or(short.Effort, r.Limits.Effort),
		Target:  cmp.Or(short.Target, r.Limits.Target),
		Workers: cmp.Or(short.Workers, r.Limits.Workers),
		Spare:   cmp.Or(short.Spare, r.Limits.Spare),
	}
	r.Observer = Observer{Improved: both(r.Observer.Improved, also.Improved), Proved: both(r.Observer.Proved, also.Proved)}
	return r
}

func both(first, second func(Progress)) func(Progress) {
	switch {
	case first == nil:
		return second
	case second == nil:
		return first
	}
	return func(p Progress) {
		first(p)
		second(p)
	}
}

// Validate reports a field that is out of range.
func (r Request) Validate() error {
	_, errKernel := r.Kernel.Resolve()
	return errors.Join(r.Limits.Validate(), errKernel)
}
