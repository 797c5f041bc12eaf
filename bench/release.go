package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"github.com/permopt/permopt"
)

const (
	lastRelease = "6003d8c"
	// freshSeed generates instances that have guided no choice. After tuning on them, take another.
	freshSeed = 9201
)

// buildRelease turns -release into a program, from the repository's history unless it is one already.
func (b *bench) buildRelease() error {
	if file, err := os.Stat(b.release); err == nil && !file.IsDir() {
		b.release, err = filepath.Abs(b.release)
		return err
	}
	source, program := filepath.Join(b.Scratch, "release"), filepath.Join(b.Scratch, "perm-batch-release")
	for _, command := range [][]string{
		{"git", "clone", "--quiet", "--no-checkout", ".", source},
		{"git", "-C", source, "checkout", "--quiet", b.release},
		{"go", "build", "-C", source, "-o", program, "./cmd/perm-batch"},
	} {
		if _, err := output(nil, command[0], command[1:]...); err != nil {
			return fmt.Errorf("building the release %s, from the root of a clone: %w", b.release, err)
		}
	}
	b.release = program
	return nil
}

// solveByRelease runs the relabelled instance with the settings' method, limit, cores and kernels. Its seconds are the
// solver's own, without reading the file.
func (b *bench) solveByRelease(in instance, settings permopt.Settings, seed int) (run, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return run{}, err
	}
	path, err := b.writeProblem(problem)
	if err != nil {
		return run{}, err
	}
	line, err := output(nil, b.release, "solve", path, "--seed", strconv.Itoa(seed), "--method", string(settings.Method),
		"--time", settings.TimeLimit.String(), "--workers", strconv.Itoa(settings.Workers), "--kernel", settings.Kernel.String())
	if err := errors.Join(err, os.Remove(path)); err != nil {
		return run{}, err
	}
	var result struct {
		Objective, Seconds float64
		Iterations         int64
	}
	err = json.Unmarshal([]byte(line), &result)
	return run{result.Objective, in.gap(result.Objective), result.Seconds, result.Iterations}, err
}

// versus lets today's code and the release take turns on every seed. The release gets factor times the time.
func (b *bench) versus(in instance, settings permopt.Settings, factor float64) (ours, theirs runs, err error) {
	if err := b.buildRelease(); err != nil {
		return nil, nil, err
	}
	longer := settings
	longer.TimeLimit = time.Duration(factor * float64(settings.TimeLimit))
	for seed := 1; seed <= b.seeds; seed++ {
		other, errTheirs := b.solveByRelease(in, longer, seed)
		one, errOurs := solve(in, settings, seed, never)
		if err := errors.Join(errTheirs, errOurs); err != nil {
			return nil, nil, err
		}
		ours, theirs = append(ours, one), append(theirs, other)
	}
	return ours, theirs, nil
}

func (b *bench) releaseTabu() error {
	list, err := b.generated(families(freshSeed, 30, 100, 256)...)
	if err != nil {
		return err
	}
	b.row("instance|level|steps/s|release|ratio")
	for _, level := range assemblyLevels() {
		product := 1.0
		for _, in := range list {
			settings := permopt.Settings{Method: permopt.RoTS, TimeLimit: 300 * time.Millisecond, Workers: 1, Kernel: level}
			ours, theirs, err := b.versus(in, settings, 1)
			if err != nil {
				return err
			}
			now, then := ours.mean(run.rate), theirs.mean(run.rate)
			b.row("%s|%v|%.0f|%.0f|%.2f", in.name, level, now, then, now/then)
			product *= now / then
		}
		b.row("geometric mean|%v|||%.2f", level, math.Pow(product, 1/float64(len(list))))
	}
	return nil
}

var largeLimits = []time.Duration{500 * time.Millisecond, 2 * time.Second, 5 * time.Second}

func (b *bench) releaseMedium() error {
	list, err := b.generated(families(freshSeed, 200, 350, 500)...)
	if err != nil {
		return err
	}
	return b.againstRelease(list, largeLimits, 1.5, runtime.GOMAXPROCS(0))
}

func (b *bench) releaseLarge() error {
	list, err := b.generated(families(freshSeed, 1000, 1500, 2000)...)
	if err != nil {
		return err
	}
	return b.againstRelease(list, largeLimits, 4, runtime.GOMAXPROCS(0))
}

func (b *bench) releaseQAPLIB() error {
	list, err := b.instances("qaplib", isLarge)
	if err != nil {
		return err
	}
	return b.againstRelease(list, curveLimits[1:4], 1, 1)
}

// againstRelease compares auto at each limit, or at that of -time, with the release at factor times as much.
func (b *bench) againstRelease(list []instance, limits []time.Duration, factor float64, workers int) error {
	if b.Time > 0 {
		limits = []time.Duration{b.Time}
	}
	for _, limit := range limits {
		b.row("instance|objective at %v|release at %v times that|excess %%", limit, factor)
		mean := 0.0
		for _, in := range list {
			ours, theirs, err := b.versus(in, permopt.Settings{Method: permopt.Auto, TimeLimit: limit, Workers: workers}, factor)
			if err != nil {
				return err
			}
			excess := 100 * (ours.objective()/theirs.objective() - 1)
			mean += excess / float64(len(list))
			b.row("%s|%.0f|%.0f|%+.4f", in.name, ours.objective(), theirs.objective(), excess)
		}
		b.row("mean|||%+.4f", mean)
		b.flush()
	}
	return nil
}
