package multilevel

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// Bisection asks for sides 0 and 1 that minimise the weight of the edges between them, plus the bias of the vertices
// on side 1.
type Bisection struct {
	Graph *graph.Graph
	// Bias is what each vertex costs more on side 1 than on side 0. It stands for the edges that leave the graph, as
	// in terminal propagation (Dunlop and Kernighan, 1985).
	Bias []float64
	// Side 0 gets from Least to Most vertices.
	Least, Most int
}

// Bisector keeps the best of several tries at a bisection. Every try gives a valid one, even if the meter stops.
type Bisector struct {
	// Side and Cost describe the best so far.
	Side []uint8
	Cost float64

	problem Bisection
	source  *random.Source
	meter   *clock.Meter

	hierarchy   Hierarchy
	refiner     refiner
	biases      [][]float64 // of the coarser levels
	side, other []uint8
	ranked      []entry
}

// Begin forgets the earlier tries.
func (b *Bisector) Begin(problem Bisection, source *random.Source, meter *clock.Meter) {
	b.problem, b.source, b.meter = problem, source, meter
	b.Cost = math.Inf(1)
	b.hierarchy.Lean = true
}

// TryMultilevel grows a few bisections of a coarsened graph, and refines the best on each level.
func (b *Bisector) TryMultilevel() {
	if !b.hierarchy.Build(b.problem.Graph, nil, coarsestBisected, b.source, b.meter) {
		b.TryGrowing()
		return
	}
	levels := b.hierarchy.Levels
	b.biases = b.biases[:0]
	for depth := range len(levels) - 1 {
		b.biases = grow.ByOne(b.biases)
		b.biases[depth] = grow.Zeroed(b.biases[depth], levels[depth+1].Size())
		for v, bias := range b.bias(depth) {
			b.biases[depth][levels[depth].Parent[v]] += bias
		}
	}
	b.growSides(len(levels)-1, min(mostInitialTries, 1+b.problem.Graph.Size()/verticesPerTry))
	for depth := len(levels) - 2; depth >= 0; depth-- {
		b.side, b.other = grow.To(b.other, levels[depth].Size()), b.side
		for v, parent := range levels[depth].Parent {
			b.side[v] = b.other[parent]
		}
		b.load(depth, b.side)
		b.refiner.refine(b.meter)
	}
	b.load(0, b.side)
	b.keep()
}

// TryGrowing grows one side from a vertex, without coarsening. It is the quickest try, and the weakest.
func (b *Bisector) TryGrowing() {
	b.flatten()
	b.growSides(0, 1)
	b.load(0, b.side)
	b.keep()
}

// TryKeys puts the count vertices with the least, or the largest, values of a key on side 0. It refines the best of
// these bisections.
func (b *Bisector) TryKeys(keys [][]float64, count int) {
	b.flatten()
	n, best := b.problem.Graph.Size(), math.Inf(1)
	for _, key := range keys {
		for _, sign := range [2]float64{1, -1} {
			b.ranked, b.other = grow.To(b.ranked, n), grow.Filled(b.other, n, 1)
			for v := range b.ranked {
				b.ranked[v] = entry{sign * key[v], int32(v)}
			}
			selectLeast(b.ranked, count, b.source)
			for _, e := range b.ranked[:count] {
				b.other[e.vertex] = 0
			}
			b.meter.Spend(selectTicks * n)
			b.load(0, b.other)
			if !(b.refiner.cost >= best) {
				b.side, b.other, best = b.other, b.side, b.refiner.cost
			}
		}
	}
	b.load(0, b.side)
	b.refiner.refine(b.meter)
	b.keep()
}

// flatten makes the graph itself the only level.
func (b *Bisector) flatten() {
	b.hierarchy.Build(b.problem.Graph, nil, math.MaxInt32, b.source, b.meter)
}

func (b *Bisector) bias(depth int) []float64 {
	if depth == 0 {
		return b.problem.Bias
	}
	return b.biases[depth-1]
}

// load hands a level to the refiner. Coarse levels may miss the balance by about a vertex.
func (b *Bisector) load(depth int, side []uint8) {
	l, tolerance := &b.hierarchy.Levels[depth], 0.0
	if depth > 0 {
		tolerance = slices.Max(l.Mass) * coarseImbalance
	}
	b.refiner.least, b.refiner.most = float64(b.problem.Least)-tolerance, float64(b.problem.Most)+tolerance
	b.refiner.load(l, b.bias(depth), side, b.meter)
}

// growSides leaves in b.side the best of some bisections that each begin with one vertex on a side of its own.
func (b *Bisector) growSides(depth, tries int) {
	n, best := b.hierarchy.Levels[depth].Size(), math.Inf(1)
	for range tries {
		crowded := uint8(b.source.IntN(2))
		b.other = grow.Filled(b.other, n, crowded)
		b.other[b.source.IntN(n)] = 1 - crowded
		b.load(depth, b.other)
		b.refiner.refine(b.meter)
		if !(b.refiner.cost >= best) {
			b.side, b.other, best = b.other, b.side, b.refiner.cost
		}
	}
}

// keep takes the refiner's bisection if it is the best.
func (b *Bisector) keep() {
	if !(b.refiner.cost >= b.Cost-b.refiner.noise) {
		b.Side, b.Cost = append(b.Side[:0], b.side...), b.refiner.cost
	}
}

// selectLeast moves the count entries with the least keys to the front (Hoare's Find).
func selectLeast(list []entry, count int, source *random.Source) {
	for count > 0 && count < len(list) {
		pivot := list[source.IntN(len(list))].key
		low, high := 0, len(list)-1
		for low <= high {
			for list[low].key < pivot {
				low++
			}
			for list[high].key > pivot {
				high--
			}
			if low <= high {
				list[low], list[high] = list[high], list[low]
				low, high = low+1, high-1
			}
		}
		if count <= high {
			list = list[:high+1]
		} else {
			list, count = list[low:], count-low
		}
	}
}
