package cycles

import "github.com/permopt/permopt/internal/base/grow"

// finder is the workspace for finding the cycles that a cover leaves.
type finder struct {
	// next is the arc that the depth-first search takes next from each vertex, or unreached or finished.
	next           []int32
	stack, closing []int32
	// A breadth-first search has reached the vertices whose mark is its own, each by the arc in via.
	mark, via, queue []int32
	traced           []int32
	// covered marks the arcs of the cycles that this call has added.
	covered []bool
}

const unreached, finished = -1, -2

// findCycles adds a shortest cycle through each arc that closes one in a depth-first search, unless a new cycle has
// that arc already. It reports whether there is any cycle.
func (c *Cover) findCycles() bool {
	const searchesBetweenAsking = 16
	c.findClosing()
	if len(c.closing) == 0 {
		return false
	}
	c.mark, c.via = grow.Filled(c.mark, c.g.Size(), unreached), grow.To(c.via, c.g.Size())
	c.covered = grow.Zeroed(c.covered, len(c.g.Adjacent))
	for k, arc := range c.closing {
		if k%searchesBetweenAsking == searchesBetweenAsking-1 && (c.full(c.g) || !c.going()) {
			break
		}
		if c.covered[arc] {
			continue
		}
		c.searchBack(arc)
		c.traced = c.g.trace(c.traced[:0], arc, c.via)
		c.track(c.add(c.traced))
		for v := c.g.tail[arc]; v != c.g.Adjacent[arc]; v = c.g.tail[c.via[v]] {
			c.covered[c.via[v]] = true
		}
	}
	return true
}

// findClosing lists the arcs that lead back to a vertex on the stack.
func (c *Cover) findClosing() {
	g, n := c.g, c.g.Size()
	c.next, c.closing = grow.Filled(c.next, n, unreached), c.closing[:0]
	next, removed := c.next, c.removed.place
	for k, first := 0, c.rng.IntN(n); k < n; k++ {
		root := first + k
		if root >= n {
			root -= n
		}
		if next[root] != unreached {
			continue
		}
		next[root] = g.Start[root]
		stack := c.stack[:0]
		stack = append(stack, int32(root))
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			arc := next[v]
			if arc == g.Start[v+1] {
				next[v], stack = finished, stack[:len(stack)-1]
				continue
			}
			next[v]++
			switch head := g.Adjacent[arc]; {
			case removed[arc] != 0 || next[head] == finished:
			case next[head] == unreached:
				next[head] = g.Start[head]
				stack = append(stack, head)
			default:
				c.closing = append(c.closing, arc)
			}
		}
		c.stack = stack
	}
	c.meter.Spend(arcTicks * (n + len(g.Adjacent)))
}

// searchBack goes breadth first from the head of an arc on a cycle to its tail.
func (c *Cover) searchBack(closing int32) {
	g, mark, removed := c.g, c.mark, c.removed.place
	queue, goal, followed := c.queue[:0], g.tail[closing], 0
	queue = append(queue, g.Adjacent[closing])
	mark[queue[0]] = closing
	for k := 0; mark[goal] != closing; k++ {
		v := queue[k]
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if head := g.Adjacent[arc]; removed[arc] == 0 && mark[head] != closing {
				mark[head], c.via[head] = closing, arc
				queue = append(queue, head)
			}
		}
		followed += int(g.Degree(v))
	}
	c.queue = queue
	c.meter.Spend(arcTicks * followed)
}
