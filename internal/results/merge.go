package results

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/permopt/permopt/batch"
)

// A Merger joins results, keeping one for each job and seed: the first that
// finished, or else the best interrupted answer, or else the failure.
type Merger struct {
	// Written, Unfinished and Duplicates count results.
	Written, Unfinished, Duplicates int
	// Kind is that of the first result.
	Kind batch.Kind

	out      *Writer
	finished map[string]bool
	held     []*Record      // unfinished results, which a later file may replace
	heldAt   map[string]int // by identity
}

// Merge writes the results of the files to w. For stdin and warn, see Each.
func Merge(paths []string, stdin io.Reader, w io.Writer, format Format, warn func(error)) (*Merger, error) {
	m := &Merger{out: NewWriter(w, format, func(error) {}), finished: map[string]bool{}, heldAt: map[string]int{}}
	err := Each(paths, stdin, warn, m.add)
	if err == nil {
		err = m.writeHeld()
	}
	return m, cmp.Or(err, m.out.Close())
}

// identity stands in for the key of a job that could not be read, or of a
// result that another program wrote.
func identity(r *Record) string {
	if r.Key != "" {
		return r.Key
	}
	return fmt.Sprintf("%q %s %s %v %d %s", r.ID, r.Kind, r.Method, r.Params, r.Seed, r.Error)
}

func (m *Merger) add(r *Record) error {
	m.Kind = cmp.Or(m.Kind, r.Kind)
	key := identity(r)
	at, isHeld := m.heldAt[key]
	switch {
	case m.finished[key]:
		m.Duplicates++
	case r.Finished():
		m.finished[key] = true
		m.Written++
		return m.out.Copy(r)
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
	x, errX := r.Objective.Float64()
	y, errY := than.Objective.Float64()
	if r.Maximize {
		x, y = -x, -y
	}
	return errX == nil && (errY != nil || x < y)
}

// writeHeld writes the unfinished results that nothing has replaced.
func (m *Merger) writeHeld() error {
	for _, r := range m.held {
		if m.finished[identity(r)] {
			m.Duplicates++
			continue
		}
		m.Written++
		m.Unfinished++
		if err := m.out.Copy(r); err != nil {
			return err
		}
	}
	return nil
}

// Missing calls name for each run of the jobs that has no finished result, and counts both sorts of run.
func (m *Merger) Missing(jobs iter.Seq[*batch.Job], name func(*batch.Result)) (found, missing int) {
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
