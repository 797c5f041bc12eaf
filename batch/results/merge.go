package results

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/data/objective"
)

// Merged describes a set of results with one for each job and seed: the first that finished, or else the
// best interrupted answer, or else the failure.
type Merged struct {
	Finished, Unfinished, Duplicates int
	// Kind is that of the first result.
	Kind batch.Kind

	finished map[string]bool // by identity
	held     []*Record       // unfinished results, which a later file may replace
	heldAt   map[string]int  // by identity
}

// Merge calls keep with each result of the files that is not a duplicate. A path may be "-" for stdin.
// A torn last line is passed to warn, and left out.
func Merge(paths []string, stdin io.Reader, warn func(error), keep func(*Record) error) (*Merged, error) {
	m := &Merged{finished: map[string]bool{}, heldAt: map[string]int{}}
	for _, path := range paths {
		if err := each(path, stdin, warn, func(r *Record) error { return m.add(r, keep) }); err != nil {
			return nil, err
		}
	}
	for _, r := range m.held {
		if m.finished[identity(r)] {
			m.Duplicates++
			continue
		}
		m.Unfinished++
		if err := keep(r); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// identity stands in for the key of a job that could not be read, or of a
// result that another program wrote.
func identity(r *Record) string {
	if r.Key != "" {
		return r.Key
	}
	return fmt.Sprintf("%q %s %s %v %d %s %v %s", r.ID, r.Kind, r.Method, r.Params, r.Seed, r.Objective, r.Seconds, r.Error)
}

func (m *Merged) add(r *Record, keep func(*Record) error) error {
	m.Kind = cmp.Or(m.Kind, r.Kind)
	key := identity(r)
	at, isHeld := m.heldAt[key]
	switch {
	case m.finished[key]:
		m.Duplicates++
	case r.Finished():
		m.finished[key] = true
		m.Finished++
		return keep(r)
	case isHeld:
		m.Duplicates++
		if better(&r.Result, &m.held[at].Result) {
			m.held[at] = r
		}
	default:
		m.heldAt[key] = len(m.held)
		m.held = append(m.held, r)
	}
	return nil
}

func better(r, than *batch.Result) bool {
	x, errX := objective.Parse(r.Objective.String())
	y, errY := objective.Parse(than.Objective.String())
	return errX == nil && (errY != nil || objective.Better(x, y, r.Maximize))
}

// Missing calls name for each run of the jobs that has no finished result, and counts both sorts of run.
func (m *Merged) Missing(jobs iter.Seq[*batch.Job], name func(*batch.Result)) (found, missing int) {
	check := func(r *batch.Result) {
		if m.finished[r.Key] {
			found++
		} else {
			missing++
			name(r)
		}
	}
	// One worker keeps the list's order. It skips every run, so no job is too large and Run cannot fail.
	options := batch.Options{Workers: 1, Memory: math.MaxInt64, Skip: func(r *batch.Result) bool { check(r); return true }}
	_ = batch.Run(context.Background(), jobs, options, func(r *batch.Result) error { check(r); return nil })
	return found, missing
}
