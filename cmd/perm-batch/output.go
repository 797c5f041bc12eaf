package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/system/replace"
)

// outputFlags says where a command's output goes.
type outputFlags struct {
	flag, path, format string
	overwrite          bool
}

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	f := addFileFlags(cmd, "out", "write results to `FILE`")
	cmd.Flags().StringVar(&f.format, "format", "", "results as `NAME`: table (default on a terminal), jsonl or csv")
	complete(cmd, "format", "table", "jsonl", "csv")
	return f
}

func addFileFlags(cmd *cobra.Command, name, help string) *outputFlags {
	f := &outputFlags{flag: name}
	cmd.Flags().StringVar(&f.path, name, "", help)
	cmd.Flags().BoolVar(&f.overwrite, "overwrite", false, "replace files that exist")
	cmd.PreRun = func(*cobra.Command, []string) {
		if f.path == "-" && name == "out" {
			f.path = ""
		}
	}
	return f
}

func (f *outputFlags) formatFor(cmd *cobra.Command) (results.Format, error) {
	switch {
	case f.format != "":
		format, err := results.ParseFormat(f.format)
		if err != nil {
			return "", fmt.Errorf("--format: %w", err)
		}
		return format, nil
	case text.Ext(f.path) == ".csv":
		return results.CSV, nil
	case f.path == "" && isTerminal(cmd.OutOrStdout()):
		return results.Table, nil
	}
	return results.JSONL, nil
}

func (f *outputFlags) target() target { return target{f.flag, f.path} }

// write sends a whole output to the file, or else to standard output. A file that is in the way is wrong usage.
func (f *outputFlags) write(cmd *cobra.Command, write func(io.Writer) error) error {
	if f.path == "" || f.path == "-" {
		return failed(write(cmd.OutOrStdout()))
	}
	if err := replace.Check(f.path, f.overwrite); err != nil {
		return err
	}
	return failed(replace.File(f.path, f.overwrite, write))
}
