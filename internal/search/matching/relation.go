package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
)

// relation is one kind of arc. The search sees every problem as a few relations without loops:
//
//   - A symmetric layer is one relation, and a directed layer two: its arcs out of a vertex, and those into it.
//   - A layer's loops are edges to the anchor, an extra vertex whose place is fixed.
//   - For the overlap, the negative weights are a relation of their own, as min(a, b) is
//     min(a+, b+) + min(a-, b-) - a- - b-.
//
// An arc of weight a that lands on one of weight b scores gain * a * b, or gain * min(a, b).
type relation struct {
	reverse int32 // the relation that lists the same arcs from their other ends
	gain    float64
	// inducedGain * b is scored by each arc of B between occupied locations, whatever lands on it.
	inducedGain float64
	// scale turns each side's stored weights into the problem's.
	scale [2]float64
}

// source says which arcs of a graph make a relation.
type source struct {
	g *graph.Graph
	// part is 1 or -1 to take only the weights of that sign, as magnitudes, or 0 to take them as they are.
	part float64
	// Weights are stored divided by this.
	divisor float64
}

// weight returns the weight of an arc out of v, or 0 if the arc is not part of the relation.
func (s *source) weight(v, arc int32) float64 {
	weight := s.g.ArcWeight(arc)
	switch {
	case s.g.Adjacent[arc] == v:
		return 0
	case s.part != 0:
		return max(s.part*weight, 0)
	}
	return weight
}

// span returns the least and the largest weight, which are 0 if there are no arcs.
func (s *source) span() (least, largest float64) {
	least, largest = math.Inf(1), math.Inf(-1)
	for v := range int32(s.g.Size()) {
		for arc := s.g.Start[v]; arc < s.g.Start[v+1]; arc++ {
			if weight := s.weight(v, arc); weight != 0 {
				least, largest = min(least, weight), max(largest, weight)
				if s.g.Weight == nil {
					return 1, 1
				}
			}
		}
	}
	if least > largest {
		return 0, 0
	}
	return least, largest
}

// outline is the relations of a problem, before their arcs are laid out.
type outline struct {
	relations          []relation
	sources            [2][]source // of A and of B
	weighted, anchored bool
}

func outlineOf(p *Problem) *outline {
	o := &outline{}
	for layer := range p.A {
		a, b := &p.A[layer], &p.B[layer]
		intoA, intoB := reversed(a), reversed(b)
		loopsA, loopsB := loopsAsEdges(a), loopsAsEdges(b)
		parts := []float64{0}
		if p.Overlap {
			parts = []float64{1, -1}
		}
		for _, part := range parts {
			r := relation{gain: p.sign()}
			if p.Adopted {
				r.gain, r.inducedGain = AdoptedFactor*p.sign(), -p.Surcharge(layer)*p.sign()
			}
			if part < 0 {
				r.inducedGain = -r.inducedGain - r.gain
			}
			if m, n := p.Sizes(); m == n {
				r.inducedGain = 0 // every location is occupied
			}
			if intoA == a && intoB == b {
				o.add(relation{gain: 2 * r.gain, inducedGain: 2 * r.inducedGain}, part, [2]*graph.Graph{a, b})
			} else {
				o.add(r, part, [2]*graph.Graph{a, b}, [2]*graph.Graph{intoA, intoB})
			}
			o.anchored = o.add(r, part, [2]*graph.Graph{loopsA, loopsB}) || o.anchored
		}
	}
	// Weights that are all alike are stored as 1.
	for r := range o.relations {
		a, b := &o.sources[0][r], &o.sources[1][r]
		switch {
		case !p.Overlap:
			o.relations[r].gain *= a.divisor * b.divisor
		case o.weighted:
			a.divisor = max(a.divisor, b.divisor)
			b.divisor = a.divisor
			o.relations[r].gain *= a.divisor
		default:
			o.relations[r].gain *= min(a.divisor, b.divisor)
		}
		o.relations[r].inducedGain *= b.divisor
		o.relations[r].scale = [2]float64{a.divisor, b.divisor}
	}
	return o
}

// add adds a symmetric relation, or one and its reverse, unless it can never score.
func (o *outline) add(r relation, part float64, directions ...[2]*graph.Graph) bool {
	var divisors [2]float64
	weighted := false
	for side, g := range directions[0] {
		least, largest := (&source{g: g, part: part}).span()
		if largest == 0 && (side == 1 || r.inducedGain == 0) {
			return false
		}
		divisors[side] = largest
		if least != largest || largest == 0 {
			divisors[side] = powerOfTwo(max(largest, -least))
			weighted = weighted || largest != 0
		}
	}
	o.weighted = o.weighted || weighted
	first := len(o.relations)
	for i, graphs := range directions {
		r.reverse = int32(first + len(directions) - 1 - i)
		o.relations = append(o.relations, r)
		for side, g := range graphs {
			o.sources[side] = append(o.sources[side], source{g, part, divisors[side]})
		}
	}
	return true
}

// powerOfTwo returns a power of two near x, or 1 for 0. Dividing by it rounds nothing.
func powerOfTwo(x float64) float64 {
	if x == 0 {
		return 1
	}
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1)
}

// reversed returns g with its arcs reversed: g itself if that changes nothing.
func reversed(g *graph.Graph) *graph.Graph {
	if !g.Directed {
		return g
	}
	t := g.Transpose()
	if slices.Equal(t.Start, g.Start) && slices.Equal(t.Adjacent, g.Adjacent) && slices.Equal(t.Weight, g.Weight) {
		return g
	}
	return &t
}

// loopsAsEdges returns a star, whose edges join each vertex that has a loop to one more vertex.
func loopsAsEdges(g *graph.Graph) *graph.Graph {
	anchor, star := int32(g.Size()), &graph.Graph{}
	var looped []int32
	for v := range anchor {
		if arc := loopAt(g, v); arc != none {
			looped = append(looped, v)
			star.Weight = append(star.Weight, g.ArcWeight(arc))
		}
	}
	if len(looped) == 0 {
		return star
	}
	star.Start = make([]int32, anchor+2)
	for _, v := range looped {
		star.Start[v+1] = 1
		star.Adjacent = append(star.Adjacent, anchor)
	}
	star.Start[anchor+1] = int32(len(looped))
	for v := range anchor + 1 {
		star.Start[v+1] += star.Start[v]
	}
	star.Adjacent = append(star.Adjacent, looped...)
	star.Weight = append(star.Weight, star.Weight...)
	return star
}
