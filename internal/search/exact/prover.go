// Package exact proves how good an answer to a QAP is: by the bounds of package bound, by the doubly nonnegative and RLT1
// relaxations, and by a parallel branch and bound on the latter. docs/bounds.md describes the methods.
package exact

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// The sizes up to which each part runs.
const (
	largestForm     = 3000
	largestSpectrum = 1000
	largestModel    = 512
	// WorkerBytes is the most memory that one core's nodes take.
	WorkerBytes = 64 << 20
)

// The sweeps that the relaxation of the whole problem needs to be of use, and after which it gains next to nothing.
const fewestSweeps, mostSweeps = 4, 200

// Prover is a reusable workspace. Its methods each give their bounds to a run that has begun on the instance,
// within the run's current budget. The zero value is ready for Begin.
type Prover struct {
	in    *qap.Instance
	level kernels.Level
	meter clock.Meter

	rearrangement bound.Rearrangement
	form          bound.Form
	solver        bound.Solver
	model         model
	tree          tree
	scheduler     engine.Scheduler[task]
	root          task
	semidefinite  semidefinite

	floor                                          float64 // the best bound so far
	rearranged, formed, paired, modelled, branched bool
}

// Begin starts on an instance. It takes no time.
func (p *Prover) Begin(in *qap.Instance, level kernels.Level) {
	p.in, p.level, p.floor, p.tree.nodes = in, level, math.Inf(-1), 0
	p.rearranged, p.formed, p.paired, p.modelled, p.branched = false, false, false, false, false
	p.semidefinite.reset()
}

// Nodes counts the nodes of the branch and bound.
func (p *Prover) Nodes() int64 { return p.tree.nodes }

// prove gives the run a bound that has allowed for its rounding.
func prove(run *engine.Run, form *bound.Form, floor float64) {
	if floor == math.Inf(-1) {
		return
	}
	_, cost := run.Best()
	run.Raise(engine.Exact(form.Value(floor, cost)))
	if floor > form.Limit(cost) {
		run.Review()
	}
}

// raise takes a bound, and reports whether there is any point in seeking a better one.
func (p *Prover) raise(run *engine.Run, floor float64) bool {
	run.Spend(float64(p.meter.Ticks))
	p.meter.Ticks = 0
	// The problem has an answer, so only overflow makes a bound infinite.
	if floor > p.floor && floor <= math.MaxFloat64 {
		p.floor = floor
		prove(run, &p.form, floor)
	}
	return run.Context().Err() == nil
}

func (p *Prover) watch(run *engine.Run) {
	p.meter.Ticks = 0
	p.meter.Watch(run.Context())
}

// Glance readies [engine.Run.Review] for sparse real data. Its answers may come near the rearrangement bound, but unlike those of
// integer data they do not meet it.
func (p *Prover) Glance(run *engine.Run) {
	if !p.in.Integer && p.rearrangement.Promising(p.in) {
		p.rearrange(run)
	}
}

func (p *Prover) rearrange(run *engine.Run) {
	p.watch(run)
	if p.rearranged {
		return
	}
	if value, ok := p.rearrangement.Bound(p.in, &p.meter); ok {
		p.rearranged = true
		if !p.in.Integer {
			p.floor = max(p.floor, value.Float64())
		}
		run.Raise(engine.Exact(value))
	}
}

// Quick proves the bounds that need no iteration: the rearrangement bound, and Gilmore and Lawler's if it fits.
func (p *Prover) Quick(run *engine.Run) (engine.Stop, error) {
	p.rearrange(run)
	least, work := bound.GilmoreLawlerWork(p.in)
	if run.Timed() { // the deadline can cut the assignment short
		work = least
	}
	if !p.paired && work <= run.WorkLeft() && p.loadForm(run) {
		p.watch(run)
		p.solver.Bind(&p.form, p.level, &p.meter)
		p.paired = p.raise(run, p.solver.GilmoreLawler())
	}
	return engine.Converged, nil
}

func (p *Prover) loadForm(run *engine.Run) bool {
	const small = 1e5 // work that is never worth refusing
	work := bound.LoadWork(p.in)
	if !p.formed && p.in.N <= largestForm && work <= max(run.WorkLeft(), small) && run.Context().Err() == nil {
		p.form.Load(p.in)
		p.formed = true
		run.Spend(work)
	}
	return p.formed && run.Context().Err() == nil
}

