package levels

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// Structure is a breadth-first level structure. Its methods report false if the meter stopped them.
type Structure struct {
	// Order lists the vertices by their Distance from the roots.
	Order, Distance []int32
}

// Depth returns the largest distance.
func (l *Structure) Depth() int32 { return l.Distance[l.Order[len(l.Order)-1]] }

// Last returns the vertices at the largest distance.
func (l *Structure) Last() []int32 {
	from := len(l.Order) - 1
	for depth := l.Depth(); from > 0 && l.Distance[l.Order[from-1]] == depth; {
		from--
	}
	return l.Order[from:]
}

// Walk builds the structure of distinct roots.
func (l *Structure) Walk(g *graph.Graph, meter *clock.Meter, roots ...int32) bool {
	return l.WalkSorted(g, meter, nil, roots...)
}

// WalkSorted is Walk, with the children of each vertex sorted by compare.
func (l *Structure) WalkSorted(g *graph.Graph, meter *clock.Meter, compare func(u, v int32) int, roots ...int32) bool {
	n := g.Size()
	l.Order, l.Distance = grow.To(l.Order, n), grow.Filled(l.Distance, n, -1)
	order, distance := l.Order, l.Distance
	tail := copy(order, roots)
	for _, root := range order[:tail] {
		distance[root] = 0
	}
	for head := 0; tail < n; head++ {
		v, firstChild := order[head], tail
		neighbours, next := g.Neighbours(v), distance[v]+1
		for _, u := range neighbours {
			if distance[u] < 0 {
				distance[u], order[tail] = next, u
				tail++
			}
		}
		if compare != nil && tail-firstChild > 1 {
			slices.SortFunc(order[firstChild:tail], compare)
		}
		if !meter.Spend(vertexTicks + walkArcTicks*len(neighbours)) {
			return false
		}
	}
	return true
}

// Peripheral returns a vertex at one end of a long shortest path, found from root by the method of
// George and Liu, and leaves that vertex's structure in l.
func (l *Structure) Peripheral(g *graph.Graph, meter *clock.Meter, root int32) (int32, bool) {
	for depth := int32(-1); l.Walk(g, meter, root); {
		if l.Depth() <= depth {
			return root, true
		}
		depth, root = l.Depth(), slices.MinFunc(l.Last(), ByDegree(g))
	}
	return root, false
}

// ReverseCuthillMcKee leaves that order in l.Order.
func (l *Structure) ReverseCuthillMcKee(g *graph.Graph, meter *clock.Meter) bool {
	lightest := int32(0)
	for v := range int32(g.Size()) {
		if g.Degree(v) < g.Degree(lightest) {
			lightest = v
		}
	}
	root, ok := l.Peripheral(g, meter, lightest)
	if !ok || !l.WalkSorted(g, meter, ByDegree(g), root) {
		return false
	}
	slices.Reverse(l.Order)
	return true
}

// ByDegree compares vertices by degree, then by number.
func ByDegree(g *graph.Graph) func(u, v int32) int {
	return func(u, v int32) int {
		return cmp.Or(cmp.Compare(g.Degree(u), g.Degree(v)), cmp.Compare(u, v))
	}
}
