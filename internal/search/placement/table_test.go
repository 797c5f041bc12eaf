package placement

import (
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/space"
)

// There are fewer racks than pivots, or more.
func TestACutOfATableIsCheapAndKeepsRacksWhole(t *testing.T) {
	const hosts = 600
	label := rand.New(rand.NewPCG(1, 1)).Perm(hosts)
	for _, rackSize := range []int{300, 100, 4} {
		racks, _ := space.Tree([]int{rackSize, hosts / rackSize}, []float64{1, 10})
		table, err := space.Table(testkit.Matrix(hosts, hosts, func(k, l int) float64 { return racks.Distance(label[k], label[l]) }))
		if err != nil {
			t.Fatal(err)
		}
		var g geometry
		slots := counting(nil, hosts)
		g.load(table, &region{locations: counting(nil, hosts)})
		first, ticks := g.splitTable(slots)
		if first < hosts/4 || first > 3*hosts/4 || ticks > growingWork.of(1, hosts*hosts/3) {
			t.Errorf("racks of %d: a cut after %d took %d ticks", rackSize, first, ticks)
		}
		for _, k := range slots[:first] {
			for _, l := range slots[first:] {
				if table.Distance(int(k), int(l)) == 1 {
					t.Fatalf("racks of %d: the cut parts %d from %d", rackSize, k, l)
				}
			}
		}
	}
}
