package place_test

import (
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

func network(t *testing.T, edges graph.Edges, junctions ...int) *space.Space {
	t.Helper()
	s, err := space.Network(t.Context(), edges, junctions)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// cluster is a network of hosts, which come first and take turns in joining racks of the given sizes. Each rack has a
// switch, and a last switch joins those. Hosts are 2 apart within a rack, and else 12.
func cluster(t *testing.T, racks ...int) *space.Space {
	hosts := 0
	for _, size := range racks {
		hosts += size
	}
	edges, switches := graph.Edges{Vertices: hosts + len(racks) + 1}, []int{hosts + len(racks)}
	join := func(from, to int, length float64) {
		edges.From, edges.To = append(edges.From, int32(from)), append(edges.To, int32(to))
		edges.Weight = append(edges.Weight, length)
	}
	for seat := 0; len(edges.From) < hosts; seat++ {
		for rack, size := range racks {
			if seat < size {
				join(len(edges.From), hosts+rack, 1)
			}
		}
	}
	for rack := range racks {
		join(hosts+rack, hosts+len(racks), 5)
		switches = append(switches, hosts+rack)
	}
	return network(t, edges, switches...)
}

func TestANetworkThatIsARuleIsSolvedAsOne(t *testing.T) {
	flows := wholeFlows(rand.New(rand.NewPCG(3, 3)), 240, 700)
	settings := permopt.Settings{Effort: 0.05}
	want := solve(t, place.Problem{Flows: flows, Space: parse(t, "tree:60x4:2,12")}, settings)
	got, err := place.Solve(t.Context(), place.Problem{Flows: flows, Space: cluster(t, 60, 60, 60, 60)}, settings)
	if err != nil || got.Objective != want.Objective || *got.Bound != *want.Bound {
		t.Errorf("the cluster gives %v and the bound %v (%v); its tree gives %v and %v", got.Objective, got.Bound, err, want.Objective, want.Bound)
	}
	chip := place.Problem{Flows: stencil(t, "grid:5x20"), Space: network(t, stencil(t, "grid:20x21"))}
	if got := solve(t, chip, settings); got.Stop != permopt.Optimal {
		t.Errorf("a mesh on a chip ends as %s at %v", got.Stop, got.Objective)
	}
}

func TestConstraintsFollowANetworkToItsRule(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	nearlyALattice := stencil(t, "grid:2x3")
	nearlyALattice.From, nearlyALattice.To = append(nearlyALattice.From, 0), append(nearlyALattice.To, 6)
	nearlyALattice.Vertices++
	spaces := []*space.Space{cluster(t, 1, 3), cluster(t, 2, 1, 2), network(t, stencil(t, "grid:2x3")), network(t, nearlyALattice)}
	for trial := range 24 {
		p := place.Problem{Flows: wholeFlows(r, 4, 8), Space: spaces[trial%len(spaces)], Capacity: []int{2}}
		p.Fixed = []qap.Pair{{Item: 0, Location: r.IntN(4)}}
		p.Forbidden = []qap.Pair{{Item: 1, Location: r.IntN(4)}, {Item: 2, Location: p.Space.Size() - 1}}
		flows := asMatrices(p).A
		best, start := bestSeating(&p, flows)
		if trial%3 == 0 {
			p.Start = start
		}
		got, err := place.Solve(t.Context(), p, permopt.Settings{Method: place.Multilevel, Effort: 0.3})
		if err != nil {
			t.Fatal(err)
		}
		if cost := seatedCost(&p, flows, got.Permutation); cost != got.Objective.Float64() || got.Bound.Float64() > best {
			t.Errorf("trial %d: %v costs %v, not %v; the bound is %v and the optimum %v", trial, got.Permutation, cost, got.Objective, got.Bound, best)
		}
	}
}
