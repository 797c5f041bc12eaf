package space

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
)

// mostPlaces bounds the vertices of a network that are no junctions: their distances take 2 GiB there.
const mostPlaces = 1 << 14

// UnreachableError says that no path of a network leads from one place to another.
type UnreachableError struct {
	From, To int
	// Others counts the further places that From cannot reach.
	Others int
}

func (e *UnreachableError) Error() string {
	return fmt.Sprintf("no path leads from vertex %d to vertex %d", e.From, e.To)
}

// Network returns a table of the shortest paths through a graph of aisles, roads or couplings. An edge's weight is its
// length, or 1 without weights, and the shortest of repeated edges counts. Each vertex is a location.
//
// Junctions are vertices that paths may cross, but that hold no item. They take no room in the table, and need not be
// reachable. All others must reach each other, or the error is an [*UnreachableError]. If ctx ends first, it is the context's.
func Network(ctx context.Context, edges graph.Edges, junctions []int) (*Space, error) {
	if err := edges.Validate(); err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(edges.Weight, func(length float64) bool { return length < 0 }); k >= 0 {
		return nil, fmt.Errorf("edge %d has the length %v; lengths must not be negative", k, edges.Weight[k])
	}
	places, err := listPlaces(edges.Vertices, junctions)
	if err != nil {
		return nil, err
	}
	n := len(places)
	t := table{rowOf: grow.Filled([]int32(nil), edges.Vertices, junction), rows: n}
	t.number(places)
	paths := pathFinder{rowOf: t.rowOf, even: len(edges.Weight) == 0 || slices.Min(edges.Weight) == slices.Max(edges.Weight)}
	if err := paths.graph.Gather(ctx, edges); err != nil {
		return nil, err
	}
	if err := sortBreadthFirst(places, paths); err != nil {
		return nil, err
	}
	t.number(places)
	t.distances = make([]float64, n*n)
	for row, from := range places {
		if err := cmp.Or(ctx.Err(), paths.search(from, places)); err != nil {
			return nil, err
		}
		for column, to := range places {
			t.distances[row*n+column] = paths.distance[to]
		}
	}
	if !edges.Directed { // The way back may round differently, so that from the lower vertex counts.
		t.eachPair(func(k, l int) {
			if places[l] < places[k] {
				k, l = l, k
			}
			t.distances[l*n+k] = t.distances[k*n+l]
		})
	}
	return t.space()
}

// listPlaces returns the vertices that are no junctions.
func listPlaces(vertices int, junctions []int) (places []int32, err error) {
	isJunction := make([]bool, vertices)
	for _, v := range junctions {
		if v < 0 || v >= vertices {
			return nil, fmt.Errorf("the junction %d is outside 0 to %d", v, vertices-1)
		}
		isJunction[v] = true
	}
	for v := range int32(vertices) {
		if !isJunction[v] {
			places = append(places, v)
		}
	}
	switch {
	case len(places) == 0:
		err = errors.New("no vertex can hold an item")
	case len(places) > mostPlaces:
		err = fmt.Errorf("%d vertices can hold items, and the most is %d; keep the junctions empty", len(places), mostPlaces)
	}
	return places, err
}

// number gives each of the places the row that it has in their list.
func (t *table) number(places []int32) {
	for row, v := range places {
		t.rowOf[v] = int32(row)
	}
}

// sortBreadthFirst gives near places near rows of the table, which keeps a search's look-ups in the cache. It refuses
// places that the first cannot reach.
func sortBreadthFirst(places []int32, steps pathFinder) error {
	steps.graph.Weight, steps.even = nil, true
	rank := make([]int, steps.graph.Size())
	err := steps.search(places[0], places)
	for k, reached := range steps.queue {
		rank[reached.vertex] = k
	}
	slices.SortFunc(places, func(u, v int32) int { return rank[u] - rank[v] })
	return err
}

// pathFinder runs Dijkstra's algorithm.
type pathFinder struct {
	graph graph.Graph
	rowOf []int32 // the table's, which marks the junctions
	// even says that all edges have one length, so that the search can go breadth first.
	even     bool
	distance []float64
	// queue is a binary heap with the shortest path on top, or else in the order of arrival.
	queue []arrival
}

// arrival is a path to a vertex.
type arrival struct {
	distance float64
	vertex   int32
}

// search finds the distances from one place to all, and refuses those that it cannot reach.
func (p *pathFinder) search(from int32, places []int32) error {
	g := &p.graph
	p.distance = grow.Filled(p.distance, g.Size(), math.Inf(1))
	p.distance[from] = 0
	p.queue = append(p.queue[:0], arrival{0, from})
	for first, left := 0, len(places); first < len(p.queue) && left > 0; {
		next := p.queue[first]
		if p.even {
			first++
		} else {
			p.dropTop()
		}
		if next.distance > p.distance[next.vertex] { // a shorter path came later
			continue
		}
		if p.rowOf[next.vertex] != junction {
			left--
		}
		for arc := g.Start[next.vertex]; arc < g.Start[next.vertex+1]; arc++ {
			to, distance := g.Adjacent[arc], next.distance+g.ArcWeight(arc)
			if distance > math.MaxFloat64 { // it is still a path, and the solver says that it is too long
				distance = math.MaxFloat64
			}
			if !(distance < p.distance[to]) {
				continue
			}
			p.distance[to] = distance
			if p.even || g.Directed || g.Degree(to) > 1 {
				p.queue = append(p.queue, arrival{})
				p.raise(len(p.queue)-1, arrival{distance, to})
			} else if p.rowOf[to] != junction { // A dead end, such as a host at its switch, has no other path.
				left--
			}
		}
	}
	return p.unreached(from, places)
}

// unreached names the places at which the last search did not arrive.
func (p *pathFinder) unreached(from int32, places []int32) error {
	var unreachable *UnreachableError
	for _, to := range places {
		switch {
		case !math.IsInf(p.distance[to], 1):
		case unreachable == nil:
			unreachable = &UnreachableError{From: int(from), To: int(to)}
		default:
			unreachable.Others++
		}
	}
	if unreachable != nil {
		return unreachable
	}
	return nil
}

// raise fills a gap in the heap with an arrival, above the longer ones. Breadth first there are none.
func (p *pathFinder) raise(gap int, a arrival) {
	for ; gap > 0 && a.distance < p.queue[(gap-1)/2].distance; gap = (gap - 1) / 2 {
		p.queue[gap] = p.queue[(gap-1)/2]
	}
	p.queue[gap] = a
}

// dropTop moves the gap at the top down along the shorter children, and fills it with the last arrival.
func (p *pathFinder) dropTop() {
	queue, gap, last := p.queue, 0, len(p.queue)-1
	for child := 1; child < last; child = 2*gap + 1 {
		right := 0 // set apart, so that it compiles without a branch
		if queue[child+1].distance < queue[child].distance {
			right = 1
		}
		queue[gap], gap = queue[child+right], child+right
	}
	p.raise(gap, queue[last])
	p.queue = queue[:last]
}
