package cycles

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
)

// Cover is row-weighting local search (Gao, Yao, Weise and Li) for the arcs to remove. It keeps a set that is lighter
// than its best, and so misses some known cycles. Each step removes an arc of such a cycle, restores the arcs that are
// missed least, and raises the penalty of every cycle that is still not hit.
type Cover struct {
	// Best is the weight of the lightest set so far that leaves no cycle, or +Inf.
	Best  float64
	Steps int64

	g     *Digraph
	rng   random.Source
	meter *clock.Meter
	going func() bool
	best  []int32

	removed  indexedSet
	weight   float64
	arcs     []arcState
	cyclesOf [][]int32 // for each arc

	pool
	states []cycleState
	unhit  indexedSet
	finder
}

type arcState struct {
	// score sums the penalties of the cycles that a removed arc alone hits, or that another would newly hit.
	score   int64
	changed int64 // the step of its last move
	// lightness is the largest weight over the arc's own.
	lightness float64
}

// usefulness is the score for the weight.
func (a *arcState) usefulness() float64 { return float64(a.score) * a.lightness }

// recency rises with the step of the last move, so slowly that it only breaks ties of usefulness.
func (a *arcState) recency() float64 { return 0x1p-32 * float64(a.changed) }

type cycleState struct {
	penalty int64
	// hits counts its removed arcs, and hitters is the exclusive or of them.
	hits, hitters int32
}

// indexedSet lists numbers, and knows the place of each.
type indexedSet struct {
	list  []int32
	place []int32 // from 1; 0 for none
}

func (s *indexedSet) has(x int32) bool { return s.place[x] != 0 }

func (s *indexedSet) add(x int32) {
	s.list = append(s.list, x)
	s.place[x] = int32(len(s.list))
}

func (s *indexedSet) drop(x int32) {
	last := s.list[len(s.list)-1]
	s.list[s.place[x]-1], s.place[last] = last, s.place[x]
	s.list, s.place[x] = s.list[:len(s.list)-1], 0
}

// NewCover returns a search that has removed nothing yet.
func NewCover(g *Digraph, rng random.Source) *Cover {
	c := &Cover{Best: math.Inf(1), g: g, rng: rng, arcs: make([]arcState, len(g.Adjacent))}
	c.removed.place = make([]int32, len(g.Adjacent))
	c.cyclesOf = make([][]int32, len(g.Adjacent))
	largest := slices.Max(g.Weight)
	for arc, weight := range g.Weight {
		c.arcs[arc].lightness = min(largest/weight, 1e100)
	}
	return c
}

// Run goes on while going says so, which it asks now and then, or until Best is down to the target.
func (c *Cover) Run(target float64, meter *clock.Meter, going func() bool) {
	const stepsBetweenAsking = 64
	c.meter, c.going = meter, going
	for c.Best > target && (c.Steps%stepsBetweenAsking != 0 || going()) {
		c.Steps++
		if len(c.unhit.list) > 0 {
			c.step()
			continue
		}
		if c.full(c.g) {
			c.forget()
		}
		if !c.findCycles() {
			c.record()
		} else if !going() {
			return
		}
	}
}

// forget empties the pool, but for one cycle in two of those that hold a removed arc in place.
func (c *Cover) forget() {
	old, states := c.pool, c.states
	c.pool, c.states, c.unhit.place = pool{}, nil, nil
	for arc := range c.arcs {
		c.arcs[arc].score, c.cyclesOf[arc] = 0, c.cyclesOf[arc][:0]
	}
	for k, state := range states {
		if state.hits == 1 && k%2 == 0 {
			c.track(c.add(old.cycle(int32(k))))
		}
	}
	c.meter.Spend(entryTicks * len(old.arcs))
}

// track takes in the last cycle of the pool.
func (c *Cover) track(cycle int32) {
	state := cycleState{penalty: 1}
	for _, arc := range c.cycle(cycle) {
		c.cyclesOf[arc] = append(c.cyclesOf[arc], cycle)
		if c.removed.has(arc) {
			state.hits++
			state.hitters ^= arc
		}
	}
	c.states, c.unhit.place = append(c.states, state), append(c.unhit.place, 0)
	switch state.hits {
	case 0:
		c.unhit.add(cycle)
		c.addScore(cycle, 1)
	case 1:
		c.arcs[state.hitters].score++
	}
}

// record keeps a set that leaves no cycle, and goes on from a lighter one.
func (c *Cover) record() {
	c.weight = 0 // anew, without the rounding of its updates
	for _, arc := range c.removed.list {
		c.weight += c.g.Weight[arc]
	}
	if c.weight < c.Best {
		c.Best, c.best = c.weight, append(c.best[:0], c.removed.list...)
	}
	c.restore(c.leastUseful(c.removed.list, unreached))
	c.meter.Spend(arcTicks * len(c.removed.list))
}

