// Package match aligns two graphs: it pairs their vertices so that as much edge weight as possible is kept.
//
// With a and b the adjacency matrices, it maximises
//
//	sum a[i][j] * b[p[i]][p[j]] + sum Similarity[i][p[i]]
//
// summed over the layers. Every vertex of the smaller graph gets a partner.
package match

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

// Edge joins two vertices, counted from 0. The weights of repeated edges add up.
type Edge struct {
	From, To int
	Weight   float64
}

// Graph is a weighted graph, possibly with several kinds of edges on the same vertices.
type Graph struct {
	// Vertices is the number of vertices.
	Vertices int
	// Layers holds the edges of each kind. An ordinary graph has one layer.
	Layers [][]Edge
	// Directed edges set a[From][To] alone. Otherwise each edge is listed once and sets a[To][From] too.
	Directed bool
}

// Padding says how graphs of unequal size are compared (Fishkind et al., "Seeded graph matching", 2019).
type Padding string

// The paddings.
const (
	// Naive seeks the part of the larger graph that keeps most edges. It is the default.
	Naive Padding = "naive"
	// Adopted seeks the induced subgraph that fits best, so that surplus edges count against a match.
	// Entries a of both graphs become 2a - w, where w is the layer's largest weight in that graph.
	// The search maximises that objective, while Result.Objective stays the plain one.
	Adopted Padding = "adopted"
)

// Problem is a pair of graphs to match. Either may be the larger.
type Problem struct {
	A, B Graph
	// Similarity, if it has rows, rewards pairing each vertex of A with each vertex of B.
	Similarity blas64.General
	// Fixed are known pairs and Forbidden impossible ones. Item is a vertex of A, and Location one of B.
	Fixed, Forbidden []qap.Pair
	// Start, if not empty, is a known matching in the form of Result.Permutation. The result is never worse,
	// by the objective that is searched.
	Start []int
	// Padding defaults to Naive. It has no effect on graphs of equal size.
	Padding Padding
}

// Result is a matching. Its Permutation gives the partner in B of each vertex of A, or -1.
type Result struct {
	permopt.Result
	// EdgesKept counts the edges of A that land on an edge of B, over all layers. EdgesA and EdgesB count
	// the distinct edges of each graph. An undirected edge counts once if both graphs are undirected.
	EdgesKept, EdgesA, EdgesB int
	// Restarts counts the independent answers behind Agreement. It is 1 for the methods other than Auto.
	Restarts int
	// Agreement gives, for each vertex of A, the share of those answers that gave it the same partner.
	Agreement []float64
}
