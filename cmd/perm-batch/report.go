package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/cmd/perm-batch/internal/merge"
	"github.com/permopt/permopt/cmd/perm-batch/internal/report"
	"github.com/permopt/permopt/internal/base/text"
)

func newReport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report FILE...",
		Short: "Summarise result files, as tables or as a page with plots",
		Long: `Show the best, mean and worst gap, hits, time and throughput for each instance and
method. --html adds gap against time, time to target and performance profiles; their
curves need results that were solved with --history.`,
		Example: `  perm-batch solve --generate tai50a --method lp --runs 3 --history --out lp.jsonl
  perm-batch solve --generate tai50a --method rots --runs 3 --history --out tabu.jsonl
  perm-batch report lp.jsonl tabu.jsonl --html report.html`,
		Args: needs(1, -1),
	}
	html := addFileFlags(cmd, "html", "also write a self-contained page to `FILE`")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		paths = expand(paths)
		if err := refuseClashes(paths, html.target()); err != nil {
			return err
		}
		var summary report.Summary
		merged, err := merge.Files(paths, cmd.InOrStdin(), warner(cmd), func(r *results.Record) error { return summary.Add(&r.Result) })
		switch {
		case err != nil:
			return failed(err)
		case merged.Finished+merged.Unfinished == 0:
			return failed(errors.New("there are no results to report"))
		case merged.Duplicates > 0:
			say(cmd, "%s left out", text.Count(merged.Duplicates, "duplicate", "duplicates"))
		}
		if html.path != "" {
			if err := html.write(cmd, summary.WriteHTML); err != nil || html.path == "-" {
				return err
			}
		}
		return failed(summary.WriteText(cmd.OutOrStdout()))
	}
	return cmd
}
