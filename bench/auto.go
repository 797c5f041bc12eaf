package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/permopt/permopt"
)

func (b *bench) large() error  { return b.auto("qaplib", isLarge, 4*time.Second, 1) }
func (b *bench) minute() error { return b.auto("qaplib", named(`.*`), time.Minute, 2) }

func (b *bench) microarray() error { return b.auto("microarray", named(`.*`), 10*time.Second, 1) }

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
