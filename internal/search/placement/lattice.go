package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// mayBeLattice reports whether each location holds one item, and the space is a grid, a torus, or a table that may be one.
func (p *Problem) mayBeLattice() bool {
	kind := p.Space.Kind()
	return kind != space.KindTree && kind != space.KindPoints && p.MostSeats() == 1
}

// layOut returns a location for each member of the stencil, by the item's number, or nil if the space is no lattice that
// it fits.
func (s *stencil) layOut(p *Problem, meter *clock.Meter) []int {
	if !p.mayBeLattice() {
		return nil
	}
	if p.Space.Kind() != space.KindTable {
		return s.embed(p.Space, p.Fixed)
	}
	lattice, locationAt := latticeOf(p.Space, meter)
	if lattice == nil {
		return nil
	}
	var fixed []qap.Pair
	for _, pair := range p.Fixed {
		if cell := slices.Index(locationAt, pair.Location); cell >= 0 {
			fixed = append(fixed, qap.Pair{Item: pair.Item, Location: cell})
		}
	}
	locations := s.embed(lattice, fixed)
	for item, cell := range locations {
		if cell != none {
			locations[item] = locationAt[cell]
		}
	}
	return locations
}

// latticeOf recognises a table whose nearest pairs form a stencil, as those of a square chip or a toroidal network do. It
// returns that grid or torus, with the table's location for each of its own, or nil.
func latticeOf(table *space.Space, meter *clock.Meter) (lattice *space.Space, locationAt []int) {
	places := placesOf(table)
	pairs, least := graph.Edges{Vertices: table.Size()}, math.Inf(1)
	for i, k := range places {
		for _, l := range places[:i] {
			distance := table.Distance(k, l)
			if distance < least {
				least = distance
				pairs.From, pairs.To = pairs.From[:0], pairs.To[:0]
			}
			if distance == least {
				pairs.From, pairs.To = append(pairs.From, int32(k)), append(pairs.To, int32(l))
			}
		}
		if !meter.Spend(growingWork.of(0, i)) || len(pairs.From) > mostStencilDegree*len(places) {
			return nil, nil
		}
	}
	nearest := undirected(pairs, meter)
	if nearest == nil {
		return nil, nil
	}
	shape := findStencil(nearest, meter)
	if shape == nil {
		return nil, nil
	}
	var sides []int
	wraps := true
	for _, f := range shape.factors {
		sides = append(sides, f.length)
		wraps = wraps && (f.ring || f.length == 2)
	}
	locationAt = make([]int, len(shape.members))
	for _, v := range shape.members {
		cell := 0
		for _, f := range slices.Backward(shape.factors) {
			cell = cell*f.length + int(f.position[v])
		}
		locationAt[cell] = int(v)
	}
	lattice, _ = space.Grid(sides...) // it is no larger than the table
	if wraps {
		lattice, _ = space.Torus(sides...)
	}
	return lattice, locationAt
}
