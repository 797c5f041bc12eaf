package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/kernels"
)

// convex minimises |AX - XB|^2 over the doubly stochastic matrices X, where A and B are the adjacency matrices without
// their weights. Only a small part of the largest entries of the solution are true pairs, but growth needs no more. This
// gives seeds where there are no hubs for the signatures to tell apart.
//
// The method is mirror descent with momentum: each step multiplies X by exp(velocity), and rescales its rows and
// columns. The gradient is AR - RB for the residual R = AX - XB.
//
// lp.Minimize solves the same form by projected gradients, and its iterates are no better seeds. It takes twice the time
// and five times the memory, as it works in float64 and each of its steps needs an exact projection and a line search.
type convex struct {
	m                     *model
	floats                kernels.Floats[float32]
	stride                int
	x, residual, velocity []float32
	ones                  []float32
	// steepest holds the largest entry of each row of the last gradient. step is over the largest of those.
	steepest []float32
	step     float32
	all      []int32
}

func newConvex(m *model) *convex {
	n := int(m.size)
	c := &convex{m: m, floats: kernels.NewFloats[float32](m.kernel), steepest: make([]float32, n)}
	c.stride = c.floats.Pad(n)
	c.x, c.residual, c.velocity = make([]float32, n*c.stride), make([]float32, n*c.stride), make([]float32, n*c.stride)
	c.ones = slices.Repeat([]float32{1}, max(n, int(m.a.degree(0))))
	for u := range m.size {
		c.all = append(c.all, u)
		for v := range m.size {
			c.row(c.x, u)[v] = leastShare
			if !m.forbids(u, v) && (m.fixed[u] == none || m.fixed[u] == v) {
				c.row(c.x, u)[v] = 1 / float32(n)
			}
		}
	}
	return c
}

// convexWork returns the work of one step.
func (m *model) convexWork() float64 {
	return float64(m.size) * (convexEntryTicks*float64(m.size) + convexArcTicks*float64(len(m.b.head)))
}

func (c *convex) row(matrix []float32, u int32) []float32 { return matrix[int(u)*c.stride:][:c.stride] }

// commutator sets dst to row u of AM - MB.
func (c *convex) commutator(dst, matrix []float32, u int32) {
	b, row := &c.m.b, c.row(matrix, u)
	clear(dst[b.connected:])
	for v := range b.connected {
		var sum float32
		for _, y := range b.neighbours(v) {
			sum -= row[y]
		}
		dst[v] = sum
	}
	neighbours := c.m.a.neighbours(u)
	c.floats.Combine(dst, matrix, c.stride, neighbours, c.ones[:len(neighbours)])
}

// descend takes one step, on the cores of the worker's team.
func (c *convex) descend(w *worker) {
	n := int(c.m.size)
	eachRow := func(body func(u int32, scratch []float32)) {
		w.spread(n, convexPart, func(helper *worker, from, to int) {
			helper.seeding.products = slices.Grow(helper.seeding.products[:0], c.stride)[:c.stride]
			for u := from; u < to; u++ {
				body(int32(u), helper.seeding.products)
			}
		})
	}
	sums := make([]float32, c.stride)
	c.floats.Combine(sums, c.x, c.stride, c.all, c.ones[:n])
	for v := range n {
		sums[v] = 1 / sums[v]
	}
	eachRow(func(u int32, _ []float32) {
		row := c.row(c.x, u)[:n]
		for v, factor := range sums[:n] {
			row[v] *= factor
		}
	})
	eachRow(func(u int32, _ []float32) { c.commutator(c.row(c.residual, u), c.x, u) })
	eachRow(c.moveRow)
	c.step = convexStep / max(slices.Max(c.steepest), tiny)
	w.meter.Spend(int(c.m.convexWork()))
	w.steps++
}

