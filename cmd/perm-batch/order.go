package main

import (
	"slices"

	"github.com/permopt/permopt/batch"
)

var orderCommand = solver{
	kind:  batch.Order,
	use:   "order FILE... | --points FILE | --generate NAME",
	short: "Order the rows of a table or the vertices of a graph",
	long: `Find the positions p that minimise a criterion:

  blocks       keep alike rows together, for a heat map (the default with --points)
  path         sum of the distances between rows that are next to each other
  feedback     weight of the arcs from i to j with p[i] > p[j]: ranking
  arrangement  sum of w * |p[i] - p[j]| over the edges (the default for a file)
  two-sum      the same with the distance squared
  profile      sum of p[i] less the least position among i and its neighbours
  bandwidth    the longest edge

A file is a square table, an edge list, another graph or matrix, or a job list; a
folder and - work too. Large entries come together, or with --distances small ones.
--points takes a table of data, with an item in each row and a feature in each column.
The result is never worse than the input's order.`,
	example: `  perm-batch order --points examples/choose/paints.csv --both --write-matrix sorted.csv --write-picture paints.png
  perm-batch order examples/order/league.csv --criterion feedback`,
	problem: slices.Concat(generateFlag, []jobFlag{
		{"criterion", "NAME", "blocks, path, feedback, arrangement, two-sum,\nprofile or bandwidth", criteria},
		{"distances", "", "the table holds distances, not similarities", nil},
		{"points", "FILE", "a table of data, in place of a square one", nil},
		metricFlag, standardizeFlag,
		{"both", "", "order the columns of the points too", nil},
		{"start", "ANSWER", "a known order: a file with a row on each line,\nor the positions as in [2,0,1]", nil},
	}),
	answer: []jobFlag{
		{"bound", "", "for feedback: also prove a lower bound", nil},
		{"write-order", "FILE", "write the order; {id} and {seed} are filled in", nil},
		{"write-matrix", "FILE", "write the reordered matrix: a table with its labels\nas .csv, and else Matrix Market", nil},
		{"write-arcs", "FILE", "for feedback: write the arcs that point backwards", nil},
		{"write-picture", "FILE", "draw heat maps before and after, as .png or .svg", nil},
	},
}

var criteria = []string{"blocks", "path", "feedback", "arrangement", "two-sum", "profile", "bandwidth"}

// The flags that go with --points.
var (
	metricFlag = jobFlag{
		"metric", "NAME", "between points: euclidean (default), manhattan,\ncosine, correlation, jaccard or haversine",
		[]string{"euclidean", "manhattan", "cosine", "correlation", "jaccard", "tanimoto", "haversine"},
	}
	standardizeFlag = jobFlag{"standardize", "", "first give each column of the points\nthe mean 0 and the variance 1", nil}
)
