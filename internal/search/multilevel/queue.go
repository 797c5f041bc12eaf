package multilevel

import "github.com/permopt/permopt/internal/base/grow"

// Queue gives the vertex of the largest key, and among equals the one that changed last.
type Queue struct{ heap heap }

// Reset empties the queue, for the vertices 0 to n-1.
func (q *Queue) Reset(n int) { q.heap = heap{q.heap.entries[:0], grow.Filled(q.heap.place, n, none)} }

// Len counts the vertices in the queue.
func (q *Queue) Len() int { return len(q.heap.entries) }

// Set adds a vertex or changes its key.
func (q *Queue) Set(v int32, key float64) { q.heap.set(v, key) }

// Pop removes the first vertex.
func (q *Queue) Pop() int32 { return q.heap.pop() }
