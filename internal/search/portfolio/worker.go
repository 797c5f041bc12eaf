package portfolio

import (
	"context"
	"runtime/pprof"
	"slices"
	"sync"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/twoopt"
)

// worker is the workspace of one goroutine. A task's result depends on the task alone.
type worker struct {
	ctx, continuations context.Context
	phases             map[*operator]context.Context // carry the profiler's labels
	level              kernels.Level
	swapModel          *twoopt.Model
	chainModel         *metropolis.Model // nil if the instance has none
	lpModel            *lp.Model

	own       task // of repeatSwapSearch
	random    random.Source
	swaps     twoopt.Search
	chains    metropolis.Walker
	solver    lp.Solver
	detour    lp.Detour
	matcher   assign.Matcher
	items     []int
	keys      []float64
	taken     []bool
	vacant    []int
	surrogate surrogateModel
}

// bind points the worker at the portfolio's current search, and prepares the profiler's labels so that no task allocates.
func (w *worker) bind(p *Portfolio) {
	w.ctx, w.continuations = p.run.Context(), p.continuations
	w.level = p.options.Kernel
	w.swapModel, w.lpModel, w.chainModel = &p.swaps, &p.smooth, p.chains
	if w.phases == nil {
		w.phases = map[*operator]context.Context{}
	}
	for op, labels := range operatorLabels() {
		w.phases[op] = pprof.WithLabels(w.ctx, labels)
	}
}

// operatorLabels names each operator to the profiler.
var operatorLabels = sync.OnceValue(func() map[*operator]pprof.LabelSet {
	labels := map[*operator]pprof.LabelSet{}
	for _, op := range slices.Concat(constructionOperators[:], variationOperators[:], sideOperators[:]) {
		labels[op] = pprof.Labels("phase", op.name)
	}
	return labels
})

// firstDescent gives a fair answer at once, and returns the cost of an uphill swap there.
func (w *worker) firstDescent(run *engine.Run, m *twoopt.Model, seed uint64) float64 {
	ctx := run.Context()
	w.items = append(w.items[:0], m.Instance().Start...)
	w.swaps.Begin(m, seed)
	run.Offer(w.items, w.swaps.Descend(ctx, w.items))
	run.Count(w.swaps.Steps())
	return w.swaps.UphillCost(ctx, w.items)
}

// repeatSwapSearch spends a budget that is too small to prepare a continuation. It polishes the first descent's answer,
// and then random ones.
func (w *worker) repeatSwapSearch(run *engine.Run, m *twoopt.Model, uphill float64, seed uint64) {
	w.ctx, w.swapModel = run.Context(), m
	w.random = random.New(seed, workerStream)
	t := &w.own
	t.p = append(t.p[:0], w.items...)
	t.uphill = uphill
	unitWork := polishWork(float64(len(t.p)), m.Sparse())
	_, reached := run.Best()
	depth := m.Instance().Cost(m.Instance().Start).Float64() - reached.Float64()
	length := repeatedLength(float64(len(t.p))*uphill, depth)
	for run.Going() {
		w.swaps.Begin(m, w.random.Uint64())
		w.search(t, min(length, run.WorkLeft()/unitWork), shortTenure)
		run.Spend(float64(planningWork(len(t.p)) + w.swaps.Work()))
		run.Count(w.swaps.Steps())
		run.Offer(t.p, t.cost)
		w.shuffle(t.p)
	}
}

// repeatedLength returns the steps for each item of a repeated search. Tabu search climbs over the items' cheap swaps, whose sum is
// roughness. Where a descent gains far more than that, coarse choices decide, and only a new start changes those.
func repeatedLength(roughness, depth float64) float64 {
	if !(depth > 0) {
		return mostRepeated
	}
	return min(max(repeatedFactor*roughness/depth*roughness/depth, leastRepeated), mostRepeated)
}

// Perform runs the task's operator.
func (w *worker) Perform(t *task) {
	pprof.SetGoroutineLabels(w.phases[t.operator])
	defer pprof.SetGoroutineLabels(w.ctx)
	w.random = random.New(t.seed, workerStream)
	w.swaps.Begin(w.swapModel, t.seed)
	w.chains.Begin(w.chainModel, w.swaps.Memory(), t.seed)
	w.swaps.MostWork = int64(mostOverrun * t.expectedWork)
	t.work = planningWork(len(t.p))
	t.steps = 0
	t.operator.run(w, t)
	if !t.onSide() && t.operator.parents == 0 {
		t.uphill = w.swaps.UphillCost(w.ctx, t.p)
	}
	t.work += w.swaps.Work() + w.chains.Work()
	t.steps += w.swaps.Steps() + w.chains.Steps()
}

// follow runs a continuation, and polishes its end.
func (w *worker) follow(t *task, model *lp.Model, detour lp.Detour) {
	w.detour = detour
	w.solver.Restart(w.continuations, t.p, model, &w.detour, t.seed)
	t.cutShort = w.continuations.Err() != nil
	t.work += w.solver.Work()
	t.steps += w.solver.Steps()
	evenLength := float64(w.solver.Work()) / polishWork(float64(len(t.p)), w.swapModel.Sparse())
	if t.longPolish > 0 {
		w.search(t, t.longPolish*evenLength, 0)
		return
	}
	w.polish(t, polishShare*evenLength, shortTenure)
}

// annealChain anneals for the task's length. A sweep of a chain proposes each swap twice.
func (w *worker) annealChain(t *task, hot, cold float64) {
	w.chains.Anneal(w.ctx, t.p, t.values[length]/2*w.chainModel.SweepWork(), hot, cold)
}

// polish searches for length*n steps, and for longer if the answer then looks fit for the population.
func (w *worker) polish(t *task, length, tenure float64) {
	w.search(t, length, tenure)
	if t.promising(t.cost) && length < longPolish && w.ctx.Err() == nil {
		w.search(t, secondPolish*length, tenure)
	}
}

// search is tabu search, except where annealing has a far cheaper state: on two classes, and on large sparse instances.
func (w *worker) search(t *task, length, tenure float64) {
	n := float64(len(t.p))
	if w.swapModel.Sparse() && !annealsOnly(n, true) && w.swapModel.Classes() > 2 {
		// A descent would build a state of its own, and tabu search begins by descending anyway.
		t.cost = w.swaps.Tabu(w.ctx, t.p, int64((length+0.5)*n), twoopt.TabuSettings{Tenure: tenure})
		return
	}
	t.cost = w.swaps.Descend(w.ctx, t.p)
	if w.ctx.Err() != nil {
		return
	}
	var proposals float64
	switch {
	case w.swapModel.Classes() == 2:
		proposals = twoClassProposals * length * polishWork(n, false)
	case annealsOnly(n, w.swapModel.Sparse()):
		proposals = sparseProposals * length * n * n
	default:
		t.cost = w.swaps.Sprint(w.ctx, t.p, int64(length*n), max(leastTenure, int(tenure*n/sprintDivisor)))
		return
	}
	t.cost = w.swaps.Anneal(w.ctx, t.p, 1+int64(proposals), polishHot*t.uphill, polishCold*t.uphill)
	if w.ctx.Err() == nil {
		t.cost = w.swaps.Descend(w.ctx, t.p)
	}
}

func annealsOnly(n float64, sparse bool) bool { return sparse && n >= annealsFrom }
