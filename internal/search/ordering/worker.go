package ordering

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/kernels"
)

// task makes one order of a piece.
type task struct {
	piece *piece
	// index tells apart the tasks of one piece in a generation.
	index int
	// make leaves the order in the worker's line, and reports whether there is one.
	make func(w *worker, t *task) bool
	// quick asks for a construction without a search, and proves says that the order is optimal.
	quick, proves bool
	// parents are positions, or nil for a fresh order.
	parents [2][]int32
	// length is the time or the work that annealing should take, and pace its end.
	length int64
	pace   pace
	rng    random.Source

	found        bool
	child        layout
	ticks, steps int64
}

// worker is the workspace of one core.
type worker struct {
	run       *engine.Run
	criterion *Criterion
	kernel    kernels.Level
	meter     clock.Meter
	line      line
	ones      []float64
	// known is the cost of the line's order if the task has kept track of it, and else NaN.
	known float64

	arranger  arranger
	exchanger exchanger
	profiler  profiler
	ranker    ranker
	sloaner   sloaner
	splicer   splicer
	narrow    inserter[int32]
	wide      inserter[float64]

	hierarchy multilevel.Hierarchy
	guide     [][2]float64
	spectral  multilevel.Spectral
	walk      levels.Structure
	sums      rowSums
	cheapest  []float64
}

func (w *worker) bind(s *Search) {
	w.run, w.criterion, w.kernel = s.run, s.criterion, s.Kernel
	w.meter.Watch(s.run.Context())
	w.spectral.Hierarchy, w.hierarchy.Leaner = &w.hierarchy, s.huge
	l := &w.line
	l.meter, w.arranger.line, w.exchanger.line, w.profiler.line, w.ranker.line = &w.meter, l, l, l, l
	w.arranger.scans, w.exchanger.floats = kernels.NewScans(s.Kernel), kernels.NewFloats[float64](s.Kernel)
}

// load binds the line to a piece's finest level. An order of that level stays as it is.
func (w *worker) load(p *piece) *line {
	n := p.graph.Size()
	if len(w.ones) < n {
		w.ones = grow.Filled(w.ones, n, 1)
	}
	w.line.bind(&p.graph, w.ones[:n], p.table)
	return &w.line
}

func (w *worker) Perform(t *task) {
	before := w.meter.Ticks
	w.line.rng, w.line.steps, w.known = random.New(t.rng.Uint64(), 0), 0, math.NaN()
	t.pace = pace{timed: w.run.Timed()}
	t.pace.end = t.pace.now(w) + t.length
	if t.found = t.make(w, t); t.found {
		t.child.position = append(t.child.position[:0], w.line.position...)
		if t.child.cost = w.known; math.IsNaN(w.known) {
			t.child.cost = w.criterion.cost(&t.piece.graph, w.line.position)
			w.meter.Spend(5*len(w.line.position) + 2*len(t.piece.graph.Adjacent))
		}
	}
	t.ticks, t.steps = w.meter.Ticks-before, w.line.steps+1
}

const (
	// The passes of the eigensolver for a start, and for the spectral order itself.
	quickPasses, fullPasses = 8, 64
	// A random start mixes so many eigenvectors. A smaller piece than fewestForSpectral is searched faster without.
	mixedVectors, fewestForSpectral = 3, 200
)

// fiedler leaves the spectral order in the line. With several vectors, it adds random shares of the next to Fiedler's.
// Negative weights count as all but nothing.
func (w *worker) fiedler(p *piece, passes, vectors int) bool {
	g := p.graph
	if slices.Min(g.Weight) <= 0 {
		faint := max(1e-9*slices.Max(g.Weight), 1e-100)
		g.Weight = slices.Clone(g.Weight)
		for arc, weight := range g.Weight {
			g.Weight[arc] = max(weight, faint)
		}
	}
	if w.spectral.Passes = passes; !w.spectral.Solve(&g, nil, vectors, &w.line.rng, &w.meter) {
		return false
	}
	l := w.load(p)
	copy(l.x, w.spectral.Vectors[0])
	for k, vector := range w.spectral.Vectors[1:] {
		share := l.rng.Bell() * math.Sqrt(w.spectral.Values[0]/w.spectral.Values[k+1])
		for v := 0; v < len(vector) && math.Abs(share) < 10; v++ {
			l.x[v] += share * vector[v]
		}
	}
	l.sort()
	return true
}

// WorkerMemory estimates the bytes that one worker needs for a graph.
func WorkerMemory(vertices, arcs int) int64 { return 250*int64(vertices) + 45*int64(arcs) + 1<<23 }

// MostWorkers limits the workers on a huge graph, so that together they need about a gigabyte.
func MostWorkers(vertices, arcs int) int { return int(max(2, 1<<30/WorkerMemory(vertices, arcs))) }
