package placement

import (
	"context"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// operation is a way to lay out a region.
type operation int

const (
	// rebuild forgets the layout, bisects, and then anneals for the task's sweeps, if any.
	rebuild operation = iota
	// reheat anneals the layout.
	reheat
	// simmer is one step of a cooling: it anneals at a steady temperature, and its layout is taken even if worse.
	simmer
	// window hands it to the dense solver.
	window
)

// recipe says how to rebuild.
type recipe struct {
	// tries is the number of multilevel tries at each bisection, and axes suggest further ones.
	tries int
	axes  []axis
	// compact uses no more places than the items need, and varied splits a tree's blocks unevenly.
	compact, varied bool
	// arrange is the dense solver's work on the coarsest level.
	arrange float64
}

// task asks for a better layout of a region.
type task struct {
	operation operation
	recipe    recipe
	// findAxes asks for the recipe's axes to be found first.
	findAxes bool
	sweeps   int
	heat     float64 // the temperature of simmer, and otherwise a factor of the region's own unit
	work     float64 // of a window
	seed     uint64

	// region is the model's own, or else part. items and members then give the model's item and slot for each of its own.
	region         *region
	part           region
	items, members []int32
	near           []int32
	arm            *arm

	// slots is the layout, before and after. It is garbage unless valid.
	slots []int32
	valid bool
	// cutShort says that the run ended first.
	cutShort bool
	ticks    int64
}

// tools is what all the parts of a worker use.
type tools struct {
	source random.Source
	meter  clock.Meter
	kernel kernels.Level
}

// worker is the workspace of one core.
type worker struct {
	tools
	ctx   context.Context
	model *model

	points      atlas
	halver      halver
	dense       denseSolver
	dissector   dissector
	swapper     swapper
	partitioner partitioner
	repairer    repairer
}

func newWorker(ctx context.Context, m *model, kernel kernels.Level) *worker {
	w := &worker{tools: tools{kernel: kernel}, ctx: ctx, model: m}
	shared := &w.tools
	w.halver.tools, w.dense.tools = shared, shared
	w.dissector = dissector{tools: shared, halver: &w.halver, dense: &w.dense, points: &w.points}
	w.swapper = swapper{tools: shared, points: &w.points}
	w.partitioner = partitioner{tools: shared, tree: m.tree, halver: &w.halver, annealer: blockAnnealer{tools: shared}}
	return w
}

// Perform does a task.
func (w *worker) Perform(t *task) {
	w.source, w.meter = random.New(t.seed, 0), clock.Meter{}
	w.meter.Watch(w.ctx)
	if t.findAxes {
		t.recipe.axes = w.findAxes(&t.region.flows)
	}
	t.valid = !w.meter.Stopped() && (!t.findAxes || len(t.recipe.axes) > 0) && w.layOut(t)
	t.ticks, t.cutShort = w.meter.Ticks+int64(taskTicks(t.region)), w.meter.Stopped()
}

// taskTicks is the work of cutting out a region, and of costing its new layout.
func taskTicks(r *region) int { return 2000 + 30*len(r.places) + 25*len(r.flows.Adjacent) }

func (w *worker) layOut(t *task) bool {
	r, s := t.region, w.model.space
	switch {
	case t.operation == window:
		w.dense.window(s, r, t.slots, t.work)
		return true
	case w.model.tree != nil:
		w.partitioner.partition(r, t.slots, t.recipe, t.operation == rebuild, t.sweeps, t.heat)
		if t.recipe.arrange > 0 && !w.meter.Stopped() {
			w.arrangeBlocks(r, t.slots, t.recipe.arrange)
		}
		return w.repairer.repair(r, t.slots) == nil
	}
	if w.points.load(s, r); t.operation == rebuild {
		if w.dissector.dissect(r, t.slots, t.recipe); w.repairer.repair(r, t.slots) != nil {
			return false
		}
	}
	if t.operation == simmer {
		w.swapper.anneal(r, t.slots, t.near, t.sweeps, t.heat, true)
	} else if t.sweeps > 0 {
		hot := t.heat * arcCost(s, r, t.slots)
		w.swapper.anneal(r, t.slots, t.near, t.sweeps, hot, false)
	}
	return true
}

// arrangeBlocks lets the dense solver move whole blocks of a tree's second level from the top, which is the coarsest
// at which their order matters. Blocks with fixed items stay.
func (w *worker) arrangeBlocks(r *region, slots []int32, work float64) {
	const mostMoved = 128
	strides, s := w.model.tree.strides, w.model.space
	if len(strides) < 4 || r.restricted() {
		return
	}
	stride := strides[len(strides)-3]
	var firsts []int32 // the first slot of each block that moves
	number, groupOf := map[int32]int32{}, make([]int32, len(slots))
	for item, slot := range slots {
		offset := r.places[slot] % stride
		first, last := slot-offset, slot-offset+stride-1
		if groupOf[item] = none; first < 0 || int(last) >= len(r.places) || r.places[first] != r.places[slot]-offset || r.places[last]-r.places[first] != stride-1 {
			continue
		}
		if _, known := number[first]; !known {
			if number[first], firsts = int32(len(firsts)), append(firsts, first); len(firsts) > mostMoved {
				return
			}
		}
		groupOf[item] = number[first]
	}
	start := make([]int, len(firsts))
	for k := range start {
		start[k] = k
	}
	w.dense.pose(len(firsts), len(firsts), func(k, l int) float64 { return s.Distance(int(r.places[firsts[k]]), int(r.places[firsts[l]])) })
	w.dense.addFlows(&r.flows, groupOf, func(k int, v int32) float64 { return s.Distance(int(r.places[firsts[k]]), r.location(slots, v)) })
	targets := slices.Clone(w.dense.solve(start, work))
	for item, k := range groupOf {
		if k != none {
			slots[item] += firsts[targets[k]] - firsts[k]
		}
	}
}
