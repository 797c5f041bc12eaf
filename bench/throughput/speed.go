//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/permopt/permopt/internal/replace"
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
	last, err := b.solve(batches[1]...)
	if err != nil {
		return err
	}
	solving, err := solvingSeconds(batches[1][0]+".out", sizes[1])
	if err != nil {
		return err
	}
	share := 1 - solving/last.cpu.Seconds()
	b.row("Their CPU time outside the solver", "under 50%", share < 0.5,
		"%.0f%% (%.1f of %.1f µs a job)", 100*share, 10*(last.cpu.Seconds()-solving), 10*last.cpu.Seconds())

	first, second := runs[1].wall.Seconds()/runs[0].wall.Seconds(), runs[2].wall.Seconds()/runs[1].wall.Seconds()
	b.row("Ten times the jobs, from 10,000 and from 100,000", "11 times the time", max(first, second) <= 11, "%.1f and %.1f times", first, second)
	b.row("Peak memory, 1,000,000 jobs against 10,000", "the same, within a fifth", runs[2].peakMiB <= 1.2*runs[0].peakMiB,
		"%.0f MiB against %.0f MiB", runs[2].peakMiB, runs[0].peakMiB)
	return nil
}

func solvingSeconds(path string, results int) (sum float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close() //nolint:errcheck // The file was only read.
	decoder := json.NewDecoder(bufio.NewReader(file))
	for range results {
		var result struct{ Seconds float64 }
		if err := decoder.Decode(&result); err != nil {
			return 0, err
		}
		sum += result.Seconds
	}
	return sum, nil
}
