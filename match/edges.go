package match

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/qap"
)

// countEdges returns the number of edges that a placement keeps, and the number in each graph.
func (f *form) countEdges(placement []int) (kept, inA, inB int) {
	small, large := &f.problem.A, &f.problem.B
	if f.reversed {
		small, large = large, small
	}
	arcs := small.Directed || large.Directed
	terms := append([]qap.Term{{A: f.plain.A, B: f.plain.B}}, f.plain.Layers...)
	for layer, term := range terms {
		edges := small.distinctEdges(layer, term.A, arcs)
		for _, e := range edges {
			if term.B.Data[placement[e[0]]*term.B.Stride+placement[e[1]]] != 0 {
				kept++
			}
		}
		inA += len(edges)
		inB += len(large.distinctEdges(layer, term.B, arcs))
	}
	if f.reversed {
		inA, inB = inB, inA
	}
	return kept, inA, inB
}

// distinctEdges lists a layer's edges of non-zero weight: as arcs, or once per pair of vertices.
func (g *Graph) distinctEdges(layer int, adjacency blas64.General, arcs bool) (ends [][2]int) {
	if layer >= len(g.Layers) {
		return nil
	}
	for _, e := range g.Layers[layer] {
		switch {
		case adjacency.Data[e.From*adjacency.Stride+e.To] == 0:
		case !arcs:
			ends = append(ends, [2]int{min(e.From, e.To), max(e.From, e.To)})
		case g.Directed:
			ends = append(ends, [2]int{e.From, e.To})
		default:
			ends = append(ends, [2]int{e.From, e.To}, [2]int{e.To, e.From})
		}
	}
	slices.SortFunc(ends, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return slices.Compact(ends)
}