// moveRow updates row u of X, and scales it to sum to 1.
func (c *convex) moveRow(u int32, gradient []float32) {
	n := int(c.m.size)
	c.commutator(gradient, c.residual, u)
	mean := float32(c.floats.Dot(gradient[:n], c.ones[:n])) / float32(n)
	row, velocity := c.row(c.x, u)[:n], c.row(c.velocity, u)[:n]
	var steepest float32
	for v, slope := range gradient[:n] {
		slope -= mean
		if abs(slope) > steepest {
			steepest = abs(slope)
		}
		velocity[v] = convexMomentum*velocity[v] - c.step*slope
		// exp(t) is about (1 + t/4 + t^2/32)^4, which is positive for every t.
		t := velocity[v] / 4
		factor := 1 + t + t*t/2
		factor *= factor
		row[v] = row[v]*factor*factor + leastShare
	}
	c.steepest[u] = steepest
	c.floats.Axpy(row, row, 1/float32(c.floats.Dot(row, c.ones[:n]))-1, row)
}

// seeds returns each vertex with its largest entry, the largest of those first.
func (c *convex) seeds() (seeds []seed) {
	m := c.m
	for u := range m.a.connected {
		row := c.row(c.x, u)[:m.b.connected]
		share := slices.Max(row)
		v := int32(slices.Index(row, share))
		if v != none && !m.forbids(u, v) {
			seeds = append(seeds, seed{move{u, v}, 1 - share})
		}
	}
	sortSeeds(seeds)
	return seeds
}

// hubless reports whether the graphs could be noisy copies in which no vertex stands out.
func (m *model) hubless() bool {
	near := func(a, b int) bool { return float64(min(a, b)) >= copySizeRatio*float64(max(a, b)) }
	meanDegree := float64(len(m.b.head)) / float64(max(m.b.connected, 1))
	return m.attracts && near(int(m.a.connected), int(m.b.connected)) && near(len(m.a.head), len(m.b.head)) &&
		float64(max(m.a.degree(0), m.b.degree(0))) <= hubFactor*meanDegree
}

// growFromConvex solves the convex form if growth has found no copy, and grows a matching from it now and then.
func (s *search) growFromConvex() {
	m, w := s.m, s.lead
	affordable := convexShare * s.run.WorkLeft()
	if s.run.Timed() { // the rate so far says little, as growth hardly uses a second core
		affordable = timedConvexShare * float64(s.run.TimeLeft()) * float64(s.run.Cores())
	}
	steps := int(min(affordable/m.convexWork(), mostConvexSteps))
	if s.copied() || !m.hubless() || m.dense() || m.size > largestConvex || steps < convexStepsPerGrowth {
		return
	}
	c := newConvex(m)
	for step := 1; step <= steps && !w.stopped() && !s.copied(); step++ {
		c.descend(w)
		if step%convexStepsPerGrowth == 0 && !w.stopped() {
			s.growFrom(c.seeds())
		}
	}
}

// growFrom grows a matching from a random number of the best seeds. It then keeps the pairs that fit and grows the rest
// again, for as long as that gains, as a few true pairs may have spread to many more. If that finds a copy, later
// restarts use these seeds.
func (s *search) growFrom(seeds []seed) {
	w := s.lead
	var t task
	s.m.clearMatching(&t.state)
	w.beginGrowth(&t.state, w.drawWeighting(), 0)
	w.addSeeds(&t.state, seeds[:int(float64(len(seeds))*w.random.LogUniform(fewestConvexSeeds, 1))])
	w.finishGrowth(&t.state)
	var found state
	for futile := 0; futile <= futileRegrowths && !w.stopped(); futile++ {
		if found.place == nil || t.state.score > found.score+regrowthGain*math.Abs(found.score) {
			found.copyFrom(&t.state)
			futile = 0
		}
		w.regrow(&t)
	}
	if w.stopped() {
		return
	}
	s.take(&found, false)
	if s.copied() {
		s.seeds = slices.Clone(seeds)
	}
}
