package cache

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestLoadsOnce(t *testing.T) {
	c := New(100)
	var loads atomic.Int32
	var group sync.WaitGroup
	for range 20 {
		group.Go(func() {
			got, err := Get(c, "key", func() (int, int64, error) { loads.Add(1); return 7, 1000, nil })
			if got != 7 || err != nil {
				t.Errorf("got %d, %v", got, err)
			}
		})
	}
	group.Wait()
	if loads.Load() != 1 {
		t.Errorf("loaded %d times", loads.Load())
	}
}

func TestForgetsTheOldest(t *testing.T) {
	c := New(100)
	var loaded []int
	for _, key := range []int{1, 2, 1, 3, 1, 2} {
		_, _ = Get(c, key, func() (int, int64, error) { loaded = append(loaded, key); return key, 60, nil })
	}
	if want := []int{1, 2, 3, 2}; !slices.Equal(loaded, want) {
		t.Errorf("loaded %v, want %v", loaded, want)
	}
	for key := range 2 * mostEntries {
		_, _ = Get(c, -key, func() (int, int64, error) { return key, 0, nil })
	}
	if len(c.entries) != mostEntries {
		t.Errorf("%d entries are kept, want %d", len(c.entries), mostEntries)
	}
}
