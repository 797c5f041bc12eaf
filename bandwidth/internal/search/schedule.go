package search

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine/crew"
)

// A search without a deadline absorbs outcomes in the order of their tasks, and plans a fixed number of tasks
// ahead, so its course does not depend on the cores. That number grows from firstWindow to lastWindow.
const firstWindow, lastWindow = 4, 32

// Options says how a search runs.
type Options struct {
	Seed uint64
	// Deadline, unless it is zero, ends the search. The outcome may then depend on the number of cores.
	Deadline time.Time
	// Workers and Spare are as in [crew.Run].
	Workers int
	Spare   *semaphore.Weighted
}

func (o *Options) timed() bool { return !o.Deadline.IsZero() }

// planner splits a search into tasks. Its methods are never called concurrently.
type planner interface {
	// plan fills in the next task, or reports that the budget is spent.
	plan(t *task) bool
	// absorb takes in a task's outcome.
	absorb(t *task)
}

// Pool is the reusable memory of a search's workers. The zero value is ready to use.
type Pool struct{ idle []*worker }

// schedule hands a planner's tasks to workers.
type schedule struct {
	sync.Mutex
	changed sync.Cond

	Options
	pool    *Pool
	record  *Record
	planner planner
	cancel  context.CancelFunc

	window                     [lastWindow]*task // by index modulo its length; unused with a deadline
	planned, started, absorbed int
	over                       bool
	moves                      int64
}

// run returns the number of layouts and moves that were made.
func (p *Pool) run(ctx context.Context, record *Record, planner planner, options Options) (int64, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &schedule{Options: options, pool: p, record: record, planner: planner, cancel: cancel}
	s.changed.L = s
	if s.timed() {
		var release context.CancelFunc
		ctx, release = clock.WithDeadline(ctx, s.Deadline)
		defer release()
	} else {
		s.fillWindow()
	}
	most := MostWorkers(len(record.Place), record.Arcs())
	err := crew.Run(s.Workers, most, s.Spare, func(c *crew.Crew, _ int) error {
		w, panicked := s.hire(), true
		defer func() { s.release(w, panicked) }()
		w.begin(ctx, s.Deadline)
		for t := s.next(ctx, nil); t != nil; t = s.next(ctx, t) {
			c.Recruit()
			w.perform(record, t)
		}
		panicked = false
		return nil
	})
	return s.moves, err
}

func (s *schedule) hire() *worker {
	s.Lock()
	defer s.Unlock()
	last := len(s.pool.idle) - 1
	if last < 0 {
		return new(worker)
	}
	w := s.pool.idle[last]
	s.pool.idle = s.pool.idle[:last]
	return w
}

func (s *schedule) release(w *worker, panicked bool) {
	s.Lock()
	defer s.Unlock()
	if panicked {
		s.end()
		return
	}
	s.pool.idle = append(s.pool.idle, w)
}

// end cancels the tasks that are running, and releases the workers that wait.
func (s *schedule) end() {
	s.over = true
	s.cancel()
	s.changed.Broadcast()
}

// next takes a finished task, if there is one, and returns a new one, or nil when the worker should leave.
func (s *schedule) next(ctx context.Context, finished *task) *task {
	s.Lock()
	defer s.Unlock()
	if s.timed() {
		if finished != nil && !s.over {
			s.absorb(finished)
		}
		if ctx.Err() != nil {
			return nil
		}
		return s.plan()
	}
	if finished != nil {
		finished.finished = true
		for !s.over && s.absorbed < s.started && s.window[s.absorbed%lastWindow].finished {
			s.absorb(s.window[s.absorbed%lastWindow])
			s.fillWindow()
		}
		s.changed.Broadcast()
	}
	for !s.over && s.started == s.planned && s.absorbed < s.planned {
		s.changed.Wait()
	}
	if s.started == s.planned || ctx.Err() != nil {
		return nil
	}
	s.started++
	return s.window[(s.started-1)%lastWindow]
}

func (s *schedule) fillWindow() {
	for s.planned-s.absorbed < min(firstWindow+s.absorbed/8, lastWindow) {
		t := s.plan()
		if t == nil {
			return
		}
		s.window[t.index%lastWindow] = t
	}
}

func (s *schedule) plan() *task {
	t := &task{index: s.planned, goal: s.record.Goal(), rng: random.New(s.Seed, uint64(s.planned))}
	if s.over || !s.planner.plan(t) {
		return nil
	}
	s.planned++
	return t
}

func (s *schedule) absorb(t *task) {
	s.absorbed++
	s.moves += t.moves
	s.record.Lower = max(s.record.Lower, t.bound)
	if t.layout.Position != nil {
		s.record.Offer(t.component, t.layout)
	}
	s.planner.absorb(t)
	if s.record.Done() {
		s.end()
	}
}

// WorkerMemory estimates the bytes that one worker needs for a graph.
func WorkerMemory(vertices, arcs int) int64 { return 100*int64(vertices) + 20*int64(arcs) + 1<<14 }

// MostWorkers limits the workers on a huge graph, so that together they need about a gigabyte.
func MostWorkers(vertices, arcs int) int { return int(max(2, 1<<30/WorkerMemory(vertices, arcs))) }
