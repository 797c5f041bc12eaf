// Package match aligns two graphs: it pairs their vertices so that as much edge weight as possible is kept.
//
// With a and b the adjacency matrices, it maximises
//
//	sum a[i][j] * b[p[i]][p[j]] + sum Similarity[i][p[i]]
//
// summed over the layers; see [Score] for another way to score the edges. Every vertex of the smaller graph gets
// a partner. Sparse graphs take memory in proportion to their vertices and edges.
package match

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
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
	// Lists may stand in for Layers, in a third of the memory. Vertices and Directed above overrule their own.
	// In a list without weights, a repeated edge counts once.
	Lists []graph.Edges
	// Graph, if not nil, stands in for all the fields above.
	Graph *graph.Graph

	// VertexLabels has a label for each vertex, or none. With the scores other than Edit, only vertices of one label
	// are paired, and as many of each as the graphs allow.
	VertexLabels []string
	// EdgeLabels has a label for each edge of the one layer, or of Graph.Edges, or none. With the scores other than
	// Edit, an edge is only kept on one of its own label.
	EdgeLabels []string
	// Attributes, if both graphs have them, add a similarity between the vertices whose features are near.
	Attributes Attributes
}

// Score says what a pair of vertices scores, given the weights a and b between them in the two graphs.
type Score string

// The scores.
const (
	// Product is a * b. It is the default.
	Product Score = "product"
	// Overlap is min(a, b), the score of the FlyWire matching challenge. A missing edge weighs 0.
	Overlap Score = "overlap"
	// Edit makes the objective the graph edit distance, which is minimised: the least cost of deleting, inserting and
	// relabelling vertices and edges so that A becomes B. Weights play no part, and any vertex may be left unmatched.
	Edit Score = "edit"
)

// Padding says how graphs of unequal size are compared (Fishkind et al., "Seeded graph matching", 2019).
type Padding string

// The paddings.
const (
	// Naive seeks the part of the larger graph that keeps most edges. It is the default.
	Naive Padding = "naive"
	// Adopted seeks the induced subgraph that fits best, so that surplus edges count against a match.
	// Entries a of both graphs become 2a - w, where w is the layer's largest weight in that graph.
	// With the score Overlap, the sum of |a - b| over the matched vertices is minimised instead.
	// The search follows that objective, while Result.Objective stays the plain one. So a result has no bound, is never
	// Optimal, and may have a worse Objective than the start, which earns a warning.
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
	// Score defaults to Product.
	Score Score
	// Minimize seeks the least objective.
	Minimize bool
	// SparseSimilarity adds to Similarity. From is a vertex of A, and To one of B.
	SparseSimilarity []Edge
	// VertexCosts and EdgeCosts are those of the score Edit.
	VertexCosts, EdgeCosts Costs
	// Consensus asks for the matching that independent searches agree on most, in place of the one with the best score.
	// Where the graphs really differ, it holds more true pairs.
	Consensus bool
}

// Result is a matching. Its Permutation gives the partner in B of each vertex of A, or -1.
type Result struct {
	permopt.Result
	// EdgesKept counts the edges of A that land on an edge of B, over all layers. EdgesA and EdgesB count
	// the distinct edges of each graph. An undirected edge counts once if both graphs are undirected.
	EdgesKept, EdgesA, EdgesB int
	// Restarts counts the independent searches behind Agreement, the answer's own among them. It is 1 for the methods
	// other than Auto and Exact, and where the budget has no room for more.
	Restarts int
	// Agreement gives, for each vertex of A, the share of the other searches that gave it the same partner. If there
	// were none it measures nothing: it is then 1 for an optimal answer and for those methods, and otherwise 0.
	Agreement []float64
	// EdgeCoverage is EdgesKept over the edges of the graph with fewer vertices, or of A if they have as many. S3, the
	// symmetric substructure score of Saraph and Milenković, is EdgesKept over the edges that either graph has between
	// matched vertices. Both are 1 if there are no such edges.
	EdgeCoverage, S3 float64
}

// Recovery compares a matching with pairs that are known to be true.
type Recovery struct {
	// Found counts the true pairs that the matching contains, out of Known. Neither counts the problem's fixed pairs.
	Found, Known int
}

// Share returns Found over Known, or 1 if no pair was left to find.
func (r Recovery) Share() float64 { return share(r.Found, r.Known) }

func share(part, whole int) float64 {
	if whole == 0 {
		return 1
	}
	return float64(part) / float64(whole)
}

// Recovered counts the distinct true pairs in a matching in the form of Result.Permutation.
func (p *Problem) Recovered(matching []int, truth []qap.Pair) (r Recovery) {
	seen := make(map[qap.Pair]bool, len(p.Fixed)+len(truth))
	for _, pair := range p.Fixed {
		seen[pair] = true
	}
	for _, pair := range truth {
		if seen[pair] {
			continue
		}
		seen[pair] = true
		r.Known++
		if pair.Item >= 0 && pair.Item < len(matching) && matching[pair.Item] == pair.Location {
			r.Found++
		}
	}
	return r
}
