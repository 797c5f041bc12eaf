package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

var (
	smallSizes  = []int{12, 20, 30, 40, 50}
	smallLimits = []time.Duration{300 * time.Microsecond, 2 * time.Millisecond, 10 * time.Millisecond, 50 * time.Millisecond}
)

// smallJob holds an instance's objectives, limit by limit.
type smallJob struct {
	instance
	today, release []float64
}

// releaseSmall gives the release twice the time, on -seeds instances of each family and size. The two take turns at every size and limit.
func (b *bench) releaseSmall() error {
	var names []string
	for k := range b.seeds {
		names = append(names, families(freshSeed+k, smallSizes...)...)
	}
	list, err := b.generated(names...)
	if err != nil {
		return err
	}
	today, release, err := b.buildPrograms()
	if err != nil {
		return err
	}
	var all []smallJob
	for _, n := range smallSizes {
		sized := slices.DeleteFunc(slices.Clone(list), func(in instance) bool { return in.n != n })
		found, err := b.solveSmall(sized, today, release)
		if err != nil {
			return err
		}
		all = append(all, found...)
	}

	heading := "mean gap %% (the release's at twice the time)|instances"
	for _, limit := range smallLimits {
		heading += "|" + limit.String()
	}
	b.row(heading)
	for _, n := range smallSizes {
		b.smallRow(fmt.Sprintf("n = %d", n), all, func(in instance) bool { return in.n == n })
	}
	for _, family := range familyNames {
		b.smallRow(family, all, func(in instance) bool { return strings.HasPrefix(in.name, family) })
	}
	b.smallRow("all", all, func(instance) bool { return true })
	b.flush()
	b.row("Gaps are from the best answer of any of these runs.")
	return nil
}

// solveSmall runs both programs at every limit. An instance's best-known value becomes the best of all its runs.
func (b *bench) solveSmall(list []instance, today, release program) (found []smallJob, err error) {
	if len(list) == 0 {
		return nil, nil
	}
	jobs := make([]job, len(list))
	for i, in := range list {
		if jobs[i], err = b.writeJob(in, i+1); err != nil {
			return nil, err
		}
		in.bestKnown = math.Inf(1)
		found = append(found, smallJob{instance: in})
	}
	for _, limit := range smallLimits {
		theirs, errTheirs := b.solveWarm(release, jobs, 2*limit.Seconds())
		ours, errOurs := b.solveWarm(today, jobs, limit.Seconds())
		if err := errors.Join(errTheirs, errOurs); err != nil {
			return nil, err
		}
		for i := range found {
			j := &found[i]
			j.today = append(j.today, ours[i].objective)
			j.release = append(j.release, theirs[i].objective)
			j.bestKnown = min(j.bestKnown, ours[i].objective, theirs[i].objective)
		}
	}
	return found, nil
}

// smallRow prints the mean gaps of the instances that pass keep, if there are any.
func (b *bench) smallRow(name string, all []smallJob, keep func(instance) bool) {
	kept := slices.DeleteFunc(slices.Clone(all), func(j smallJob) bool { return !keep(j.instance) })
	if len(kept) == 0 {
		return
	}
	cells := ""
	for at := range smallLimits {
		var ours, theirs float64
		for _, j := range kept {
			ours += j.gap(j.today[at]) / float64(len(kept))
			theirs += j.gap(j.release[at]) / float64(len(kept))
		}
		cells += fmt.Sprintf("\t%.3f (%.3f)", ours, theirs)
	}
	b.row("%s|%d%s", name, len(kept), cells)
}
