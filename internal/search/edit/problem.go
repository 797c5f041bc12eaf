// Package edit searches for the graph edit distance.
//
// An edit path costs as much as deleting one graph and inserting the other, less what its pairs of vertices and of edges
// save. So the search maximises that gain over the permutations of two graphs that are padded to one size. It solves a
// smoothed linear relaxation, whose solution guides annealing by ejection chains in a small population.
// docs/labelled-graphs.md describes the method.
package edit

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
)

const none = -1

// Graph is an undirected graph without loops, whose rows ascend. Vertices and arcs have kinds, which stand for their
// labels: a vertex's with that of its loop, and an arc's with that of its reverse. Kind 0 is that of padding.
type Graph struct {
	graph.Graph
	VertexKind, ArcKind []int32
}

// Gains gives the gain of pairing each kind of A with each kind of B. Row 0 and column 0 hold zeros.
type Gains struct {
	Rows, Columns int
	Values        []float64
}

// At returns the gain of a pair of kinds.
func (g *Gains) At(inA, inB int32) float64 { return g.Values[int(inA)*g.Columns+int(inB)] }

// Problem is two graphs of one size. An answer gives each vertex of A its own vertex of B, which is called its location.
type Problem struct {
	A, B Graph
	// VertexGain is the gain of a vertex at a location. EdgeGain, which is never negative, is that of an edge that lands
	// on another, by the kinds of their arcs in either direction.
	VertexGain, EdgeGain Gains
	// Fixed gives each vertex its prescribed location, or -1.
	Fixed []int32
	// Forbidden has an ascending row of locations for each vertex, or no rows.
	Forbidden graph.Graph
}

// Size returns the number of vertices of either graph.
func (p *Problem) Size() int32 { return int32(len(p.A.VertexKind)) }

// Forbids reports whether the pair is forbidden.
func (p *Problem) Forbids(u, v int32) bool {
	if len(p.Forbidden.Adjacent) == 0 {
		return false
	}
	_, found := slices.BinarySearch(p.Forbidden.Neighbours(u), v)
	return found
}

func (p *Problem) vertexGain(u, v int32) float64 {
	return p.VertexGain.At(p.A.VertexKind[u], p.B.VertexKind[v])
}

// Between returns the kind of the arc from one vertex to another, or 0.
func (g *Graph) Between(from, to int32) int32 {
	if at, found := slices.BinarySearch(g.Neighbours(from), to); found {
		return g.ArcKind[g.Start[from]+int32(at)]
	}
	return 0
}

// reverses returns the index of the reverse of each arc.
func (g *Graph) reverses() []int32 {
	reverse, next := make([]int32, len(g.Adjacent)), slices.Clone(g.Start)
	for arc, head := range g.Adjacent { // a vertex's arcs are met in the order of its row
		reverse[arc] = next[head]
		next[head]++
	}
	return reverse
}

// unit returns the scale of temperatures: the mean, over the edges of A, of the most that one can gain. Without such
// gains it is the same for the vertices, and 1 if nothing gains at all.
func (p *Problem) unit() float64 {
	meanBest := func(gains *Gains, kinds []int32) float64 {
		total := 0.0
		for kind, count := range countKinds(kinds, gains.Rows) {
			total += float64(count) * slices.Max(gains.Values[kind*gains.Columns:][:gains.Columns])
		}
		return total / math.Max(1, float64(len(kinds)))
	}
	if unit := meanBest(&p.EdgeGain, p.A.ArcKind); unit > 0 {
		return unit
	}
	if unit := meanBest(&p.VertexGain, p.A.VertexKind); unit > 0 {
		return unit
	}
	return 1
}

func countKinds(kinds []int32, size int) []int {
	counts := make([]int, size)
	for _, kind := range kinds {
		counts[kind]++
	}
	return counts
}
