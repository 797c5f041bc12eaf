package merge

import (
	"iter"
	"slices"

	"github.com/permopt/permopt/batch"
)

// An Audit compares results with a list of jobs. The zero value has no results.
type Audit struct {
	results []Entry
	byKey   map[string]int
	byID    map[string][]int
}

// An Entry is what an audit keeps of a result.
type Entry struct {
	ID       string
	Seed     uint64
	Finished bool
	// Keyless marks the failure of a job that could not be read, which has no seed.
	Keyless bool
	// Stale says why the result answers no run of the list, or is "" if it does.
	Stale string

	problem string
}

// The reasons that a result is stale.
const (
	noJob        = "the list has no job of this id"
	otherProblem = "the job's problem has changed since"
	otherRun     = "the list has no run with its settings and seed"
	otherEither  = "the list has no run with its data, settings and seed"
	mended       = "the job failed, and can now be read"
)

// Add takes the next result.
func (a *Audit) Add(r *batch.Result) {
	if a.byKey == nil {
		a.byKey, a.byID = map[string]int{}, map[string][]int{}
	}
	a.byKey[r.Key], a.byID[r.ID] = len(a.results), append(a.byID[r.ID], len(a.results))
	a.results = append(a.results, Entry{
		ID: r.ID, Seed: r.Seed, Finished: r.Finished(), Stale: noJob, problem: r.Problem, Keyless: r.Key == "" && r.Status == batch.Failed,
	})
}

// Compare calls missing for each run of the jobs that has no finished result. It returns an entry for each
// result, in the order that they were added.
func (a *Audit) Compare(jobs iter.Seq[*batch.Job], missing func(batch.Listing)) []Entry {
	var last batch.Listing
	explained := map[string]bool{} // by id
	// A job's results are explained after its last run, when most have been matched and need no digest.
	finish := func() {
		if last.Instance != nil {
			a.explain(last, explained)
		}
	}
	for run := range batch.List(jobs) {
		if run.Instance != last.Instance {
			finish()
		}
		last = run
		if !a.match(run) {
			missing(run)
		}
	}
	finish()
	return a.results
}

// match clears the results of a run, and reports whether one of them finished.
func (a *Audit) match(run batch.Listing) (finished bool) {
	if run.Err != nil { // Nothing can be said against the results of a job that cannot be read.
		for _, k := range a.byID[run.ID] {
			a.results[k].Stale = ""
		}
		delete(a.byID, run.ID)
	}
	for _, key := range run.Keys {
		if k, found := a.byKey[key]; found {
			a.results[k].Stale, finished = "", finished || a.results[k].Finished
		}
	}
	return finished
}

func (a *Audit) explain(job batch.Listing, explained map[string]bool) {
	if explained[job.ID] {
		return // Of the jobs that share an id the first speaks for all, which keeps the time linear.
	}
	unmatched := slices.DeleteFunc(a.byID[job.ID], func(k int) bool { return a.results[k].Stale == "" })
	a.byID[job.ID] = unmatched
	if len(unmatched) == 0 {
		return
	}
	explained[job.ID] = true
	problem, err := job.Instance.Problem()
	for _, k := range unmatched {
		switch r := &a.results[k]; {
		case r.Keyless:
			r.Stale = mended
		case err != nil || r.problem == "":
			r.Stale = otherEither
		case r.problem != problem:
			r.Stale = otherProblem
		default:
			r.Stale = otherRun
		}
	}
}
