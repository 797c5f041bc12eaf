package team

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/base/clock"
)

type jobFunc func(member, part int)

func (f jobFunc) Do(member, part int) { f(member, part) }

func withCores(t *testing.T, cores int) {
	before := runtime.GOMAXPROCS(cores)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// meeting returns a job that ends only if so many members are in it at once.
func meeting(members int, then func(member int)) Job {
	var arrived atomic.Int64
	return jobFunc(func(member, _ int) {
		for arrived.Add(1); arrived.Load() < int64(members); {
			runtime.Gosched()
		}
		then(member)
	})
}

func TestEveryPartIsDoneOnceWithoutAllocating(t *testing.T) {
	withCores(t, 5)
	var cores Team
	for size := 1; size <= 5; size += 2 {
		got := From(cores.Start(t.Context(), size, nil))
		var counts [40]int
		var job Job = jobFunc(func(_, part int) { counts[part]++ })
		for parts := range len(counts) + 1 {
			got.Each(job, parts)
		}
		for part, count := range counts {
			if count != len(counts)-part {
				t.Errorf("%d members did part %d in %d loops, want %d", size, part, count, len(counts)-part)
			}
		}
		if allocations := testing.AllocsPerRun(20, func() { got.Each(job, len(counts)) }); allocations > 0 {
			t.Errorf("a loop of %d members allocates %v times", size, allocations)
		}
		cores.Stop()
	}
}

func TestSpareCoresAreBorrowedAndGivenBack(t *testing.T) {
	withCores(t, 4)
	spare := semaphore.NewWeighted(2)
	var cores Team
	spare.TryAcquire(2)
	cores.Start(t.Context(), 1, spare)
	if size := cores.Recruit(4); size != 1 {
		t.Errorf("with no spare core the team has %d members", size)
	}
	spare.Release(2)
	cores.Each(meeting(3, func(int) {}), 3)
	if size := cores.Recruit(4); size != 3 || spare.TryAcquire(1) {
		t.Errorf("with two spare cores the team has %d members, or left one idle", size)
	}
	cores.Limited(jobFunc(func(member, _ int) {
		if member >= 2 {
			t.Errorf("member %d took part in a loop for two", member)
		}
	}), 1000, 2, nil, 0)
	cores.Stop()
	if !spare.TryAcquire(2) {
		t.Error("the borrowed cores were not given back")
	}
}

func TestAHelpersPanicReachesTheCaller(t *testing.T) {
	withCores(t, 2)
	var cores Team
	cores.Start(t.Context(), 2, nil)
	defer cores.Stop()
	defer func() {
		if cause := recover(); cause != "helper" {
			t.Errorf("recovered %v", cause)
		}
	}()
	cores.Each(meeting(2, func(member int) {
		if member == 1 {
			panic("helper")
		}
	}), 2)
}

func TestTheMeterCountsAllWorkAndStopsTheLoop(t *testing.T) {
	withCores(t, 3)
	const parts, ticks = 100, 1e6
	var cores Team
	for _, size := range []int{1, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		got := From(cores.Start(ctx, size, nil))
		var meter clock.Meter
		meter.Watch(ctx)
		got.Metered(jobFunc(func(_, _ int) {}), parts, &meter, ticks)
		if meter.Ticks != parts*ticks {
			t.Errorf("%d members counted %d ticks", size, meter.Ticks)
		}
		var done atomic.Int64
		got.Metered(meeting(size, func(member int) {
			cancel()
			for member > 0 && !got.abandoned.Load() {
				runtime.Gosched()
			}
			done.Add(1)
		}), parts, &meter, ticks)
		if done.Load() != int64(size) {
			t.Errorf("%d members did %d parts after the context ended", size, done.Load())
		}
		cores.Stop()
		cancel()
	}
}

func TestBlocksCoverTheRows(t *testing.T) {
	for n := 1; n < 40_000; n += 1 + n/50 {
		blocks, next := BlocksOf(n), 0
		for block := range blocks.Count {
			top, end := blocks.Rows(block)
			if top != next || end <= top || top%rowUnit != 0 {
				t.Fatalf("n = %d: block %d has the rows %d to %d", n, block, top, end)
			}
			next = end
		}
		if next != n || blocks.Count > MostMembers || n <= 150 && blocks.Count > 1 || n >= 1000 && blocks.Count < 40 {
			t.Fatalf("n = %d: %d blocks end at row %d", n, blocks.Count, next)
		}
	}
}

func TestBacklogIsCollectedInOrder(t *testing.T) {
	withCores(t, 5)
	const tasks, members = 200, 3
	var cores Team
	var backlog Backlog
	for size := 1; size <= 5; size += 2 {
		got := From(cores.Start(t.Context(), size, nil))
		var values [Slots]int
		backlog.Open(got, jobFunc(func(member, slot int) {
			if member >= members {
				t.Errorf("member %d did a task for %d members", member, members)
			}
			values[slot] *= 2
		}), members)
		collected := 0
		collect := func() {
			if value := values[backlog.Collect()]; value != 2*collected {
				t.Errorf("%d members gave %d for task %d", size, value, collected)
			}
			collected++
		}
		for task := range tasks {
			if backlog.Len() == Slots {
				collect()
			}
			values[backlog.NextSlot()] = task
			backlog.Post()
			got.Each(jobFunc(func(_, _ int) {}), size)
		}
		for collected < tasks {
			collect()
		}
		if backlog.Len() != 0 || backlog.Ready() {
			t.Errorf("%d members left %d tasks", size, backlog.Len())
		}
		cores.Stop()
	}
}

func TestLoopsGoOnBesideATaskWhosePanicReachesTheCaller(t *testing.T) {
	withCores(t, 2)
	var cores Team
	cores.Start(t.Context(), 2, nil)
	defer cores.Stop()
	var backlog Backlog
	begun, looped := make(chan bool), make(chan bool)
	backlog.Open(&cores, jobFunc(func(_, _ int) {
		close(begun)
		<-looped
		panic("task")
	}), 2)
	backlog.Post()
	<-begun
	cores.Each(jobFunc(func(_, _ int) {}), 10)
	close(looped)
	defer func() {
		if cause := recover(); cause != "task" {
			t.Errorf("recovered %v", cause)
		}
	}()
	backlog.Collect()
}
