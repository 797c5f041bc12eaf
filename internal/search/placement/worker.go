package placement

import (
	"context"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// operation is a way to lay out a region.
type operation int

const (
	// rebuild forgets the layout, bisects recursively, and then anneals for the task's sweeps, if any.
	rebuild operation = iota
	// anneal cools the layout from the task's temperature to 0.
	anneal
	// equilibrate is one step of a global cooling: Metropolis sweeps at a constant temperature. Its layout is taken
	// even if it is worse.
	equilibrate
	// solveWindow hands the region to the dense solver.
	solveWindow
)

// construction says how to rebuild.
type construction struct {
	// tries is the number of multilevel tries at each bisection, and axes suggest further ones.
	tries int
	axes  []axis
	// compact uses no more slots than the items need, and uneven splits a tree's blocks at random.
	compact, uneven bool
	// coarseWork is the dense solver's work on the coarsest level.
	coarseWork float64
}

// task asks for a better layout of a region.
type task struct {
	operation    operation
	construction construction
	// findAxes asks for the construction's axes to be found first.
	findAxes bool
	sweeps   int
	// temperature is absolute for equilibrate, and otherwise in the region's own unit.
	temperature float64
	work        float64 // that is expected, and the budget of a window
	seed        uint64
	operator    int

	// region is the model's own, or else part. items and members then give the model's item and slot for each of its own.
	region         *region
	part           region
	items, members []int32
	near           []int32

	// slots is the layout, before and after. It is garbage unless valid.
	slots []int32
	valid bool
	// cutShort says that the run ended first.
	cutShort bool
	ticks    int64
	failure  error
}

// taskState is what all the parts of a worker share during a task.
type taskState struct {
	source random.Source
	meter  clock.Meter
}

// worker is the workspace of one core.
type worker struct {
	taskState
	ctx   context.Context
	model *model

	geometry      geometry
	bipartitioner bipartitioner
	windows       windowSolver
	mapper        recursiveMapper
	swaps         swapAnnealer
	partitioner   partitioner
	repairer      repairer
}

func newWorker(ctx context.Context, m *model, kernel kernels.Level) *worker {
	w := &worker{ctx: ctx, model: m}
	state := &w.taskState
	w.bipartitioner.taskState = state
	w.windows.taskState, w.windows.kernel = state, kernel
	w.mapper = recursiveMapper{taskState: state, bipartitioner: &w.bipartitioner, windows: &w.windows, geometry: &w.geometry}
	w.swaps = swapAnnealer{taskState: state, geometry: &w.geometry}
	w.partitioner = partitioner{taskState: state, tree: m.tree, bipartitioner: &w.bipartitioner}
	w.partitioner.annealer.taskState = state
	return w
}

// Perform does a task.
func (w *worker) Perform(t *task) {
	w.taskState = taskState{source: random.New(t.seed, 0)}
	w.meter.Watch(w.ctx)
	if t.findAxes {
		t.construction.axes = w.findAxes(&t.region.flows)
	}
	t.valid = false
	if !w.meter.Stopped() && (!t.findAxes || len(t.construction.axes) > 0) {
		t.valid = w.layOut(t)
	}
	t.ticks = w.meter.Ticks + int64(t.region.taskTicks())
	t.cutShort, t.failure = w.meter.Stopped(), w.windows.failure
}

// layOut reports whether the task's slots are then a feasible layout.
func (w *worker) layOut(t *task) bool {
	r, s := t.region, w.model.space
	switch {
	case t.operation == solveWindow:
		w.windows.improve(s, r, t.slots, t.work)
		return true
	case w.model.tree != nil:
		w.partitioner.partition(t)
		if t.construction.coarseWork > 0 && !w.meter.Stopped() {
			w.windows.arrangeBlocks(w.model, t.slots, t.construction.coarseWork)
		}
		return w.repairer.repair(r, t.slots) == nil
	}
	w.geometry.load(s, r)
	if t.operation == rebuild {
		w.mapper.layOut(r, t.slots, t.construction)
		if w.repairer.repair(r, t.slots) != nil {
			return false
		}
	}
	switch {
	case t.operation == equilibrate:
		w.swaps.anneal(t, t.temperature)
	case t.sweeps > 0:
		w.swaps.anneal(t, t.temperature*meanArcCost(s, r, t.slots))
	}
	return true
}
