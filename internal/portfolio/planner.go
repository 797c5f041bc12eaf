package portfolio

import (
	"context"

	"github.com/permopt/permopt/internal/grow"
	"github.com/permopt/permopt/internal/random"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

type task struct {
	seed         uint64
	expectedWork float64
	p            []int
	cost         qap.Value
	work, steps  int64
	done         bool
}

type planner struct {
	model   *twoopt.Model
	options *Options
	random  random.Source
	steps   int64
}

func (p *planner) reset(m *twoopt.Model, options *Options) {
	p.model, p.options, p.random, p.steps = m, options, random.New(options.Seed, 3), 0
}

func (p *planner) plan(t *task) {
	n := p.model.Instance().N
	t.seed, t.done, t.p, t.expectedWork = p.random.Uint64(), false, grow.To(t.p, n), float64(40*n*n*n)
}

func (p *planner) learn(t *task) {
	p.steps += t.steps
	p.options.Improved(t.p, t.cost)
	if p.options.Restarted != nil {
		p.options.Restarted(t.p, t.cost)
	}
}

type worker struct {
	ctx, continuations context.Context
	swapModel          *twoopt.Model
	lpModel            *lp.Model
	swaps              twoopt.Search
	solver             lp.Solver
}

func (w *worker) run(t *task) {
	w.swaps.Begin(w.swapModel, t.seed)
	w.solver.Restart(w.continuations, t.p, w.lpModel, &lp.Detour{Noise: 0.05, Steps: 20, Start: 0.5, Ratio: 0.5, Floor: 0.03, Tol: 1e-2, Stop: 1e-3, End: 0.95, Passes: 20}, t.seed)
	t.cost = w.swaps.Tabu(w.ctx, t.p, int64(20*len(t.p)), twoopt.TabuSettings{})
	t.work, t.steps = w.swaps.Work()+w.solver.Work(), w.swaps.Steps()+w.solver.Steps()
}
