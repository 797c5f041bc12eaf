//go:build linux

// Package throughput measures the batch layer through the perm-batch binary: what kills lose, how it scales
// with workers and with jobs, what tiny jobs cost, and how fast bad input is refused.
//
// It needs two idle cores for about two minutes, and 1.2 GB of scratch space. A suite fails if it misses its goal.
package throughput

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/permopt/permopt/bench/internal/harness"
)

// bench is a scratch folder and the binary under test.
type bench struct {
	binary, folder string
	out            io.Writer
	missed         bool
}

// Suites lists the measurements.
func Suites() []harness.Suite {
	return []harness.Suite{
		{Name: "batch-kills", About: "what a batch loses when it is killed and resumed", Run: measure((*bench).kills)},
		{Name: "batch-workers", About: "a batch on two workers against one", Run: measure((*bench).workers)},
		{Name: "batch-inline", About: "up to a million tiny jobs from a list to a file", Run: measure((*bench).inline)},
		{Name: "batch-refusals", About: "how fast oversized and malformed input is refused", Run: measure((*bench).refusals)},
	}
}

func measure(part func(*bench) error) func(*harness.Options) error {
	return func(o *harness.Options) error {
		folder, err := os.MkdirTemp(o.Scratch, "batch")
		if err != nil {
			return err
		}
		b := &bench{binary: filepath.Join(o.Scratch, "perm-batch"), folder: folder, out: o.Out}
		if out, err := exec.Command("go", "build", "-o", b.binary, "github.com/permopt/permopt/cmd/perm-batch").CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
		fmt.Fprint(b.out, "| What | Goal | Measured | Met |\n|---|---|---|---|\n")
		if err := errors.Join(part(b), os.RemoveAll(folder)); err != nil {
			return err
		}
		if b.missed {
			return errors.New("a goal was missed")
		}
		return nil
	}
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func (b *bench) row(what, goal string, met bool, format string, args ...any) {
	verdict := "yes"
	if !met {
		verdict, b.missed = "no", true
	}
	fmt.Fprintf(b.out, "| %s | %s | %s | %s |\n", what, goal, fmt.Sprintf(format, args...), verdict)
}

// usage is what one run of the binary took.
type usage struct {
	wall, cpu time.Duration
	peakMiB   float64
}

// solve runs a batch that must succeed.
func (b *bench) solve(args ...string) (usage, error) {
	cmd := exec.Command(b.binary, append([]string{"solve"}, args...)...)
	started := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return usage{}, fmt.Errorf("%w: %s", err, out)
	}
	state := cmd.ProcessState
	return usage{time.Since(started), state.UserTime() + state.SystemTime(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}, nil
}

// medians runs the batches in turn, several times over, and returns the run of median wall time of each.
func (b *bench) medians(rounds int, batches ...[]string) ([]usage, error) {
	all := make([][]usage, len(batches))
	for range rounds {
		for k, args := range batches {
			u, err := b.solve(args...)
			if err != nil {
				return nil, err
			}
			all[k] = append(all[k], u)
		}
	}
	medians := make([]usage, len(batches))
	for k, runs := range all {
		slices.SortFunc(runs, func(p, q usage) int { return int(p.wall - q.wall) })
		medians[k] = runs[rounds/2]
	}
	return medians, nil
}
