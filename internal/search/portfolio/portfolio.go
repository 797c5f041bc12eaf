// Package portfolio is the method auto. It keeps a pool of elite answers and runs short tasks: each makes a
// start in one of several ways and polishes it by swaps. A bandit gives the work to the ways that pay.
package portfolio

import (
	"context"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine/crew"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// Options says how to run. The callbacks never run concurrently.
type Options struct {
	Seed   uint64
	Kernel kernels.Level
	// Effort scales a fixed amount of work. If it is zero, the run lasts until the context's deadline.
	Effort  float64
	Workers int
	Spare   *semaphore.Weighted
	// Improved is offered answers that may be the best so far.
	Improved func(p []int, cost qap.Value)
	// Restarted, if not nil, receives the answer of each perturbed continuation that owes nothing to earlier ones.
	Restarted func(p []int, cost qap.Value)
}

// Outcome describes a finished run.
type Outcome struct {
	Steps   int64
	Optimal bool
}

// Portfolio is a reusable workspace. The zero value is ready to use.
type Portfolio struct {
	swaps      twoopt.Model
	smooth     lp.Model
	enumerator enumerator
	bounder    bounder
	workers    []*worker
	planner    planner
	queue      queue

	mutex sync.Mutex // guards workers
}

// Run searches until its work is done or ctx ends.
func (p *Portfolio) Run(ctx context.Context, in *qap.Instance, options Options) (Outcome, error) {
	if err := p.swaps.Load(ctx, in, options.Kernel); err != nil {
		return Outcome{}, err
	}
	if p.enumerator.suits(&p.swaps) {
		return p.enumerator.run(ctx, &p.swaps, options.Improved), nil
	}
	// The run ends as soon as an answer meets the lower bound.
	ctx, finish := clock.WithCancel(ctx)
	defer finish()
	var outcome Outcome
	if bound, found := p.bounder.find(&p.swaps); found {
		improved := options.Improved
		options.Improved = func(answer []int, cost qap.Value) {
			if improved(answer, cost); cost == bound {
				outcome.Optimal = true
				finish()
			}
		}
	}
	started := time.Now()
	rise := p.worker(0).firstDescent(ctx, &p.swaps, options)
	descent := time.Since(started)
	if err := p.smooth.Load(ctx, in, options.Kernel, lp.Settings{}); outcome.Optimal {
		return outcome, nil
	} else if err != nil {
		return outcome, err
	}
	// A continuation that the deadline would cut short ends a little earlier, so that its rounding is polished.
	continuations, most, budget := ctx, lookAhead, options.Effort*standardWork(in.N)
	if deadline, ok := ctx.Deadline(); ok && options.Effort == 0 {
		reserve := min(time.Until(deadline)/3, descent*3/2)
		var cancel context.CancelFunc
		continuations, cancel = clock.WithDeadline(ctx, deadline.Add(-reserve))
		defer cancel()
		most, budget = math.MaxInt32, math.Inf(1)
	}
	p.planner.reset(ctx, &p.swaps, options, budget)
	p.planner.rise, p.planner.concavity = rise, p.smooth.Concavity()
	p.queue.reset(ctx, &p.planner)
	err := crew.Run(options.Workers, most, options.Spare, func(c *crew.Crew, member int) error {
		defer p.queue.close()
		w := p.worker(member)
		w.bind(ctx, continuations, options.Kernel, &p.swaps, &p.smooth)
		for t := p.queue.exchange(nil); t != nil; t = p.queue.exchange(t) {
			c.Recruit()
			w.run(t)
		}
		return nil
	})
	p.queue.drain()
	outcome.Steps = p.planner.steps
	return outcome, err
}

// standardWork is the work of effort 1, in about nanoseconds.
func standardWork(n int) float64 {
	size := float64(n) / 100
	return 1.5e9 * min(size*size*size, math.Pow(size, 1.2))
}

func (p *Portfolio) worker(member int) *worker {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for len(p.workers) <= member {
		p.workers = append(p.workers, new(worker))
	}
	return p.workers[member]
}
