// Package portfolio is the method auto on dense problems. It keeps a population of elite answers and runs short tasks:
// each makes a start with one of several operators, and polishes it by swaps. Bandits give the work to the operators
// and parameters that pay.
package portfolio

import (
	"context"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// Options says how to search.
type Options struct {
	Seed   uint64
	Kernel kernels.Level
	// Restarted, if not nil, receives the answer of each perturbed continuation that owes nothing to earlier ones.
	Restarted func(p []int, cost qap.Value)
}

// Portfolio is a reusable workspace. The zero value is ready to use.
type Portfolio struct {
	planner
	swaps         twoopt.Model
	chainModel    metropolis.Model
	smooth        lp.Model
	rearrangement bound.Rearrangement
	long          longPath
	workers       []*worker
	scheduler     engine.Scheduler[task]

	continuations context.Context // may end before the run's
}

// Search offers answers to a run that has begun on the instance, until independent searches agree, its budget is spent or
// its context ends.
func (p *Portfolio) Search(run *engine.Run, in *qap.Instance, options Options) (engine.Stop, error) {
	ctx := run.Context()
	if in.Integer && p.rearrangement.Promising(in) { // the run stops at an answer that meets it
		var meter clock.Meter
		meter.Watch(ctx)
		value, ok := p.rearrangement.Bound(in, &meter)
		if ok {
			run.Raise(engine.Exact(value))
		}
	}
	if p.long.suits(run, in, options) {
		searched, err := p.long.search(p, run, in, options)
		if searched || err != nil {
			return engine.Budget, err
		}
	}
	if err := p.swaps.Load(ctx, in, options.Kernel); err != nil {
		return "", err
	}
	began := run.Elapsed()
	uphill := p.worker(0).firstDescent(run, &p.swaps, options.Seed)
	descent := run.Elapsed() - began
	run.Allow(standardWork(in.N))
	if run.WorkLeft() < leastPlannedWork && options.Restarted == nil {
		p.worker(0).repeatSwapSearch(run, &p.swaps, uphill, options.Seed)
		return engine.Budget, nil
	}
	if err := p.worker(0).solver.LoadDetours(ctx, &p.smooth, in, options.Kernel); err != nil {
		return "", err
	}
	// A continuation that the deadline would cut short ends a little earlier, so that its rounding is polished.
	p.continuations = ctx
	if deadline, ok := ctx.Deadline(); ok && run.Timed() {
		var cancel context.CancelFunc
		p.continuations, cancel = clock.WithDeadline(ctx, deadline.Add(-min(run.TimeLeft()/3, descent*3/2)))
		defer cancel()
	}
	p.chains = nil
	// On sparse data and on two classes, package twoopt has cheaper states than a chain.
	if !p.swaps.Sparse() && p.swaps.Classes() > 2 && p.chainModel.Load(&p.swaps, options.Kernel) {
		p.chains = &p.chainModel
	}
	run.Allow(standardWork(in.N)) // anew, so that loading does not lower the rate of work
	p.scales = scales{in.N, uphill, p.smooth.Concavity()}
	p.reset(run, &p.swaps, options)
	if err := p.scheduler.Run(run, p); err != nil || !p.agreed() {
		return engine.Budget, err
	}
	return engine.Converged, nil
}

// Worker returns a member's workspace, bound to the current search.
func (p *Portfolio) Worker(member int) engine.Worker[task] {
	w := p.worker(member)
	w.bind(p)
	return w
}

func (p *Portfolio) worker(member int) *worker {
	for len(p.workers) <= member {
		w := new(worker)
		w.solver.ShareMemory(&w.swaps)
		p.workers = append(p.workers, w)
	}
	return p.workers[member]
}
