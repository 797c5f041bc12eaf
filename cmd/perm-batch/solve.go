package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
)

func newSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve INPUT... | --a FILE --b FILE | --generate NAME",
		Short: "Solve QAP instances and job lists",
		Long: `Minimise  sum a[i][j] * b[p[i]][p[j]] + sum linear[i][p[i]]  over placements p.

An input is a QAPLIB file, a folder of them, a JSON or JSON Lines job list, or -
for standard input. --a and --b read CSV, whitespace text, Matrix Market and .npy.
Any file may be gzipped. A key in a job overrides the flag of the same name, and
jobs of the kinds match and bandwidth may stand in a list too.`,
		Example: `  perm-batch solve --generate tai100a --time 200ms
  perm-batch solve --a examples/plant/flow.csv --b examples/plant/distance.csv --fixed Shipping=Dock
  perm-batch solve examples/keyboard/job.json --runs 3 --out results.jsonl --resume`,
	}
	search := searchFlags(qapMethods)
	search[0].choices = allMethods // for the bandwidth jobs of a list
	return solving(cmd, batch.QAP, sideFlags, generateFlag, qapFlags, constraintFlags, search, roundsFlag, commonFlags, solutionFlag)
}

func newMatch() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "match A B [A2 B2]...",
		Short: "Match the vertices of two graphs",
		Long: `Pair the vertices of A with those of B so that most edge weight is kept:
maximise  sum a[i][j] * b[p[i]][p[j]] + sum similarity[i][p[i]].

A graph is Matrix Market, an edge list with named vertices, or a dense matrix.
Either may be the larger. Further pairs of files are layers of the same graphs.`,
		Example: `  perm-batch match examples/match/left.csv examples/match/right.csv
  perm-batch match examples/match/left.csv examples/match/right.csv --fixed gateway=n7 --format csv`,
	}
	flags := addJobFlags(cmd, matchFlags, constraintFlags, searchFlags(qapMethods), roundsFlag, commonFlags)
	run := addRunFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 || len(args)%2 != 0 {
			return usageOf(cmd)
		}
		a, b := &flagValue{jobFlag: sideFlags[0]}, &flagValue{jobFlag: sideFlags[1]}
		for layer := range slices.Chunk(args, 2) {
			a.texts, b.texts = append(a.texts, layer[0]), append(b.texts, layer[1])
		}
		job, err := append(flags, a, b).defaults()
		if err != nil {
			return err
		}
		if err := run.output.guard(args); err != nil {
			return err
		}
		return run.batch(cmd, jobsOf(cmd, job, batch.Match, nil))
	}
	return cmd
}

func newBandwidth() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bandwidth FILE... | --generate NAME",
		Short: "Reorder sparse matrices or graphs for a small bandwidth",
		Long: `Reorder each matrix so that its entries lie close to the diagonal.

A file is Matrix Market, Harwell-Boeing, Rutherford-Boeing, an edge list, a dense
matrix or a job list; a folder of matrices and - work too. The pattern is that of
A + A', and stored zeros count.`,
		Example: `  perm-batch gen mesh-10x20 --out mesh.mtx
  perm-batch bandwidth mesh.mtx --write-matrix banded.mtx --write-picture mesh.png`,
	}
	return solving(cmd, batch.Bandwidth, generateFlag, dropZerosFlag, reorderFlags, searchFlags(bandwidthMethods), commonFlags)
}

// solving makes cmd run its inputs as jobs of a kind.
func solving(cmd *cobra.Command, kind batch.Kind, groups ...[]jobFlag) *cobra.Command {
	flags := addJobFlags(cmd, groups...)
	run := addRunFlags(cmd)
	cmd.Args = checkInputs
	cmd.RunE = func(cmd *cobra.Command, inputs []string) error {
		defaults, err := flags.defaults()
		if err != nil {
			return err
		}
		if err := run.output.guard(inputs); err != nil {
			return err
		}
		return run.batch(cmd, jobsOf(cmd, defaults, kind, inputs))
	}
	return cmd
}

func newParamsTopic() *cobra.Command {
	return &cobra.Command{
		Use:   "params",
		Short: "The parameters of the methods",
		Long: `Set a parameter with --param NAME=VALUE, or in a job with "params": {"NAME": VALUE}.
The part before the dot may be left off. lp. tunes the Lp family, tabu. tunes rots,
lp-rots and bi-rots, and anneal. tunes anneal; auto chooses its own parameters.
docs/algorithms.md explains them.

` + wrap("The names are", parameterNames),
	}
}
