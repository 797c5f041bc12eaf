package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/system/replace"
)

// outputFlags says where a command's output goes.
type outputFlags struct {
	path, format string
	overwrite    bool
}

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	f := addFileFlags(cmd, "out", "write results to `FILE`")
	cmd.Flags().StringVar(&f.format, "format", "", "results as `NAME`: table (default on a terminal), jsonl or csv")
	complete(cmd, "format", "table", "jsonl", "csv")
	return f
}

func addFileFlags(cmd *cobra.Command, name, help string) *outputFlags {
	f := new(outputFlags)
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

// guard keeps a slip from costing a file: the output may not be an input, and is left alone if the only
// input does not exist.
func (f *outputFlags) guard(inputs []string) error {
	if f.path == "" {
		return nil
	}
	out, errOut := os.Stat(f.path)
	for _, input := range inputs {
		in, err := os.Stat(input)
		if err == nil && errOut == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
			return fmt.Errorf("--out %s is an input too", f.path)
		}
		if errors.Is(err, fs.ErrNotExist) && input != "-" && len(inputs) == 1 {
			_, err = spell.Open(input)
			return failed(err)
		}
	}
	return nil
}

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
