package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/space"
)

// model is the problem as one region. Fixed items are its terminals. Items without flows or forbidden locations are
// left out, and get the slots that stay free. Workers only read it.
type model struct {
	region
	*seating
	space *space.Space
	tree  *hierarchy // nil unless the space is a tree
	// near lists, for each slot, width slots close to it. A tree has none.
	near  []int32
	width int

	// unit is the objective of an edge of weight 1 here, at distance 1.
	unit float64
	// original gives the user's number of each item here, and idle lists those that were left out.
	original, idle []int32
}

// newModel numbers the items breadth first. It returns nil if the meter stops.
func newModel(seats *seating, flows *graph.Graph, meter *clock.Meter) *model {
	var connected multilevel.Connected
	if !connected.Find(flows, meter) {
		return nil
	}
	m := &model{seating: seats, space: seats.problem.Space}
	var fixed []int32
	for _, v := range connected.Order {
		switch {
		case m.fixedAt[v] != none:
			fixed = append(fixed, v)
			m.terminals = append(m.terminals, m.fixedAt[v])
		case flows.Degree(v) == 0 && (m.forbiddenTo.Size() == 0 || m.forbiddenTo.Degree(v) == 0):
			m.idle = append(m.idle, v)
		default:
			m.original = append(m.original, v)
		}
	}
	var renumbered multilevel.Subgraph
	renumbered.Induce(flows, slices.Concat(m.original, fixed))
	if !meter.Spend(modelWork.of(flows.Size(), len(flows.Adjacent))) {
		return nil
	}
	arcs := renumbered.Start[len(m.original)]
	m.flows = graph.Graph{
		Start:    renumbered.Start[:len(m.original)+1],
		Adjacent: renumbered.Adjacent[:arcs],
		Weight:   renumbered.Weight[:arcs],
	}
	m.normalise()
	m.locations, m.forbidden = m.locationOf, m.forbiddenRows(m.original)
	m.listSeats()
	if m.space.Kind() == space.KindTree {
		m.tree = newHierarchy(m.space, m.locations)
		return m
	}
	stride := 1
	for _, side := range m.space.Sides() {
		m.centre += int32(side / 2 * stride)
		stride *= side
	}
	return m
}

// undirected returns the positive flows between distinct items, with weights. Distances are symmetric, so the two
// directions of directed flows add up. It returns nil if the meter stops.
func undirected(edges graph.Edges, meter *clock.Meter) *graph.Graph {
	if meter.Stopped() {
		return nil
	}
	if edges.Directed && edges.Weight == nil {
		edges.Weight = grow.Filled(edges.Weight, len(edges.From), 1)
	}
	edges.Directed = false
	g, err := graph.New(meter.Context(), edges)
	if err != nil { // the edges are valid, so the context has ended
		return nil
	}
	if g.Weight == nil {
		g.Weight = grow.Filled(g.Weight, len(g.Adjacent), 1)
	}
	kept := int32(0)
	for v := range int32(g.Size()) {
		heads, weights := g.Neighbours(v), g.Weights(v)
		g.Start[v] = kept
		for k, u := range heads {
			if u != v && weights[k] != 0 {
				g.Adjacent[kept], g.Weight[kept] = u, weights[k]
				kept++
			}
		}
	}
	g.Start[g.Size()] = kept
	g.Adjacent, g.Weight = g.Adjacent[:kept], g.Weight[:kept]
	return &g
}

// normalise brings extreme weights near 1, by a power of two, so that no product of them leaves the range. Whole
// numbers stay whole, for the narrow lanes of the window solver.
func (m *model) normalise() {
	const wholeBits = 60
	m.unit = 2
	if m.problem.Flows.Directed {
		m.unit = 1
	}
	if len(m.flows.Weight) == 0 {
		return
	}
	_, exponent := math.Frexp(slices.Max(m.flows.Weight))
	if 0 <= exponent && exponent <= wholeBits {
		return
	}
	m.unit = math.Ldexp(m.unit, exponent)
	for arc, weight := range m.flows.Weight {
		m.flows.Weight[arc] = math.Ldexp(weight, -exponent)
	}
}

// firstSlots returns the user's start, or else the items in their order, clear of the forbidden pairs.
func (m *model) firstSlots() []int32 {
	if start := m.problem.Start; len(start) > 0 {
		return m.slotsOf(m.original, start)
	}
	slots := counting(nil, m.size())
	new(repairer).repair(&m.region, slots) // the first answer has shown that it can
	return slots
}

// expand writes the location of each of the user's items.
func (m *model) expand(locations []int, slots, occupant []int32) []int {
	locations = grow.To(locations, len(m.fixedAt))
	for item, v := range m.original {
		locations[v] = int(m.locations[slots[item]])
	}
	for _, pair := range m.problem.Fixed {
		locations[pair.Item] = pair.Location
	}
	slot := 0
	for _, v := range m.idle {
		for occupant[slot] != none {
			slot++
		}
		locations[v] = int(m.locations[slot])
		slot++
	}
	return locations
}

func (m *model) builders() int { return builders(m.size() + m.arcs() + len(m.locations)) }

// standardWork is the work of effort 1.
func (m *model) standardWork() float64 {
	size := float64(m.size() + m.arcs())
	return min(smallWork*size, baseWork+largeWork*size)
}

// layoutWork estimates the work of one layout with one try at each bisection.
func (m *model) layoutWork() float64 {
	depth := math.Log2(float64(m.size() + 1))
	if m.tree != nil { // the smallest blocks need no bisection
		smallest := m.tree.levels[min(1, len(m.tree.levels)-1)].slots
		depth = max(1, depth-math.Log2(float64(smallest)))
	}
	return depth * float64(layoutLevelWork.of(m.size(), m.arcs()))
}

// sweepWork estimates the work of one sweep of annealing over the whole problem.
func (m *model) sweepWork() float64 {
	if m.tree != nil {
		return float64(blockSweepWork.of(m.size(), m.arcs()))
	}
	return float64(swapSweepWork.of(m.size(), m.arcs()))
}
