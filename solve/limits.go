// Package solve holds what all six problems share: the limits of a search, its progress, and its outcome.
//
// The Settings of permopt, place, match, order, bandwidth and choose each take [Limits] and an [Observer],
// and each Result gives an [Outcome].
package solve

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/qap"
)

// Limits says what a search may use, and when it has done enough. The zero value asks for the standard work on every core.
//
// Without a Time, one problem, seed and kernel level give one answer, whatever Workers is.
type Limits struct {
	// Time, if positive, bounds the wall-clock time of the whole call, and takes the place of Effort.
	Time time.Duration
	// Effort scales the work of a search without a Time. Default 1.
	Effort float64
	// Target, if not nil, ends the search at this objective or better.
	Target *qap.Value
	// Workers is the number of cores. Default: all.
	Workers int
	// Spare, if not nil, counts idle cores, which the search borrows beyond its Workers as they appear.
	Spare *semaphore.Weighted
}

// Validate reports a field that is out of range.
func (l Limits) Validate() error {
	switch {
	case l.Time < 0:
		return fmt.Errorf("time is %v; it must not be negative", l.Time)
	case !(l.Effort >= 0) || math.IsInf(l.Effort, 0):
		return fmt.Errorf("effort is %v; it must be a positive number", l.Effort)
	case l.Workers < 0:
		return fmt.Errorf("workers is %d; it must not be negative", l.Workers)
	case l.Target != nil && math.IsNaN(l.Target.Float64()):
		return errors.New("target is NaN")
	}
	return nil
}

// Cores returns Workers, or its default.
func (l Limits) Cores() int {
	if l.Workers > 0 {
		return l.Workers
	}
	return runtime.GOMAXPROCS(0)
}
