// Package merge joins files of results, and compares them with the jobs that they should answer.
package merge

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/data/objective"
)

// Merged describes a set of results with one for each job and seed: the first that finished, or else the
// best interrupted answer, or else the failure.
type Merged struct {
	Finished, Unfinished, Duplicates int
	// Kind is that of the first result.
	Kind batch.Kind

	finished map[string]bool   // by identity
	held     []*results.Record // unfinished results, which a later file may replace
	heldAt   map[string]int    // by identity
}

// Files calls keep with each result of the files that is not a duplicate. A path may be "-" for stdin.
// A torn last line is passed to warn, and left out.
func Files(paths []string, stdin io.Reader, warn func(error), keep func(*results.Record) error) (*Merged, error) {
	m := &Merged{finished: map[string]bool{}, heldAt: map[string]int{}}
	for _, path := range paths {
		records := results.ReadFile(path)
		if path == "-" {
			records = results.Read("stdin", stdin)
		}
		for r, err := range records {
			if errors.Is(err, results.ErrTorn) {
				warn(fmt.Errorf("%w, and is left out", err))
			} else if err != nil {
				return nil, err
			} else if err := m.add(r, keep); err != nil {
				return nil, err
			}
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
func identity(r *results.Record) string {
	if r.Key != "" {
		return r.Key
	}
	return fmt.Sprintf("%q %s %s %s %v %d %s %v %s", r.ID, r.Kind, r.Problem, r.Method, r.Params, r.Seed, r.Objective, r.Seconds, r.Error)
}

func (m *Merged) add(r *results.Record, keep func(*results.Record) error) error {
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
