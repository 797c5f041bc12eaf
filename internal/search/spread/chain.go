package spread

import (
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
)

// chain is a random walk over the maximal independent sets at the threshold, which is the least distance of its best set.
// A move takes an item out and puts in others that only it kept out, so the set never shrinks. Now and then an item
// is forced in, as in the iterated local search of Andrade, Resende and Werneck.
type chain struct {
	neighbours
	meter clock.Meter
	rng   random.Source
	steps int64
	best  choice

	set []int32
	// slot is an item's index in the set, or -1. tightness counts the members within the threshold of it, itself included.
	slot, tightness []int32
	// freed lists items whose tightness has fallen to zero.
	freed []int32
	// pending lists the members that a rise of the threshold has yet to put back.
	pending []int32
	// rescan says that freed is out of date.
	rescan bool
}

// barred is the tightness of an item that is too near to a fixed one.
const barred = 1 << 30

func newChain(p *Problem, start choice, rng random.Source) *chain {
	c := &chain{rng: rng, best: choice{slices.Clone(start.items), start.least}}
	c.neighbours = newNeighbours(p, &c.meter)
	c.slot, c.tightness = slices.Repeat([]int32{-1}, p.N), make([]int32, p.N)
	for _, i := range start.items {
		c.set = append(c.set, int32(i))
	}
	c.raise(start.least)
	return c
}

// advance goes on for about the given work.
func (c *chain) advance(ctx context.Context, work int64) {
	c.meter.Watch(ctx)
	for c.meter.Ticks < work && c.meter.Spend(10) {
		switch {
		case len(c.set) == c.K:
			c.succeed()
		case len(c.pending) > 0:
			c.add(pop(&c.pending, &c.rng))
		case c.rescan:
			c.listFree()
		case len(c.freed) > 0:
			c.add(pop(&c.freed, &c.rng))
		case len(c.set) == 0: // every item is barred
			c.meter.Ticks = work
		case len(c.set) >= c.K-mostLacking && c.rng.IntN(forceOdds) == 0:
			c.force(int32(c.rng.IntN(c.N)))
		default:
			c.move(c.set[c.rng.IntN(len(c.set))])
		}
	}
}

// pop takes a random entry out of a list.
func pop(list *[]int32, rng *random.Source) int32 {
	entries := *list
	k, last := rng.IntN(len(entries)), len(entries)-1
	entry := entries[k]
	entries[k] = entries[last]
	*list = entries[:last]
	return entry
}

// add puts an item into the set, if it is free.
func (c *chain) add(i int32) {
	if c.tightness[i] != 0 {
		return
	}
	c.slot[i] = int32(len(c.set))
	c.set = append(c.set, i)
	for _, j := range c.within(i) {
		c.tightness[j]++
	}
}

func (c *chain) remove(i int32) {
	last := c.set[len(c.set)-1]
	c.set[c.slot[i]], c.slot[last] = last, c.slot[i]
	c.set, c.slot[i] = c.set[:len(c.set)-1], -1
	for _, j := range c.within(i) {
		c.tightness[j]--
		if c.tightness[j] == 0 {
			c.freed = append(c.freed, j)
		}
	}
}

// move replaces a member with a random item that only it keeps out, if there is one.
func (c *chain) move(i int32) {
	c.steps++
	for _, j := range c.within(i) {
		if c.tightness[j] == 1 && j != i {
			c.freed = append(c.freed, j)
		}
	}
	if len(c.freed) == 0 {
		return
	}
	j := c.freed[c.rng.IntN(len(c.freed))]
	c.freed = c.freed[:0]
	c.remove(i)
	c.add(j)
}

// force puts in an item that two members keep out, in place of them.
func (c *chain) force(i int32) {
	if c.tightness[i] != 2 {
		return
	}
	for _, j := range c.within(i) {
		if c.slot[j] >= 0 {
			c.remove(j)
		}
	}
	c.add(i)
}

// succeed records a set of K items, and raises the threshold to its least distance. If the lists do not reach that far,
// it raises the threshold as far as they do, which leaves the set whole.
func (c *chain) succeed() {
	least, known := math.Inf(1), math.Inf(1)
	for _, i := range c.set {
		l := c.of(i)
		known = min(known, l.radius)
		if c.Ceiling != nil {
			least = min(least, c.Ceiling[i])
		}
		for k := l.within; k < len(l.items); k++ {
			if c.slot[l.items[k]] >= 0 {
				least = min(least, l.distances[k])
			}
		}
		if !c.meter.Spend(len(l.items) - l.within) {
			return
		}
	}
	if least <= known {
		c.best.least = least
		for k, i := range c.set {
			c.best.items[k] = int(i)
		}
	}
	c.raise(min(least, known))
}

// raise sets the threshold, and empties the set. Its members are the first to be put back, and then any other free item.
func (c *chain) raise(threshold float64) {
	c.threshold = threshold
	c.pending, c.set, c.freed = append(c.pending[:0], c.set...), c.set[:0], c.freed[:0]
	for i := range c.tightness {
		c.slot[i], c.tightness[i] = -1, 0
		if c.Ceiling != nil && c.Ceiling[i] <= threshold {
			c.tightness[i] = barred
		}
	}
	c.rescan = true
	c.meter.Ticks += int64(2 * c.N)
}

// listFree finds the free items anew.
func (c *chain) listFree() {
	for i, tightness := range c.tightness {
		if tightness == 0 {
			c.freed = append(c.freed, int32(i))
		}
	}
	c.rescan = false
}
