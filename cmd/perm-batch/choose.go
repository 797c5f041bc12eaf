package main

import (
	"slices"

	"github.com/permopt/permopt/batch"
)

var chooseCommand = solver{
	kind:  batch.Choose,
	use:   "choose FILE... --k K | --points FILE --k K",
	short: "Choose the K items that differ most, or whose pairs are worth the most",
	long: `Choose K items that maximise a criterion:

  spread  the least a[i][j] among them: with distances, items that all differ
  sum     sum a[i][j] over the chosen i < j  +  sum linear[i] over the chosen i
          (the default): with a graph, its densest part

A file is a square table, an edge list, another graph or matrix, or a job list; a
folder and - work too. A file of MDPLIB brings its own K.`,
	example: `  perm-batch choose --points examples/choose/paints.csv --k 5 --criterion spread --include navy
  perm-batch choose examples/order/basket.csv --k 3`,
	problem: slices.Concat([]jobFlag{
		{"k", "K", "how many items to choose", nil},
		{"points", "FILE", "a table of coordinates; a pair is worth its distance", nil},
		metricFlag, standardizeFlag,
		{"criterion", "NAME", "sum (default) or spread", []string{"sum", "spread"}},
		{"linear", "FILE", "the worth of each item by itself", nil},
		{"minimize", "", "seek the least objective", nil},
		{"include", "ITEMS...", "items that must be chosen: labels or indices with\ncommas between, or a file with one on each line", nil},
		{"exclude", "ITEMS...", "items that must not be chosen", nil},
		{"start", "ANSWER", "a known set: [4,7,9], or a file with an item on each line", nil},
	}, generateFlag),
	answer: []jobFlag{
		{"write-chosen", "FILE", "write the chosen items; {id} and {seed} are filled in", nil},
		{"write-picture", "FILE", "draw the points and the chosen ones, as .png or .svg", nil},
	},
}
