package placement

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// stencil is flows that form a Cartesian product of paths and rings, such as a mesh, a cylinder or a periodic box.
// Several equal ones have a further factor without flows. A ring of four is two paths of two.
type stencil struct {
	// members lists the items that have flows in it.
	members []int32
	factors []factor
}

// factor is one axis of a stencil.
type factor struct {
	length int
	ring   bool
	// weight sums the flows that go along it.
	weight float64
	// position gives each member's coordinate, by the item's number.
	position []int32
}

// findStencil recognises the flows as they are, or else without their slight ones. It returns nil if they are no stencil,
// or the meter stops.
func findStencil(flows *graph.Graph, meter *clock.Meter) *stencil {
	if len(flows.Weight) == 0 {
		return nil
	}
	found := factorise(flows, meter)
	lightest, heaviest := slices.Min(flows.Weight), slices.Max(flows.Weight)
	for _, share := range [...]float64{slightFlow, minorFlow} {
		if found == nil && lightest < share*heaviest && meter.Spend(factorWork.of(flows.Size(), len(flows.Adjacent))) {
			found = factorise(strongFlows(flows, share), meter)
		}
	}
	if found != nil {
		found.weigh(flows)
	}
	return found
}

// factorise finds the axes through a corner of each component. In a product, an item's coordinate is that of the nearest
// item on the axis, so one breadth-first search for each axis gives all coordinates.
func factorise(g *graph.Graph, meter *clock.Meter) *stencil {
	for v := range int32(g.Size()) {
		if g.Degree(v) > mostStencilDegree {
			return nil
		}
	}
	components := slices.DeleteFunc(multilevel.LargestFirst(g, meter), func(members []int32) bool { return len(members) == 1 })
	if len(components) == 0 || len(components[0]) != len(components[len(components)-1]) {
		return nil
	}
	walker := axisWalker{graph: g, mark: make([]int32, g.Size())}
	if walker.inTriangle(corner(g, components[0])) {
		walker.graph = walker.withoutDiagonals(meter)
	}
	s := &stencil{members: slices.Concat(components...)}
	var sources [][]int32 // for each factor, its axes in all the components
	for _, members := range components {
		if !meter.Spend(factorWork.of(len(members), 0)) {
			return nil
		}
		axes := walker.axesOf(members)
		if sources == nil {
			sources = make([][]int32, len(axes))
			for _, a := range axes {
				s.factors = append(s.factors, factor{length: len(a.items), ring: a.ring})
			}
		}
		sameShape := func(a walkedAxis, f factor) bool { return len(a.items) == f.length && a.ring == f.ring }
		if axes == nil || !slices.EqualFunc(axes, s.factors, sameShape) {
			return nil
		}
		for k, a := range axes {
			sources[k] = append(sources[k], a.items...)
		}
	}
	for k := range s.factors {
		s.factors[k].project(walker.graph, sources[k])
		if !meter.Spend(factorWork.of(g.Size(), len(g.Adjacent))) {
			return nil
		}
	}
	if len(components) > 1 {
		copies := factor{length: len(components), position: make([]int32, g.Size())}
		for i, v := range s.members {
			copies.position[v] = int32(i / len(components[0]))
		}
		s.factors = append(s.factors, copies)
	}
	if !s.fillsItsBox() {
		return nil
	}
	return s
}

// corner returns a member of least degree.
func corner(g *graph.Graph, members []int32) int32 {
	return slices.MinFunc(members, func(u, v int32) int { return cmp.Compare(g.Degree(u), g.Degree(v)) })
}

// project gives each item the position of the nearest source. The sources are whole axes, one after the other.
func (f *factor) project(g *graph.Graph, sources []int32) {
	f.position = grow.Filled(f.position, g.Size(), none)
	for i, v := range sources {
		f.position[v] = int32(i % f.length)
	}
	queue := slices.Grow(sources, g.Size())
	for next := 0; next < len(queue); next++ {
		for _, u := range g.Neighbours(queue[next]) {
			if f.position[u] == none {
				f.position[u] = f.position[queue[next]]
				queue = append(queue, u)
			}
		}
	}
}

// fillsItsBox reports whether each member has coordinates of its own.
func (s *stencil) fillsItsBox() bool {
	taken := make([]bool, len(s.members))
	for _, v := range s.members {
		index := 0
		for _, f := range s.factors {
			if f.position[v] == none {
				return false
			}
			index = index*f.length + int(f.position[v])
		}
		if taken[index] {
			return false
		}
		taken[index] = true
	}
	return true
}

func (s *stencil) weigh(flows *graph.Graph) {
	for k := range s.factors {
		f := &s.factors[k]
		for _, v := range s.members {
			for i, u := range flows.Neighbours(v) {
				if f.position[u] != f.position[v] {
					f.weight += flows.Weights(v)[i]
				}
			}
		}
	}
}

