package testkit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
)

// SteppingClock returns a context whose clock moves by one step each time that it is read. Searches read the clock
// once for a fixed amount of counted work, so under it a time limit is a limit on work, whatever the machine does.
func SteppingClock(parent context.Context, step time.Duration) context.Context {
	origin, reads := time.Now().Add(1000*time.Hour), new(atomic.Int64)
	return clock.WithSource(parent, func() time.Time { return origin.Add(time.Duration(reads.Add(1)) * step) })
}
