package ordering

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/kernels"
)

// task makes one order of a component.
type task struct {
	component *component
	// index tells apart the tasks of one component in a generation.
	index int
	// make leaves the order in the worker's line, and reports whether there is one.
	make func(w *worker, t *task) bool
	// quick asks for a construction without a search.
	quick bool
	// parents are positions, or nil for a fresh order.
	parents [2][]int32
	// length is the time or the work that annealing should take, and deadline its end.
	length   int64
	deadline deadline
	rng      random.Source

	found        bool
	child        individual
	ticks, steps int64
	// optimal says that no order is cheaper than the child by more than slack.
	optimal bool
	slack   float64
	// bound, if positive, is a cost that no order falls below.
	bound float64
}

// worker is the workspace of one core.
type worker struct {
	run       *engine.Run
	criterion *Criterion
	kernel    kernels.Level
	meter     clock.Meter
	line      line
	ones      []float64
	// knownCost is the cost of the line's order if the task has kept track of it, and else NaN.
	knownCost float64

	arrangementMoves arrangementMoves
	twoSumMoves      twoSumMoves
	profileMoves     profileMoves
	feedbackMoves    feedbackMoves
	sloanNumbering   sloanNumbering
	spliceCrossover  spliceCrossover
	integer          insertionDescent[int32]
	real             insertionDescent[float64]

	hierarchy multilevel.Hierarchy
	guide     [][2]float64
	spectral  multilevel.Spectral
	walk      levels.Structure
	sums      rowSums
	cheapest  []wide.Int
}

func (w *worker) bind(s *Search) {
	w.run, w.criterion, w.kernel = s.run, s.criterion, s.Kernel
	w.meter.Watch(s.run.Context())
	w.spectral.Hierarchy = &w.hierarchy
	w.hierarchy.Leaner = s.huge
	w.line.meter = &w.meter
	w.arrangementMoves.line, w.arrangementMoves.scans = &w.line, kernels.NewScans(s.Kernel)
	w.twoSumMoves.line, w.twoSumMoves.floats = &w.line, kernels.NewFloats[float64](s.Kernel)
	w.profileMoves.line = &w.line
	w.feedbackMoves.line = &w.line
}

// load binds the line to a component's finest level. An order of that level stays as it is.
func (w *worker) load(p *component) *line {
	n := p.graph.Size()
	if len(w.ones) < n {
		w.ones = grow.Filled(w.ones, n, 1)
	}
	w.line.bind(&p.graph, w.ones[:n], p.table)
	return &w.line
}

func (w *worker) Perform(t *task) {
	before := w.meter.Ticks
	w.line.rng, w.line.steps = random.New(t.rng.Uint64(), 0), 0
	w.knownCost = math.NaN()
	t.deadline = deadline{timed: w.run.Timed()}
	t.deadline.end = t.deadline.now(w) + t.length
	t.found = t.make(w, t)
	if t.found {
		t.child.position = append(t.child.position[:0], w.line.position...)
		t.child.cost = w.costOfLine(t.component)
	}
	t.ticks, t.steps = w.meter.Ticks-before, w.line.steps+1
}

func (w *worker) costOfLine(p *component) float64 {
	if !math.IsNaN(w.knownCost) {
		return w.knownCost
	}
	w.meter.Spend(5*p.graph.Size() + 2*len(p.graph.Adjacent))
	return w.criterion.cost(&p.graph, w.line.position)
}

// fiedler leaves the spectral order in the line. With several vectors, it adds random shares of the next to Fiedler's.
// Negative weights count as all but nothing.
func (w *worker) fiedler(p *component, passes, vectors int) bool {
	g := p.graph
	if slices.Min(g.Weight) <= 0 {
		least := max(leastWeightShare*slices.Max(g.Weight), 1e-100)
		g.Weight = slices.Clone(g.Weight)
		for arc, weight := range g.Weight {
			g.Weight[arc] = max(weight, least)
		}
	}
	w.spectral.Passes = passes
	if !w.spectral.Solve(&g, nil, vectors, &w.line.rng, &w.meter) {
		return false
	}
	l := w.load(p)
	copy(l.x, w.spectral.Vectors[0])
	for k, vector := range w.spectral.Vectors[1:] {
		share := l.rng.Bell() * math.Sqrt(w.spectral.Values[0]/w.spectral.Values[k+1])
		for v := 0; v < len(vector) && math.Abs(share) < mostVectorShare; v++ {
			l.x[v] += share * vector[v]
		}
	}
	l.sort()
	return true
}

// WorkerMemory estimates the bytes that one worker needs for a graph: its levels, and the table of an exact solution.
func WorkerMemory(vertices, arcs int) int64 {
	return 250*int64(vertices) + 45*int64(arcs) + 16<<min(vertices, mostForSubsets) + 1<<21
}

// MostWorkers limits the workers on a huge graph, so that together they need about a gigabyte.
func MostWorkers(vertices, arcs int) int { return int(max(2, 1<<30/WorkerMemory(vertices, arcs))) }
