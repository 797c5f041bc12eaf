// Package graph holds the pattern of a sparse matrix as connected graphs, and derives level structures,
// Cuthill-McKee orders and lower bounds on the bandwidth from them.
package graph

// Graph is a connected, undirected graph without loops or repeated edges.
type Graph struct {
	// Adjacent[Start[v]:Start[v+1]] lists the neighbours of v. Start[0] is 0.
	Start, Adjacent []int32
}

// Size returns the number of vertices.
func (g *Graph) Size() int { return len(g.Start) - 1 }

// Neighbours returns the vertices adjacent to v.
func (g *Graph) Neighbours(v int32) []int32 { return g.Adjacent[g.Start[v]:g.Start[v+1]] }

// Degree returns the number of v's neighbours.
func (g *Graph) Degree(v int32) int32 { return g.Start[v+1] - g.Start[v] }

// Width returns the bandwidth when each vertex v stands at position[v].
func (g *Graph) Width(position []int32) int {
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
