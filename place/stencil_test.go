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

func wantObjective(t *testing.T, name string, p place.Problem, want int) {
	t.Helper()
	got, err := place.Solve(t.Context(), p, permopt.Settings{Effort: 1e-3})
	if err != nil || got.Objective != qap.Int(int64(want)) {
		t.Errorf("%s on %v: the objective is %v, want %d (%v)", name, p.Space, got.Objective, want, err)
	}
}

func TestStencilsThatFitAreLaidFlat(t *testing.T) {
	for _, test := range [][2]string{
		{"torus:32x128", "torus:32x128"}, {"torus:4x8x16", "torus:16x4x8"}, {"torus:3x5x7", "torus:7x3x5"},
		{"torus:10000", "torus:100x100"}, {"torus:1001", "torus:7x11x13"}, {"torus:500", "grid:23x29"},
		{"grid:10x100", "grid:100x100"}, {"grid:3x900", "grid:30000x30000"}, {"line:999", "grid:10x10x10"},
		{"torus:8x64", "torus:8x8x8"}, {"torus:4x4x4x4", "torus:4x4x4x4"}, {"torus:6x30", "torus:30x6"},
		{"torus:12x7", "torus:7x4x4"},
	} {
		flows := stencil(t, test[0])
		wantObjective(t, test[0], place.Problem{Flows: flows, Space: parse(t, test[1])}, 2*len(flows.From))
	}
}

func TestAStencilMovesToItsFixedItem(t *testing.T) {
	flows := stencil(t, "torus:8x64")
	p := place.Problem{Flows: flows, Space: parse(t, "torus:64x8"), Fixed: []qap.Pair{{Item: 7, Location: 300}}}
	wantObjective(t, "a periodic mesh", p, 2*len(flows.From))
}

func TestAStencilMayHaveDiagonals(t *testing.T) {
	box := parse(t, "grid:4x5x40")
	flows, label, length := graph.Edges{Vertices: box.Size()}, rand.New(rand.NewPCG(1, 1)).Perm(box.Size()), 0
	for k := range box.Size() {
		for l := range k {
			x, y, adjacent := box.AppendCoordinates(nil, k), box.AppendCoordinates(nil, l), true
			for axis := range x {
				adjacent = adjacent && max(x[axis]-y[axis], y[axis]-x[axis]) <= 1
			}
			if adjacent {
				flows.From, flows.To = append(flows.From, int32(label[k])), append(flows.To, int32(label[l]))
				length += int(box.Distance(k, l))
			}
		}
	}
	wantObjective(t, "27 points", place.Problem{Flows: flows, Space: parse(t, "grid:40x5x4")}, 2*length)
}

func TestSlightFlowsDoNotHideAStencil(t *testing.T) {
	const heavy = 1000
	flows, torus := stencil(t, "torus:6x50"), parse(t, "torus:6x50")
	want := heavy * len(flows.From)
	for range flows.From {
		flows.Weight = append(flows.Weight, heavy)
	}
	for v := 1; v < flows.Vertices; v++ { // item 0 gathers from all
		flows.From, flows.To, flows.Weight = append(flows.From, 0), append(flows.To, int32(v)), append(flows.Weight, 1)
		want += int(torus.Distance(0, v))
	}
	wantObjective(t, "a mesh with a reduction", place.Problem{Flows: flows, Space: torus}, 2*want)
}

func TestAStencilIsLaidFlatOnANetworkThatIsALattice(t *testing.T) {
	for flowsSpec, networkSpec := range map[string]string{"torus:6x50": "torus:50x6", "torus:400": "grid:20x21", "grid:3x9": "grid:10x10"} {
		network, err := space.Network(t.Context(), stencil(t, networkSpec), nil)
		if err != nil {
			t.Fatal(err)
		}
		flows := stencil(t, flowsSpec)
		wantObjective(t, flowsSpec, place.Problem{Flows: flows, Space: network}, 2*len(flows.From))
	}
}
