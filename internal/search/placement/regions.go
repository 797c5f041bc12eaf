package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// regionPicker chooses regions of the present layout, for tasks that run at the same time. Open regions never overlap,
// and each has all the slots of its locations.
type regionPicker struct {
	*Search
	// owner gives each slot of an open region its task. The region that is growing is open too.
	owner []*task
	// localSlot and localItem number the members of a region from 1. They are all zero between calls.
	localSlot, localItem []int32
	// blocked says that the growing region has met another.
	blocked bool
	// frontier lists the locations to which flows lead from a growing region of a tree.
	frontier []int32
	// seeds lists the items round which regions grow, in turn.
	seeds    []int32
	nextSeed int
}

func newRegionPicker(s *Search) regionPicker {
	slots, items := len(s.model.locations), s.model.size()
	p := regionPicker{
		Search:    s,
		owner:     make([]*task, slots),
		localSlot: make([]int32, slots),
		localItem: make([]int32, items),
		seeds:     counting(nil, items),
	}
	random.Shuffle(&s.source, p.seeds)
	return p
}

// pick gives a task a region beside the open ones. If those leave less than half of the operator's size, it reports
// false, and the task waits for them.
func (p *regionPicker) pick(t *task, o *operator, open int) bool {
	for range seedAttempts {
		seed := p.seeds[p.nextSeed]
		p.nextSeed = (p.nextSeed + 1) % len(p.seeds)
		p.blocked, t.members = false, t.members[:0]
		if p.model.tree != nil {
			p.growByBlocks(t, o, seed)
		} else {
			p.growByNearness(t, o, seed)
		}
		if open == 0 || !p.blocked || 2*len(t.members) > o.size {
			t.operation, t.temperature, t.seed = o.operation, o.temperature, p.source.Uint64()
			p.extract(t)
			return true
		}
		p.release(t)
	}
	return false
}

func (p *regionPicker) release(t *task) {
	for _, slot := range t.members {
		p.owner[slot] = nil
	}
}

// reserve adds a slot to a task's region, with the others of its location, unless it is in an open region.
func (p *regionPicker) reserve(t *task, slot int32) {
	if p.owner[slot] != nil {
		p.blocked = p.blocked || p.owner[slot] != t
		return
	}
	seats := p.model.seatsOf(slot)
	for seat := seats.from; seat < seats.to; seat++ {
		p.owner[seat] = t
		t.members = append(t.members, seat)
	}
}

// growByNearness grows a region breadth first, round an item and one of its neighbours. Where that ends, at the edge of
// a cluster of points, it follows the flows.
func (p *regionPicker) growByNearness(t *task, o *operator, seed int32) {
	m := p.model
	p.reserve(t, p.slots[seed])
	if p.blocked {
		return
	}
	if heads := m.flows.Neighbours(seed); len(heads) > 0 {
		if u := heads[p.source.IntN(len(heads))]; int(u) < m.size() {
			p.reserve(t, p.slots[u])
		}
	}
	grown, followed := 0, 0 // the members whose near slots, and whose flows, have been taken
	for len(t.members) < o.size && followed < len(t.members) {
		if grown < len(t.members) {
			for _, slot := range m.nearSlots(t.members[grown]) {
				p.reserve(t, slot)
			}
			grown++
			continue
		}
		if item := p.occupant[t.members[followed]]; item != none {
			for _, u := range m.flows.Neighbours(item) {
				if int(u) < m.size() && len(t.members) < o.size {
					p.reserve(t, p.slots[u])
				}
			}
		}
		followed++
	}
}

// growByBlocks adds blocks of one group along random flows, so that those with many flows to the region come first.
// When the flows run out it takes one more at random, which may have room.
func (p *regionPicker) growByBlocks(t *task, o *operator, seed int32) {
	m := p.model
	first := m.locations[p.slots[seed]]
	group := o.group.blockAt(first)
	p.frontier = p.frontier[:0]
	p.reserveBlock(t, o.block.blockAt(first))
	if p.blocked {
		return
	}
	hasRoom := func() bool { return len(t.members)+o.block.slots/2 < o.size }
	for hasRoom() && len(p.frontier) > 0 {
		if location := p.drawFromFrontier(); group.contains(location) {
			p.reserveBlock(t, o.block.blockAt(location))
		}
	}
	if hasRoom() {
		candidates := slotsBetween(m.locations, group.from, group.to).of(m.locations)
		p.reserveBlock(t, o.block.blockAt(candidates[p.source.IntN(len(candidates))]))
	}
	slices.Sort(t.members)
}

