package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/cmd/perm-batch/internal/merge"
	"github.com/permopt/permopt/internal/base/text"
)

// merging is one call of the merge command.
type merging struct {
	cmd       *cobra.Command
	lists     []string
	dropStale bool
	defaults  batch.Job

	merged         *merge.Merged
	pairs          pairTable
	missing, stale int
}

func newMerge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the result files of shards",
		Long: `Join result files, keeping one result for each job and seed.

With --list, name the runs that are missing, and the stale results: those that
answer no run of the list. A result belongs to a job only under the same settings,
so repeat the job flags that the batch had, such as --method, --time and --runs.
The exit status is 1 if a run is missing, failed or interrupted.`,
		Example: `  perm-batch solve examples/keyboard/job.json --runs 4 --shard 0/2 --out part-0.jsonl
  perm-batch solve examples/keyboard/job.json --runs 4 --shard 1/2 --out part-1.jsonl
  perm-batch merge part-0.jsonl part-1.jsonl --list examples/keyboard/job.json --runs 4 --out all.jsonl`,
		Args: needs(1, -1),
	}
	flags := addJobFlags(cmd, problemFlags(), searchFlags(allMethods()), answerFlags())
	for _, f := range flags {
		cmd.Flags().Lookup(f.name).Hidden = true
	}
	// For other kinds it is a job flag like the rest.
	matrix := cmd.Flags().Lookup("write-matrix")
	matrix.Hidden, matrix.Usage = false, writeMatrixHelp
	m := &merging{cmd: cmd}
	cmd.Flags().StringArrayVar(&m.lists, "list", nil, "an `INPUT` of the batch, to check against; may be repeated")
	cmd.Flags().BoolVar(&m.dropStale, "drop-stale", false, "leave out the results that answer no run of the list")
	output := addOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		if m.defaults, err = flags.defaults(); err != nil {
			return err
		}
		m.lists = expand(m.lists)
		if m.dropStale && !m.hasJobs() {
			return errors.New("--drop-stale needs --list")
		}
		for _, f := range flags {
			if f.texts != nil && !m.hasJobs() && f.name != matrix.Name {
				say(cmd, "warning: --%s is ignored, because there is no --list", f.name)
			}
		}
		format, err := output.formatFor(cmd)
		if err == nil { // A file of results may be merged into itself.
			err = refuseClashes(slices.Concat(m.lists, m.defaults.Files()), output.target())
		}
		if err != nil {
			return err
		}
		if err := output.write(cmd, func(w io.Writer) error {
			out := results.NewWriter(w, format, nil)
			return cmp.Or(m.join(expand(paths), out), out.Close())
		}); err != nil {
			return err
		}
		if err := m.describe(); err != nil || !matrix.Changed || m.hasJobs() && m.merged.Kind != batch.Match {
			return err
		}
		table := target{matrix.Name, matrix.Value.String()}
		if err := refuseClashes(slices.Concat(m.lists, expand(paths), []string{output.path}), table); err != nil {
			return err
		}
		return m.pairs.write(table.path, output.overwrite)
	}
	return cmd
}

func (m *merging) hasJobs() bool { return len(m.lists) > 0 || hasProblem(m.cmd) }

func (m *merging) join(paths []string, out *results.Writer) (err error) {
	var audit merge.Audit
	var waiting []*results.Record // until it is known which are stale
	checks := m.hasJobs()
	m.merged, err = merge.Files(paths, m.cmd.InOrStdin(), warner(m.cmd), func(r *results.Record) error {
		if checks {
			audit.Add(&r.Result)
		}
		if m.dropStale {
			waiting = append(waiting, r)
			return nil
		}
		m.pairs.add(&r.Result)
		return out.Copy(r)
	})
	if err != nil || !checks {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	entries := audit.Compare(jobsOf(m.cmd, m.defaults, m.merged.Kind, m.lists), m.nameMissing)
	if m.dropStale && len(entries) > 0 && !slices.ContainsFunc(entries, func(e merge.Entry) bool { return e.Stale == "" }) {
		return errors.New("--drop-stale would drop every result: are the list and the job flags those of the batch?")
	}
	for k, e := range entries {
		if e.Stale != "" {
			m.nameStale(e)
		} else if m.dropStale {
			m.pairs.add(&waiting[k].Result)
			err = cmp.Or(err, out.Copy(waiting[k]))
		}
	}
	return err
}

func (m *merging) nameMissing(run batch.Listing) {
	m.missing++
	if run.Err != nil {
		say(m.cmd, "missing: %s, which cannot be read: %v", run.ID, run.Err)
	} else {
		say(m.cmd, "missing: %s, seed %d", run.ID, run.Seed)
	}
}

func (m *merging) nameStale(e merge.Entry) {
	if e.Keyless {
		say(m.cmd, "stale: %s: %s", e.ID, e.Stale)
	} else {
		say(m.cmd, "stale: %s, seed %d: %s", e.ID, e.Seed, e.Stale)
	}
	m.stale++
	if m.dropStale && e.Finished {
		m.merged.Finished--
	} else if m.dropStale {
		m.merged.Unfinished--
	}
}

// describe says what was joined, and what is missing or stale.
func (m *merging) describe() error {
	summary := fmt.Sprintf("%d solved, %d failed or interrupted, %s dropped",
		m.merged.Finished, m.merged.Unfinished, text.Count(m.merged.Duplicates, "duplicate", "duplicates"))
	if m.hasJobs() {
		summary += fmt.Sprintf(", %d missing", m.missing)
	}
	switch {
	case m.stale == 0:
	case m.dropStale:
		summary += fmt.Sprintf(", %d stale dropped", m.stale)
	case m.missing > 0:
		summary += fmt.Sprintf(", %d stale; some results match no job of the list: are the job flags those of the batch?", m.stale)
	default:
		summary += fmt.Sprintf(", %d stale, which --drop-stale leaves out", m.stale)
	}
	say(m.cmd, "%s", summary)
	if m.missing+m.merged.Unfinished > 0 {
		return exitError{status: exitFailed}
	}
	return nil
}
