// Command perm-batch lays out, matches, orders and chooses, for one problem at a time or in
// batches. Run "perm-batch help", or see docs/command-line.md.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/system/release"
)

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// The exit statuses.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// exitError gives an error its exit status. Any other error is wrong usage, as all of cobra's are.
type exitError struct {
	status int
	err    error // nil if everything has been said
}

func (e exitError) Error() string { return fmt.Sprint(e.err) }

// failed marks an error that came after the command line was understood.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitFailed, err}
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	// A mistyped command is the fault, rather than the flags that follow it.
	root.FParseErrWhitelist.UnknownFlags = len(args) > 0 && !strings.HasPrefix(args[0], "-")
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.Execute()
	if err == nil {
		return 0
	}
	exit, ok := errors.AsType[exitError](err)
	if !ok {
		exit = exitError{exitUsage, err}
	}
	if exit.err != nil {
		say(root, "%v", exit.err)
	}
	return exit.status
}

// say writes one line to standard error.
func say(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "perm-batch: "+inert.Line(fmt.Sprintf(format, args...)))
}

func warner(cmd *cobra.Command) func(error) {
	return func(err error) { say(cmd, "%v", err) }
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "perm-batch",
		Short: "Solve assignment, graph matching, ordering and choosing problems",
		Long: `perm-batch places items at locations, matches graphs, orders tables, narrows
sparse matrices and chooses subsets, for one problem at a time or in batches.

Exit status: 0 all jobs solved, 1 some job failed, 2 wrong usage, 130 interrupted.`,
		Example: `  perm-batch solve --generate tai50a --method lp
  perm-batch solve examples/plant/job.json --out results.jsonl
  perm-batch report results.jsonl --html report.html`,
		Version:       release.Version(),
		Args:          unknownCommand,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cmd.SetOut(cmd.ErrOrStderr())
			return exitError{exitUsage, cmd.Help()}
		},
		DisableFlagsInUseLine: true,
	}
	root.SetFlagErrorFunc(explainFlag)
	for _, s := range solvers {
		root.AddCommand(s.command())
	}
	root.AddCommand(newEval(), newInspect(), newGen(), newMerge(), newReport(), newVersion(), newWorker(), newParamsTopic())
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
	}
	return root
}

func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	if nearest, likely := spell.Nearest(args[0], names); likely {
		return fmt.Errorf("unknown command %q; did you mean %s?", args[0], nearest)
	}
	if _, err := os.Stat(args[0]); err == nil {
		return fmt.Errorf("a command comes first, as in: perm-batch solve %s", args[0])
	}
	return fmt.Errorf("unknown command %q; the commands are %s", args[0], strings.Join(names, ", "))
}

func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	typed, name := "--"+unknown.GetSpecifiedName(), unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		name, _, _ = strings.Cut(letters, "=")
		typed = "-" + name
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if nearest, likely := spell.Nearest(name, names); likely {
		return fmt.Errorf("unknown flag %s; did you mean --%s?", typed, nearest)
	}
	return fmt.Errorf("unknown flag %s; %s --help lists the flags", typed, cmd.CommandPath())
}

// needs checks the number of arguments; most is -1 for no limit.
func needs(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usageOf(cmd)
		}
		return nil
	}
}

func usageOf(cmd *cobra.Command) error {
	return fmt.Errorf("usage: perm-batch %s; --help has examples", cmd.Use)
}
