package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/permopt/permopt"
)

func (b *bench) large() error  { return b.auto("qaplib", isLarge, 4*time.Second, 1) }
func (b *bench) minute() error { return b.auto("qaplib", named(`.*`), time.Minute, 2) }

func (b *bench) microarray() error { return b.auto("microarray", named(`.*`), 10*time.Second, 1) }

func (b *bench) small() error {
	return b.auto("qaplib", func(in instance) bool { return !isLarge(in) && in.bestKnown > 0 }, 800*time.Millisecond, 1)
}

func (b *bench) taiE() error {
	return b.auto("hard", named(`tai(27|45|75|125|175|343)e\d+`), 10*time.Second, 1)
}
func (b *bench) tai729e() error { return b.auto("hard", named(`tai729e01`), 10*time.Second, 2) }
func (b *bench) planted() error { return b.auto("hard", named(`(dre|Inst)\d+`), 10*time.Second, 1) }

func (b *bench) auto(folder string, keep func(instance) bool, limit time.Duration, workers int) error {
	list, err := b.instances(folder, keep)
	if err != nil {
		return err
	}
	all, err := b.solveAll(list, permopt.Settings{TimeLimit: limit, Workers: workers})
	if err != nil {
		return err
	}
	b.row("instance|mean gap %%|gap (seconds) by seed")
	always := 0
	for i, r := range all {
		var each []string
		for _, one := range r {
			each = append(each, fmt.Sprintf("%.3f (%.2f)", one.gap, one.seconds))
		}
		if r.within(0) > 1-1e-9 {
			always++
		}
		b.row("%s|%.4f|%s", list[i].name, r.gap(), strings.Join(each, "|"))
	}
	b.flush()
	b.row("mean gap %.4f%%; best-known value on %.1f of %d, and with every seed on %d", meanGap(all), countWithin(all, 0), len(all), always)
	return nil
}

// second compares mean gaps. Where auto always reaches the best-known value, rots.c need not run.
func (b *bench) second() error {
	list, errList := b.instances("qaplib", isLarge)
	peer, errPeer := b.rots()
	if err := errors.Join(errList, errPeer); err != nil {
		return err
	}
	ours, err := b.solveAll(list, permopt.Settings{TimeLimit: time.Second})
	if err != nil {
		return err
	}
	b.row("instance|auto in 1 s|rots.c in 100 s|its runs|")
	noWorse := 0
	for i, in := range list {
		if ours[i].gap() <= 0 {
			noWorse++
			b.row("%s|%.3f|||", in.name, ours[i].gap())
			continue
		}
		theirs, err := b.longRuns(peer, in)
		if err != nil {
			return err
		}
		verdict := "worse"
		if ours[i].gap() <= theirs.gap() {
			verdict, noWorse = "", noWorse+1
		}
		b.row("%s|%.3f|%.3f|%d|%s", in.name, ours[i].gap(), theirs.gap(), len(theirs), verdict)
	}
	b.row("no worse on %d of %d", noWorse, len(list))
	return nil
}

// longRuns returns the instance's runs of 100 s from the log, or else makes them and adds them to it.
func (b *bench) longRuns(peer rots, in instance) (found runs, err error) {
	log, err := os.ReadFile(b.rotsLog)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	for line := range strings.Lines(string(log)) {
		if fields := strings.SplitN(line, " ", 3); fields[0] == in.name && len(fields) == 3 {
			one, err := parseRots(in, fields[2])
			if err != nil {
				return nil, fmt.Errorf("%s: %q: %w", b.rotsLog, line, err)
			}
			found = append(found, one)
		}
	}
	if len(found) > 0 {
		return found, nil
	}
	lines := make([]string, b.seeds)
	all, err := b.each([]instance{in}, b.parallel, func(in instance, seed int) (run, error) {
		line, err := peer.search(in, 100*time.Second, seed)
		if err != nil {
			return run{}, err
		}
		lines[seed-1] = fmt.Sprintf("%s %d %s", in.name, seed, line)
		return parseRots(in, line)
	})
	if err == nil && b.rotsLog != "" {
		err = os.WriteFile(b.rotsLog, append(log, strings.Join(lines, "")...), 0o644)
	}
	return all[0], err
}

func (b *bench) defaults() error {
	uniform := named(`tai\d+a`)
	b.row("instances|runs at the best-known value|seconds a run|missed")
	for _, part := range []struct {
		name string
		keep func(instance) bool
	}{
		{"n <= 30", func(in instance) bool { return in.n <= 30 }},
		{"n <= 50 but tai*a", func(in instance) bool { return in.n <= 50 && !uniform(in) }},
	} {
		list, err := b.instances("qaplib", part.keep)
		if err != nil {
			return err
		}
		all, err := b.solveAll(list, permopt.Settings{})
		if err != nil {
			return err
		}
		var missed []string
		for i, r := range all {
			if r.within(0) < 1-1e-9 {
				missed = append(missed, list[i].name)
			}
		}
		count := float64(len(all))
		b.row("%s|%.1f%% of %d|%.3f|%v", part.name, 100*countWithin(all, 0)/count, len(all)*b.seeds, sum(all, runs.seconds)/count, missed)
	}
	return nil
}
