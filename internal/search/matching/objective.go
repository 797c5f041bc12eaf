package matching

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/qap"
)

// Objective returns the score of a placement's edges plus its similarity.
func (p *Problem) Objective(placement []int) qap.Value { return p.evaluate(placement, false, 1) }

// Cost returns the objective that the search follows, with the sign that makes less better. Under adopted padding
// that is four times the score of the edges, less the surcharge on the weight among the occupied locations, plus the
// similarity. For the product, it is the objective of two centred graphs less a constant. For the overlap it is a
// constant less twice the sum of |a - b|.
func (p *Problem) Cost(placement []int) qap.Value { return p.evaluate(placement, p.Adopted, -p.sign()) }

// sign turns an objective into a score, of which more is better.
func (p *Problem) sign() float64 {
	if p.Minimize {
		return -1
	}
	return 1
}

func (p *Problem) evaluate(placement []int, adopted bool, sign float64) qap.Value {
	total, factor := p.newSum(), sign
	if adopted {
		factor *= AdoptedFactor
	}
	for layer := range p.A {
		a, b := &p.A[layer], &p.B[layer]
		eachLanding(a, b, placement, func(weightA, weightB float64) {
			if p.Overlap {
				total.AddProduct(factor, min(weightA, weightB))
				total.AddProduct(-factor, min(weightB, 0))
			} else {
				total.AddProduct(factor*weightA, weightB)
			}
		})
		// A negative weight of b is the lesser even where a has no edge.
		if negative := p.Overlap && hasNegative(b); negative || adopted {
			surcharge := -sign * p.Surcharge(layer)
			eachInduced(b, placement, func(_, _ int32, weight float64) {
				if negative {
					total.AddProduct(factor, min(weight, 0))
				}
				if adopted {
					total.AddProduct(surcharge, weight)
				}
			})
		}
	}
	for vertex := range int32(p.Similarity.Size()) {
		if at, found := slices.BinarySearch(p.Similarity.Neighbours(vertex), int32(placement[vertex])); found {
			total.AddProduct(sign, p.Similarity.ArcWeight(p.Similarity.Start[vertex]+int32(at)))
		}
	}
	for vertex := range p.Classes.Score {
		total.AddProduct(sign, p.Classes.At(int32(vertex), int32(placement[vertex])))
	}
	return total.Value()
}

func hasNegative(g *graph.Graph) bool { return len(g.Weight) > 0 && slices.Min(g.Weight) < 0 }

// eachLanding calls visit with the weight of each arc of a, and that of the arc of b on which it lands, or 0.
func eachLanding(a, b *graph.Graph, placement []int, visit func(weightA, weightB float64)) {
	arcTo := make([]int32, b.Size()) // one more than the index of the last arc seen to each location
	for vertex := range int32(a.Size()) {
		first, end := b.Start[placement[vertex]], b.Start[placement[vertex]+1]
		for arc := first; arc < end; arc++ {
			arcTo[b.Adjacent[arc]] = arc + 1
		}
		for arc := a.Start[vertex]; arc < a.Start[vertex+1]; arc++ {
			if image := arcTo[placement[a.Adjacent[arc]]] - 1; first <= image && image < end {
				visit(a.ArcWeight(arc), b.ArcWeight(image))
			} else {
				visit(a.ArcWeight(arc), 0)
			}
		}
	}
}

// eachInduced calls visit with each arc of b between two occupied locations.
func eachInduced(b *graph.Graph, placement []int, visit func(from, to int32, weight float64)) {
	occupied := make([]bool, b.Size())
	for _, location := range placement {
		occupied[location] = true
	}
	for from := range int32(b.Size()) {
		for arc := b.Start[from]; occupied[from] && arc < b.Start[from+1]; arc++ {
			if to := b.Adjacent[arc]; occupied[to] {
				visit(from, to, b.ArcWeight(arc))
			}
		}
	}
}

// Edges counts edges over all layers. An undirected edge counts once if both graphs are undirected.
type Edges struct {
	// A and B are those of each graph, Kept those of A that land on one of B, and Induced those of B between
	// occupied locations.
	A, B, Kept, Induced int
}

// CountEdges counts the edges of a placement.
func (p *Problem) CountEdges(placement []int) (count Edges) {
	for layer := range p.A {
		a, b := &p.A[layer], &p.B[layer]
		arcs, loops := Edges{A: len(a.Adjacent), B: len(b.Adjacent)}, Edges{}
		eachLanding(a, b, placement, func(_, weightB float64) { arcs.Kept += one(weightB != 0) })
		eachInduced(b, placement, func(from, to int32, _ float64) {
			arcs.Induced++
			loops.Induced += one(from == to)
		})
		ends := 1
		if !a.Directed && !b.Directed {
			ends = 2 // an edge is two arcs, and a loop is one
			for location := range b.Size() {
				loops.B += one(loopAt(b, int32(location)) != none)
			}
			for vertex, location := range placement {
				if loopAt(a, int32(vertex)) != none {
					loops.A++
					loops.Kept += one(loopAt(b, int32(location)) != none)
				}
			}
		} else {
			loops = Edges{}
		}
		count.A += (arcs.A + loops.A) / ends
		count.B += (arcs.B + loops.B) / ends
		count.Kept += (arcs.Kept + loops.Kept) / ends
		count.Induced += (arcs.Induced + loops.Induced) / ends
	}
	return count
}

// loopAt returns the index of the arc from v to itself, or none.
func loopAt(g *graph.Graph, v int32) int32 {
	if at, found := slices.BinarySearch(g.Neighbours(v), v); found {
		return g.Start[v] + int32(at)
	}
	return none
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
