package exact

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// task is a subproblem for one worker, to search or else to probe for its size.
type task struct {
	subproblem
	// The worker splits nodes until it has done this much work, and gives up at most.
	work, most float64
	strong     bool
	// A probe was drawn with this probability, which is 0 for a search. It stops once it foresees enough work.
	chance, enough float64
	before         float64 // the work of the searches that had finished by then
	random         random.Source

	// cost is the incumbent's, and then that of answer if the worker has found a better one.
	cost   qap.Value
	answer []int

	finished     bool
	proved       float64      // a bound on the subproblem, if the search did not finish
	left         []subproblem // what a finished search leaves to others
	nodes        int64
	spent, ahead float64 // ahead is a probe's estimate of the work
}

// worker is the memory of one core.
type worker struct {
	relaxation
	model *model
	ctx   context.Context
	meter clock.Meter
	task  *task
	limit float64 // the most that a better answer can cost

	path      []node // by the number of free locations
	occupants []int  // each location's item, or vacant

	transport       assign.Transport
	orbits          orbitFinder
	lines           []line
	sizes           []float64
	closedOrbits    []bool
	marks, whole, p []int
}

func (w *worker) bind(ctx context.Context, m *model, level kernels.Level) {
	n := m.locations.size
	w.ctx, w.model, w.path = ctx, m, resized(w.path, n+1)
	w.occupants, w.marks, w.whole, w.p = grow.To(w.occupants, n), grow.To(w.marks, n), grow.To(w.whole, n), grow.To(w.p, n)
	w.stars.Bind(level)
}

// begin returns the task's node.
func (w *worker) begin(t *task) *node {
	w.task, w.limit, w.meter.Ticks = t, w.model.form.Limit(t.cost), 0
	t.answer, t.left, t.nodes, t.ahead, t.proved = t.answer[:0], t.left[:0], 0, 0, t.bound
	w.meter.Watch(w.ctx)
	return w.restore(&t.subproblem)
}

// Perform does a task.
func (w *worker) Perform(t *task) {
	x := w.begin(t)
	if t.chance > 0 {
		w.probe(x)
	} else if w.evaluate(x) {
		t.proved = x.bound
		w.explore(x, t.strong)
	}
	t.finished, t.spent = !w.stopped(), float64(w.meter.Ticks)
}

func (w *worker) stopped() bool { return w.meter.Stopped() || float64(w.meter.Ticks) > w.task.most }

// explore searches below a node, depth first. Once the task's work is done, it bounds the remaining children of the
// nodes on its path and leaves them to others.
func (w *worker) explore(x *node, strong bool) {
	w.split(x, strong)
	for _, c := range x.children {
		if !w.alive(x) {
			return
		}
		if !x.closed(c.k, c.i) && !(x.boundWith(c.k, c.i) > w.limit) {
			switch y := w.descend(x, c.k, c.i); {
			case !w.evaluate(y):
			case float64(w.meter.Ticks) < w.task.work:
				w.explore(y, false)
			default:
				w.task.left = grow.ByOne(w.task.left)
				w.save(&w.task.left[len(w.task.left)-1], y)
			}
			w.occupants[x.locations[c.k]] = vacant
		}
		x.closeOrbit(c.k, c.i)
	}
}

// probe follows one random path down, and estimates the work of the whole subtree from it (Knuth, 1975).
func (w *worker) probe(x *node) {
	t, paths := w.task, 1/w.task.chance
	for before := int64(0); ; {
		open := w.evaluate(x)
		t.ahead, before = t.ahead+paths*float64(w.meter.Ticks-before), w.meter.Ticks
		if !open || t.ahead > t.enough {
			return
		}
		w.split(x, false)
		if len(x.children) == 0 {
			return
		}
		// Mixing in an even choice keeps a misjudged child from dominating the variance.
		total := 0.0
		for _, c := range x.children {
			total += c.size
		}
		draw := t.random.Float64()
		for at, c := range x.children {
			chance := (c.size/total + 1/float64(len(x.children))) / 2
			draw -= chance
			if draw < 0 || at == len(x.children)-1 {
				x, paths = w.descend(x, c.k, c.i), paths/chance
				break
			}
			x.closeOrbit(c.k, c.i)
		}
	}
}

// consider offers a way to complete a node, if a quick sum says that it may be better than the incumbent.
func (w *worker) consider(x *node, items []int) {
	cost := x.constant
	for k, i := range items {
		cost += x.linear[k*len(x.items)+i]
		for l, j := range items[:k] {
			cost = w.model.addPair(cost, x.items[i], x.locations[k], x.items[j], x.locations[l])
		}
	}
	w.meter.Spend(2 * len(items) * len(items) * w.model.terms())
	if cost <= w.limit+1e-12*math.Abs(w.limit) {
		w.offer(x, items)
	}
}

// offer costs a way to complete a node from the instance's own data, and keeps it if it is the best.
func (w *worker) offer(x *node, items []int) {
	copy(w.whole, w.occupants)
	for k, i := range items {
		w.whole[x.locations[k]] = x.items[i]
	}
	w.model.permutation(w.p, w.whole, w.marks)
	form := w.model.form
	w.meter.Spend(2 * len(w.p) * len(w.p) * len(form.Instance().Terms))
	if cost := form.Instance().Cost(w.p); cost.Less(w.task.cost) {
		w.task.cost, w.task.answer, w.limit = cost, append(w.task.answer[:0], w.p...), form.Limit(cost)
	}
}
