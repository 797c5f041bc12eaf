package engine

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
)

// Planner splits a search into tasks of type T. Its methods are never called concurrently.
type Planner[T any] interface {
	// Plan fills in the next task, which may hold the remains of an earlier one. open counts the tasks that are
	// planned and not yet learnt. If Plan reports false it is asked again after the next Learn; with no task open,
	// the search is over.
	Plan(t *T, open int) bool
	// Learn takes in a finished task. When the run's context ends, the task may have been cut short.
	Learn(t *T)
	// Worker returns the workspace of one core. Members count from 0, and each is asked for once.
	Worker(member int) Worker[T]
}

// Worker performs tasks. A task's result must depend on the task alone, and on data that no one is changing.
type Worker[T any] interface {
	Perform(t *T)
}

// Scheduler hands a planner's tasks to the run's cores. The zero value is ready to use, and later searches reuse
// its tasks.
//
// Unless a deadline alone bounds the search, tasks are learnt strictly in the order of planning, and the next are
// planned after each one that is learnt. The course of the search then depends neither on timing nor on the number of
// workers. Otherwise a task is planned when a worker asks, and learnt when it ends.
type Scheduler[T any] struct {
	// LookAhead is the most tasks that an ordered search has open, and so the most cores that it uses. Default 16.
	LookAhead int
	// MostWorkers, if positive, bounds the cores, as a search's memory may demand.
	MostWorkers int
	// Finite says that the tasks are a list of known length, which a spent budget does not cut short.
	Finite bool

	mutex   sync.Mutex
	changed sync.Cond
	ctx     context.Context
	run     *Run
	planner Planner[T]
	ordered bool
	closed  bool

	open    []*slot[T] // planned and not learnt, oldest first
	started int        // how many of those are handed out
	unused  []*slot[T]
}

type slot[T any] struct {
	task T
	done bool
}

// Run returns when the planner has no more tasks, the budget is spent or the run's context ends, and all workers have
// finished.
func (s *Scheduler[T]) Run(run *Run, planner Planner[T]) error {
	s.changed.L, s.ctx, s.run, s.planner = &s.mutex, run.ctx, run, planner
	s.unused = append(s.unused, s.open...)
	s.open, s.started, s.closed, s.ordered = s.open[:0], 0, false, !run.Timed() || run.Budgeted()
	c := &crew{spare: run.limits.Spare, most: int64(cmp.Or(s.MostWorkers, math.MaxInt32))}
	if s.ordered {
		c.most = min(c.most, int64(s.lookAhead()))
		s.planAhead()
	}
	c.work = func(member int) error {
		defer s.close()
		var worker Worker[T]
		for next := s.exchange(nil); next != nil; next = s.exchange(next) {
			c.recruit()
			if worker == nil {
				worker = s.worker(member)
			}
			worker.Perform(&next.task)
		}
		return nil
	}
	if err := c.run(run.limits.Cores()); err != nil {
		return err
	}
	// After an interruption, the tasks that were waiting for their turn may hold the best answer.
	for _, waiting := range s.open {
		if waiting.done && !run.Settled() {
			planner.Learn(&waiting.task)
		}
	}
	return nil
}

func (s *Scheduler[T]) lookAhead() int { return cmp.Or(s.LookAhead, 16) }

func (s *Scheduler[T]) worker(member int) Worker[T] {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.planner.Worker(member)
}

// exchange takes back a finished task, or nil, and returns the next, or nil at the end.
func (s *Scheduler[T]) exchange(finished *slot[T]) *slot[T] {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if finished != nil {
		finished.done = true
		if !s.ordered && s.live() {
			s.learn(slices.Index(s.open, finished))
		}
		for s.ordered && len(s.open) > 0 && s.open[0].done && s.live() {
			s.learn(0)
			s.planAhead()
		}
		s.changed.Broadcast()
	}
	for s.live() {
		if !s.ordered {
			s.plan()
		}
		if s.started < len(s.open) {
			s.started++
			return s.open[s.started-1]
		}
		if len(s.open) == 0 {
			break
		}
		s.changed.Wait()
	}
	return nil
}

func (s *Scheduler[T]) live() bool { return !s.closed && s.ctx.Err() == nil }

func (s *Scheduler[T]) planAhead() {
	for more := true; more && len(s.open) < s.lookAhead() && !s.run.Settled(); {
		more = s.plan()
	}
}

func (s *Scheduler[T]) plan() bool {
	if !s.Finite && s.run.budget.left() == 0 {
		return false
	}
	if len(s.unused) == 0 {
		s.unused = append(s.unused, new(slot[T]))
	}
	next := s.unused[len(s.unused)-1]
	next.done = false
	if !s.planner.Plan(&next.task, len(s.open)) {
		return false
	}
	s.unused, s.open = s.unused[:len(s.unused)-1], append(s.open, next)
	return true
}

func (s *Scheduler[T]) learn(index int) {
	learnt := s.open[index]
	s.open, s.unused = slices.Delete(s.open, index, index+1), append(s.unused, learnt)
	s.started--
	s.planner.Learn(&learnt.task)
}

// close ends the search for every worker, as soon as one has left it for any reason.
func (s *Scheduler[T]) close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.closed = true
	s.changed.Broadcast()
}
