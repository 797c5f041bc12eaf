package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
)

// solvers is the table of the commands that solve, one for each kind of job.
var solvers = []*solver{&solveCommand, &matchCommand, &bandwidthCommand, &orderCommand, &chooseCommand}

// A solver is a command that runs its inputs as jobs of one kind.
type solver struct {
	kind                      batch.Kind
	use, short, long, example string
	// problem has the flags that change the problem, and answer those about what is proved, recorded or written.
	problem, answer []jobFlag
	// arguments, if not nil, turns the arguments into the flags of one job. Otherwise they are inputs.
	arguments func(*cobra.Command, []string) (jobFlags, error)
}

var sideFlags = []jobFlag{
	{"a", "FILE...", "first matrix (flows); repeat for layers", nil},
	{"b", "FILE...", "second matrix (distances)", nil},
}

var solveCommand = solver{
	kind:  batch.QAP,
	use:   "solve INPUT... | --a FILE (--b FILE | --space SPEC | --points FILE | --network FILE) | --generate NAME",
	short: "Solve QAP instances and job lists",
	long: `Minimise  sum a[i][j] * b[p[i]][p[j]] + sum linear[i][p[i]]  over placements p.

An input is a QAPLIB file, a folder of them, a JSON or JSON Lines job list, or -
for standard input. --a and --b read tables, lists of pairs, workbooks, Matrix
Market, NumPy files and more. Any file may be gzipped. A key in a job overrides the
flag of the same name, and jobs of the other kinds may stand in a list too.

--space or --points takes the place of --b, and lets sparse flows have up to
millions of items. So does --network, for thousands of places. With --capacity a
location holds several items.`,
	example: `  perm-batch solve --generate tai100a --time 200ms
  perm-batch solve --a examples/plant/flow.csv --b examples/plant/distance.csv --fixed Shipping=Dock
  perm-batch solve --a examples/plant/flow.csv --space grid:4x2 --write-picture plant.png
  perm-batch solve examples/keyboard/job.json --runs 3 --out results.jsonl --resume`,
	problem: slices.Concat(sideFlags, generateFlag, []jobFlag{
		{"space", "SPEC", "distances by rule: line:100, grid:64x64, torus:8x8x16 or tree:16x4x64:1,10,100", nil},
		{"points", "FILE", "distances from a table of coordinates", nil},
		metricFlag, standardizeFlag,
		{"network", "FILE", "distances along the shortest paths of a graph", nil},
		{"directed", "", "edges have a direction (default: if the data shows one)", nil},
		{"capacity", "N|FILE", "the items that a location holds (default 1); a file\nlists locations and numbers, with 0 for a junction", nil},
		{"linear", "FILE", "cost of each item at each location", nil},
		{"maximize", "", "seek the largest objective", nil},
	}, constraintFlags),
	answer: slices.Concat(assignmentFlags, []jobFlag{
		{"write-solution", "FILE", "write a .sln file", nil},
		{"write-picture", "FILE", "draw the layout on its locations, as .png or .svg", nil},
	}),
}

var bandwidthCommand = solver{
	kind:  batch.Bandwidth,
	use:   "bandwidth FILE... | --generate NAME",
	short: "Reorder sparse matrices or graphs for a small bandwidth",
	long: `Reorder each matrix so that its entries lie close to the diagonal.

A file is Matrix Market, Harwell-Boeing, an edge list, another graph or matrix, or
a job list; a folder of matrices and - work too. The pattern is that of A + A', and
stored zeros count.`,
	example: `  perm-batch gen mesh-10x20 --out mesh.mtx
  perm-batch bandwidth mesh.mtx --write-matrix banded.mtx --write-picture mesh.png`,
	problem: slices.Concat(generateFlag, []jobFlag{{"drop-zeros", "", "do not count stored zeros as entries", nil}}),
	answer: []jobFlag{
		{"write-order", "FILE", "write the order; {id} and {seed} are filled in", nil},
		{"write-matrix", "FILE", "write the reordered matrix as Matrix Market", nil},
		{"write-picture", "FILE", "draw the pattern before and after, as .png or .svg", nil},
	},
}

func (s *solver) command() *cobra.Command {
	cmd := &cobra.Command{Use: s.use, Short: s.short, Long: s.long, Example: s.example, Args: cobra.ArbitraryArgs}
	search := searchFlags(s.kind.Methods())
	if s.kind == batch.QAP {
		search[0].choices = allMethods() // for the other jobs of a list
	}
	flags := addJobFlags(cmd, s.problem, search, s.answer, commonFlags)
	run := addRunFlags(cmd)
	if s.kind == batch.Match {
		cmd.Flags().StringVar(&run.matrix, "write-matrix", "", writeMatrixHelp)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		inputs := expand(args)
		var more jobFlags
		allPairs, _ := cmd.Flags().GetBool("all-pairs") // Only match has it.
		if s.arguments != nil && !allPairs {
			more, err = s.arguments(cmd, inputs)
			inputs = nil
		} else {
			err = checkInputs(cmd, inputs)
		}
		if err != nil {
			return err
		}
		defaults, err := slices.Concat(flags, more).defaults()
		if err != nil {
			return err
		}
		if err := run.checkMatrix(allPairs); err != nil {
			return err
		}
		if err := run.guard(inputs, &defaults); err != nil {
			return err
		}
		return run.batch(cmd, jobsOf(cmd, defaults, s.kind, inputs))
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
A parameter that the method ignores earns a warning. docs/algorithms.md explains them.

` + wrap("The names are", parameterNames),
	}
}
