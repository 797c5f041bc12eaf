package main

import (
	"errors"
	"math"
	"os"
	"runtime"
	"time"
)

const (
	lastRelease = "6003d8c"
	// freshSeed generates instances that have guided no choice. After tuning on them, take another.
	freshSeed = 10101
)

// versus lets today's code and the release take turns on every seed. The release gets factor times the limit.
func (b *bench) versus(in instance, limit time.Duration, factor float64, workers int, flags ...string) (ours, theirs runs, err error) {
	today, release, err := b.buildPrograms()
	if err != nil {
		return nil, nil, err
	}
	for seed := 1; seed <= b.seeds; seed++ {
		short, err := b.writeJob(in, seed)
		if err != nil {
			return nil, nil, err
		}
		short.Seconds = limit.Seconds()
		long := short
		long.Seconds *= factor
		other, errTheirs := b.solveList(release, []job{long}, workers, flags...)
		one, errOurs := b.solveList(today, []job{short}, workers, flags...)
		if err := errors.Join(errTheirs, errOurs, os.Remove(short.File)); err != nil {
			return nil, nil, err
		}
		ours = append(ours, one...)
		theirs = append(theirs, other...)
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
			ours, theirs, err := b.versus(in, 300*time.Millisecond, 1, 1, "--method", "rots", "--kernel", level.String())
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
	return b.againstRelease(list, 1.5)
}

func (b *bench) releaseLarge() error {
	list, err := b.generated(families(freshSeed, 1000, 1500, 2000)...)
	if err != nil {
		return err
	}
	return b.againstRelease(list, 4)
}

// againstRelease compares auto on all cores at each limit, or at that of -time, with the release at factor times as much.
func (b *bench) againstRelease(list []instance, factor float64) error {
	limits := largeLimits
	if b.Time > 0 {
		limits = []time.Duration{b.Time}
	}
	for _, limit := range limits {
		b.row("instance|objective at %v|release at %v times that|excess %%", limit, factor)
		mean := 0.0
		for _, in := range list {
			ours, theirs, err := b.versus(in, limit, factor, runtime.GOMAXPROCS(0))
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
