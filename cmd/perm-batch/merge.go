package main

import (
	"cmp"
	"fmt"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/base/text"
)

func newMerge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the result files of shards",
		Long: `Join result files, keeping one result for each job and seed.

With --list, name the runs that are missing. A result belongs to a job only under
the same settings, so repeat the job flags that the batch had, such as --method,
--time and --runs. The exit status is 1 if a run is missing, failed or interrupted.`,
		Example: `  perm-batch solve examples/keyboard/job.json --runs 4 --shard 0/2 --out part-0.jsonl
  perm-batch solve examples/keyboard/job.json --runs 4 --shard 1/2 --out part-1.jsonl
  perm-batch merge part-0.jsonl part-1.jsonl --list examples/keyboard/job.json --runs 4 --out all.jsonl`,
		Args: needs(1, -1),
	}
	flags := addJobFlags(cmd, problemFlags, searchFlags(allMethods), roundsFlag, solutionFlag, reorderFlags)
	for _, f := range flags {
		cmd.Flags().Lookup(f.name).Hidden = true
	}
	lists := cmd.Flags().StringArray("list", nil, "an `INPUT` of the batch, to check against; may be repeated")
	output := addOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		defaults, err := flags.defaults()
		if err != nil {
			return err
		}
		format, err := output.formatFor(cmd)
		if err != nil {
			return err
		}
		var merged *results.Merged
		if err := output.write(cmd, func(w io.Writer) (err error) {
			out := results.NewWriter(w, format, func(error) {})
			merged, err = results.Merge(paths, cmd.InOrStdin(), warner(cmd), out.Copy)
			return cmp.Or(err, out.Close())
		}); err != nil {
			return err
		}
		var jobs iter.Seq[*batch.Job]
		if len(*lists) > 0 || hasProblem(cmd) {
			jobs = jobsOf(cmd, defaults, merged.Kind, *lists)
		}
		return describeMerge(cmd, merged, jobs)
	}
	return cmd
}

// describeMerge says what was joined and, if jobs is not nil, what is missing.
func describeMerge(cmd *cobra.Command, merged *results.Merged, jobs iter.Seq[*batch.Job]) error {
	summary := fmt.Sprintf("%d solved, %d failed or interrupted, %s dropped",
		merged.Finished, merged.Unfinished, text.Count(merged.Duplicates, "duplicate", "duplicates"))
	var found, missing int
	if jobs != nil {
		found, missing = merged.Missing(jobs, func(r *batch.Result) {
			if r.Status == batch.Failed {
				say(cmd, "missing: %s, which cannot be read: %s", r.ID, r.Error)
			} else {
				say(cmd, "missing: %s, seed %d", r.ID, r.Seed)
			}
		})
		summary += fmt.Sprintf(", %d missing", missing)
	}
	if missing > 0 && found < merged.Finished {
		summary += "; some results match no job of the list: are the job flags those of the batch?"
	}
	say(cmd, "%s", summary)
	if missing+merged.Unfinished > 0 {
		return exitError{status: exitFailed}
	}
	return nil
}
