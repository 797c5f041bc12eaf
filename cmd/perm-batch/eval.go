package main

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/cmd/perm-batch/internal/verify"
	"github.com/permopt/permopt/internal/base/inert"
)

func newEval() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "eval INSTANCE SOLUTION",
		Short: "Check a .sln file or results, and print the exact objective",
		Long: `Recompute the objective of an answer from the instance, and check its constraints.

INSTANCE is whatever solve or bandwidth takes; leave it out if --a and --b, or
--generate, give the problem. SOLUTION is a .sln file, a file of pairs, a file of
results, or -. A match's edge scores go to standard error.
Several results give one line each: objective, id and seed. The exit status is 1
if an answer is invalid, or states an objective that it does not have.`,
		Example: `  perm-batch gen tai50a --out tai50a.dat
  perm-batch solve tai50a.dat --method lp --write-solution tai50a.sln
  perm-batch eval tai50a.dat tai50a.sln`,
		Args: needs(1, -1),
	}
	flags := addJobFlags(cmd, problemFlags())
	kind := cmd.Flags().String("kind", "", "`NAME` of the problem, if the answer does not say (default qap)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		inputs, paths := expand(args[:len(args)-1]), expand(args[len(args)-1:])
		if err := checkInputs(cmd, inputs); err != nil {
			return err
		}
		defaults, err := flags.defaults()
		if err != nil {
			return err
		}
		if *kind != "" {
			if err := defaults.Set("kind", *kind); err != nil {
				return fmt.Errorf("--kind: %w", err)
			}
		}
		var verdicts []verify.Verdict
		for _, path := range paths {
			found, err := verify.File(path, cmd.InOrStdin(), func(stated batch.Kind) iter.Seq[*batch.Job] {
				return jobsOf(cmd, defaults, cmp.Or(batch.Kind(*kind), stated), inputs)
			})
			if err != nil {
				return failed(err)
			}
			verdicts = append(verdicts, found...)
		}
		return printVerdicts(cmd, verdicts)
	}
	return cmd
}

func printVerdicts(cmd *cobra.Command, verdicts []verify.Verdict) (status error) {
	warnings := notices{out: cmd.ErrOrStderr()}
	for _, v := range verdicts {
		warnings.warn(&batch.Result{ID: v.ID, Warnings: v.Warnings})
		if v.Objective != nil {
			line := v.Objective.String()
			if len(verdicts) > 1 {
				line = fmt.Sprintf("%s\t%s\t%d", line, inert.Line(v.ID), v.Seed)
			}
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), line); err != nil {
				return failed(err)
			}
		}
		if v.Note != "" {
			say(cmd, "%s: %s", v.ID, v.Note)
		}
		if v.Fault != nil {
			say(cmd, "%s: %v", v.ID, v.Fault)
			status = exitError{status: exitFailed}
		}
	}
	return status
}
