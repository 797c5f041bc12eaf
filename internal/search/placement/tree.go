package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// partitioner lays out a region of a tree from the top down (Schulz and Träff, 2017). The blocks of a group are all
// equally far apart, so each level is a graph partition, and what happens inside one block is nothing to the others.
type partitioner struct {
	*taskState
	tree          *hierarchy
	bipartitioner *bipartitioner
	annealer      blockAnnealer

	r            *region
	slots        []int32
	construction construction
	items        []int32
	// block gives each item's block at the level in hand.
	block, sorted, occupant []int32
}

// group is the blocks of one level that some items share.
type group struct {
	blocks []span  // of slots
	ids    []int32 // location / stride, for each block
	stride int32
}

// find returns the block of a location, or none.
func (g *group) find(location int32) int32 {
	if b, found := slices.BinarySearch(g.ids, location/g.stride); found {
		return int32(b)
	}
	return none
}

func (g *group) slots(blocks span) span {
	return span{g.blocks[blocks.from].from, g.blocks[blocks.to-1].to}
}

// partition lays out a task's region afresh, or else from its slots, and anneals each level. Slots may then be
// forbidden ones.
func (p *partitioner) partition(t *task) {
	r := t.region
	p.r, p.slots, p.construction = r, t.slots, t.construction
	p.items, p.block = counting(p.items, r.size()), grow.To(p.block, r.size())
	p.descend(p.items, span{0, int32(len(r.locations))}, t.operation == rebuild, t.sweeps, t.temperature)
}

// descend shares some items among the blocks of a range of slots, and then goes into each block.
func (p *partitioner) descend(items []int32, slots span, fresh bool, sweeps int, temperature float64) {
	level := p.tree.parting(p.r.locations[slots.from], p.r.locations[slots.to-1])
	if level == 0 || p.meter.Stopped() {
		for i := 0; fresh && i < len(items); i++ {
			p.slots[items[i]] = slots.from + int32(i)
		}
		return
	}
	g := group{stride: p.tree.levels[level].stride}
	p.listBlocks(&g, slots, len(items), fresh)
	if fresh {
		p.bisect(&g, items, span{0, int32(len(g.blocks))})
	} else {
		for _, item := range items {
			p.block[item] = g.find(p.r.locations[p.slots[item]])
		}
	}
	if sweeps > 0 && 1 < len(g.blocks) && len(g.blocks) <= mostBlocks {
		p.annealer.anneal(p.r, &g, items, p.block, sweeps, temperature)
	}
	arrivals := make([]int, len(g.blocks))
	if !fresh {
		p.reseat(&g, items, slots, arrivals)
	}
	sweeps = max(min(sweeps, leastInnerSweeps), sweeps/innerSweepShare)
	for b, members := range p.sortByBlock(items, len(g.blocks)) {
		if members.size() > 0 && (fresh || arrivals[b] > 0) {
			afresh := fresh || freshArrivals*arrivals[b] > members.size()
			p.descend(members.of(items), g.blocks[b], afresh, sweeps, innerTemperature)
		}
	}
}

// listBlocks finds the blocks of a range of slots. Unless something ties items to locations, a fresh layout needs only
// the first few.
func (p *partitioner) listBlocks(g *group, slots span, items int, fresh bool) {
	enough := slots.size()
	if fresh && len(p.r.terminals) == 0 && !p.r.restricted() {
		enough = 2 * items
		if p.construction.compact {
			enough = items
		}
	}
	for from := slots.from; from < slots.to && int(from-slots.from) < enough; {
		id := p.r.locations[from] / g.stride
		size, _ := slices.BinarySearch(p.r.locations[from:slots.to], (id+1)*g.stride)
		g.blocks = append(g.blocks, span{from, from + int32(size)})
		g.ids = append(g.ids, id)
		from += int32(size)
	}
	p.meter.Spend(listBlocksWork.of(items, len(g.blocks)))
}

// bisect shares the items among a range of blocks.
func (p *partitioner) bisect(g *group, items []int32, blocks span) {
	if blocks.size() == 1 || len(items) == 0 {
		for _, item := range items {
			p.block[item] = blocks.from
		}
		return
	}
	halves := blocks.split(p.firstShare(blocks.size()))
	room := [2]span{g.slots(halves[0]), g.slots(halves[1])}
	first := min(len(items), room[0].size())
	if !p.meter.Stopped() {
		p.findBiases(g, items, halves, room)
		sizes := [2]int{room[0].size(), room[1].size()}
		first = p.bipartitioner.bipartition(p.r, items, sizes, p.construction.axes, p.construction.tries)
	}
	p.bisect(g, items[:first], halves[0])
	p.bisect(g, items[first:], halves[1])
}

// firstShare splits blocks by their least prime factor, as the planes of a stencil do, unless the split is to be uneven.
func (p *partitioner) firstShare(blocks int) int {
	if p.construction.uneven {
		return max(1, blocks/unevenShare+p.source.IntN(blocks/unevenShare+1))
	}
	for _, factor := range [...]int{2, 3, 5, 7} {
		if blocks%factor == 0 {
			return blocks / factor * (factor / 2)
		}
	}
	return blocks / 2
}

// findBiases draws each item towards the half that has its terminals, and away from one that is forbidden to it.
func (p *partitioner) findBiases(g *group, items []int32, halves, room [2]span) {
	r, h := p.r, p.bipartitioner
	h.bias = grow.Zeroed(h.bias, len(items))
	if len(r.terminals) == 0 && !r.restricted() {
		return
	}
	for i, item := range items {
		for k, u := range r.flows.Neighbours(item) {
			if int(u) < r.size() {
				continue
			}
			if b := g.find(r.terminals[int(u)-r.size()]); halves[0].contains(b) {
				h.bias[i] += r.flows.Weights(item)[k]
			} else if halves[1].contains(b) {
				h.bias[i] -= r.flows.Weights(item)[k]
			}
		}
		h.avoidForbidden(r, i, item, [2]bool{r.forbidsAll(item, room[0]), r.forbidsAll(item, room[1])})
		p.meter.Spend(treeBiasWork.of(1, int(r.flows.Degree(item))))
	}
}

// reseat gives the items that changed their block a vacant slot there, and counts them.
func (p *partitioner) reseat(g *group, items []int32, slots span, arrivals []int) {
	p.occupant = grow.Filled(p.occupant, slots.size(), none)
	for _, item := range items {
		if slot := p.slots[item]; g.blocks[p.block[item]].contains(slot) {
			p.occupant[slot-slots.from] = item
		}
	}
	vacant := slices.Clone(g.blocks)
	for _, item := range items {
		if b := p.block[item]; !g.blocks[b].contains(p.slots[item]) {
			for p.occupant[vacant[b].from-slots.from] != none {
				vacant[b].from++
			}
			p.slots[item] = vacant[b].from
			vacant[b].from++
			arrivals[b]++
		}
	}
}

// sortByBlock orders the items by their blocks, and returns the range of each.
func (p *partitioner) sortByBlock(items []int32, blocks int) []span {
	members := make([]span, blocks)
	for _, item := range items {
		members[p.block[item]].to++
	}
	next := int32(0)
	for b, counted := range members {
		members[b] = span{next, next}
		next += counted.to
	}
	p.sorted = append(p.sorted[:0], items...)
	for _, item := range p.sorted {
		end := &members[p.block[item]].to
		items[*end] = item
		*end++
	}
	return members
}
