package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// program is the path of a perm-batch. Today's code and a release both run as programs, so that they are measured alike.
type program string

// job is a line of a job list.
type job struct {
	ID      int      `json:"id,string"` // its place in the list
	File    string   `json:"file"`
	Seed    int      `json:"seed"`
	Seconds float64  `json:"time"`
	Target  *float64 `json:"target,omitempty"`
}

// buildPrograms builds today's perm-batch, and that of -release from the repository's history unless it is a program already.
func (b *bench) buildPrograms() (today, release program, err error) {
	if b.today != "" {
		return b.today, program(b.release), nil
	}
	todayPath := filepath.Join(b.Scratch, "perm-batch")
	commands := [][]string{{"go", "build", "-o", todayPath, "github.com/permopt/permopt/cmd/perm-batch"}}
	releasePath := b.release
	if file, err := os.Stat(b.release); err != nil || file.IsDir() {
		source := filepath.Join(b.Scratch, "release")
		releasePath = filepath.Join(b.Scratch, "perm-batch-release")
		commands = append(commands,
			[]string{"git", "clone", "--quiet", "--no-checkout", ".", source},
			[]string{"git", "-C", source, "checkout", "--quiet", b.release},
			[]string{"go", "build", "-C", source, "-o", releasePath, "./cmd/perm-batch"})
	}
	for _, command := range commands {
		if _, err := output(nil, command[0], command[1:]...); err != nil {
			return "", "", fmt.Errorf("building today's code and the release %s, from the root of a clone: %w", b.release, err)
		}
	}
	b.today = program(todayPath)
	b.release, err = filepath.Abs(releasePath)
	return b.today, program(b.release), err
}

// writeJob saves the instance, relabelled by the seed.
func (b *bench) writeJob(in instance, seed int) (job, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return job{}, err
	}
	path, err := b.writeProblem(problem)
	return job{File: path, Seed: seed}, err
}

// solveList runs the jobs as one batch, and returns their runs in the same order, without gaps. The seconds are the solver's own,
// without reading the files.
func (b *bench) solveList(p program, jobs []job, workers int, flags ...string) (runs, error) {
	var lines bytes.Buffer
	for i, j := range jobs {
		j.ID = i
		if err := json.NewEncoder(&lines).Encode(j); err != nil {
			return nil, err
		}
	}
	list := filepath.Join(b.Scratch, "jobs.jsonl")
	if err := os.WriteFile(list, lines.Bytes(), 0o644); err != nil {
		return nil, err
	}
	out, err := output(nil, string(p), append([]string{"solve", list, "--format", "jsonl", "--workers", strconv.Itoa(workers)}, flags...)...)
	if err != nil {
		return nil, err
	}
	if count := strings.Count(out, "\n"); count != len(jobs) {
		return nil, fmt.Errorf("%s gave %d results for %d jobs", p, count, len(jobs))
	}
	found := make(runs, len(jobs))
	for line := range strings.Lines(out) {
		var result struct {
			ID                 int `json:",string"`
			Objective, Seconds float64
			Iterations         int64
		}
		if err := json.Unmarshal([]byte(line), &result); err != nil {
			return nil, err
		}
		found[result.ID] = run{objective: result.Objective, seconds: result.Seconds, iterations: result.Iterations}
	}
	return found, nil
}

// solveWarm gives each job the limit on one core. The first job runs twice, so that every measured one finds a used Solver.
func (b *bench) solveWarm(p program, jobs []job, seconds float64) (runs, error) {
	list := append([]job{jobs[0]}, jobs...)
	for i := range list {
		list[i].Seconds = seconds
	}
	found, err := b.solveList(p, list, 1)
	if err != nil {
		return nil, err
	}
	return found[1:], nil
}
