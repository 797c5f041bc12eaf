package main

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/params"
	"github.com/permopt/permopt/internal/data/format"
)

// A jobFlag gives every job a default for one key of the job format.
type jobFlag struct {
	name string
	// value names the argument in the help: "" for a switch, and ending in ... for a flag that may be repeated.
	value   string
	help    string
	choices []string
}

func (f *jobFlag) key() string {
	if f.name == "param" {
		return "params"
	}
	return strings.ReplaceAll(f.name, "-", "_")
}

var parameterNames = params.Of[permopt.Settings]().Names()

// allMethods lists those of every kind.
func allMethods() (methods []string) {
	for _, kind := range batch.Kinds() {
		for _, method := range kind.Methods() {
			if !slices.Contains(methods, method) {
				methods = append(methods, method)
			}
		}
	}
	return methods
}

func searchFlags(methods []string) []jobFlag {
	return []jobFlag{
		{"method", "NAME", wrap("default auto; one of", methods), methods},
		{"time", "DURATION", "wall-clock limit per job, such as 10s", nil},
		{"effort", "X", "without --time, scales the work of auto (default 1)", nil},
		{"iterations", "N", "step budget of the methods that count steps", nil},
		{"target", "V", "stop at this objective or better", nil},
		{"seed", "N", "first seed (default 1)", nil},
		{"runs", "R", "results per job, with seeds N to N+R-1", nil},
		{"kernel", "LEVEL", "auto, avx512, avx2, neon or go", []string{"auto", "avx512", "avx2", "neon", "go"}},
		{"param", "NAME=VALUE...", "set a parameter of the method; \"help params\" lists them", parameterNames},
		{"history", "", "record each improvement and its time, for report", nil},
	}
}

// The flags that several commands have.
var (
	commonFlags = []jobFlag{
		{"id", "TEXT", "id of the result, if not the file's name", nil},
		{"matrix-format", "NAME", wrap("if a file is ambiguous: one of", format.Names()), format.Names()},
		{"columns", "FROM,TO[,WEIGHT]", "the columns of an edge list, by name or number from 1;\nA,B,SCORE_A,SCORE_B for games", nil},
		{"labels", "COLUMN", "the column that names the rows of a table, or none", nil},
		{"skip-columns", "NAME,...", "columns to leave out", nil},
		{"winner", "COLUMN", "the column that names the winner of each game, or its column", nil},
		{"sheet", "NAME", "the sheet of a workbook; or write book.xlsx#NAME", nil},
	}
	generateFlag    = []jobFlag{{"generate", "NAME", "take the problem from a generator; see gen --help", nil}}
	constraintFlags = []jobFlag{
		{"fixed", "PAIRS...", "pairs that must be used: X=Y, [[0,1]] or a file", nil},
		{"forbidden", "PAIRS...", "pairs that must not be used", nil},
		{"start", "ANSWER", "a known answer: [2,0,1], a .sln file or a file of pairs", nil},
	}
	assignmentFlags = []jobFlag{
		{"bound", "", "also prove how far from optimal the answer can be", nil},
		{"rounds", "", "record each round of a method of the Lp family", nil},
		{"write-pairs", "FILE", "write the answer as two columns of labels;\n{id} and {seed} are filled in", nil},
	}
)

// problemFlags is every flag that changes a problem, for the commands that take jobs of any kind.
func problemFlags() (flags []jobFlag) {
	for _, s := range solvers {
		flags = append(flags, s.problem...)
	}
	return append(flags, commonFlags...)
}

// answerFlags is the other flags of every kind.
func answerFlags() (flags []jobFlag) {
	for _, s := range solvers {
		flags = append(flags, s.answer...)
	}
	return flags
}

// wrap lists words after a lead, in lines that fit a flag's help.
func wrap(lead string, words []string) string {
	const width = 52
	text, line := lead, len(lead)
	for k, word := range words {
		if k < len(words)-1 {
			word += ","
		}
		line += 1 + len(word)
		if line > width {
			text, line = text+"\n"+word, len(word)
		} else {
			text += " " + word
		}
	}
	return text
}

// flagValue collects what the user typed for a jobFlag.
type flagValue struct {
	jobFlag
	texts []string
}

func (v *flagValue) String() string { return strings.Join(v.texts, " ") }

func (v *flagValue) Type() string {
	if v.value == "" {
		return "bool"
	}
	return strings.TrimSuffix(v.value, "...")
}

func (v *flagValue) Set(text string) error {
	if !strings.HasSuffix(v.value, "...") {
		v.texts = nil
	}
	v.texts = append(v.texts, text)
	return nil
}

// jobFlags is the job flags of one command.
type jobFlags []*flagValue

func addJobFlags(cmd *cobra.Command, groups ...[]jobFlag) (values jobFlags) {
	for _, f := range slices.Concat(groups...) {
		if cmd.Flags().Lookup(f.name) != nil {
			continue // Several kinds have it.
		}
		value := &flagValue{jobFlag: f}
		values = append(values, value)
		flag := cmd.Flags().VarPF(value, f.name, "", f.help)
		if f.value == "" {
			flag.NoOptDefVal = "true"
		}
		if f.choices != nil {
			complete(cmd, f.name, f.choices...)
		}
	}
	return values
}

func complete(cmd *cobra.Command, flag string, choices ...string) {
	// This fails only for a flag that does not exist, which the test of completion would show.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// defaults returns the job that the flags describe.
func (values jobFlags) defaults() (job batch.Job, err error) {
	for _, v := range values {
		if v.texts == nil {
			continue
		}
		if v.name == "method" && !slices.Contains(v.choices, strings.ToLower(v.texts[0])) {
			return job, fmt.Errorf("--method: unknown method %q; the methods are %s", v.texts[0], strings.Join(v.choices, ", "))
		}
		if err := job.Set(v.key(), v.texts...); err != nil {
			return job, fmt.Errorf("--%s: %w", v.name, err)
		}
	}
	return job, nil
}

// hasProblem reports whether the flags alone make a job.
func hasProblem(cmd *cobra.Command) bool {
	flags := cmd.Flags()
	// Where they stand for b, points are only half of a problem, and an input may hold the flows.
	return slices.ContainsFunc([]string{"a", "b", "generate"}, flags.Changed) || flags.Changed("points") && flags.Lookup("b") == nil
}

// checkInputs makes sure that the jobs come either from the flags or from the inputs.
func checkInputs(cmd *cobra.Command, inputs []string) error {
	switch changed := cmd.Flags().Changed; {
	case !hasProblem(cmd) && len(inputs) == 0 && !(changed("points") && cmd.Flags().Lookup("kind") != nil):
		return usageOf(cmd)
	case hasProblem(cmd) && len(inputs) > 0:
		return fmt.Errorf("the flags already give a problem, so there can be no input such as %s", inputs[0])
	case changed("a") != changed("b") && cmd.Flags().Lookup("b") != nil && !slices.ContainsFunc([]string{"space", "points", "network"}, changed):
		return errors.New("--a and --b go together; --space, --points or --network can take the place of --b")
	}
	return nil
}

// jobsOf lists the jobs of the inputs, or else the one that the flags make.
func jobsOf(cmd *cobra.Command, defaults batch.Job, kind batch.Kind, inputs []string) iter.Seq[*batch.Job] {
	_ = defaults.Set("kind", string(kind)) // A result of an unknown kind is checked as a QAP.
	if len(inputs) == 0 {
		return slices.Values([]*batch.Job{&defaults})
	}
	return batch.Read(defaults, cmd.InOrStdin(), inputs...)
}
