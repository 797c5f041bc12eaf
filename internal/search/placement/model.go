package placement

import (
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/space"
)

// model is the problem as one region. Fixed items are its anchors. Items without flows or forbidden locations are left
// out, and get the locations that stay free. Workers only read it.
type model struct {
	region
	problem *Problem
	space   *space.Space
	tree    *hierarchy // nil for the spaces with coordinates
	// near lists, for each slot, width slots close to it. Only the spaces with coordinates have it.
	near  []int32
	width int

	// original gives the user's number of each item here, and idle lists those that were left out.
	original, idle []int32
	// slotOf gives each location's slot, or none if it is fixed.
	slotOf []int32
}

func newModel(p *Problem) (*model, error) {
	m := &model{problem: p, space: p.Space, slotOf: make([]int32, p.Space.Size())}
	fixedAt := grow.Filled([]int32(nil), p.Flows.Size(), none)
	for _, pair := range p.Fixed {
		fixedAt[pair.Item], m.slotOf[pair.Location] = int32(pair.Location), none
	}
	m.listPlaces()
	flows, err := undirected(p.Flows)
	if err != nil {
		return nil, err
	}
	restricted := make([]bool, flows.Size())
	for _, pair := range p.Forbidden {
		restricted[pair.Item] = true
	}
	order, _ := multilevel.Components(flows)
	var fixed []int32
	for _, v := range order {
		switch {
		case fixedAt[v] != none:
			fixed, m.anchors = append(fixed, v), append(m.anchors, fixedAt[v])
		case flows.Degree(v) == 0 && !restricted[v]:
			m.idle = append(m.idle, v)
		default:
			m.original = append(m.original, v)
		}
	}
	var renumbered multilevel.Subgraph
	renumbered.Induce(flows, slices.Concat(m.original, fixed))
	arcs := renumbered.Start[len(m.original)]
	m.flows = graph.Graph{Start: renumbered.Start[:len(m.original)+1], Adjacent: renumbered.Adjacent[:arcs], Weight: renumbered.Weight[:arcs]}
	m.normalise()
	return m, m.listBarred()
}

// listPlaces numbers the locations that are not fixed, so that those next to each other in the list are mostly near.
func (m *model) listPlaces() {
	m.places = make([]int32, 0, len(m.slotOf))
	for k, slot := range m.slotOf {
		if slot != none {
			m.places = append(m.places, int32(k))
		}
	}
	switch m.space.Kind() {
	case space.KindTree:
		m.tree = newHierarchy(m.space)
	case space.KindPoints:
		var points atlas
		points.load(m.space, &m.region)
		for i, slot := range newPointTree(&points).order {
			m.slotOf[m.places[slot]] = int32(i)
		}
		for k, slot := range m.slotOf {
			if slot != none {
				m.places[slot] = int32(k)
			}
		}
	default:
		stride := 1
		for _, side := range m.space.Sides() {
			m.centre, stride = m.centre+int32(side/2*stride), stride*side
		}
	}
	for slot, k := range m.places {
		m.slotOf[k] = int32(slot)
	}
}

// undirected returns the flows between distinct items. Distances are symmetric, so the two directions add up.
func undirected(g *graph.Graph) (*graph.Graph, error) {
	plain := !slices.Contains(g.Weight, 0)
	for v := int32(0); plain && int(v) < g.Size(); v++ {
		plain = !slices.Contains(g.Neighbours(v), v)
	}
	if plain && g.Directed {
		t := g.Transpose()
		plain = slices.Equal(t.Start, g.Start) && slices.Equal(t.Adjacent, g.Adjacent) && slices.Equal(t.Weight, g.Weight)
	}
	if plain {
		return g, nil
	}
	edges := graph.Edges{Vertices: g.Size()}
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if u, w := g.Adjacent[arc], g.ArcWeight(arc); w != 0 && (u > v || g.Directed && u != v) {
				edges.From, edges.To, edges.Weight = append(edges.From, v), append(edges.To, u), append(edges.Weight, w)
			}
		}
	}
	joined, err := graph.New(context.Background(), edges) // without it there is no answer at all
	return &joined, err
}

// normalise brings extreme weights near 1, by a power of two, so that no product of them leaves the range.
func (m *model) normalise() {
	if len(m.flows.Weight) == 0 {
		return
	}
	_, exponent := math.Frexp(slices.Max(m.flows.Weight))
	if exponent < 0 || exponent > 60 { // whole numbers stay whole, for the dense solver's narrow lanes
		for arc, w := range m.flows.Weight {
			m.flows.Weight[arc] = math.Ldexp(w, -exponent)
		}
	}
}

func (m *model) listBarred() (err error) {
	if len(m.problem.Forbidden) == 0 {
		return nil
	}
	number := grow.Filled([]int32(nil), m.problem.Flows.Size(), none)
	for item, v := range m.original {
		number[v] = int32(item)
	}
	pairs := graph.Edges{Vertices: len(m.places), Directed: true}
	for _, pair := range m.problem.Forbidden {
		if item, slot := number[pair.Item], m.slotOf[pair.Location]; item != none && slot != none {
			pairs.From, pairs.To = append(pairs.From, item), append(pairs.To, slot)
		}
	}
	m.barred, err = graph.New(context.Background(), pairs)
	return err
}

// firstSlots returns the user's start, or else the items in their order, clear of the forbidden pairs.
func (m *model) firstSlots() ([]int32, error) {
	slots := counting(nil, m.size())
	if start := m.problem.Start; len(start) > 0 {
		for item, v := range m.original {
			slots[item] = m.slotOf[start[v]]
		}
	}
	if stuck := new(repairer).repair(&m.region, slots); stuck != nil {
		return nil, m.infeasible(stuck)
	}
	return slots, nil
}

// expand writes the location of each of the user's items.
func (m *model) expand(locations []int, slots, occupant []int32) []int {
	locations = grow.To(locations, m.problem.Flows.Size())
	for item, v := range m.original {
		locations[v] = int(m.places[slots[item]])
	}
	for _, pair := range m.problem.Fixed {
		locations[pair.Item] = pair.Location
	}
	slot := 0
	for _, v := range m.idle {
		for occupant[slot] != none {
			slot++
		}
		locations[v] = int(m.places[slot])
		slot++
	}
	return locations
}