// drawFromFrontier removes a random location from the frontier.
func (p *regionPicker) drawFromFrontier() int32 {
	index, last := p.source.IntN(len(p.frontier)), len(p.frontier)-1
	location := p.frontier[index]
	p.frontier[index] = p.frontier[last]
	p.frontier = p.frontier[:last]
	return location
}

// reserveBlock takes the slots of a range of locations, if all of them are free.
func (p *regionPicker) reserveBlock(t *task, block span) {
	m := p.model
	slots := slotsBetween(m.locations, block.from, block.to)
	for _, owner := range p.owner[slots.from:slots.to] {
		if owner != nil {
			p.blocked = p.blocked || owner != t
			return
		}
	}
	for slot := slots.from; slot < slots.to; slot++ {
		p.reserve(t, slot)
		if p.occupant[slot] == none {
			continue
		}
		for _, u := range m.flows.Neighbours(p.occupant[slot]) {
			if location := int32(m.location(p.slots, u)); !block.contains(location) {
				p.frontier = append(p.frontier, location)
			}
		}
	}
}

// extract states a task's region as a problem of its own.
func (p *regionPicker) extract(t *task) {
	m, r := p.model, &t.part
	t.region, t.items, t.slots = r, t.items[:0], t.slots[:0]
	r.locations = grow.To(r.locations, len(t.members))
	r.centre = m.locations[t.members[0]]
	for slot, member := range t.members {
		r.locations[slot] = m.locations[member]
		p.localSlot[member] = int32(slot + 1)
		if item := p.occupant[member]; item != none {
			t.items = append(t.items, item)
			t.slots = append(t.slots, int32(slot))
			p.localItem[item] = int32(len(t.items))
		}
	}
	p.extractFlows(t)
	if m.restricted() {
		p.extractForbidden(t)
	}
	if m.tree == nil {
		r.listSeats()
		p.extractNear(t)
	}
	for _, member := range t.members {
		p.localSlot[member] = 0
	}
	for _, item := range t.items {
		p.localItem[item] = 0
	}
}

// extractFlows gives each flow that leaves the region a terminal of its own.
func (p *regionPicker) extractFlows(t *task) {
	m, r := p.model, &t.part
	// Among the blocks of one group, an item outside is equally far from all.
	fixedOnly := m.tree != nil && t.operation != solveWindow
	flows := &r.flows
	flows.Start, flows.Adjacent = append(flows.Start[:0], 0), flows.Adjacent[:0]
	flows.Weight = grow.To(flows.Weight, 1)[:0] // never nil, which would mean weights of 1
	r.terminals = r.terminals[:0]
	for _, item := range t.items {
		weights := m.flows.Weights(item)
		for k, u := range m.flows.Neighbours(item) {
			head := int32(len(t.items) + len(r.terminals))
			movable := int(u) < m.size()
			switch {
			case movable && p.localItem[u] != 0:
				head = p.localItem[u] - 1
			case movable && fixedOnly:
				continue
			default:
				r.terminals = append(r.terminals, int32(m.location(p.slots, u)))
			}
			flows.Adjacent = append(flows.Adjacent, head)
			flows.Weight = append(flows.Weight, weights[k])
		}
		flows.Start = append(flows.Start, int32(len(flows.Adjacent)))
	}
}

func (p *regionPicker) extractForbidden(t *task) {
	rows := &t.part.forbidden
	rows.Start, rows.Adjacent = append(rows.Start[:0], 0), rows.Adjacent[:0]
	for i, item := range t.items {
		for _, slot := range p.model.forbidden.Neighbours(item) {
			if p.localSlot[slot] != 0 {
				rows.Adjacent = append(rows.Adjacent, p.localSlot[slot]-1)
			}
		}
		rows.Start = append(rows.Start, int32(len(rows.Adjacent)))
		slices.Sort(rows.Neighbours(int32(i)))
	}
}

// extractNear renumbers the near slots. A slot stands in for those of its own that lie outside.
func (p *regionPicker) extractNear(t *task) {
	t.near = t.near[:0]
	for slot, member := range t.members {
		for _, other := range p.model.nearSlots(member) {
			local := p.localSlot[other] - 1
			if local == none {
				local = int32(slot)
			}
			t.near = append(t.near, local)
		}
	}
}
