package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// bound returns a lower bound on the cost, by the rearrangement inequality: no placement beats pairing the weights of
// the two graphs in sorted order, and giving every vertex its best similarity. That is weak in general, but exact when
// one graph can be embedded in the other. Under adopted padding there is one only for positive weights, maximised.
func (p *Problem) bound() (cost qap.Value, found bool) {
	m, n := p.Sizes()
	total, sign := p.newSum(), p.sign()
	for layer := range p.A {
		a, b := &p.A[layer], &p.B[layer]
		if p.Adopted && (p.Minimize || hasNegative(a) || hasNegative(b)) || p.Overlap && m != n && hasNegative(b) {
			return cost, false
		}
		loopsA, arcsA := sortedWeights(a, n)
		loopsB, arcsB := sortedWeights(b, n)
		if p.Adopted {
			p.boundAdopted(&total, layer, loopsA, loopsB)
			p.boundAdopted(&total, layer, arcsA, arcsB)
		} else {
			p.pairOff(&total, loopsA, loopsB)
			p.pairOff(&total, arcsA, arcsB)
		}
	}
	for vertex := range int32(p.Similarity.Size()) {
		first, end := p.Similarity.Start[vertex], p.Similarity.Start[vertex+1]
		var best float64
		for arc := first; arc < end; arc++ {
			if score := sign * p.Similarity.ArcWeight(arc); score > best || arc == first && int(end-first) == n {
				best = score
			}
		}
		total.AddProduct(-1, best)
	}
	for _, score := range p.Classes.Score {
		total.AddProduct(-1, max(0, sign*score))
	}
	return total.Value(), true
}

// withArithmetic states the rounding of a bound. Each product is rounded once and the sums are compensated, so the
// error is a few units in the last place of the sum of the terms' sizes. Without negative terms, that is the bound itself.
func (p *Problem) withArithmetic(bound qap.Value) engine.Bound {
	const roundings = 0x1p-50
	switch {
	case p.integer:
		return engine.Exact(bound)
	case p.signed || p.Adopted:
		return engine.Rounded(bound, roundings*p.magnitude)
	}
	return engine.Rounded(bound, roundings*math.Abs(bound.Float64()))
}

// entries are the entries of a matrix on its diagonal or off it, in ascending order.
type entries struct {
	weights            []float64 // the non-zero ones, or nil if they are all 1
	negative, positive int64
	size               int64 // zeros included
}

// sortedWeights returns the entries of g, padded to n vertices.
func sortedWeights(g *graph.Graph, n int) (loops, arcs entries) {
	loops.size, arcs.size = int64(n), int64(n)*int64(n-1)
	if g.Weight != nil {
		arcs.weights = make([]float64, 0, len(g.Weight))
	}
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			e := &arcs
			if g.Adjacent[arc] == v {
				e = &loops
			}
			if g.ArcWeight(arc) < 0 {
				e.negative++
			} else {
				e.positive++
			}
			if g.Weight != nil {
				e.weights = append(e.weights, g.Weight[arc])
			}
		}
	}
	slices.Sort(loops.weights)
	slices.Sort(arcs.weights)
	return loops, arcs
}

func (e *entries) at(rank int64) float64 {
	zeros := e.size - e.negative - e.positive
	switch {
	case rank < e.negative:
		return e.weights[rank]
	case rank < e.negative+zeros:
		return 0
	case e.weights == nil:
		return 1
	}
	return e.weights[rank-zeros]
}

// pairOff adds the cost of the best pairing. Both scores are supermodular, so that pairs equal ranks when maximising,
// and opposite ones when minimising. Only the ranks near the two ends are not 0 on both sides.
func (p *Problem) pairOff(total *engine.Sum, a, b entries) {
	ends := max(a.negative, a.positive, b.negative, b.positive)
	for rank := int64(0); rank < a.size; rank++ {
		if rank == ends {
			rank = max(rank, a.size-ends)
		}
		if rank == a.size {
			break
		}
		other := rank
		if p.Minimize {
			other = a.size - 1 - rank
		}
		if p.Overlap {
			total.AddProduct(-p.sign(), min(a.at(rank), b.at(other)))
		} else {
			total.AddProduct(-p.sign()*a.at(rank), b.at(other))
		}
	}
}

// boundAdopted lets each positive weight of a land wherever it gains most, and charges for nothing else.
func (p *Problem) boundAdopted(total *engine.Sum, layer int, a, b entries) {
	surcharge := p.Surcharge(layer)
	for rank := range min(a.positive, b.positive) {
		weightA, weightB := a.at(a.size-1-rank), b.at(b.size-1-rank)
		if p.Overlap {
			total.AddProduct(surcharge-AdoptedFactor, weightA) // 4 min(a, b) - 2b is largest at b = a
		} else if gain := AdoptedFactor*weightA - surcharge; gain > 0 {
			total.AddProduct(-gain, weightB)
		}
	}
}
