package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// Cost returns the objective of a valid placement: the sum over the arcs of weight times distance.
func (p *Problem) Cost(locations []int) qap.Value {
	var whole int64
	var sum, lost float64
	g := p.Flows
	for v, k := range locations {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			w, d := g.ArcWeight(arc), p.Space.Distance(k, locations[g.Adjacent[arc]])
			if p.Integer {
				whole += int64(w) * int64(d)
				continue
			}
			// Knuth's two-sum keeps what rounding drops. The conversion forbids fusing, so every CPU agrees.
			term := float64(w * d)
			next := sum + term
			taken := next - sum
			sum, lost = next, lost+((sum-(next-taken))+(term-taken))
		}
	}
	if p.Integer {
		return qap.Int(whole)
	}
	return qap.Float(sum + lost)
}

// bound gives each item's heaviest arcs the shortest distances that the space has round any one location.
func (p *Problem) bound() qap.Value {
	g, mostArcs := p.Flows, int32(0)
	for v := range int32(g.Size()) {
		mostArcs = max(mostArcs, g.Degree(v))
	}
	shortest := shortestDistances(p.Space, int(mostArcs))
	var whole int64
	var sum float64
	var weights []float64
	for v := range int32(g.Size()) {
		weights = weights[:0]
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if g.Adjacent[arc] != v {
				weights = append(weights, g.ArcWeight(arc))
			}
		}
		slices.Sort(weights)
		for i, w := range weights {
			if rank := len(weights) - 1 - i; rank < len(shortest) {
				whole, sum = whole+int64(w)*int64(shortest[rank]), sum+w*shortest[rank]
			}
		}
	}
	if p.Integer {
		return qap.Int(whole)
	}
	return qap.Float(sum * (1 - 0x1p-52*float64(len(g.Adjacent)+2)))
}

// shortestDistances returns, ascending, at most count lower bounds on the distances from any location to its nearest
// others. It knows none for points.
func shortestDistances(s *space.Space, count int) (list []float64) {
	if s.Kind() == space.KindTree {
		group := 1
		for level, arity := range s.Sides() {
			list = append(list, slices.Repeat(s.LevelDistances()[level:level+1], min(count, group*(arity-1)))...)
			group *= arity
		}
	} else {
		// No location of a side has nearer ones than the middle has: 0, 1, 1, 2, 2 and so on.
		list = []float64{0}
		for _, side := range s.Sides() {
			var next []float64
			for step := range min(side, count+1) {
				for _, d := range list[:min(len(list), (count+1)/(step+1))] { // later ones have count+1 that are no larger
					next = append(next, d+math.Ceil(float64(step)/2))
				}
			}
			slices.Sort(next)
			list = next
		}
		list = list[1:]
	}
	slices.Sort(list)
	return list[:min(count, len(list))]
}
