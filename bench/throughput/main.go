//go:build linux

// Command throughput measures the batch layer through the perm-batch binary: what kills lose, how it scales
// with workers and with jobs, what tiny jobs cost, and how fast bad input is refused.
//
//	go run ./bench/throughput [-binary PATH] [kills] [workers] [inline] [refusals]
//
// It needs two idle cores for about two minutes, and 1.2 GB of scratch space. It exits with status 1 if a goal is missed.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// bench is a scratch folder and the binary under test.
type bench struct {
	binary, folder string
	missed         bool
}

func main() {
	log.SetFlags(0)
	binary := flag.String("binary", "", "the perm-batch to measure; by default one is built")
	flag.Parse()
	missed, err := measure(*binary, flag.Args())
	if err != nil {
		log.Fatal(err)
	}
	if missed {
		os.Exit(1)
	}
}

func measure(binary string, names []string) (missed bool, err error) {
	folder, err := os.MkdirTemp("", "throughput")
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // It is scratch.
	b := &bench{binary: binary, folder: folder}
	if binary == "" {
		b.binary = b.path("perm-batch")
		if out, err := exec.Command("go", "build", "-o", b.binary, "github.com/permopt/permopt/cmd/perm-batch").CombinedOutput(); err != nil {
			return false, fmt.Errorf("%w: %s", err, out)
		}
	}
	parts := map[string]func() error{"kills": b.kills, "workers": b.workers, "inline": b.inline, "refusals": b.refusals}
	if len(names) == 0 {
		names = []string{"kills", "workers", "inline", "refusals"}
	}
	fmt.Print("| What | Goal | Measured | Met |\n|---|---|---|---|\n")
	for _, name := range names {
		if parts[name] == nil {
			return false, fmt.Errorf("there is no part %q", name)
		}
		if err := parts[name](); err != nil {
			return false, fmt.Errorf("%s: %w", name, err)
		}
	}
	return b.missed, nil
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func (b *bench) row(what, goal string, met bool, format string, args ...any) {
	fmt.Printf("| %s | %s | %s | %s |\n", what, goal, fmt.Sprintf(format, args...), map[bool]string{true: "yes", false: "no"}[met])
	b.missed = b.missed || !met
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
