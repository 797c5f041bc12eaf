package exact

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
)

// Aim says what a branch and bound is for.
type Aim int

// The aims.
const (
	// Finish works towards the end of the proof. If the time limit rules that out, it raises the bound instead.
	Finish Aim = iota
	// Raise works for the best bound that its budget allows, which may be a proof.
	Raise
	// Attempt gives up as soon as it foresees that its budget will not finish the proof.
	Attempt
)

// tree plans the tasks of a branch and bound. It can be resumed: between searches, the frontier holds all that is left.
type tree struct {
	model   *model
	level   kernels.Level
	workers []*worker

	run      *engine.Run
	aim      Aim
	frontier frontier
	busy     []*subproblem // those of the open searches
	floor    float64       // the bound that is proven
	halted   bool

	nodes    int64
	spent    float64 // on finished searches
	perTask  float64 // their recent mean
	estimate sizeEstimate
}

// sizeEstimate estimates the work of the whole tree from random probes of what is left, by Knuth's method.
type sizeEstimate struct {
	random random.Source
	spent  float64
	probes int
	open   int
	// Each probe estimates the whole work, and what was then left. The former is the steadier, but is slow to
	// recover from a run of lucky probes.
	whole, left fadingMean
}

// fadingMean is a mean in which old values count for less and less.
type fadingMean struct{ sum, count float64 }

func (m *fadingMean) add(value, memory float64) {
	m.sum, m.count = m.sum*(1-1/memory)+value, m.count*(1-1/memory)+1
}

func (m *fadingMean) value() float64 { return m.sum / max(m.count, 1) }

func (t *tree) reset(m *model, level kernels.Level, floor float64) {
	t.model, t.level, t.floor, t.busy = m, level, floor, t.busy[:0]
	t.nodes, t.spent, t.perTask, t.estimate = 0, 0, 0, sizeEstimate{random: random.New(0, 0)}
	t.frontier.reset(m)
}

// Worker returns a member's workspace.
func (t *tree) Worker(member int) engine.Worker[task] { return t.worker(member) }

func (t *tree) worker(member int) *worker {
	for len(t.workers) <= member {
		t.workers = append(t.workers, new(worker))
	}
	t.workers[member].bind(t.run.Context(), t.model, t.level)
	return t.workers[member]
}

// Plan hands out the next subproblem, or a probe.
func (t *tree) Plan(next *task, open int) bool {
	_, next.cost = t.run.Best()
	limit, left := t.model.form.Limit(next.cost), t.run.WorkLeft()
	next.most = math.Inf(1)
	if t.run.Budgeted() {
		next.most = left
		left -= float64(open) * t.perTask
	}
	if t.halted || left <= 0 || t.frontier.size() == 0 {
		return false
	}
	if t.wantsProbe() {
		t.planProbe(next, limit)
		return true
	}
	if t.aim == Attempt && t.estimate.probes == 0 {
		return false
	}
	for t.frontier.take(&next.subproblem); next.bound > limit; t.frontier.take(&next.subproblem) {
		if t.frontier.size() == 0 {
			return false
		}
	}
	t.busy = append(t.busy, &next.subproblem)
	// Tasks start short, so that every core soon has one. A node far larger than a task is only split.
	each := t.ahead() / float64(t.frontier.size()+len(t.busy))
	next.chance = 0
	next.work = min(firstTaskWork+t.spent/taskGrowth, max(taskWork, min(t.spent/longTasks, mostTaskWork)))
	next.strong = each > strongFrom*t.perTask && t.perTask > 0
	if !t.frontier.full() && (each > splitFrom*next.work || t.ahead() > 2*t.horizon()) {
		next.work = 0
	}
	return true
}

// ahead estimates the work that is left. It is 0 until a probe has ended.
func (t *tree) ahead() float64 { return max(t.estimate.whole.value()-t.spent, t.estimate.left.value()) }

// horizon is the work that the search can expect to do.
func (t *tree) horizon() float64 {
	switch {
	case t.aim != Finish:
		return t.run.WorkLeft()
	case t.run.Timed():
		return float64(t.run.Limits().Time-t.run.Elapsed()) * float64(t.run.Cores())
	}
	return math.Inf(1)
}

// wantsProbe gives the probes a small share of the work.
func (t *tree) wantsProbe() bool {
	c := &t.estimate
	if c.open > 0 && (c.probes == 0 || c.open >= mostOpenProbes) {
		return false
	}
	if c.probes == 0 {
		return t.aim != Finish || t.spent > probesFrom
	}
	return c.spent*(1+float64(c.open)/float64(c.probes)) < min(t.spent/earlyProbing, probeAllowance+t.spent/lateProbing)
}

// planProbe draws a subproblem, with more chance for those that are further from the limit.
func (t *tree) planProbe(next *task, limit float64) {
	gap := max(limit-t.floor, math.SmallestNonzeroFloat64)
	var drawn *subproblem
	var total, drawnWeight float64
	for _, list := range [...][]*subproblem{t.busy, t.frontier.queue, t.frontier.stack} {
		for _, s := range list {
			weight := leastProbeWeight
			if share := (limit - s.bound) / gap; share > 0 {
				weight += min(share*share*share, 1)
			}
			total += weight
			if t.estimate.random.Float64()*total < weight {
				drawn, drawnWeight = s, weight
			}
		}
	}
	next.copyFrom(drawn)
	next.chance = drawnWeight / total
	next.random = random.New(t.estimate.random.Uint64(), 0)
	next.before = t.spent
	next.enough = hopeless * t.horizon()
	if t.aim == Attempt {
		next.enough = hopelessAttempt * t.horizon()
	}
	t.estimate.open++
}

// Learn takes in a task's answer, and what it has left to do.
func (t *tree) Learn(done *task) {
	t.nodes += done.nodes
	t.run.Spend(done.spent)
	t.run.Count(done.nodes)
	if len(done.answer) > 0 {
		t.run.Offer(done.answer, done.cost)
	}
	t.halted = t.halted || !done.finished
	if done.chance > 0 {
		t.learnProbe(done)
		return
	}
	at := slices.Index(t.busy, &done.subproblem)
	t.busy = slices.Delete(t.busy, at, at+1)
	if !done.finished {
		done.bound = done.proved
		t.frontier.push(&done.subproblem)
	} else {
		for i := range done.left {
			t.frontier.push(&done.left[i])
		}
		t.spent += done.spent
		t.perTask = max(done.spent/2, t.perTask+(done.spent-t.perTask)/8)
	}
	t.report()
}

func (t *tree) learnProbe(done *task) {
	c := &t.estimate
	c.open--
	c.probes++
	c.spent += done.spent
	c.whole.add(done.before+done.ahead, wholeMemory)
	c.left.add(done.ahead, leftMemory)
	if t.aim == Attempt && t.ahead() > (giveUpAt+probeDoubt/float64(c.probes))*t.horizon() {
		t.halted = true
	}
}

// report tells the run the least bound of what is left.
func (t *tree) report() {
	least := t.frontier.least()
	for _, s := range t.busy {
		least = min(least, s.bound)
	}
	t.floor = max(t.floor, least)
	prove(t.run, t.model.form, t.floor)
	// The share that a run reports never falls, so it waits for enough probes.
	if t.estimate.probes >= steadyProbes && !t.run.Settled() {
		t.run.Advance(min(t.spent/(t.spent+t.ahead()), 0.99))
	}
}
