// Package crew runs one search on several cores, and takes on more as a batch frees them.
package crew

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// Crew is the goroutines that work on one search.
type Crew struct {
	group   errgroup.Group
	spare   *semaphore.Weighted
	work    func(c *Crew, member int) error
	members atomic.Int64
	most    int64
}

// Run calls work on the given number of goroutines (every core if it is 0), the caller's among them,
// and returns the first error when all have finished. Members count from 0 and never number more than
// most. A panic in a member becomes an error. spare may be nil.
func Run(workers, most int, spare *semaphore.Weighted, work func(c *Crew, member int) error) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	workers = max(1, min(workers, most))
	c := &Crew{spare: spare, work: work, most: int64(most)}
	c.members.Store(int64(workers))
	for member := 1; member < workers; member++ {
		c.group.Go(func() error { return c.run(member) })
	}
	err := c.run(0)
	if others := c.group.Wait(); err == nil {
		err = others
	}
	return err
}

// Recruit starts one more member for each spare core. Members call it between tasks; it costs a
// mutex when there is none.
func (c *Crew) Recruit() {
	for c.spare != nil && c.members.Load() < c.most && c.spare.TryAcquire(1) {
		member := c.members.Add(1) - 1
		if member >= c.most {
			c.spare.Release(1)
			return
		}
		c.group.Go(func() error {
			defer c.spare.Release(1)
			return c.run(int(member))
		})
	}
}

func (c *Crew) run(member int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error in a search worker: %v", cause)
		}
	}()
	return c.work(c, member)
}
