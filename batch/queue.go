package batch

import (
	"context"
	"sync"
)

// The queue is full at either bound. It is long enough for most lists to be counted at once.
const (
	queuedTasks = 4096
	queuedBytes = 512 << 10
)

// queue carries tasks from the reader to the workers. Unlike a channel it is bounded by bytes, and it lets
// the reader sleep until half of it is empty: with tiny jobs, one wake-up each costs more than the job.
type queue struct {
	ctx context.Context

	mu                 sync.Mutex
	hasTasks, hasSpace sync.Cond
	tasks              []queued
	bytes              int64
	closed             bool
}

type queued struct {
	task  task
	bytes int64
}

// newQueue returns a queue that is abandoned when ctx ends.
func newQueue(ctx context.Context) *queue {
	q := &queue{ctx: ctx}
	q.hasTasks.L, q.hasSpace.L = &q.mu, &q.mu
	context.AfterFunc(ctx, q.close)
	return q
}

// put adds a task, and then waits if the queue is full. It returns false if the queue was abandoned.
func (q *queue) put(t task, bytes int64) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.tasks = append(q.tasks, queued{t, bytes})
	q.bytes += bytes
	q.hasTasks.Signal()
	// A single large task leaves room, so that the end of its list is seen before it starts.
	if len(q.tasks) == queuedTasks || len(q.tasks) > 1 && q.bytes >= queuedBytes {
		for !q.closed && !q.halfEmpty() {
			q.hasSpace.Wait()
		}
	}
	return !q.closed
}

func (q *queue) halfEmpty() bool { return len(q.tasks) <= queuedTasks/2 && q.bytes <= queuedBytes/2 }

// take waits for a task. It returns false when none will come.
func (q *queue) take() (task, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.tasks) == 0 && !q.closed {
		q.hasTasks.Wait()
	}
	if len(q.tasks) == 0 || q.ctx.Err() != nil {
		return task{}, false
	}
	next := q.tasks[0]
	q.tasks[0] = queued{} // which would keep the job's data alive
	q.tasks = q.tasks[1:]
	q.bytes -= next.bytes
	if q.halfEmpty() {
		q.hasSpace.Signal()
	}
	return next.task, true
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.hasTasks.Broadcast()
	q.hasSpace.Broadcast()
}
