// Package cache lets the jobs of a batch share what they read.
package cache

import (
	"container/list"
	"sync"
)

// mostEntries keeps a list of a million small files from filling the budget.
const mostEntries = 4096

// A Cache computes each value once, even when several goroutines ask at the same time, and forgets
// the least recently used ones when they pass a budget. Errors are remembered like values.
type Cache struct {
	budget int64

	mu      sync.Mutex
	entries map[any]*list.Element
	recent  list.List // of *entry, the latest first
	bytes   int64
}

type entry struct {
	key   any
	get   func() (any, error)
	bytes int64
}

// New returns a Cache that keeps at most budget bytes besides its latest value.
func New(budget int64) *Cache {
	return &Cache{budget: budget, entries: map[any]*list.Element{}}
}

// Get returns the value for key. If there is none it calls load, which also returns the value's size.
// Keys of different types never collide.
func Get[K comparable, V any](c *Cache, key K, load func() (V, int64, error)) (V, error) {
	c.mu.Lock()
	element := c.entries[key]
	if element == nil {
		e := &entry{key: key}
		e.get = sync.OnceValues(func() (any, error) {
			value, bytes, err := load()
			c.charge(e, bytes)
			return value, err
		})
		element = c.recent.PushFront(e)
		c.entries[key] = element
	}
	c.recent.MoveToFront(element)
	c.mu.Unlock()
	value, err := element.Value.(*entry).get()
	return value.(V), err
}

func (c *Cache) charge(e *entry, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.entries[e.key]
	if element == nil || element.Value != e { // forgotten while it was loading
		return
	}
	c.recent.MoveToFront(element)
	e.bytes, c.bytes = bytes, c.bytes+bytes
	for c.recent.Len() > mostEntries || c.bytes-bytes > c.budget {
		oldest := c.recent.Remove(c.recent.Back()).(*entry)
		delete(c.entries, oldest.key)
		c.bytes -= oldest.bytes
	}
}
