package exact

import (
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/dnn"
)

// semidefinite is the state of the doubly nonnegative bound, which a later phase can take up again.
type semidefinite struct {
	solver dnn.Solver

	floor            float64 // its best bound
	certified        int     // the iteration of the last certificate
	stalls           int     // certificates in a row that have gained next to nothing
	loaded, finished bool
}

func (d *semidefinite) reset() {
	d.floor, d.certified, d.stalls = math.Inf(-1), 0, 0
	d.loaded, d.finished = false, false
}

// SemidefiniteWork returns the work of so many iterations of the doubly nonnegative bound, with their certificates.
func (p *Prover) SemidefiniteWork(iterations float64) float64 {
	n := p.in.N
	return iterations*dnn.IterationWork(n, p.level) + (1+iterations/certifyEvery)*dnn.CertificateWork(n, p.level)
}

// Semidefinite goes on with the doubly nonnegative bound, on all cores, until it stalls or the budget ends.
//
// The branch and bound is not told of it. Its subproblems would all inherit this one bound, and lose their order.
func (p *Prover) Semidefinite(run *engine.Run) (engine.Stop, error) {
	d := &p.semidefinite
	if d.finished || p.in.N < dnn.FewestLocations || p.in.N > dnn.MostLocations || !p.loadForm(run) {
		return engine.Converged, nil
	}
	ctx, team := run.StartTeam()
	defer team.Stop()
	d.solver.Watch(ctx)
	if !d.loaded && !d.solver.Load(&p.form, p.level) {
		d.finished = run.Context().Err() == nil
		return engine.Converged, nil
	}
	d.loaded = true
	iteration, certificate := dnn.IterationWork(p.in.N, p.level), dnn.CertificateWork(p.in.N, p.level)
	for last := false; !last && !d.finished && d.solver.Iterate(); {
		run.Spend(iteration)
		last = run.WorkLeft() < lastMargin*(iteration+2*certificate)
		done := d.solver.Iterations()
		if last || done-d.certified >= max(certifyEvery, done/certifyShare) {
			p.certify(run)
			run.Spend(certificate)
		}
	}
	return engine.Budget, nil
}

func (p *Prover) certify(run *engine.Run) {
	d := &p.semidefinite
	floor := d.solver.Certify()
	if run.Context().Err() != nil && math.IsInf(floor, -1) {
		return
	}
	_, cost := run.Best()
	d.stalls++
	if floor-d.floor > leastGain*(cost.Float64()-floor) {
		d.stalls = 0
	}
	d.certified = d.solver.Iterations()
	d.finished = d.stalls >= mostStalls || d.certified >= MostIterations
	if floor > d.floor {
		d.floor = floor
		prove(run, &p.form, floor)
	}
}

// Outclassed reports whether the branch and bound has no prospect of passing the doubly nonnegative bound, which can
// still rise, with so much more work.
func (p *Prover) Outclassed(run *engine.Run, work float64) bool {
	d := &p.semidefinite
	_, cost := run.Best()
	behind := cost.Float64()-p.floor > outclassedGap*(cost.Float64()-d.floor)
	return !d.finished && behind && p.Ahead() > outclassedWork*work
}

// Ahead estimates the work that the branch and bound has left. It is 0 while that is unknown.
func (p *Prover) Ahead() float64 {
	if !p.branched {
		return 0
	}
	return p.tree.ahead()
}
