package batch

import (
	"context"
	"iter"

	"github.com/permopt/permopt/internal/system/machine"
)

// A Listing names one run of a job, without running it.
type Listing struct {
	ID   string
	Seed uint64
	// Keys are those that a result of this run may bear: the present one, and perhaps those of earlier releases.
	Keys []string
	// Instance is the job's data. It is nil if Err says why the job cannot be read.
	Instance *Instance
	Err      error
}

// List reads the jobs, and yields their runs in order. A job that cannot be read is listed once.
func List(jobs iter.Seq[*Job]) iter.Seq[Listing] {
	return func(yield func(Listing) bool) {
		b := &batch{files: newFiles(machine.Budget() / 8)}
		for t := range tasksOf(jobs) {
			l := Listing{ID: t.job.ID(), Seed: t.seed}
			l.Err = t.job.origin.Err
			if l.Err == nil {
				t.loading.Do(func() { t.load(context.Background(), b) })
				l.Err = t.err
			}
			if l.Err == nil {
				l.Instance, l.Keys = t.instance, []string{t.fingerprint.key(t.seed)}
				l.Keys = append(l.Keys, t.formerKeys(b.files, t.seed)...)
			} else {
				l.Err = t.job.locate(l.Err)
				if t.failed.Swap(true) {
					continue
				}
			}
			if !yield(l) {
				return
			}
		}
	}
}
