// Package matching matches sparse graphs in memory proportional to their vertices and edges.
//
// It tests for an isomorphism, grows matchings from pairs of vertices whose surroundings look alike, and improves them
// by annealing, by moving connected pieces and by the dense solver. docs/matching.md describes the method.
package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/sum"
)

// none stands for a missing vertex.
const none = assign.None

// Problem is a pair of graphs. A placement gives each vertex of A its own vertex of B, which is called its location.
// Every row of every graph is in ascending order, without repeats and without weights of 0.
type Problem struct {
	// A and B hold the same number of layers, at least one. A has no more vertices than B.
	A, B []graph.Graph
	// Similarity and Forbidden have a row of locations for each vertex of A, or no rows.
	Similarity, Forbidden graph.Graph
	// Classes adds to the Similarity.
	Classes Classes
	// Fixed gives each vertex of A its prescribed location, or -1.
	Fixed []int32
	// LabelA and LabelB, unless they are nil, number the labels of the vertices and of the locations. A pair must have
	// one label, and B has enough of each.
	LabelA, LabelB []int32
	// Start, if not empty, is a placement that obeys the constraints.
	Start []int
	// Overlap scores two weights by the lesser, not by their product.
	Overlap bool
	// Adopted charges for the edges among the occupied locations; see [Problem.Cost].
	Adopted  bool
	Minimize bool

	// Measure sets these. magnitude bounds the sum of the sizes of an objective's terms.
	whole, integer, signed bool
	magnitude              float64
}

// Sizes returns the numbers of vertices of A and B.
func (p *Problem) Sizes() (m, n int) { return p.A[0].Size(), p.B[0].Size() }

// Forbids reports whether the pair is forbidden.
func (p *Problem) Forbids(vertex, location int32) bool {
	if p.LabelA != nil && p.LabelA[vertex] != p.LabelB[location] {
		return true
	}
	if p.Forbidden.Size() == 0 {
		return false
	}
	_, found := slices.BinarySearch(p.Forbidden.Neighbours(vertex), location)
	return found
}

// magnitudes describes the sizes of a graph's weights.
type magnitudes struct {
	total, largest     float64
	fractional, signed bool
}

func measure(g *graph.Graph) (s magnitudes) {
	if g.Weight == nil {
		return magnitudes{total: float64(len(g.Adjacent)), largest: float64(min(1, len(g.Adjacent)))}
	}
	for _, weight := range g.Weight {
		size := math.Abs(weight)
		s.total += size
		s.largest = max(s.largest, size)
		s.fractional = s.fractional || weight != math.Trunc(weight)
		s.signed = s.signed || weight < 0
	}
	return s
}

// measureSimilarity describes the listed scores with those of the classes, and counts them.
func (p *Problem) measureSimilarity() (s magnitudes, scores int) {
	s = measure(&p.Similarity)
	classes := measure(&graph.Graph{Weight: p.Classes.Score})
	s.total += classes.total
	s.largest += classes.largest // a pair may have both
	s.fractional, s.signed = s.fractional || classes.fractional, s.signed || classes.signed
	return s, len(p.Similarity.Adjacent) + len(p.Classes.Score)
}

// Measure finds out whether objectives are exact integers, and refuses weights under which they could overflow, by the
// rules of package qap. It comes before anything is costed.
func (p *Problem) Measure() (err error) {
	m, _ := p.Sizes()
	similarity, _ := p.measureSimilarity()
	bound := min(similarity.total, similarity.largest*float64(m))
	fractional := similarity.fractional
	largest := similarity.largest
	p.signed = similarity.signed
	for layer := range p.A {
		a, b := measure(&p.A[layer]), measure(&p.B[layer])
		fractional = fractional || a.fractional || b.fractional
		largest = max(largest, a.largest, b.largest)
		p.signed = p.signed || a.signed || b.signed
		switch {
		case p.Overlap && p.Adopted:
			bound += (AdoptedFactor + 2) * (a.total + b.total)
		case p.Overlap:
			bound += a.total + b.total
		case p.Adopted:
			bound += AdoptedFactor*min(a.total*b.largest, b.total*a.largest) + 2*max(a.largest, 1)*b.total
		default:
			bound += min(a.total*b.largest, b.total*a.largest)
		}
	}
	p.whole, p.magnitude = !fractional, bound
	p.integer, err = dense.Exact(bound, p.whole && largest <= sum.LargestWhole, "the weights")
	return err
}

// Whole reports whether all the data are whole numbers.
func (p *Problem) Whole() bool { return p.whole }

// Surcharge returns what adopted padding charges, in a layer, for each unit of weight among the occupied locations.
func (p *Problem) Surcharge(layer int) float64 {
	if weights := p.A[layer].Weight; !p.Overlap && len(weights) > 0 && slices.Max(weights) > 0 {
		return 2 * slices.Max(weights)
	}
	return 2
}

// AdoptedFactor is the weight of the plain score of the edges in the objective of adopted padding.
const AdoptedFactor = 4

// newSum returns an empty sum of the problem's arithmetic.
func (p *Problem) newSum() engine.Sum { return engine.Sum{Real: !p.integer} }
