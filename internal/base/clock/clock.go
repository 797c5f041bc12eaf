// Package clock tells searches the time, gives them an exact deadline, and counts their work.
package clock

import (
	"context"
	"time"
)

type sourceKey struct{}

// WithSource returns a context under which searches read the time from now, so that tests can decide it. Its times
// must lie far in the future, because the runtime's timers still follow the real clock.
func WithSource(parent context.Context, now func() time.Time) context.Context {
	return context.WithValue(parent, sourceKey{}, now)
}

// Source returns the function that tells the time under ctx.
func Source(ctx context.Context) func() time.Time {
	if now, ok := ctx.Value(sourceKey{}).(func() time.Time); ok {
		return now
	}
	return time.Now
}

// WithDeadline is context.WithDeadline, except that Err reads the clock itself. The runtime fires
// timers 10 to 20 ms late when every core is computing, which would use up a search's whole margin.
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithDeadline(parent, deadline)
	deadline, _ = ctx.Deadline() // the parent's may be earlier
	return &polled{Context: ctx, deadline: deadline, now: Source(parent)}, cancel
}

type polled struct {
	context.Context
	deadline time.Time
	now      func() time.Time
}

func (p *polled) Err() error {
	if err := p.Context.Err(); err != nil {
		return err
	}
	if !p.now().Before(p.deadline) {
		return context.DeadlineExceeded
	}
	return nil
}

// WithCancel is context.WithCancel, except that it keeps the parent's deadline exact.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := parent.Deadline(); ok {
		return WithDeadline(parent, deadline)
	}
	return context.WithCancel(parent)
}
