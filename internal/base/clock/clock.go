// Package clock gives searches an exact deadline.
package clock

import (
	"context"
	"time"
)

// WithDeadline is context.WithDeadline, except that Err reads the clock itself. The runtime fires
// timers 10 to 20 ms late when every core is computing, which would use up a search's whole margin.
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithDeadline(parent, deadline)
	return &polled{Context: ctx, deadline: deadline}, cancel
}

type polled struct {
	context.Context
	deadline time.Time
}

func (p *polled) Err() error {
	if err := p.Context.Err(); err != nil {
		return err
	}
	if time.Until(p.deadline) <= 0 {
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
