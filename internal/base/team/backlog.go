package team

import "sync/atomic"

const (
	// Slots is the most tasks that a backlog holds until they are collected.
	Slots = 16
	// waitingEach tasks for each helper keep it busy while the first member does one too.
	waitingEach = 2
)

// Backlog holds long tasks, which some helpers do in place of the team's loops. So the first member goes on with its own
// work, and collects the tasks later, in the order of posting. A task is a part of a job, numbered by its slot.
//
// Only the first member may call the methods, and it must collect every task before it opens another backlog.
type Backlog struct {
	team    *Team
	job     Job
	members atomic.Int64

	// These count tasks, and never go back. Task k has the slot k % Slots.
	posted, taken atomic.Int64
	collected     int64
	done          [Slots]atomic.Bool
}

// Open gives the tasks to the first so many members of a team. On a nil team, each is done as it is posted.
func (b *Backlog) Open(t *Team, job Job, members int) {
	b.team, b.job = t, job
	b.members.Store(int64(members))
	// A panic may have left tasks behind.
	b.collected = b.posted.Load()
	b.taken.Store(b.collected)
	if t != nil {
		t.backlog.Store(b)
	}
}

// Len returns the number of tasks that have not been collected.
func (b *Backlog) Len() int { return int(b.posted.Load() - b.collected) }

// NextSlot returns the slot of the next task, which is free while Len is below Slots.
func (b *Backlog) NextSlot() int { return int(b.posted.Load() % Slots) }

// Post adds the task in the next slot. If the helpers have fallen behind, the caller does the oldest that waits.
func (b *Backlog) Post() {
	members := int(b.members.Load())
	helpers := min(b.team.Recruit(members), members) - 1
	b.done[b.NextSlot()].Store(false)
	b.posted.Add(1)
	if helpers > 0 {
		b.team.announce()
	}
	if b.waiting() > waitingEach*helpers {
		b.doNext(0)
	}
}

// Ready reports whether Collect would return at once.
func (b *Backlog) Ready() bool { return b.Len() > 0 && b.done[b.collected%Slots].Load() }

// Collect returns the slot of the oldest task, of which there must be one. Until that is done, the caller does those that
// wait. If a helper's task has panicked, so does Collect.
func (b *Backlog) Collect() (slot int) {
	for !b.Ready() && b.waiting() > 0 {
		b.doNext(0)
	}
	if b.team != nil {
		b.team.await(b.Ready)
		b.team.passOnPanic()
	}
	slot = int(b.collected % Slots)
	b.collected++
	return slot
}

// waiting returns the number of tasks that no one has begun.
func (b *Backlog) waiting() int { return int(b.posted.Load() - b.taken.Load()) }

// needs reports whether a task waits that the helper may do. A nil backlog has none.
func (b *Backlog) needs(member int) bool {
	return b != nil && b.waiting() > 0 && int64(member) < b.members.Load()
}

// doNext does the oldest task that waits, unless other members take them all first.
func (b *Backlog) doNext(member int) {
	for next := b.taken.Load(); next < b.posted.Load(); next = b.taken.Load() {
		if b.taken.CompareAndSwap(next, next+1) {
			b.do(member, int(next%Slots))
			return
		}
	}
}

func (b *Backlog) do(member, slot int) {
	defer b.done[slot].Store(true)
	if member > 0 {
		defer b.team.keepPanic()
	}
	b.job.Do(member, slot)
}
