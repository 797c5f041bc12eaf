package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/permopt/permopt"
)

// proofs runs exact on every core, and fails on a proof of anything but the optimum.
func proofs(keep func(instance) bool, limit time.Duration) func(b *bench) error {
	return func(b *bench) error {
		list, err := b.instances("qaplib", keep)
		if err != nil {
			return err
		}
		b.row("instance|proved|mean nodes|mean seconds|most seconds")
		for _, in := range list {
			var proved, nodes int64
			var total, most time.Duration
			for seed := 1; seed <= b.seeds; seed++ {
				result, err := in.bounded(seed, permopt.Settings{Method: permopt.Exact, TimeLimit: limit})
				if err != nil {
					return err
				}
				nodes, total, most = nodes+result.Nodes, total+result.Elapsed, max(most, result.Elapsed)
				if result.Stop == permopt.Optimal {
					proved++
				}
			}
			b.row("%s|%d of %d|%d|%.3f|%.3f", in.name, proved, b.seeds, nodes/int64(b.seeds), total.Seconds()/float64(b.seeds), most.Seconds())
		}
		return nil
	}
}

func (b *bench) cheapProofs() error {
	b.row("sizes|runs|optimal|mean seconds")
	for _, sizes := range [][2]int{{1, 12}, {13, 17}, {18, 30}} {
		list, err := b.instances("qaplib", func(in instance) bool { return in.n >= sizes[0] && in.n <= sizes[1] })
		if err != nil {
			return err
		}
		var runs, proved int
		var total time.Duration
		for _, in := range list {
			for seed := 1; seed <= b.seeds; seed++ {
				result, err := in.bounded(seed, permopt.Settings{})
				if err != nil {
					return err
				}
				runs, total = runs+1, total+result.Elapsed
				if result.Stop == permopt.Optimal {
					proved++
				}
			}
		}
		b.row("%d to %d|%d|%d|%.3f", sizes[0], sizes[1], runs, proved, total.Seconds()/float64(runs))
	}
	return nil
}

// bounded solves a relabelled instance, and checks its bound against the best-known value.
func (in instance) bounded(seed int, settings permopt.Settings) (permopt.Result, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return permopt.Result{}, err
	}
	settings.Seed = uint64(seed)
	result, err := permopt.Solve(context.Background(), problem, settings)
	if err == nil && (result.Bound == nil && settings.Bound || result.Bound != nil && result.Bound.Float64() > in.bestKnown) {
		err = fmt.Errorf("%s: the bound is %v, and the best-known value %v", in.name, result.Bound, in.bestKnown)
	}
	return result, err
}

func (b *bench) bounds() error {
	published, err := b.records("bounds", "bounds.csv")
	if err != nil {
		return err
	}
	list, err := b.instances("qaplib", func(instance) bool { return true })
	if err != nil {
		return err
	}
	b.row("instance|stop|bound|below best known, %%|above the best of glb, pb and qpb, %%")
	var compared, short int
	for _, in := range list {
		result, err := in.bounded(1, permopt.Settings{Bound: true, TimeLimit: 2 * time.Second})
		if err != nil {
			return err
		}
		bound, lead := result.Bound.Float64(), ""
		if at := slices.IndexFunc(published, func(r record) bool { return r["name"] == in.name }); at >= 0 {
			peer := max(published[at].number("glb"), published[at].number("pb"), published[at].number("qpb"))
			percent := 100 * (bound - peer) / max(peer, 1)
			lead = fmt.Sprintf("%.2f", percent)
			if in.n <= 100 {
				compared++
				if percent < -0.5 {
					short++
				}
			}
		}
		b.row("%s|%s|%.0f|%.2f|%s", in.name, result.Stop, bound, 0-in.gap(bound), lead)
	}
	b.flush()
	b.row("%d of the %d instances up to n = 100 are more than 0.5%% short of the published bounds.", short, compared)
	return nil
}

// tightBounds gives each instance the time that the doubly nonnegative bound needs at its size.
func tightBounds(keep func(instance) bool, limit time.Duration) func(b *bench) error {
	return func(b *bench) error {
		list, err := b.instances("qaplib", keep)
		if err != nil {
			return err
		}
		b.row("instance|seconds|below best known, %%")
		for _, in := range list {
			result, err := in.bounded(1, permopt.Settings{Bound: true, TimeLimit: limit})
			if err != nil {
				return err
			}
			b.row("%s|%.1f|%.2f", in.name, result.Elapsed.Seconds(), 0-in.gap(result.Bound.Float64()))
		}
		return nil
	}
}
