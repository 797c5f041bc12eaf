package space

import (
	"container/heap"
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
	t, places, err := listPlaces(edges.Vertices, junctions)
	if err != nil {
		return nil, err
	}
	var paths pathFinder
	if err := paths.graph.Gather(ctx, edges); err != nil {
		return nil, err
	}
	for row, from := range places {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := paths.search(from, places); err != nil {
			return nil, err
		}
		if t.distances == nil { // only now, since most faults show at once
			t.distances = make([]float64, t.rows*t.rows)
		}
		for column, to := range places {
			t.distances[row*t.rows+column] = paths.distance[to]
			if !edges.Directed && column < row { // the way back may round differently
				t.distances[row*t.rows+column] = t.distances[column*t.rows+row]
			}
		}
	}
	return t.space()
}

// listPlaces returns a table without distances, and the vertex of each of its rows.
func listPlaces(vertices int, junctions []int) (t table, places []int32, err error) {
	t.rowOf = make([]int32, vertices)
	for _, v := range junctions {
		if v < 0 || v >= vertices {
			return t, nil, fmt.Errorf("the junction %d is outside 0 to %d", v, vertices-1)
		}
		t.rowOf[v] = junction
	}
	for v := range int32(vertices) {
		if t.rowOf[v] != junction {
			t.rowOf[v] = int32(len(places))
			places = append(places, v)
		}
	}
	t.rows = len(places)
	switch {
	case t.rows == 0:
		err = errors.New("no vertex can hold an item")
	case t.rows > mostPlaces:
		err = fmt.Errorf("%d vertices can hold items, and the most is %d; keep the junctions empty", t.rows, mostPlaces)
	}
	return t, places, err
}

// pathFinder runs Dijkstra's algorithm.
type pathFinder struct {
	graph    graph.Graph
	distance []float64
	queue    pathQueue
}

// search finds the distances from one vertex, and refuses places that it cannot reach.
func (p *pathFinder) search(from int32, places []int32) error {
	g := &p.graph
	p.distance = grow.Filled(p.distance, g.Size(), math.Inf(1))
	p.distance[from] = 0
	p.queue.add(arrival{0, from})
	for len(p.queue) > 0 {
		next := p.queue.take()
		if next.distance > p.distance[next.vertex] { // a shorter path came later
			continue
		}
		for arc := g.Start[next.vertex]; arc < g.Start[next.vertex+1]; arc++ {
			// A path that overflows is still a path. The solver then says that it is too long.
			to, distance := g.Adjacent[arc], min(next.distance+g.ArcWeight(arc), math.MaxFloat64)
			if distance < p.distance[to] {
				p.distance[to] = distance
				p.queue.add(arrival{distance, to})
			}
		}
	}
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

// arrival is a path to a vertex.
type arrival struct {
	distance float64
	vertex   int32
}

// pathQueue is a heap with the shortest path on top. It changes its own size, since Push and Pop would allocate.
type pathQueue []arrival

func (q *pathQueue) Len() int           { return len(*q) }
func (q *pathQueue) Less(i, j int) bool { return (*q)[i].distance < (*q)[j].distance }
func (q *pathQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (*pathQueue) Push(any)             {}
func (*pathQueue) Pop() any             { return nil }

func (q *pathQueue) add(a arrival) {
	*q = append(*q, a)
	heap.Fix(q, len(*q)-1)
}

func (q *pathQueue) take() arrival {
	top, last := (*q)[0], len(*q)-1
	(*q)[0] = (*q)[last]
	*q = (*q)[:last]
	if last > 0 {
		heap.Fix(q, 0)
	}
	return top
}
