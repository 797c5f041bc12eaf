package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
)

// tally counts a batch's results for its last line.
type tally struct {
	started                     time.Time
	solved, interrupted, failed int
	skipped                     atomic.Int64
	firstError                  string
}

func (t *tally) add(r *batch.Result) {
	switch {
	case r.Finished():
		t.solved++
	case r.Status == batch.OK:
		t.interrupted++
	default:
		t.failed++
		t.firstError = cmp.Or(t.firstError, r.Error)
	}
}

func (t *tally) String() string {
	parts := []string{fmt.Sprintf("%d solved in %.2f s", t.solved, time.Since(t.started).Seconds())}
	if skipped := t.skipped.Load(); skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d already done", skipped))
	}
	if t.interrupted > 0 {
		parts = append(parts, fmt.Sprintf("%d stopped with the best answer so far", t.interrupted))
	}
	if t.failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", t.failed))
	}
	return strings.Join(parts, ", ")
}

// finish says what the results do not show. shown means that they are a table on standard output.
func (t *tally) finish(cmd *cobra.Command, cause error, path string, shown bool) error {
	summary := t.String()
	if path != "" {
		summary += "; results are in " + path
	}
	alone := t.solved+t.failed == 1 && path == ""
	switch {
	case errors.Is(cause, errInterrupted):
		return exitError{exitInterrupted, errors.New("interrupted: " + summary)}
	case cause != nil:
		return failed(cause)
	case t.failed > 0 && alone && shown && isTerminal(cmd.OutOrStdout()):
		return exitError{status: exitFailed}
	case t.failed > 0 && alone:
		return failed(errors.New(t.firstError))
	case t.failed > 0:
		return failed(fmt.Errorf("%s; the first error: %s", summary, t.firstError))
	case path != "" || !alone && isTerminal(cmd.ErrOrStderr()):
		say(cmd, "%s", summary)
	}
	return nil
}
