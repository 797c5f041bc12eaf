package main

import (
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/permopt/permopt"
)

// run is one solve of one instance.
type run struct {
	objective, gap, seconds float64
	iterations              int64
}

// runs holds an instance's runs, seed by seed.
type runs []run

func (r runs) mean(of func(run) float64) (mean float64) {
	for _, one := range r {
		mean += of(one) / float64(len(r))
	}
	return mean
}

func (r runs) objective() float64 { return r.mean(func(one run) float64 { return one.objective }) }
func (r runs) gap() float64       { return r.mean(func(one run) float64 { return one.gap }) }
func (r runs) seconds() float64   { return r.mean(func(one run) float64 { return one.seconds }) }

// within returns the share of the runs with at most the given gap.
func (r runs) within(gap float64) float64 {
	return r.mean(func(one run) float64 {
		if one.gap <= gap {
			return 1
		}
		return 0
	})
}

func sum(all []runs, of func(runs) float64) (total float64) {
	for _, r := range all {
		total += of(r)
	}
	return total
}

func meanGap(all []runs) float64 { return sum(all, runs.gap) / float64(len(all)) }

func countWithin(all []runs, gap float64) float64 {
	return sum(all, func(r runs) float64 { return r.within(gap) })
}

// never is a gap that no run reaches.
const never = -math.MaxFloat64

// solve runs one instance. To save time it interrupts a run with a time limit once the gap is at most enough.
// The solver does not know that value, so the run is the same until then.
func solve(in instance, settings permopt.Settings, seed int, enough float64) (run, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return run{}, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	settings.Seed = uint64(seed)
	if settings.TimeLimit > 0 && enough != never {
		settings.Progress = func(found permopt.Progress) {
			if in.gap(found.Objective.Float64()) <= enough {
				cancel()
			}
		}
	}
	result, err := permopt.Solve(ctx, problem, settings)
	objective := result.Objective.Float64()
	return run{objective, in.gap(objective), result.Elapsed.Seconds(), result.Iterations}, err
}

// each calls measure for every instance and seed.
func (b *bench) each(list []instance, parallel int, measure func(in instance, seed int) (run, error)) ([]runs, error) {
	var group errgroup.Group
	group.SetLimit(parallel)
	all := make([]runs, len(list))
	for i, in := range list {
		all[i] = make(runs, b.seeds)
		for s := range b.seeds {
			group.Go(func() (err error) {
				all[i][s], err = measure(in, s+1)
				return err
			})
		}
	}
	return all, group.Wait()
}

// solveAll runs every instance and seed, on one core unless the settings ask for more.
func (b *bench) solveAll(list []instance, settings permopt.Settings) ([]runs, error) {
	parallel, enough := b.parallel, 0.0
	if len(list) > 0 && list[0].path == "" { // generated instances have no best-known value to stop at
		enough = never
	}
	settings.Workers = max(settings.Workers, 1)
	if settings.Workers > 1 {
		parallel = 1
	}
	return b.each(list, parallel, func(in instance, seed int) (run, error) { return solve(in, settings, seed, enough) })
}
