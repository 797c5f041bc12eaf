package order

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/internal/search/ordering"
)

var searchCriteria = map[Criterion]*ordering.Criterion{
	Arrangement: ordering.Arrangement, TwoSum: ordering.TwoSum, Profile: ordering.Profile, Feedback: ordering.Feedback,
	Bandwidth: ordering.Bandwidth, Blocks: ordering.Blocks,
}

// form returns the graph that the search takes. Its costs differ from the problem's by a constant, and by the rounding
// of its weights. For an order of the given cost in the graph, rounding bounds how much that can hide of its distance
// from the optimum. form reports false if the meter stopped it.
func (in *instance) form(meter *clock.Meter) (g graph.Graph, rounding func(cost float64) float64, ok bool) {
	lost := 0.0 // by all the arcs
	add := func(a, b float64) float64 {
		total, rest := sum.TwoSum(a, b)
		lost += math.Abs(rest)
		return total
	}
	join := func(out, back float64) float64 {
		if in.sumsSides() {
			return add(out, back)
		}
		return in.join(out, back)
	}
	// Each edge is two arcs, and two orders are compared.
	rounding = func(float64) float64 { return lost * in.criterion.price(in.N) }
	switch {
	case in.criterion == Feedback:
		g, ok = in.Fold(false, func(out, back float64) float64 { return add(out, -back) }, meter)
		// Costs are sums of positive weights, each of which is right to 2^-53 of itself.
		rounding = func(cost float64) float64 { return min(lost, 0x1p-51*cost) }
	case !in.criterion.Weighted():
		g, ok = in.Fold(false, func(_, _ float64) float64 { return 1 }, meter)
	case in.distances:
		g, ok = in.Fold(true, func(out, back float64) float64 { return add(in.largest, -join(out, back)) }, meter)
		if ok && lost > 0 && in.whole { // a huge distance has rounded the others away
			lost = 0
			g, ok = in.signedForm(func(out, back float64) float64 { return -join(out, back) }, meter)
		}
	case in.Dense() && in.Least < 0 || in.Count >= in.N*(in.N-1)/2:
		// The lengths of all pairs have a fixed sum, so a table loses nothing if one amount is taken from each pair.
		least := in.leastWeight()
		g, ok = in.Fold(least != 0, func(out, back float64) float64 { return add(join(out, back), -least) }, meter)
		// Beside a huge weight, that rounds the others away.
		if ok && lost > 0 && (in.whole || -least > wide.PenaltyRatio*in.Most) {
			lost = 0
			g, ok = in.signedForm(join, meter)
		}
	default:
		g, ok = in.signedForm(join, meter)
	}
	return g, rounding, ok
}

// leastWeight returns the least weight of any pair, with or without entries.
func (in *instance) leastWeight() float64 {
	pairs, least := 0, 2*max(in.Most, 0)
	for e := range in.edges() {
		pairs++
		least = min(least, e.Value)
	}
	if pairs < in.N*(in.N-1)/2 {
		return min(least, 0)
	}
	return least
}

// signedForm is the graph of the weights as they are.
func (in *instance) signedForm(join func(out, back float64) float64, meter *clock.Meter) (graph.Graph, bool) {
	g, ok := in.Fold(false, join, meter)
	if ok && (in.Least < 0 || in.distances) {
		return connected(&g, meter)
	}
	return g, ok
}

// connected joins the components of a graph by edges of weight 0. An edge of negative weight gains from vertices
// between its ends, so the components cannot be ordered apart.
func connected(g *graph.Graph, meter *clock.Meter) (graph.Graph, bool) {
	vertices, ends := multilevel.Components(g)
	if len(ends) < 2 || !slices.ContainsFunc(g.Weight, func(weight float64) bool { return weight < 0 }) {
		return *g, true
	}
	edges := g.Edges()
	for _, end := range ends[:len(ends)-1] {
		edges.From = append(edges.From, vertices[end-1])
		edges.To = append(edges.To, vertices[end])
		edges.Weight = append(edges.Weight, 0)
	}
	var joined graph.Graph
	err := joined.Gather(meter.Context(), edges)
	return joined, err == nil
}

// doubt says why the answer may not be what the user wants, or returns "".
func (in *instance) doubt() string {
	const fewest = 3
	switch {
	case in.N < fewest:
	case in.Count == 0:
		return "the matrix has no entries off its diagonal, so every order is as good as any other"
	case in.criterion == Feedback && in.Mirrored:
		return "the matrix is symmetric, so every order has the same feedback; this criterion needs directed data"
	case !in.criterion.Weighted() && in.Full():
		return "every pair has an entry, so every order has the same " + string(in.criterion) +
			"; the criteria arrangement and two-sum use the values"
	case !in.criterion.Weighted() || in.criterion == Feedback:
	case !in.Mirrored && !in.OneSided && !in.Pattern():
		return "the matrix is not symmetric, so each pair counts with the sum of its two entries"
	case !in.distances && in.LooksLikeDistances():
		return "the table looks like distances, but large entries are being brought together; " +
			"if small ones belong together, use the option distances"
	}
	return ""
}