func (c *Cover) step() {
	chosen := c.mostUseful(c.unhit.list[c.rng.IntN(len(c.unhit.list))])
	c.remove(chosen)
	if c.weight < c.Best {
		return
	}
	for c.weight >= c.Best && len(c.removed.list) > 0 {
		c.restore(c.leastUseful(c.sample(), chosen))
	}
	for _, cycle := range c.unhit.list {
		c.states[cycle].penalty++
		c.addScore(cycle, 1)
	}
}

// mostUseful returns the arc of a cycle with the most score for its weight, but not one that the last step restored.
// Now and then it returns a random one.
func (c *Cover) mostUseful(cycle int32) int32 {
	arcs := c.cycle(cycle)
	if c.rng.IntN(randomOdds) == 0 {
		return arcs[c.rng.IntN(len(arcs))]
	}
	chosen, most := arcs[0], -1.0
	for _, arc := range arcs {
		state := &c.arcs[arc]
		if state.changed == c.Steps-1 {
			continue
		}
		if gain := state.usefulness() - state.recency(); gain > most {
			chosen, most = arc, gain
		}
	}
	c.meter.Ticks += int64(2 * entryTicks * len(arcs))
	return chosen
}

// sample returns some of the removed arcs, which are listed in no particular order.
func (c *Cover) sample() []int32 {
	list := c.removed.list
	first := max(min(c.rng.IntN(len(list))-restoreSamples/2, len(list)-restoreSamples), 0)
	return list[first:min(first+restoreSamples, len(list))]
}

// leastUseful returns the excepted arc only if there is no other.
func (c *Cover) leastUseful(arcs []int32, except int32) int32 {
	chosen, least := except, math.Inf(1)
	for _, arc := range arcs {
		state := &c.arcs[arc]
		if loss := state.usefulness() + state.recency(); loss < least && arc != except {
			chosen, least = arc, loss
		}
	}
	c.meter.Spend(20 + entryTicks*len(arcs))
	return chosen
}

func (c *Cover) addScore(cycle int32, amount int64) {
	arcs := c.cycle(cycle)
	for _, arc := range arcs {
		c.arcs[arc].score += amount
	}
	c.meter.Ticks += int64(entryTicks * len(arcs))
}

func (c *Cover) remove(arc int32) {
	own := &c.arcs[arc]
	score := own.score
	for _, cycle := range c.cyclesOf[arc] {
		state := &c.states[cycle]
		switch state.hits {
		case 0:
			c.unhit.drop(cycle)
			c.addScore(cycle, -state.penalty)
		case 1:
			c.arcs[state.hitters].score -= state.penalty
		}
		state.hits++
		state.hitters ^= arc
	}
	own.score, own.changed = score, c.Steps
	c.removed.add(arc)
	c.weight += c.g.Weight[arc]
	c.meter.Spend(20 + 2*entryTicks*len(c.cyclesOf[arc]))
}

func (c *Cover) restore(arc int32) {
	own := &c.arcs[arc]
	score := own.score
	for _, cycle := range c.cyclesOf[arc] {
		state := &c.states[cycle]
		state.hits--
		state.hitters ^= arc
		switch state.hits {
		case 0:
			c.unhit.add(cycle)
			c.addScore(cycle, state.penalty)
		case 1:
			c.arcs[state.hitters].score += state.penalty
		}
	}
	own.score, own.changed = score, c.Steps
	c.removed.drop(arc)
	c.weight -= c.g.Weight[arc]
	c.meter.Spend(20 + 2*entryTicks*len(c.cyclesOf[arc]))
}

// Order writes the vertices in an order in which only arcs of the best set point backwards (Kahn). There must be such a set.
func (c *Cover) Order(order []int32) {
	g := c.g
	waiting, gone := make([]int32, g.Size()), make([]bool, len(g.Adjacent))
	for _, arc := range c.best {
		gone[arc] = true
	}
	for arc, head := range g.Adjacent {
		if !gone[arc] {
			waiting[head]++
		}
	}
	order = order[:0]
	for v, count := range waiting {
		if count == 0 {
			order = append(order, int32(v))
		}
	}
	for k := 0; k < len(order); k++ {
		for arc := g.Start[order[k]]; arc < g.Start[order[k]+1]; arc++ {
			if gone[arc] {
				continue
			}
			head := g.Adjacent[arc]
			waiting[head]--
			if waiting[head] == 0 {
				order = append(order, head)
			}
		}
	}
	c.meter.Spend(2 * arcTicks * len(g.Adjacent))
}
