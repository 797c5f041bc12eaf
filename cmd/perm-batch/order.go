package main

import (
	"slices"

	"github.com/permopt/permopt/batch"
)

var orderCommand = solver{
	kind:  batch.Order,
	use:   "order FILE... | --generate NAME",
	short: "Order the rows of a table or the vertices of a graph",
	long: `Find the positions p that minimise a criterion:

  arrangement  sum of w * |p[i] - p[j]| over the edges (the default)
  two-sum      the same with the distance squared: seriation, for heat maps
  profile      sum of p[i] less the least position among i and its neighbours
  feedback     weight of the arcs from i to j with p[i] > p[j]: ranking
  bandwidth    the longest edge

A file is a square table, an edge list, another graph or matrix, or a job list; a
folder and - work too. Large entries come together, or with --distances small ones.
The result is never worse than the input's order.`,
	example: `  perm-batch order examples/order/league.csv --criterion feedback
  perm-batch order examples/order/basket.csv --criterion two-sum --write-matrix sorted.csv --write-picture basket.png`,
	problem: slices.Concat(generateFlag, []jobFlag{
		{"criterion", "NAME", "arrangement (default), two-sum, profile, feedback\nor bandwidth", []string{"arrangement", "two-sum", "profile", "feedback", "bandwidth"}},
		{"distances", "", "the table holds distances, not similarities", nil},
		{"start", "ANSWER", "a known order: a file with a row on each line,\nor the positions as in [2,0,1]", nil},
	}),
	answer: []jobFlag{
		{"write-order", "FILE", "write the order; {id} and {seed} are filled in", nil},
		{"write-matrix", "FILE", "write the reordered matrix: a table with its labels\nas .csv, and else Matrix Market", nil},
		{"write-picture", "FILE", "draw heat maps before and after, as .png or .svg", nil},
	},
}
