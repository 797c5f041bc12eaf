package levels

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/clock"
)

func load(t *testing.T, n int, row, col []int32) (*Components, *clock.Meter) {
	t.Helper()
	c, meter := new(Components), new(clock.Meter)
	meter.Watch(t.Context())
	if !c.Load(n, row, col, meter) {
		t.Fatal("stopped")
	}
	return c, meter
}

func TestComponentsHoldEachEdgeOnce(t *testing.T) {
	c, _ := load(t, 6, []int32{4, 0, 4, 2, 1, 3, 5}, []int32{0, 4, 0, 4, 5, 3, 1})
	var edges [][2]int32
	for k := range c.Count() {
		g := c.Graph(k)
		from, _ := c.Span(k)
		for v := range int32(g.Size()) {
			for _, u := range g.Neighbours(v) {
				edges = append(edges, [2]int32{c.Original[from+int(v)], c.Original[from+int(u)]})
			}
		}
	}
	slices.SortFunc(edges, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	if want := [][2]int32{{0, 4}, {1, 5}, {2, 4}, {4, 0}, {4, 2}, {5, 1}}; c.Count() != 3 || !slices.Equal(edges, want) {
		t.Errorf("%d components with the arcs %v, want 3 with %v", c.Count(), edges, want)
	}
}

// Edges that span at most k positions prove a bandwidth of at most k, however little work the bound gets.
func TestBoundNeverPassesAKnownOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var bounder Bounder
	tight := 0
	for range 400 {
		n, k, density := 2+r.IntN(60), 1+r.IntN(6), r.Float64()
		label := r.Perm(n)
		var row, col []int32
		for i := range n {
			for j := i + 1; j <= min(i+k, n-1); j++ {
				if j == i+1 || r.Float64() < density {
					row, col = append(row, int32(label[i])), append(col, int32(label[j]))
				}
			}
		}
		c, meter := load(t, n, row, col)
		g := c.Graph(0)
		bound := bounder.Bound(&g, n, 1<<r.IntN(24), meter)
		if bound > k {
			t.Fatalf("bound %d for the edges %v, %v, of bandwidth at most %d", bound, row, col, k)
		}
		if bound == k && bound > DegreeBound(&g) {
			tight++
		}
	}
	if tight == 0 {
		t.Error("no bound was both tight and better than the degrees'")
	}
}

func TestReverseCuthillMcKee(t *testing.T) {
	// A path 0 - 1 - 2 - 3 - 4 - 5 with the leaf 6 on vertex 3.
	c, meter := load(t, 7, []int32{0, 1, 2, 3, 4, 3}, []int32{1, 2, 3, 4, 5, 6})
	g := c.Graph(0)
	var l Structure
	l.ReverseCuthillMcKee(&g, meter)
	var order []int32
	for _, v := range l.Order {
		order = append(order, c.Original[v])
	}
	if want := []int32{0, 1, 2, 6, 3, 4, 5}; !slices.Equal(order, want) {
		t.Errorf("order %v, want %v", order, want)
	}
}
