package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/space"
)

// hierarchy describes a tree. A block of a level is one of the members of that level's groups: at level 0 a location.
type hierarchy struct {
	// strides gives the locations in a block of each level, and last in the whole tree. Levels of one member are left out.
	strides []int32
}

func newHierarchy(s *space.Space) *hierarchy {
	h := &hierarchy{strides: []int32{1}}
	for _, arity := range s.Sides() {
		if arity > 1 {
			h.strides = append(h.strides, h.strides[len(h.strides)-1]*int32(arity))
		}
	}
	return h
}

// parting returns the stride of the largest blocks that keep two locations apart.
func (h *hierarchy) parting(k, l int32) int32 {
	level := 0
	for level+1 < len(h.strides) && k/h.strides[level+1] != l/h.strides[level+1] {
		level++
	}
	return h.strides[level]
}

// partitioner lays out a region of a tree from the top down (Schulz and Träff, 2017). The blocks of a group are all
// equally far apart, so each level is a graph partition, and what happens inside one block is nothing to the others.
type partitioner struct {
	*tools
	tree     *hierarchy
	halver   *halver
	annealer blockAnnealer

	r      *region
	slots  []int32
	recipe recipe
	items  []int32
	// block gives each item's block at the level in hand.
	block, sorted, occupant []int32
}

// group is the blocks of one level that some items share.
type group struct {
	blocks []span // of slots
	ids    []int32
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

// partition lays out a region afresh, or else from its slots, and anneals each level. Slots may then be forbidden ones.
func (p *partitioner) partition(r *region, slots []int32, how recipe, fresh bool, sweeps int, heat float64) {
	p.r, p.slots, p.recipe = r, slots, how
	p.items, p.block = counting(p.items, r.size()), grow.To(p.block, r.size())
	p.descend(p.items, span{0, int32(len(r.places))}, fresh, sweeps, heat)
}

func (p *partitioner) descend(items []int32, slots span, fresh bool, sweeps int, heat float64) {
	g := group{stride: p.tree.parting(p.r.places[slots.from], p.r.places[slots.to-1])}
	if g.stride == 1 || p.meter.Stopped() {
		for i := 0; fresh && i < len(items); i++ {
			p.slots[items[i]] = slots.from + int32(i)
		}
		return
	}
	p.listBlocks(&g, slots, len(items), fresh)
	if fresh {
		p.bisect(&g, items, span{0, int32(len(g.blocks))})
	} else {
		for _, item := range items {
			p.block[item] = g.find(p.r.places[p.slots[item]])
		}
	}
	if sweeps > 0 && 1 < len(g.blocks) && len(g.blocks) <= mostBlocks {
		p.annealer.anneal(p.r, &g, items, p.block, sweeps, heat)
	}
	arrivals := make([]int, len(g.blocks))
	if !fresh {
		p.reseat(&g, items, slots, arrivals)
	}
	// Lower levels cost less, and are smaller, so they anneal more briefly.
	const innerHeat = 0.6
	sweeps = max(min(sweeps, 40), sweeps/8)
	for b, members := range p.sortByBlock(items, len(g.blocks)) {
		if members.size() > 0 && (fresh || arrivals[b] > 0) {
			p.descend(members.of(items), g.blocks[b], fresh || 4*arrivals[b] > members.size(), sweeps, innerHeat)
		}
	}
}

// listBlocks finds the blocks of a range of slots. Unless something ties items to places, a fresh layout needs only
// the first few.
func (p *partitioner) listBlocks(g *group, slots span, items int, fresh bool) {
	enough := slots.size()
	if fresh && len(p.r.anchors) == 0 && !p.r.restricted() {
		if enough = 2 * items; p.recipe.compact {
			enough = items
		}
	}
	for from := slots.from; from < slots.to && int(from-slots.from) < enough; {
		id := p.r.places[from] / g.stride
		size, _ := slices.BinarySearch(p.r.places[from:min(slots.to, from+g.stride)], (id+1)*g.stride)
		g.blocks, g.ids = append(g.blocks, span{from, from + int32(size)}), append(g.ids, id)
		from += int32(size)
	}
	p.meter.Spend(200 + 50*len(g.blocks) + 10*items)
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
		p.findPulls(g, items, halves, room)
		first = p.halver.halve(p.r, items, [2]int{room[0].size(), room[1].size()}, p.recipe.axes, p.recipe.tries)
	}
	p.bisect(g, items[:first], halves[0])
	p.bisect(g, items[first:], halves[1])
}

// firstShare splits blocks by their least prime factor, as the planes of a stencil do, unless the recipe wants variety.
func (p *partitioner) firstShare(blocks int) int {
	if p.recipe.varied {
		return max(1, blocks/3+p.source.IntN(blocks/3+1))
	}
	for _, factor := range [...]int{2, 3, 5, 7} {
		if blocks%factor == 0 {
			return blocks / factor * (factor / 2)
		}
	}
	return blocks / 2
}

func (p *partitioner) findPulls(g *group, items []int32, halves, room [2]span) {
	r, h := p.r, p.halver
	h.pull = grow.Zeroed(h.pull, len(items))
	if len(r.anchors) == 0 && !r.restricted() {
		return
	}
	for i, item := range items {
		for k, u := range r.flows.Neighbours(item) {
			if int(u) < r.size() {
				continue
			}
			if b := g.find(r.anchors[int(u)-r.size()]); halves[0].contains(b) {
				h.pull[i] += r.flows.Weights(item)[k]
			} else if halves[1].contains(b) {
				h.pull[i] -= r.flows.Weights(item)[k]
			}
		}
		h.shun(r, i, item, [2]bool{r.shutOut(item, room[0]), r.shutOut(item, room[1])})
		p.meter.Spend(10 + 2*int(r.flows.Degree(item)))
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
		members[b], next = span{next, next}, next+counted.to
	}
	p.sorted = append(p.sorted[:0], items...)
	for _, item := range p.sorted {
		end := &members[p.block[item]].to
		items[*end] = item
		*end++
	}
	return members
}
