package clock

import "context"

// pollTicks is the work between two looks at the context.
const pollTicks = 50_000

// Meter counts a search's work and watches its context. A tick is meant to be about a nanosecond, but is
// computed from sizes and never measured, so that decisions based on it repeat.
type Meter struct {
	// Ticks is all the work so far.
	Ticks int64

	ctx      context.Context
	nextPoll int64
	stopped  bool
}

// Watch starts watching ctx.
func (m *Meter) Watch(ctx context.Context) {
	m.ctx = ctx
	m.Poll()
}

// Context returns the context that is being watched.
func (m *Meter) Context() context.Context { return m.ctx }

// Spend counts work, and reports whether the search may go on.
func (m *Meter) Spend(ticks int) bool {
	m.Ticks += int64(ticks)
	if m.Due() {
		m.Poll()
	}
	return !m.stopped
}

// Due reports whether it is time for a look at the context.
func (m *Meter) Due() bool { return m.Ticks >= m.nextPoll }

// Poll looks at the context now.
func (m *Meter) Poll() {
	m.nextPoll, m.stopped = m.Ticks+pollTicks, m.ctx.Err() != nil
}

// Stopped reports whether the context had ended at the last look.
func (m *Meter) Stopped() bool { return m.stopped }
