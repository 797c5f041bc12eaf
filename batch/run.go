package batch

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch/internal/shard"
	"github.com/permopt/permopt/internal/system/machine"
)

// Options says how to run a batch. The zero value runs every job on every core.
type Options struct {
	// Workers is the number of cores to use in all. Default: as many as CPU affinity, the container
	// and Slurm allow. Each runs one job at a time, and the last jobs take over the cores that fall idle.
	Workers int
	// Memory bounds the estimated bytes of the jobs that run together. A job waits until it fits, and fails
	// if it never can. Default: four fifths of what the machine, the container and Slurm allow.
	Memory int64
	// If Shards is positive, only share Shard of that many runs, counted from 0. The shares are balanced
	// by estimated work, and are the same on every machine that has the same jobs and files.
	Shard, Shards int
	// Overwrite lets the write_ keys of jobs replace existing files.
	Overwrite bool
	// Reserved names files that those keys may never replace, such as the one that takes the results.
	Reserved []string

	// BestKnown, if not nil, looks up a job's id, or the name of its instance. It only fills Result.Gap.
	BestKnown func(name string) (permopt.Value, bool)
	// Skip, if not nil, is asked about each run before it starts, and is how a batch resumes. The result
	// holds the job's id, kind, method, seed and key. Calls may be concurrent. The first release counted the
	// names of output files in the key, so a run that is not skipped may be asked about again, with that key.
	Skip func(*Result) bool
	// Stored, if not nil, returns the result that made Skip skip a key, or nil. Files that the job's write_
	// keys name are written from it, unless they exist and it lists them.
	Stored func(key string) *Result
	// Opened, if not nil, is told in one line how each input file of a job was read. Calls may be concurrent.
	Opened func(summary string)
	// Progress, if not nil, is told of the better answers and bounds of the runs that take long enough to
	// watch. Calls may be concurrent, and hold up the search.
	Progress func(id string, seed uint64, p permopt.Progress)
	// Listed, if not nil, is told the number of runs in this share once the last job has been read.
	Listed func(runs int)
}

const mostWorkers = 4096

// Validate reports a field that is out of range.
func (o *Options) Validate() error {
	switch {
	case o.Workers < 0 || o.Workers > mostWorkers:
		return fmt.Errorf("workers is %d; it must be from 1 to %d, or 0 for every core", o.Workers, mostWorkers)
	case o.Memory < 0:
		return fmt.Errorf("memory is %d; it must not be negative", o.Memory)
	case o.Shards < 0 || o.Shards > machine.MaxShards || o.Shard < 0 || o.Shard >= max(1, o.Shards):
		return fmt.Errorf("there is no share %d of %d", o.Shard, o.Shards)
	}
	return nil
}

// batch is what the workers of one Run share.
type batch struct {
	Options
	files   files
	outputs outputs
	memory  *semaphore.Weighted
	spare   *semaphore.Weighted // the cores that no worker is using
}

// Run solves the jobs, and calls report with each result as it is found, one call at a time. The jobs are
// read a little ahead of the workers, so a list of any length takes the same memory.
//
// When ctx ends, the running jobs report their best answers so far, no further job starts, and Run
// returns the context's cause. An error from report ends the batch too. In both cases Run does not wait
// for a call of jobs that is blocked, say on a pipe.
func Run(ctx context.Context, jobs iter.Seq[*Job], options Options, report func(*Result) error) error {
	if err := options.Validate(); err != nil {
		return err
	}
	return run(ctx, jobs, options, machine.Cores(), machine.Budget(), func(_ *Job, r *Result) error { return report(r) })
}

// run is Run with valid options, on a machine that allows so many cores and bytes.
func run(ctx context.Context, jobs iter.Seq[*Job], options Options, cores int, budget int64, report func(*Job, *Result) error) error {
	options.Workers, options.Memory = cmp.Or(options.Workers, cores), cmp.Or(options.Memory, budget)
	b := &batch{
		Options: options, files: newFiles(min(options.Memory, budget) / 8),
		outputs: outputs{overwrite: options.Overwrite, reserved: options.Reserved},
		memory:  semaphore.NewWeighted(options.Memory), spare: semaphore.NewWeighted(int64(options.Workers)),
	}
	b.spare.TryAcquire(int64(b.Workers))

	group, running := errgroup.WithContext(ctx)
	waiting := newQueue(running)
	go b.feed(jobs, waiting)

	var reporting sync.Mutex
	var failure error
	for range b.Workers {
		group.Go(func() error {
			w := worker{batch: b, workspace: workspace{}, hasCore: true}
			defer w.lendCore()
			for t, ok := waiting.take(); ok; t, ok = waiting.take() {
				if r := w.run(running, t); r != nil {
					reporting.Lock()
					if failure == nil {
						failure = report(&t.job, r)
					}
					err := failure
					reporting.Unlock()
					if err != nil {
						return err
					}
				}
			}
			return nil
		})
	}
	return cmp.Or(group.Wait(), context.Cause(ctx))
}

// A task is one run of a job.
type task struct {
	*plan
	seed uint64
}

// plan is what the runs of one job share.
type plan struct {
	job Job

	loading     sync.Once
	instance    *Instance
	params      map[string]any
	fingerprint fingerprint
	warnings    []string
	err         error
	failed      atomic.Bool // whether a fault of the whole job has been reported

	recalling sync.Once
	former    []fingerprint // that earlier releases gave the job

	digesting sync.Once
	problem   string // as in Result.Problem
}

func tasksOf(jobs iter.Seq[*Job]) iter.Seq[task] {
	return func(yield func(task) bool) {
		for job := range jobs {
			p := &plan{job: *job}
			runs := max(1, job.runs)
			p.job.origin.Err = p.job.check()
			if p.job.origin.Err != nil {
				runs = 1
			}
			for run := range uint64(runs) {
				if !yield(task{p, job.firstSeed() + run}) {
					return
				}
			}
		}
	}
}

func (b *batch) feed(jobs iter.Seq[*Job], waiting *queue) {
	defer waiting.close()
	tasks := tasksOf(jobs)
	if b.Shards > 1 {
		tasks = shard.Select(tasks, b.Shard, b.Shards, b.cost)
	}
	runs := 0
	for t := range tasks {
		if !waiting.put(t, t.heldBytes()) {
			return
		}
		runs++
	}
	if b.Listed != nil {
		b.Listed(runs)
	}
}

// heldBytes charges a job's data to its first run.
func (t task) heldBytes() int64 {
	if t.seed != t.job.firstSeed() {
		return 0
	}
	return t.job.heldBytes()
}

func (b *batch) cost(t task) shard.Cost {
	cost := shard.Cost{Work: 1, Bytes: t.heldBytes()}
	if t.job.origin.Err == nil {
		cost.Work = t.job.spec().work(t.job.size(b.files), &t.job.settings)
	}
	return cost
}
