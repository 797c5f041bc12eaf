package engine

import (
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// crew is the goroutines that work on one search. It takes on more as a batch frees cores.
type crew struct {
	group   errgroup.Group
	spare   *semaphore.Weighted
	work    func(member int) error
	members atomic.Int64
	most    int64
}

// run calls work on the given number of goroutines, the caller's among them, and returns the first error when
// all have finished. Members count from 0. A panic in a member becomes an error.
func (c *crew) run(workers int) error {
	workers = max(1, min(workers, int(c.most)))
	c.members.Store(int64(workers))
	for member := 1; member < workers; member++ {
		c.group.Go(func() error { return c.guard(member) })
	}
	err := c.guard(0)
	if others := c.group.Wait(); err == nil {
		err = others
	}
	return err
}

// recruit starts one more member for each spare core. It costs a mutex when there is none.
func (c *crew) recruit() {
	for c.spare != nil && c.members.Load() < c.most && c.spare.TryAcquire(1) {
		member := c.members.Add(1) - 1
		if member >= c.most {
			c.spare.Release(1)
			return
		}
		c.group.Go(func() error {
			defer c.spare.Release(1)
			return c.guard(int(member))
		})
	}
}

func (c *crew) guard(member int) (err error) {
	defer recoverAs(&err)
	return c.work(member)
}
