package main

import (
	"cmp"
	"errors"
	"time"
)

// recordTimes sums up runs that stop at the best-known value.
type recordTimes struct {
	hits, runs int
	seconds    float64 // the sum of the instances' means
}

func (t *recordTimes) add(other recordTimes) {
	t.hits += other.hits
	t.runs += other.runs
	t.seconds += other.seconds
}

// timeToRecord counts a miss as the whole limit.
func (b *bench) timeToRecord(p program, in instance, jobs []job) (recordTimes, error) {
	limit := cmp.Or(b.Time, 5*time.Second).Seconds()
	for i := range jobs {
		jobs[i].Seconds = limit
		jobs[i].Target = &in.bestKnown
	}
	found, err := b.solveList(p, jobs, 1)
	times := recordTimes{runs: len(found)}
	for _, one := range found {
		seconds := limit
		if one.objective <= in.bestKnown {
			times.hits++
			seconds = min(one.seconds, limit)
		}
		times.seconds += seconds / float64(len(found))
	}
	return times, err
}

// releaseRecords leaves out tai50a to tai100a, whose records no run of seconds reaches. The programs take turns at every instance.
func (b *bench) releaseRecords() error {
	outOfReach, onGrid := named(`tai(50|60|80|100)a`), named(`(sko|wil).*`)
	list, err := b.instances("qaplib", func(in instance) bool { return in.n >= 35 && !outOfReach(in) })
	if err != nil {
		return err
	}
	today, release, err := b.buildPrograms()
	if err != nil {
		return err
	}
	b.row("instance|hits|seconds|release: hits|seconds|ratio")
	var oursOnGrids, theirsOnGrids, oursInAll, theirsInAll recordTimes
	for _, in := range list {
		jobs := make([]job, b.seeds)
		for i := range jobs {
			if jobs[i], err = b.writeJob(in, b.Seed+i); err != nil {
				return err
			}
		}
		theirs, errTheirs := b.timeToRecord(release, in, jobs)
		ours, errOurs := b.timeToRecord(today, in, jobs)
		if err := errors.Join(errTheirs, errOurs); err != nil {
			return err
		}
		b.recordRow(in.name, ours, theirs)
		oursInAll.add(ours)
		theirsInAll.add(theirs)
		if onGrid(in) {
			oursOnGrids.add(ours)
			theirsOnGrids.add(theirs)
		}
	}
	if oursOnGrids.runs > 0 {
		b.recordRow("sko and wil", oursOnGrids, theirsOnGrids)
	}
	b.recordRow("all", oursInAll, theirsInAll)
	return nil
}

func (b *bench) recordRow(name string, ours, theirs recordTimes) {
	b.row("%s|%d of %d|%.3f|%d|%.3f|%.2f", name, ours.hits, ours.runs, ours.seconds, theirs.hits, theirs.seconds, ours.seconds/theirs.seconds)
}
