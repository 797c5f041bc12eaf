// Package levels splits the pattern of a sparse matrix into connected graphs, and derives level structures,
// Cuthill-McKee orders and lower bounds on the bandwidth from them. Its graphs are connected and undirected, without
// loops or repeated edges.
package levels

import (
	"github.com/permopt/permopt/graph"
)

// Width returns the bandwidth when each vertex v stands at position[v].
func Width(g *graph.Graph, position []int32) int {
	var width int32
	for v, at := range position {
		for _, u := range g.Neighbours(int32(v)) {
			width = max(width, position[u]-at)
		}
	}
	return int(width)
}

// Invert writes the inverse of the permutation p.
func Invert(inverse, p []int32) {
	for i, v := range p {
		inverse[v] = int32(i)
	}
}
