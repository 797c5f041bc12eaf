package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
)

var matchCommand = solver{
	kind:  batch.Match,
	use:   "match A B [A2 B2]... | --all-pairs GRAPH...",
	short: "Match the vertices of two graphs",
	long: `Pair the vertices of A with those of B so that most edge weight is kept:
maximise  sum a[i][j] * b[p[i]][p[j]] + sum similarity[i][p[i]].

A graph is an edge list with named vertices, a matrix, or a file such as GraphML.
Either may be the larger. Further pairs of files are layers of the same graphs.

--score edit gives the graph edit distance instead, and --all-pairs compares each
two of the given graphs, or of those in a folder.`,
	example: `  perm-batch match examples/match/left.csv examples/match/right.csv
  perm-batch match examples/match/left.csv examples/match/right.csv --fixed gateway=n7 --format csv
  perm-batch match examples/match/left.csv examples/match/right.csv --score edit --write-edits edits.csv`,
	problem: slices.Concat([]jobFlag{
		{"similarity", "FILE", "reward for each vertex of A with each vertex of B", nil},
		{"padding", "NAME", "naive (default) or adopted, for unequal sizes", []string{"naive", "adopted"}},
		{"directed", "", "edges have a direction (default: if the data shows one)", nil},
		{"score", "NAME", "product (default) of two weights; overlap, their minimum;\nor edit, the graph edit distance", []string{"product", "overlap", "edit"}},
		{"vertex-label", "NAME", "the attribute that labels vertices, or two columns of a list", nil},
		{"edge-label", "NAME", "the attribute or column that labels edges", nil},
		{"vertex-costs", "X,Y", "X to insert or delete a vertex, Y to relabel it (default 1,1)", nil},
		{"edge-costs", "X,Y", "the same for an edge", nil},
		{"attributes-a", "FILE", "a table with a row of features for each vertex of A", nil},
		{"attributes-b", "FILE", "the same for B; near features make a pair similar", nil},
		{"all-pairs", "", "one job for each two of the graphs", nil},
		{"minimize", "", "seek the least objective", nil},
		{"truth", "PAIRS...", "known pairs; reports the share that is found", nil},
	}, constraintFlags),
	answer: slices.Concat(assignmentFlags, []jobFlag{
		{"consensus", "", "return what independent searches agree on, not the best score", nil},
		{"write-edits", "FILE", "write the edits that turn A into B", nil},
	}),
	arguments: func(cmd *cobra.Command, args []string) (jobFlags, error) {
		if len(args) == 0 || len(args)%2 != 0 {
			return nil, usageOf(cmd)
		}
		a, b := &flagValue{jobFlag: sideFlags[0]}, &flagValue{jobFlag: sideFlags[1]}
		for layer := range slices.Chunk(args, 2) {
			a.texts, b.texts = append(a.texts, layer[0]), append(b.texts, layer[1])
		}
		return jobFlags{a, b}, nil
	},
}