func (p *Prover) loadModel(run *engine.Run) bool {
	if p.in.N > largestModel || !p.loadForm(run) {
		return false
	}
	if !p.modelled {
		p.model.load(&p.form)
		p.modelled = true
	}
	return true
}

// Convex proves the projection bound and the convex quadratic bound, if they fit.
func (p *Prover) Convex(run *engine.Run) (engine.Stop, error) {
	if p.in.N <= largestSpectrum && bound.ConvexWork(p.in) <= run.WorkLeft() && p.loadForm(run) {
		p.watch(run)
		p.solver.Bind(&p.form, p.level, &p.meter)
		p.solver.Convex(run.Context(), func(floor float64) bool { return p.raise(run, floor) && run.WorkLeft() > 0 })
	}
	return engine.Converged, nil
}

// Ascend proves the RLT1 bound of the whole problem, if it fits, as closely as the budget allows.
func (p *Prover) Ascend(run *engine.Run) (engine.Stop, error) {
	if !p.loadModel(run) || p.model.nodeBytes(p.in.N) > WorkerBytes {
		return engine.Converged, nil
	}
	p.tree.run, p.tree.model, p.tree.level = run, &p.model, p.level
	w := p.tree.worker(0)
	_, p.root.cost = run.Best()
	p.root.most = math.Inf(1)
	p.root.setRoot(&p.model, math.Inf(-1))
	sweep := p.sweepWork()
	if sweep*fewestSweeps > run.WorkLeft() {
		return engine.Converged, nil
	}
	var spent int64
	w.anneal(w.begin(&p.root), func() float64 {
		return max(run.Used(), float64(spent)/(sweep*mostSweeps))
	}, func(floor float64) bool {
		run.Spend(float64(w.meter.Ticks - spent))
		spent = w.meter.Ticks
		// Closing placements makes the bound one on the answers that are better than the incumbent.
		return p.raise(run, min(floor, math.Nextafter(w.limit, math.Inf(1))))
	})
	return engine.Converged, nil
}

// sweepWork is the work of a sweep over the whole problem, with its share of the certificates.
func (p *Prover) sweepWork() float64 {
	var stars kernels.Stars
	stars.Bind(p.level)
	n, items := p.in.N, p.model.items.size
	star := starWork(n, items, stars.Pad(items)/stars.Lanes(), p.model.terms())
	return float64(n*star) * float64(balancePasses+minimaPasses/between)
}

// ShareOf returns the share of so much work that Convex, Ascend and Branch could put to use.
func (p *Prover) ShareOf(run *engine.Run, work float64) float64 {
	if p.Small(run) {
		return 1
	}
	useful := 0.0
	if first := bound.ConvexWork(p.in); p.in.N <= largestSpectrum && first <= work {
		useful += 30 * first
	}
	if p.loadModel(run) && p.model.nodeBytes(p.in.N) <= WorkerBytes && fewestSweeps*p.sweepWork() <= work {
		useful += mostSweeps * p.sweepWork()
	}
	return min(useful/work, 1)
}

// Small reports whether there are so few locations, or so few distinct items, that a proof is worth a try.
func (p *Prover) Small(run *engine.Run) bool {
	return p.in.N <= 32 || p.in.N <= 128 && p.Branchable(run) && p.model.items.size <= 13
}

// Branchable reports whether the nodes of a branch and bound fit in its memory. It is false once the run has ended.
func (p *Prover) Branchable(run *engine.Run) bool {
	return p.loadModel(run) && p.model.pathBytes() <= WorkerBytes
}

// Branch goes on with the branch and bound, which also offers the better answers that it meets.
// It returns Budget if the budget has run out, and Converged if it gives up or the instance is too large.
func (p *Prover) Branch(run *engine.Run, aim Aim) (engine.Stop, error) {
	if !p.Branchable(run) {
		return engine.Converged, nil
	}
	t := &p.tree
	if !p.branched {
		t.reset(&p.model, p.level, p.floor)
		p.root.setRoot(&p.model, p.floor)
		t.frontier.push(&p.root.subproblem)
		p.branched = true
	}
	t.run, t.aim, t.halted, t.estimate.open = run, aim, false, 0
	p.scheduler.LookAhead, p.scheduler.MostWorkers = 64, 64
	if err := p.scheduler.Run(run, t); err != nil {
		return "", err
	}
	for _, s := range t.busy { // planned, but never begun
		t.frontier.push(s)
	}
	t.busy = t.busy[:0]
	t.report()
	p.floor = max(p.floor, t.floor)
	return engine.Budget, nil
}
