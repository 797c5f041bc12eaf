package tour

// cycle is a tour as an array. It has no fixed direction: an exchange reverses whichever side is shorter.
type cycle struct {
	nodes, position []int32
}

// after returns the node that follows v in a direction, which is 1 or -1.
func (c *cycle) after(v, direction int32) int32 {
	return c.nodes[c.wrap(c.position[v]+direction)]
}

// wrap reduces a position that is at most one turn out of range.
func (c *cycle) wrap(at int32) int32 {
	switch n := int32(len(c.nodes)); {
	case at < 0:
		return at + n
	case at >= n:
		return at - n
	}
	return at
}

// between reports whether v lies on the way from first to last in a direction, the ends included.
func (c *cycle) between(first, v, last, direction int32) bool {
	origin := c.position[first]
	return c.wrap(direction*(c.position[v]-origin)) <= c.wrap(direction*(c.position[last]-origin))
}

// exchange is a 2-opt move: where b follows a as d follows c, it replaces the edges ab and cd with ac and bd.
type exchange struct{ a, b, c, d int32 }

func (e exchange) inverse() exchange { return exchange{e.a, e.c, e.b, e.d} }

// apply makes an exchange, and returns the number of nodes that moved.
func (c *cycle) apply(e exchange) int {
	if c.after(e.a, 1) != e.b {
		e = exchange{e.b, e.a, e.d, e.c}
	}
	from, to := c.position[e.b], c.position[e.c]
	count := c.wrap(to-from) + 1
	if rest := int32(len(c.nodes)) - count; rest < count {
		from, to, count = c.position[e.d], c.position[e.a], rest
	}
	for range count / 2 {
		u, v := c.nodes[from], c.nodes[to]
		c.nodes[from], c.nodes[to] = v, u
		c.position[u], c.position[v] = to, from
		from, to = c.wrap(from+1), c.wrap(to-1)
	}
	return int(count)
}
