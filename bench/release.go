package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/generate"
)

// firstCommit is the first release.
const firstCommit = "25850f0d8f478e9a8e5f4dc0b3a9c005277d34d4"

// release is a build of perm-batch.
type release struct {
	*bench
	program string
}

// firstRelease returns the program that -first names, or else builds it from the repository's history.
func (b *bench) firstRelease() (release, error) {
	if b.first != "" {
		return release{b, b.first}, nil
	}
	source, program := filepath.Join(b.scratch, "first"), filepath.Join(b.scratch, "perm-batch-first")
	for _, command := range [][]string{
		{"git", "clone", "--quiet", "--no-checkout", ".", source},
		{"git", "-C", source, "checkout", "--quiet", firstCommit},
		{"go", "build", "-C", source, "-o", program, "./cmd/perm-batch"},
	} {
		if _, err := output(nil, command[0], command[1:]...); err != nil {
			return release{}, fmt.Errorf("building the first release, from the root of a clone: %w", err)
		}
	}
	b.first = program
	return release{b, program}, nil
}

// solve runs the relabelled instance on one core. Its seconds are the solver's own, without reading the file.
func (r release) solve(in instance, seed int, flags ...string) (run, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return run{}, err
	}
	path, err := r.writeProblem(problem)
	if err != nil {
		return run{}, err
	}
	line, err := output(nil, r.program, append([]string{"solve", path, "--workers", "1", "--seed", strconv.Itoa(seed)}, flags...)...)
	if err = errors.Join(err, os.Remove(path)); err != nil {
		return run{}, err
	}
	var result struct {
		Objective, Seconds float64
		Iterations         int64
	}
	err = json.Unmarshal([]byte(line), &result)
	return run{in.gap(result.Objective), result.Seconds, result.Iterations}, err
}

// versus lets today's code and the first release take turns on every instance and seed.
func (r release) versus(list []instance, settings permopt.Settings, enough float64, flags ...string) (ours, theirs []runs, err error) {
	settings.Workers, theirs = 1, make([]runs, len(list))
	place := map[string]int{}
	for i, in := range list {
		place[in.name], theirs[i] = i, make(runs, r.seeds)
	}
	ours, err = r.each(list, r.parallel, func(in instance, seed int) (run, error) {
		var errTheirs error
		theirs[place[in.name]][seed-1], errTheirs = r.solve(in, seed, flags...)
		one, err := solve(in, settings, seed, enough)
		return one, errors.Join(errTheirs, err)
	})
	return ours, theirs, err
}

func (b *bench) firstTabu() error {
	list, errList := b.instances("qaplib", named("nug30|tai50a|"+speedSet))
	first, errFirst := b.firstRelease()
	if err := errors.Join(errList, errFirst); err != nil {
		return err
	}
	const limit = 300 * time.Millisecond
	b.row("instance|level|steps/s|first release|ratio")
	for _, level := range assemblyLevels() {
		settings := permopt.Settings{Method: permopt.RoTS, TimeLimit: limit, Kernel: level}
		ours, theirs, err := first.versus(list, settings, math.Inf(-1), "--method", "rots", "--time", limit.String(), "--kernel", level.String())
		if err != nil {
			return err
		}
		product := 1.0
		for i, in := range list {
			now, then := ours[i].mean(run.rate), theirs[i].mean(run.rate)
			b.row("%s|%v|%.0f|%.0f|%.2f", in.name, level, now, then, now/then)
			product *= now / then
		}
		b.row("geometric mean|%v|||%.2f", level, math.Pow(product, 1/float64(len(list))))
	}
	return nil
}

func (b *bench) firstAuto() error {
	list, err := b.instances("qaplib", isLarge)
	if err != nil {
		return err
	}
	return b.againstLongerRuns(list, 0)
}

// firstFresh uses instances that have guided no choice. They have no best-known values, so their gaps are measured
// from the answer of lp.
func (b *bench) firstFresh() error {
	var list []instance
	for _, name := range []string{"tai-a-like-90-s9101", "tai-b-like-110-s9102", "tai-b-like-140-s9103", "sko-like-110-s9104", "sko-like-132-s9105"} {
		generated, err := generate.Parse(name)
		if err != nil {
			return err
		}
		var problem permopt.Problem
		problem.A, problem.B = generated.QAP()
		path, errWrite := b.writeProblem(problem)
		reference, errSolve := permopt.Solve(context.Background(), problem, permopt.Settings{Method: permopt.Lp})
		if err := errors.Join(errWrite, errSolve); err != nil {
			return err
		}
		list = append(list, instance{name: name, path: path, n: problem.A.Rows, bestKnown: reference.Objective.Float64()})
	}
	return b.againstLongerRuns(list, math.Inf(-1))
}

// againstLongerRuns gives the first release 2.5 times the time.
func (b *bench) againstLongerRuns(list []instance, enough float64) error {
	first, err := b.firstRelease()
	if err != nil {
		return err
	}
	b.row("t|instance|gap %% at t|first release at 2.5 t")
	for _, limit := range []time.Duration{100 * time.Millisecond, 400 * time.Millisecond, 1600 * time.Millisecond} {
		ours, theirs, err := first.versus(list, permopt.Settings{TimeLimit: limit}, enough, "--time", (limit * 5 / 2).String())
		if err != nil {
			return err
		}
		for i, in := range list {
			b.row("%v|%s|%.4f|%.4f", limit, in.name, ours[i].gap(), theirs[i].gap())
		}
		b.row("%v|mean|%.4f|%.4f", limit, meanGap(ours), meanGap(theirs))
		b.flush()
	}
	return nil
}

func (b *bench) defaults() error {
	small, errSmall := b.instances("qaplib", func(in instance) bool { return in.n <= 30 })
	uniform := named(`tai\d+a`)
	medium, errMedium := b.instances("qaplib", func(in instance) bool { return in.n <= 50 && !uniform(in) })
	first, errFirst := b.firstRelease()
	if err := errors.Join(errSmall, errMedium, errFirst); err != nil {
		return err
	}
	ours, theirs, errSmall := first.versus(small, permopt.Settings{}, 0, "--effort", "12")
	more, errMedium := b.solveAll(medium, permopt.Settings{})
	if err := errors.Join(errSmall, errMedium); err != nil {
		return err
	}
	b.row("instances|solver|runs at the best-known value|seconds a run|missed")
	report := func(what string, list []instance, all []runs) {
		var missed []string
		for i, r := range all {
			if r.within(0) < 1-1e-9 {
				missed = append(missed, list[i].name)
			}
		}
		count := float64(len(all))
		b.row("%s|%.1f%% of %d|%.3f|%v", what, 100*countWithin(all, 0)/count, len(all)*b.seeds, sum(all, runs.seconds)/count, missed)
	}
	report("n <= 30\tno flags", small, ours)
	report("n <= 30\tfirst release, effort 12", small, theirs)
	report("n <= 50 but tai*a\tno flags", medium, more)
	return nil
}
