package batch

import (
	"errors"
	"fmt"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/space"
)

// network reads a graph whose weights are lengths.
func (in *inputs) network(s source) (side, error) {
	m, err := in.matrix(s, format.Options{Square: true, Graph: true, Quantity: format.Distance})
	if err == nil {
		err = m.CheckReal()
	}
	if err != nil {
		return side{}, err
	}
	return in.join("the network", []source{s}, []*format.Matrix{m.WithoutSums()})
}

// shortestPaths returns the space of a network, whose locations without capacity are its junctions.
func (in *inputs) shortestPaths(network *side, stated *bool) (*space.Space, error) {
	m := network.layers[0]
	edges := graph.Edges{Vertices: network.Size, Directed: directed(stated, network) && !m.Unordered}
	for e := range m.All() {
		if e.Value < 0 {
			return nil, fmt.Errorf("the way from %s to %s has the length %v; lengths must not be negative",
				network.quoted(e.Row), network.quoted(e.Col), e.Value)
		}
		if e.Value > 0 || m.Sparse { // In a table, 0 means that there is no edge.
			edges.From, edges.To = append(edges.From, int32(e.Row)), append(edges.To, int32(e.Col))
			edges.Weight = append(edges.Weight, e.Value)
		}
	}
	var junctions []int
	for k := range network.Size {
		if network.holds(k) == 0 {
			junctions = append(junctions, k)
		}
	}
	paths, err := space.Network(in.ctx, edges, junctions)
	if unreachable, ok := errors.AsType[*space.UnreachableError](err); ok {
		return nil, explainUnreachable(unreachable, network, edges.Directed)
	}
	if err == nil && stated == nil && !m.Directed && !paths.Symmetric() {
		in.warn("the network is read as one-way, because it gives some edges both ways and others not, or not alike; " +
			"say --directed or --directed=false")
	}
	return paths, err
}

// marksNeighbours reports whether a square matrix is 1 for at most half of the pairs, and 0 for the rest and on its diagonal.
func marksNeighbours(m *format.Matrix) bool {
	ones := 0
	for e := range m.All() {
		switch {
		case e.Value == 0:
		case e.Value != 1 || e.Row == e.Col:
			return false
		default:
			ones++
		}
	}
	return 0 < ones && 2*ones <= m.Rows*(m.Rows-1)
}

func explainUnreachable(e *space.UnreachableError, network *side, directed bool) error {
	message := fmt.Sprintf("no path leads from %s to %s", network.quoted(e.From), network.quoted(e.To))
	if e.Others > 0 {
		message += fmt.Sprintf(", or to %s", text.Count(e.Others, "other place", "other places"))
	}
	advice := "add the missing edges, or keep places empty with a capacity of 0"
	if directed {
		advice = "edges are one-way, unless --directed=false is given; " + advice
	}
	return fmt.Errorf("%s; %s", message, advice)
}

// table adds the distances between the locations of a space that are no junctions.
func (d *digest) table(s *space.Space) {
	var places []int
	for k := range s.Size() {
		if !s.Junction(k) {
			places = append(places, k)
		}
	}
	var sum entrySum
	for _, k := range places {
		for _, l := range places {
			sum.add(k, l, s.Distance(k, l)+0) // -0 + 0 is 0
		}
	}
	d.number("distances", uint64(sum))
}
