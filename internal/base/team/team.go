// Package team puts several cores to work on one loop after another, for searches whose steps are too short for tasks.
//
// A loop's parts must not depend on which member does them. If the parts are fixed too, as [Blocks] are, and their sums
// are added in order, the result is the same on any number of cores.
package team

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/base/clock"
)

const (
	// MostMembers is the size of the largest team.
	MostMembers = 64
	// spins is how often a member looks for news before it sleeps: about half a millisecond. Waking takes tens of
	// microseconds, which is as long as a short loop.
	spins = 1 << 19

	cacheLine = 128 // bytes, on the CPUs with the longest
)

// Job is the body of a loop. It is no function, because a closure that other goroutines call would be allocated.
type Job interface {
	// Do does one part. Members count from 0, which is the goroutine that called Each.
	Do(member, part int)
}

// Team is one goroutine and its helpers. The zero value is ready to start. A nil team is that goroutine alone.
type Team struct {
	own, most, size int // members: those that need no borrowed core, the limit, and those at work
	spare           *semaphore.Weighted
	helpers         sync.WaitGroup

	// These describe the current loop, and change only while no helper is in it.
	job     Job
	members int
	shares  []share

	// phase is odd while helpers may enter a loop, and inside counts those that have.
	phase, inside      atomic.Int64
	abandoned, stopped atomic.Bool
	panicked           atomic.Pointer[any]

	backlog atomic.Pointer[Backlog]

	sleepers atomic.Int64
	mutex    sync.Mutex
	news     sync.Cond
}

// share is the parts that a member takes first. It gets the same ones in each loop, so their data stay in its cache.
type share struct {
	next atomic.Int64
	end  int64
	_    [cacheLine - 16]byte
}

type contextKey struct{}

// Start returns a context that carries the team. It has the given number of cores, and borrows from spare, which may be
// nil, those that become idle. Helpers start with the first loop that has work for them. Stop must follow.
func (t *Team) Start(ctx context.Context, cores int, spare *semaphore.Weighted) context.Context {
	t.most = min(runtime.GOMAXPROCS(0), MostMembers)
	t.own = min(cores, t.most)
	t.size = 1
	t.spare = spare
	t.news.L = &t.mutex
	if spare == nil {
		t.most = t.own
	}
	if t.most <= 1 {
		return ctx
	}
	if len(t.shares) < t.most {
		t.shares = make([]share, t.most)
	}
	t.stopped.Store(false)
	return context.WithValue(ctx, contextKey{}, t)
}

// Stop waits until every helper has ended, and gives back the borrowed cores.
func (t *Team) Stop() {
	t.stopped.Store(true)
	t.announce()
	t.helpers.Wait()
	if t.size > t.own {
		t.spare.Release(int64(t.size - t.own))
	}
	t.job, t.size = nil, 1
	t.backlog.Store(nil)
	t.panicked.Store(nil)
}

// From returns the team that a context carries, or nil. Only the goroutine that started it may use it, and not from
// within a job.
func From(ctx context.Context) *Team {
	t, _ := ctx.Value(contextKey{}).(*Team)
	return t
}

// Most returns the most members that the team can have, and so how many workspaces a job needs.
func (t *Team) Most() int {
	if t == nil {
		return 1
	}
	return t.most
}

// Recruit starts helpers until the team has the wanted size or no core is free, and returns its size.
func (t *Team) Recruit(wanted int) int {
	if t == nil {
		return 1
	}
	for t.size < min(wanted, t.most) && (t.size < t.own || t.spare.TryAcquire(1)) {
		t.helpers.Add(1)
		go t.help(t.size)
		t.size++
	}
	return t.size
}

// Each does the parts 0 to parts-1 of a job, and returns when all are done. If one panics, so does Each.
func (t *Team) Each(job Job, parts int) { t.Metered(job, parts, nil, 0) }

// Metered is Each for a long loop, whose parts take so many ticks each. Once the meter stops, it leaves parts undone.
func (t *Team) Metered(job Job, parts int, meter *clock.Meter, ticks int) {
	t.Limited(job, parts, parts, meter, ticks)
}

// Limited is Metered on the first so many members alone, for a job whose workspaces are large.
func (t *Team) Limited(job Job, parts, members int, meter *clock.Meter, ticks int) {
	members = min(members, parts)
	members = min(members, t.Recruit(members))
	if members <= 1 {
		for part := 0; part < parts && (meter == nil || meter.Spend(ticks)); part++ {
			job.Do(0, part)
		}
		return
	}
	if meter != nil { // it counts every member's work, though it sees only that of the first
		total := meter.Ticks + int64(parts*ticks)
		defer func() { meter.Ticks = total }()
	}
	t.open(job, parts, members)
	t.work(0, meter, ticks)
	t.phase.Add(1)
	t.await(func() bool { return t.inside.Load() == 0 })
	t.passOnPanic()
}

func (t *Team) open(job Job, parts, members int) {
	t.job, t.members = job, members
	for member := range members {
		t.shares[member].next.Store(int64(member * parts / members))
		t.shares[member].end = int64((member + 1) * parts / members)
	}
	t.abandoned.Store(false)
	t.phase.Add(1)
	t.announce()
}

// work does a member's share, and then what is left of the others'. So no one waits for a member that is late.
func (t *Team) work(member int, meter *clock.Meter, ticks int) {
	defer t.keepPanic()
	for k := range t.members {
		s := &t.shares[(member+k)%t.members]
		for s.next.Load() < s.end {
			if meter != nil && !meter.Spend(ticks) {
				t.abandoned.Store(true)
			}
			if t.abandoned.Load() {
				return
			}
			if part := s.next.Add(1) - 1; part < s.end {
				t.job.Do(member, int(part))
			}
		}
	}
}

// keepPanic, when deferred, abandons the loop after a panic and keeps the cause for passOnPanic.
func (t *Team) keepPanic() {
	if cause := recover(); cause != nil {
		kept := cause // so that only a panic allocates
		t.panicked.Store(&kept)
		t.abandoned.Store(true)
	}
}

func (t *Team) passOnPanic() {
	if cause := t.panicked.Swap(nil); cause != nil {
		panic(*cause)
	}
}

func (t *Team) help(member int) {
	defer t.helpers.Done()
	for seen := int64(0); ; {
		var phase int64
		t.await(func() bool {
			phase = t.phase.Load()
			return phase != seen && phase%2 == 1 || t.stopped.Load() || t.backlog.Load().needs(member)
		})
		if t.stopped.Load() {
			return
		}
		if backlog := t.backlog.Load(); backlog.needs(member) {
			backlog.doNext(member)
			t.announce()
			continue
		}
		if phase == seen || phase%2 == 0 { // another member took the task
			continue
		}
		seen = phase
		// The first member ends the phase before it reads inside, so it waits for any helper that passes this test.
		t.inside.Add(1)
		if t.phase.Load() == phase && member < t.members {
			t.work(member, nil, 0)
		}
		if t.inside.Add(-1) == 0 {
			t.announce()
		}
	}
}

// await returns once the condition holds. Whoever makes it hold must call announce.
func (t *Team) await(condition func() bool) {
	for range spins {
		if condition() {
			return
		}
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.sleepers.Add(1)
	for !condition() {
		t.news.Wait()
	}
	t.sleepers.Add(-1)
}

func (t *Team) announce() {
	if t.sleepers.Load() > 0 {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		t.news.Broadcast()
	}
}
