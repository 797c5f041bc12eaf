package cycles

import (
	"math"
	"math/bits"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
)

// ring returns a cycle through all vertices, with some chords.
func ring(t *testing.T, seed uint64, n, chords int) *Digraph {
	t.Helper()
	rng, edges := random.New(seed, 0), graph.Edges{Vertices: n, Directed: true}
	for k := range n + chords {
		v, u := k%n, (k+1)%n
		if k >= n {
			v = rng.IntN(n)
			u = (v + 2 + rng.IntN(n-2)) % n
		}
		edges.From, edges.To = append(edges.From, int32(v)), append(edges.To, int32(u))
		edges.Weight = append(edges.Weight, []float64{1, float64(1 + rng.IntN(9)), 0.1 + rng.Float64()}[seed%3])
	}
	g, err := graph.New(t.Context(), edges)
	if err != nil {
		t.Fatal(err)
	}
	return NewDigraph(&g)
}

// leastFeedback recurses over the sets of vertices that come first.
func leastFeedback(g *Digraph) float64 {
	least := make([]float64, 1<<g.Size())
	for set := 1; set < len(least); set++ {
		least[set] = math.Inf(1)
		for rest := uint(set); rest != 0; rest &= rest - 1 {
			v := int32(bits.TrailingZeros(rest))
			cost := least[set&^(1<<v)]
			for k, u := range g.Neighbours(v) {
				cost += g.Weights(v)[k] * float64(set>>u&1)
			}
			least[set] = min(least[set], cost)
		}
	}
	return least[len(least)-1]
}

func TestCoverAndPackingEncloseTheOptimum(t *testing.T) {
	tight := 0
	for seed := range uint64(60) {
		g := ring(t, seed, 11, int(seed/2))
		want := leastFeedback(g)
		var meter clock.Meter
		meter.Watch(t.Context())
		cover := NewCover(g, random.New(seed, 1))
		cover.Run(want+1e-9, &meter, func() bool { return meter.Ticks < 1e5 })
		cover.Run(0, &meter, func() bool { return len(cover.unhit.list) > 0 && meter.Ticks < 2e5 })
		if len(cover.unhit.list) == 0 {
			cover.forget()
		}
		cover.Run(want+1e-9, &meter, func() bool { return meter.Ticks < 1e7 })
		order, position, cost := make([]int32, g.Size()), make([]int32, g.Size()), 0.0
		cover.Order(order)
		for at, v := range order {
			position[v] = int32(at)
		}
		for arc, head := range g.Adjacent {
			if position[g.tail[arc]] > position[head] {
				cost += g.Weight[arc]
			}
		}
		bound := Pack(g, position, math.Inf(1), &meter, func() bool { return true })
		if math.Abs(cost-want) > 1e-9 || bound > want {
			t.Errorf("seed %d: the order costs %v and the bound is %v, but the optimum is %v", seed, cost, bound, want)
		}
		if bound > 0.99*want {
			tight++
		}
	}
	if tight < 54 {
		t.Errorf("only %d of 60 bounds are within 1%%", tight)
	}
}

// Each two of three arcs lie on a cycle. Half of each would do for the linear programme, but two must go.
func TestCutsCloseTheGapOfATriangle(t *testing.T) {
	edges := graph.Edges{Vertices: 6, Directed: true}
	for from := range int32(3) {
		for to := range int32(3) {
			if from == to {
				edges.From, edges.To, edges.Weight = append(edges.From, from), append(edges.To, from+3), append(edges.Weight, 1)
			} else {
				edges.From, edges.To, edges.Weight = append(edges.From, from+3), append(edges.To, to), append(edges.Weight, 9)
			}
		}
	}
	g, err := graph.New(t.Context(), edges)
	var meter clock.Meter
	meter.Watch(t.Context())
	if bound := Pack(NewDigraph(&g), []int32{0, 1, 2, 3, 4, 5}, 9, &meter, func() bool { return true }); err != nil || bound > 2 || bound < 1.9 {
		t.Errorf("the bound is %v (%v), and the optimum 2", bound, err)
	}
}
