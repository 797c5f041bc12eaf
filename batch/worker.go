package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

// worker runs one task at a time on one core, and on the cores that the others lend it.
type worker struct {
	*batch
	workspace workspace
	settings  permopt.Settings // of the present task
	hasCore   bool
	held      int64 // bytes of the memory budget
}

// errNoResult ends a task that has nothing to report.
var errNoResult = errors.New("no result")

// run returns the task's result, or nil if it is skipped or the batch ended before it started.
func (w *worker) run(ctx context.Context, t task) *Result {
	job := &t.job
	r := &Result{V: Version, ID: job.ID(), Kind: job.Kind(), Status: OK, Method: string(job.settings.Method), Seed: t.seed}
	var err error
	pprof.Do(ctx, pprof.Labels("job", r.ID), func(ctx context.Context) {
		defer contain(&err, func() { clear(w.workspace) })
		err = w.solve(ctx, t, r)
	})
	w.settings = permopt.Settings{} // Its callbacks hold the result.
	w.releaseMemory()
	switch {
	case err == nil:
		return r
	case errors.Is(err, errNoResult), r.Key == "" && t.failed.Swap(true): // A job that cannot be read fails once.
		return nil
	}
	return &Result{
		V: Version, ID: r.ID, Kind: r.Kind, Status: Failed, Error: job.locate(err).Error(), Seed: r.Seed, Key: r.Key, Warnings: r.Warnings,
	}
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
	w.settings = job.settings
	w.settings.Seed = t.seed
	if err := w.admit(ctx, job.spec(), job.size(w.files)); err != nil {
		return err
	}
	t.loading.Do(func() { t.load(ctx, w.batch) })
	if ctx.Err() != nil && errors.Is(t.err, ctx.Err()) {
		return errNoResult
	}
	if t.err != nil {
		return t.err
	}
	r.N, r.Params, r.Key = t.instance.N(), t.params, t.fingerprint.key(t.seed)
	paths := job.outputsOf(t.seed)
	errPaths := w.outputs.claim(job, paths)
	if key, done := w.skipped(t, r); done {
		if errPaths == nil && len(paths) > 0 && w.Stored != nil {
			return cmp.Or(w.outputs.restore(paths, t.instance, w.Stored(key)), errNoResult)
		}
		return errNoResult
	}
	r.Warnings = slices.Clone(t.warnings)
	if errPaths != nil {
		return errPaths
	}
	if err := w.outputs.check(paths); err != nil {
		return err
	}
	if err := w.admit(ctx, job.spec(), t.instance.size); err != nil {
		return err
	}
	if err := w.search(ctx, t, r); err != nil {
		return err
	}
	return w.outputs.write(paths, t.instance, r)
}

func (p *plan) digest(posed problem) string {
	p.digesting.Do(func() { p.problem = problemDigest(p.job.Kind(), posed) })
	return p.problem
}

// skipped reports whether the run has been done, and under which key.
func (w *worker) skipped(t task, r *Result) (key string, done bool) {
	if w.Skip == nil || w.Skip(r) {
		return r.Key, w.Skip != nil
	}
	for _, key := range t.formerKeys(w.files, t.seed) {
		earlier := *r
		earlier.Key = key
		if w.Skip(&earlier) {
			return key, true
		}
	}
	return "", false
}

func (p *plan) load(ctx context.Context, b *batch) {
	defer contain(&p.err, func() {})
	p.instance, p.err = load(ctx, &p.job, b.files, b.Opened)
	if p.err == nil {
		p.params = parameters.Values(&p.job.settings)
		p.fingerprint = fingerprintOf(p.instance, p.params)
		p.warnings = slices.Concat(p.instance.warnings, p.job.ignored(p.params))
	}
}

func (b *batch) bestKnown(job *Job) (permopt.Value, bool) {
	if job.bestKnown != nil {
		return *job.bestKnown, true
	}
	// A value that is filed under an instance's name is not that of a job that changes its objective.
	plain := !job.spec().changesObjective(job)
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
