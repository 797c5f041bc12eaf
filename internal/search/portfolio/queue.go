package portfolio

import (
	"context"
	"slices"
	"sync"
)

// lookAhead is how many tasks may be planned but not yet learnt from, when a run must repeat. It bounds the
// cores that such a run can use.
const lookAhead = 16

// queue hands out tasks and feeds their results to the planner.
//
// With a budget of work, results are learnt strictly in the order of planning, and each one that is learnt
// plans the next tasks. The plans then depend neither on timing nor on the number of workers. Without a
// budget, a task is planned when a worker asks and learnt when it ends.
type queue struct {
	mutex   sync.Mutex
	changed sync.Cond
	ctx     context.Context
	planner *planner

	open    []*task // planned and not learnt, oldest first
	started int     // how many of those are handed out
	unused  []*task
	closed  bool
}

func (q *queue) reset(ctx context.Context, p *planner) {
	q.changed.L, q.ctx, q.planner = &q.mutex, ctx, p
	q.unused = append(q.unused, q.open...)
	q.open, q.started, q.closed = q.open[:0], 0, false
	if q.ordered() {
		q.refill()
	}
}

func (q *queue) ordered() bool { return q.planner.budgeted() }

// refill plans as far ahead as the budget is expected to last.
func (q *queue) refill() {
	expected := q.planner.work
	for _, t := range q.open {
		expected += t.expectedWork
	}
	for len(q.open) < lookAhead && expected < q.planner.budget && (len(q.open) == 0 || q.planner.ready()) {
		expected += q.plan().expectedWork
	}
}

func (q *queue) plan() *task {
	if len(q.unused) == 0 {
		q.unused = append(q.unused, new(task))
	}
	t := q.unused[len(q.unused)-1]
	q.unused, q.open = q.unused[:len(q.unused)-1], append(q.open, t)
	q.planner.plan(t)
	return t
}

func (q *queue) learn(index int) {
	t := q.open[index]
	q.planner.learn(t)
	q.open, q.unused = slices.Delete(q.open, index, index+1), append(q.unused, t)
	q.started--
}

// exchange takes back a finished task, or nil, and returns the next, or nil at the end.
func (q *queue) exchange(finished *task) *task {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if finished != nil {
		finished.done = true
		if !q.ordered() {
			q.learn(slices.Index(q.open, finished))
		}
		for q.ordered() && len(q.open) > 0 && q.open[0].done && q.ctx.Err() == nil {
			q.learn(0)
			q.refill()
			q.changed.Broadcast()
		}
	}
	for !q.closed && q.ctx.Err() == nil {
		if !q.ordered() {
			q.plan()
		}
		if q.started < len(q.open) {
			q.started++
			return q.open[q.started-1]
		}
		if len(q.open) == 0 {
			break
		}
		q.changed.Wait()
	}
	return nil
}

// close ends the run for every worker, as soon as one has left it for any reason.
func (q *queue) close() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.closed = true
	q.changed.Broadcast()
}

// drain offers the answers of the tasks that were still waiting for their turn.
func (q *queue) drain() {
	for _, t := range q.open {
		if t.done {
			q.planner.options.Improved(t.p, t.cost)
		}
	}
}
