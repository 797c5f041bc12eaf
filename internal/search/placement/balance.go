package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// pathFinder is the memory of Dijkstra's search over blocks.
type pathFinder struct {
	distance, weightTo []float64
	arrival            []int32 // the item that the path moves into a block
	done               []bool
	first, next        []int32 // lists of each block's items
}

// balance empties the overflow along cheapest chains of moves, each from a block that is too full to one with room
// (Sanders and Schulz, 2013). It reports false if it could not.
func (a *blockAnnealer) balance() bool {
	for a.overflow > 0 {
		source := int32(slices.IndexFunc(a.excess, func(excess int32) bool { return excess > 0 }))
		to := a.findPath(source)
		if to == none || a.meter.Stopped() {
			return false
		}
		for to != source {
			v := a.paths.arrival[to]
			from := a.block[v]
			a.move(v, to, a.rise(v, to))
			to = from
		}
	}
	return true
}

// findPath returns the block with room that is cheapest to reach, or none. Prices make few moves look like gains, and
// those that do count as free.
func (a *blockAnnealer) findPath(source int32) int32 {
	p, blocks := &a.paths, len(a.excess)
	p.distance, p.done = grow.Filled(p.distance, blocks, math.Inf(1)), grow.Zeroed(p.done, blocks)
	p.arrival, p.weightTo = grow.To(p.arrival, blocks), grow.Zeroed(p.weightTo, blocks)
	p.first, p.next = grow.Filled(p.first, blocks, none), grow.To(p.next, len(a.items))
	for v := range p.next {
		p.next[v], p.first[a.block[v]] = p.first[a.block[v]], int32(v)
	}
	a.meter.Spend(pathWork.of(len(a.items), 0))
	p.distance[source] = 0
	for from := source; from != none; {
		p.done[from] = true
		if a.excess[from] < 0 {
			return from
		}
		a.relax(from)
		from = none
		for b, d := range p.distance {
			if !p.done[b] && !math.IsInf(d, 1) && (from == none || d < p.distance[from]) {
				from = int32(b)
			}
		}
	}
	return none
}

// relax tries each item of a block in its neighbours' blocks, and the one of least internal weight in all blocks.
func (a *blockAnnealer) relax(from int32) {
	p := &a.paths
	try := func(v, to int32, rise float64) {
		d := p.distance[from] + positive(rise+a.price[to]-a.price[from])
		if !p.done[to] && d < p.distance[to] && a.admits(v, to) {
			p.distance[to], p.arrival[to] = d, v
		}
	}
	loosest, least := int32(none), math.Inf(1)
	for v := p.first[from]; v != none; v = p.next[v] {
		heads := a.flows.Neighbours(v)
		for k, u := range heads {
			p.weightTo[a.block[u]] += a.flows.Weights(v)[k]
		}
		own := p.weightTo[from]
		p.weightTo[from] = 0
		if own < least {
			loosest, least = v, own
		}
		for _, u := range heads {
			if to := a.block[u]; p.weightTo[to] != 0 {
				try(v, to, own-p.weightTo[to])
				p.weightTo[to] = 0
			}
		}
		a.meter.Spend(relaxWork.of(1, len(heads)))
	}
	for to := int32(0); loosest != none && int(to) < len(p.done); to++ {
		try(loosest, to, least)
	}
}
