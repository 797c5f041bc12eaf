package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"runtime/pprof"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/objective"
	"github.com/permopt/permopt/internal/system/machine"
	"github.com/permopt/permopt/qap"
)

// worker runs one task at a time on one core, and on the cores that the others lend it.
type worker struct {
	*batch
	workspace workspace
	hasCore   bool
	held      int64 // bytes of the memory budget
}

// errNoResult ends a task that has nothing to report.
var errNoResult = errors.New("no result")

// run returns the task's result, or nil if it is skipped or the batch ended before it started.
func (w *worker) run(ctx context.Context, t task) *Result {
	job := &t.job
	r := &Result{V: Version, ID: job.ID(), Kind: job.rules().kind, Status: OK, Method: string(job.settings.Method), Seed: t.seed}
	var err error
	pprof.Do(ctx, pprof.Labels("job", r.ID), func(ctx context.Context) {
		defer contain(&err, func() { w.workspace = workspace{} })
		err = w.solve(ctx, t, r)
	})
	w.releaseMemory()
	switch {
	case err == nil:
		return r
	case errors.Is(err, errNoResult), r.Key == "" && t.failed.Swap(true): // A job that cannot be read fails once.
		return nil
	}
	return &Result{V: Version, ID: r.ID, Kind: r.Kind, Status: Failed, Error: job.locate(err).Error(), Seed: r.Seed, Key: r.Key}
}

// contain, when deferred, turns a panic into an error, and calls reset to discard what it left half done.
func contain(err *error, reset func()) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
		reset()
	}
}

func (w *worker) solve(ctx context.Context, t task, r *Result) error {
	job := &t.job
	if job.origin.Err != nil {
		return job.origin.Err
	}
	settings := job.settings
	settings.Seed = t.seed
	if err := w.admit(ctx, job, job.size(w.files), &settings); err != nil {
		return err
	}
	if t.loading.Do(func() { t.load(w.files) }); t.err != nil {
		return t.err
	}
	r.N, r.Params, r.Key = t.instance.N(), t.params, t.fingerprint.key(t.seed)
	paths := job.outputPaths(t.seed)
	errPaths := w.outputs.claim(&paths)
	if w.Skip != nil && w.Skip(r) {
		return errNoResult
	}
	if errPaths != nil {
		return errPaths
	}
	if err := w.outputs.check(&paths); err != nil {
		return err
	}
	if err := w.admit(ctx, job, t.size, &settings); err != nil {
		return err
	}
	value, err := job.rules().solve(ctx, &w.workspace, t.instance, settings, r)
	if err != nil {
		return err
	}
	r.Objective = json.Number(value.String())
	if best, ok := w.bestKnown(job); ok {
		r.BestKnown, r.Gap = json.Number(best.String()), finite(objective.Gap(value, best, r.Maximize))
	}
	return w.outputs.write(&paths, t.instance, r)
}

func (p *plan) load(f files) {
	defer contain(&p.err, func() {})
	if p.instance, p.err = load(&p.job, f); p.err == nil {
		p.size, p.params = p.instance.size(), parameters.Values(&p.job.settings)
		p.fingerprint = fingerprintOf(p.instance, p.params)
	}
}

// admit waits until the job fits beside those that are running, and decides whether it may borrow cores.
func (w *worker) admit(ctx context.Context, job *Job, s size, settings *permopt.Settings) error {
	settings.Workers, settings.Spare = w.Workers, w.spare
	need := job.rules().memory(s, settings)
	if settings.Workers = 1; need > w.Memory {
		settings.Spare, need = nil, job.rules().memory(s, settings)
	}
	if need > w.Memory {
		return fmt.Errorf("a problem with n = %d needs about %s of memory, and the limit is %s",
			s.rows, machine.FormatBytes(need), machine.FormatBytes(w.Memory))
	}
	const bytesPerByteRead = 8 // "0 " becomes a float64, in a slice that grows by doubling
	need = min(need+bytesPerByteRead*s.unread, w.Memory)
	if need <= w.held {
		return nil
	}
	w.memory.Release(w.held)
	w.held = 0
	if !w.memory.TryAcquire(need) {
		w.lendCore()
		if w.memory.Acquire(ctx, need) != nil {
			return errNoResult
		}
	}
	w.held = need
	if !w.hasCore {
		if w.spare.Acquire(ctx, 1) != nil {
			return errNoResult
		}
		w.hasCore = true
	}
	return nil
}

func (w *worker) lendCore() {
	if w.hasCore {
		w.hasCore = false
		w.spare.Release(1)
	}
}

// releaseMemory ends a job's hold on the budget. Idle workspaces are outside the budget, so a large one is
// given up, and collected before the next job allocates.
func (w *worker) releaseMemory() {
	if w.held > w.Memory/8/int64(w.Workers) {
		w.workspace = workspace{}
		if w.held > 16<<20 {
			runtime.GC()
		}
	}
	w.memory.Release(w.held)
	w.held = 0
}

func (b *batch) bestKnown(job *Job) (permopt.Value, bool) {
	if job.bestKnown != nil {
		return *job.bestKnown, true
	}
	// A value that is filed under an instance's name is not that of a job that changes its objective.
	plain := !job.maximize && !job.linear.given() && !job.dropZeros
	if b.BestKnown != nil {
		if best, ok := b.BestKnown(job.ID()); ok && (plain || job.ID() != job.instanceName()) {
			return best, true
		}
		if best, ok := b.BestKnown(job.instanceName()); ok && plain {
			return best, true
		}
	}
	if job.generate != nil && job.generate.BestKnown != 0 && plain {
		return qap.Int(job.generate.BestKnown), true
	}
	return permopt.Value{}, false
}
