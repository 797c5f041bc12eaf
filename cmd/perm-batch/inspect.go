package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

func newInspect() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect FILE...",
		Short: "Show how a file is read",
		Long: `Show how each matrix, graph or QAPLIB instance is read: its format, encoding,
separator, layout, the role of each column, its size, symmetry, weights and first
labels, and everything that was assumed.
Nothing is solved. - stands for standard input.`,
		Example: `  perm-batch inspect examples/match/left.csv
  perm-batch inspect examples/match/left.csv --columns 2,1`,
		Args: needs(1, -1),
	}
	options := format.Options{Ranking: true, PointsOnly: true}
	cmd.Flags().StringVar(&options.Columns, "columns", "", "the columns `FROM,TO[,WEIGHT]` of an edge list, by name or from 1")
	cmd.Flags().StringVar(&options.Labels, "labels", "", "the `COLUMN` that names the rows of a table, or none")
	cmd.Flags().StringVar(&options.SkipColumns, "skip-columns", "", "leave out the columns `NAME,...`")
	cmd.Flags().StringVar(&options.Winner, "winner", "", "the `COLUMN` that names the winner of each game")
	asPoints := cmd.Flags().Bool("points", false, "read the files as tables of points")
	cmd.Flags().StringVar(&options.Sheet, "sheet", "", "the sheet `NAME` of a workbook")
	declared := cmd.Flags().String("matrix-format", "auto", "read files as `FORMAT`, such as dense or edges")
	cmd.RunE = func(cmd *cobra.Command, paths []string) (status error) {
		var err error
		if options.Format, err = format.ParseFormat(*declared); err != nil {
			return err
		}
		gap := ""
		for _, path := range expand(paths) {
			description, err := inspect(path, cmd.InOrStdin(), options, *asPoints)
			if err != nil {
				say(cmd, "%v", err)
				status = exitError{status: exitFailed}
				continue
			}
			if _, err := io.WriteString(cmd.OutOrStdout(), gap+description); err != nil {
				return failed(err)
			}
			gap = "\n"
		}
		return status
	}
	return cmd
}

// inspect reads a file as a graph, or else as the other commands would.
func inspect(path string, stdin io.Reader, options format.Options, asPoints bool) (string, error) {
	open, err := reopener(path, stdin)
	if err != nil {
		return "", err
	}
	read := func(how func(*text.Reader) (string, error)) (string, error) {
		r, err := open()
		if err != nil {
			return "", err
		}
		defer r.Close() //nolint:errcheck // The file was only read.
		return how(r)
	}
	var notGraph error
	describe := func(readMatrix func(*text.Reader, format.Options) (*format.Matrix, error)) (string, error) {
		return read(func(r *text.Reader) (string, error) {
			m, err := readMatrix(r, options)
			if err != nil {
				return "", err
			}
			facts := m.Describe()
			if notGraph != nil {
				facts = append(facts, format.Fact{Name: "as a graph", Value: notGraph.Error()})
			}
			if err := options.CheckFound(m.Reading.Found); err != nil {
				facts = append(facts, format.Fact{Name: "warning", Value: err.Error()})
			}
			return factSheet(path, facts), nil
		})
	}
	if asPoints {
		return describe(format.ReadPoints)
	}
	description, notInstance := read(describeInstance)
	if description != "" {
		return description, nil
	}
	for _, shape := range []struct{ graph, square bool }{{true, true}, {false, true}, {false, false}} {
		options.Graph, options.Square = shape.graph, shape.square
		if description, err = describe(format.ReadMatrix); err == nil {
			return description, nil
		}
		notGraph = cmp.Or(notGraph, err)
	}
	if ext := text.Ext(path); ext == ".dat" || ext == ".qap" {
		return "", cmp.Or(notInstance, notGraph)
	}
	return "", notGraph
}

// describeInstance returns "" unless r is a QAPLIB instance or a list of jobs.
func describeInstance(r *text.Reader) (string, error) {
	switch format.Sniff(r) {
	case format.QAPLIB:
		a, b, err := format.ReadQAPLIB(r)
		if err != nil || a.Rows < 3 && text.Ext(r.Name()) != ".dat" {
			return "", err
		}
		facts := []format.Fact{{Name: "format", Value: format.QAPLIB.Title()}, {Name: "encoding", Value: r.Encoding()}}
		for k, m := range []*format.Matrix{format.FromDense(a), format.FromDense(b)} {
			for _, fact := range m.Describe() {
				if fact.Name == "size" || fact.Name == "symmetry" || fact.Name == "weights" {
					facts = append(facts, format.Fact{Name: fact.Name + " of " + "ab"[k:k+1], Value: strings.TrimSuffix(fact.Value, ": directed as a graph")})
				}
			}
		}
		return factSheet(r.Name(), facts), nil
	case format.JSON:
		if head := bytes.TrimLeft(r.Peek(), "[ \t\n"); bytes.HasPrefix(head, []byte("{")) {
			return factSheet(r.Name(), []format.Fact{
				{Name: "format", Value: "JSON list of jobs; inspect the files that they name"}, {Name: "encoding", Value: r.Encoding()},
			}), nil
		}
	}
	return "", nil
}

// reopener returns a way to read path several times. A pipe is kept in memory for that.
func reopener(path string, stdin io.Reader) (open func() (*text.Reader, error), err error) {
	var content []byte
	if path == "-" {
		content, err = io.ReadAll(stdin)
	} else if info, errStat := os.Stat(path); errStat == nil && info.Mode()&os.ModeNamedPipe != 0 {
		content, err = os.ReadFile(path)
	} else {
		return func() (*text.Reader, error) { return spell.Open(path) }, nil
	}
	return func() (*text.Reader, error) { return text.NewReader(path, bytes.NewReader(content)) }, err
}

func factSheet(path string, facts []format.Fact) string {
	var b strings.Builder
	fmt.Fprintln(&b, inert.Line(path))
	for _, fact := range facts {
		fmt.Fprintf(&b, "  %-14s %s\n", fact.Name, inert.Line(fact.Value))
	}
	return b.String()
}