// axes returns the factors as directions through some items, longest first.
func (s *stencil) axes(items []int32) (axes []axis) {
	for _, f := range s.factors {
		key := make([]float64, len(items))
		for i, v := range items {
			key[i] = float64(f.position[v])
		}
		axes = append(axes, axis{key: key, length: float64(f.length)})
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(b.length, a.length) })
	return axes
}

// axisWalker follows straight lines through a graph.
type axisWalker struct {
	graph *graph.Graph
	// mark is stamp for the neighbours of the vertex that was marked last.
	mark  []int32
	stamp int32
}

// walkedAxis is a line from a corner. A ring leads back there.
type walkedAxis struct {
	items []int32
	ring  bool
}

func (w *axisWalker) markNeighbours(v int32) {
	w.stamp++
	for _, u := range w.graph.Neighbours(v) {
		w.mark[u] = w.stamp
	}
}

func (w *axisWalker) markedNeighbours(v int32) (count int) {
	for _, u := range w.graph.Neighbours(v) {
		if w.mark[u] == w.stamp {
			count++
		}
	}
	return count
}

func (w *axisWalker) inTriangle(v int32) bool {
	w.markNeighbours(v)
	return slices.ContainsFunc(w.graph.Neighbours(v), func(u int32) bool { return w.markedNeighbours(u) > 0 })
}

// axesOf returns the lines from a corner of a component, longest first, or nil unless their lengths multiply to its size.
func (w *axisWalker) axesOf(members []int32) (axes []walkedAxis) {
	origin, size := corner(w.graph, members), 1
	for _, first := range w.graph.Neighbours(origin) {
		endsRing := slices.ContainsFunc(axes, func(a walkedAxis) bool { return a.ring && a.items[len(a.items)-1] == first })
		if endsRing {
			continue
		}
		a := w.walk(origin, first, len(members))
		axes = append(axes, a)
		size *= len(a.items)
		if size > len(members) {
			return nil
		}
	}
	if size < len(members) {
		return nil
	}
	slices.SortStableFunc(axes, func(a, b walkedAxis) int { return len(b.items) - len(a.items) })
	return axes
}

// walk goes straight on from an edge, for at most so many items. Two edges that turn a corner lie in a square, so the
// line goes on to the vertex that has only the present one in common with the one before.
func (w *axisWalker) walk(origin, first int32, most int) walkedAxis {
	items := []int32{origin, first}
	for len(items) <= most {
		before, heads := items[len(items)-2], w.graph.Neighbours(items[len(items)-1])
		w.markNeighbours(before)
		next := slices.IndexFunc(heads, func(u int32) bool { return u != before && w.markedNeighbours(u) == 1 })
		if next < 0 {
			break
		}
		if heads[next] == origin {
			return walkedAxis{items, true}
		}
		items = append(items, heads[next])
	}
	return walkedAxis{items, false}
}

// withoutDiagonals returns the relative neighbourhood graph (Toussaint, 1980), where two vertices are as far apart as
// their closed neighbourhoods differ: it drops an edge if a common neighbour is nearer to both of its ends. Of a stencil
// with diagonal or longer steps, that leaves the unit steps along the axes.
func (w *axisWalker) withoutDiagonals(meter *clock.Meter) *graph.Graph {
	g := w.graph
	apart := make([]int32, len(g.Adjacent))
	for v := range int32(g.Size()) {
		w.markNeighbours(v)
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			u := g.Adjacent[arc]
			apart[arc] = g.Degree(v) + g.Degree(u) - 2*int32(w.markedNeighbours(u))
		}
		if !meter.Spend(diagonalWork.of(1, int(g.Degree(v)*g.Degree(v)))) {
			return g
		}
	}
	kept := &graph.Graph{Start: make([]int32, g.Size()+1)}
	fromV := make([]int32, g.Size()) // how far each marked vertex is from v
	for v := range int32(g.Size()) {
		w.markNeighbours(v)
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			fromV[g.Adjacent[arc]] = apart[arc]
		}
		for _, u := range g.Neighbours(v) {
			diagonal := false
			for arc := g.Start[u]; arc < g.Start[u+1] && !diagonal; arc++ {
				between := g.Adjacent[arc]
				diagonal = w.mark[between] == w.stamp && max(fromV[between], apart[arc]) < fromV[u]
			}
			if !diagonal {
				kept.Adjacent = append(kept.Adjacent, u)
			}
		}
		kept.Start[v+1] = int32(len(kept.Adjacent))
		if !meter.Spend(diagonalWork.of(1, int(g.Degree(v)*g.Degree(v)))) {
			return g
		}
	}
	return kept
}
