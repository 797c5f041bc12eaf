//go:build linux

package throughput

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/permopt/permopt/internal/system/replace"
)

func (b *bench) workers() error {
	const jobs = 24
	list := b.path("sko.jsonl")
	if err := replace.File(list, true, func(w io.Writer) error {
		for seed := range jobs {
			fmt.Fprintf(w, `{"generate":"sko-like-100-s%d","effort":0.1}`+"\n", seed+1)
		}
		return nil
	}); err != nil {
		return err
	}
	runs, err := b.medians(3, []string{list, "--workers", "1"}, []string{list, "--workers", "2"})
	if err != nil {
		return err
	}
	ratio := runs[0].wall.Seconds() / runs[1].wall.Seconds()
	b.row("Two workers against one, 24 sko-like jobs with n = 100", "1.8 times", ratio >= 1.8,
		"%.2f times (%.2f s, %.2f s)", ratio, runs[0].wall.Seconds(), runs[1].wall.Seconds())
	return nil
}

// writeInline writes jobs with random symmetric matrices, whose entries run from 0 to 99. The matrices
// repeat after 10,000 jobs, which gains perm-batch nothing: it shares only files.
func writeInline(path string, jobs, n int) error {
	random := rand.New(rand.NewPCG(1, 2))
	matrix := func() [][]int {
		m := make([][]int, n)
		for i := range m {
			m[i] = make([]int, n)
			for j := range i {
				m[i][j] = random.IntN(100)
				m[j][i] = m[i][j]
			}
		}
		return m
	}
	lines := make([][]byte, min(jobs, 10_000))
	for k := range lines {
		line, err := json.Marshal(map[string]any{"a": matrix(), "b": matrix()})
		if err != nil {
			return err
		}
		lines[k] = append(line, '\n')
	}
	return replace.File(path, true, func(w io.Writer) (err error) {
		for k := 0; k < jobs && err == nil; k++ {
			_, err = w.Write(lines[k%len(lines)])
		}
		return err
	})
}

func (b *bench) inline() error {
	sizes := []int{10_000, 100_000, 1_000_000}
	var batches [][]string
	for _, jobs := range sizes {
		list := b.path(fmt.Sprintf("inline-%d.jsonl", jobs))
		if err := writeInline(list, jobs, 12); err != nil {
			return err
		}
		defer os.Remove(list) //nolint:errcheck // It is scratch.
		batches = append(batches, []string{list, "--method", "2opt", "--workers", "2", "--overwrite", "--out", list + ".out"})
	}
	runs, err := b.medians(5, batches[:2]...)
	if err != nil {
		return err
	}
	million, err := b.solve(batches[2]...)
	if err != nil {
		return err
	}
	runs = append(runs, million)
	rate := float64(sizes[1]) / runs[1].wall.Seconds()
	b.row("100,000 inline jobs with n = 12, `2opt`, to a synced file", "20,000 a second", rate >= 20_000, "%.0f a second", rate)

	// Everything outside the solver counts as reading and writing: scheduling, keys, the collector and the kernel.
	profile := b.path("cpu.pprof")
	last, err := b.solve(append(batches[1], "--cpuprofile", profile)...)
	if err != nil {
		return err
	}
	solving, err := solverShare(profile)
	if err != nil {
		return err
	}
	b.row("Their CPU profile outside the solver", "under 50%", solving > 50,
		"%.0f%% of %.0f µs a job", 100-solving, 1e6*last.cpu.Seconds()/float64(sizes[1]))

	first, second := runs[1].wall.Seconds()/runs[0].wall.Seconds(), runs[2].wall.Seconds()/runs[1].wall.Seconds()
	b.row("Ten times the jobs, from 10,000 and from 100,000", "11 times the time", max(first, second) <= 11, "%.1f and %.1f times", first, second)
	b.row("Peak memory for 10,000, 100,000 and 1,000,000 jobs", "the same, within a fifth", runs[2].peakMiB <= 1.2*runs[0].peakMiB,
		"%.0f, %.0f and %.0f MiB", runs[0].peakMiB, runs[1].peakMiB, runs[2].peakMiB)
	return nil
}

var solverLine = regexp.MustCompile(`(?m)([0-9.]+)% +github.com/permopt/permopt\.\(\*Solver\)\.Solve$`)

// solverShare returns the percentage of a profile's samples that lie within Solver.Solve.
func solverShare(profile string) (float64, error) {
	top, err := exec.Command("go", "tool", "pprof", "-top", "-cum", profile).Output()
	if err != nil {
		return 0, err
	}
	found := solverLine.FindSubmatch(top)
	if found == nil {
		return 0, errors.New("the profile does not show the solver")
	}
	return strconv.ParseFloat(string(found[1]), 64)
}
