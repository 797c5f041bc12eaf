package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// cutter cuts regions out of the present layout. Open regions never overlap.
type cutter struct {
	*Search
	// owner gives each slot of an open region its task. The region that is growing is open too.
	owner []*task
	// localSlot and localItem number the members of a region from 1. They are all zero between calls.
	localSlot, localItem []int32
	// blocked says that the growing region has met another.
	blocked  bool
	frontier []int32
	// seeds lists the items round which regions grow, in turn.
	seeds []int32
	next  int
}

func newCutter(s *Search) cutter {
	places := len(s.model.places)
	c := cutter{Search: s, owner: make([]*task, places), localSlot: make([]int32, places), localItem: make([]int32, s.model.size())}
	c.seeds = counting(nil, s.model.size())
	random.Shuffle(&s.source, c.seeds)
	return c
}

// cut gives a task a region beside the open ones. One much smaller than the arm's waits for them instead.
func (c *cutter) cut(t *task, a *arm, open int) bool {
	const attempts = 4
	for range attempts {
		seed := c.seeds[c.next]
		c.next, c.blocked, t.members = (c.next+1)%len(c.seeds), false, t.members[:0]
		if c.model.tree != nil {
			c.chooseBlocks(t, a, seed)
		} else {
			c.chooseNear(t, a, seed)
		}
		if open == 0 || !c.blocked || 2*len(t.members) > a.size {
			c.extract(t, a)
			t.arm, t.operation, t.heat, t.seed = a, a.operation, a.heat, c.source.Uint64()
			return true
		}
		c.release(t)
	}
	return false
}

func (c *cutter) release(t *task) {
	for _, slot := range t.members {
		c.owner[slot] = nil
	}
}

func (c *cutter) claim(t *task, slot int32) {
	switch c.owner[slot] {
	case nil:
		c.owner[slot], t.members = t, append(t.members, slot)
	case t:
	default:
		c.blocked = true
	}
}

// chooseNear grows patches round an item and one of its neighbours. Where they end, at the edge of a cluster of points,
// it follows the flows.
func (c *cutter) chooseNear(t *task, a *arm, seed int32) {
	m := c.model
	if c.claim(t, c.slots[seed]); c.blocked {
		return
	}
	if heads := m.flows.Neighbours(seed); len(heads) > 0 {
		if u := heads[c.source.IntN(len(heads))]; int(u) < m.size() {
			c.claim(t, c.slots[u])
		}
	}
	for grown, followed := 0, 0; len(t.members) < a.size && followed < len(t.members); {
		if grown < len(t.members) {
			for _, slot := range m.near[int(t.members[grown])*m.width:][:m.width] {
				c.claim(t, slot)
			}
			grown++
			continue
		}
		if item := c.occupant[t.members[followed]]; item != none {
			for _, u := range m.flows.Neighbours(item) {
				if int(u) < m.size() && len(t.members) < a.size {
					c.claim(t, c.slots[u])
				}
			}
		}
		followed++
	}
}

// chooseBlocks adds blocks of one group along random flows, so that those with many flows to the region come first.
// When the flows run out it takes one more at random, which may have room.
func (c *cutter) chooseBlocks(t *task, a *arm, seed int32) {
	m := c.model
	first := m.places[c.slots[seed]]
	c.frontier = c.frontier[:0]
	if c.claimBlock(t, a, first); c.blocked {
		return
	}
	for len(t.members)+int(a.stride)/2 < a.size && len(c.frontier) > 0 {
		pick, last := c.source.IntN(len(c.frontier)), len(c.frontier)-1
		location := c.frontier[pick]
		if c.frontier[pick], c.frontier = c.frontier[last], c.frontier[:last]; location/a.span == first/a.span {
			c.claimBlock(t, a, location)
		}
	}
	if len(t.members)+int(a.stride)/2 < a.size {
		c.claimBlock(t, a, first/a.span*a.span+int32(c.source.IntN(int(a.span))))
	}
	slices.Sort(t.members)
}

// claimBlock takes the block of a location, if all of it is free.
func (c *cutter) claimBlock(t *task, a *arm, location int32) {
	m := c.model
	if slot := m.slotOf[location]; slot != none && c.owner[slot] != nil {
		c.blocked = c.blocked || c.owner[slot] != t
		return
	}
	block := span{location / a.stride * a.stride, (location/a.stride + 1) * a.stride}
	if slices.ContainsFunc(block.of(m.slotOf), func(slot int32) bool { return slot != none && c.owner[slot] != nil && c.owner[slot] != t }) {
		c.blocked = true
		return
	}
	for _, slot := range block.of(m.slotOf) {
		if slot == none || c.owner[slot] == t {
			continue
		}
		if c.claim(t, slot); c.occupant[slot] != none {
			for _, u := range m.flows.Neighbours(c.occupant[slot]) {
				if k := int32(m.location(c.slots, u)); !block.contains(k) {
					c.frontier = append(c.frontier, k)
				}
			}
		}
	}
}

// extract states a task's region as a problem of its own.
func (c *cutter) extract(t *task, a *arm) {
	m, r := c.model, &t.part
	t.region, t.items, t.slots = r, t.items[:0], t.slots[:0]
	r.places, r.anchors, r.centre = grow.To(r.places, len(t.members)), r.anchors[:0], m.places[t.members[0]]
	for slot, member := range t.members {
		r.places[slot], c.localSlot[member] = m.places[member], int32(slot+1)
		if item := c.occupant[member]; item != none {
			t.items, t.slots = append(t.items, item), append(t.slots, int32(slot))
			c.localItem[item] = int32(len(t.items))
		}
	}
	// Among the blocks of one group, an item outside is equally far from all.
	fixedOnly := m.tree != nil && a.operation != window
	f := &r.flows
	f.Start, f.Adjacent, f.Weight = append(f.Start[:0], 0), f.Adjacent[:0], grow.To(f.Weight, 1)[:0]
	for _, item := range t.items {
		weights := m.flows.Weights(item)
		for k, u := range m.flows.Neighbours(item) {
			head := int32(len(t.items) + len(r.anchors))
			switch movable := int(u) < m.size(); {
			case movable && c.localItem[u] != 0:
				head = c.localItem[u] - 1
			case movable && fixedOnly:
				continue
			default:
				r.anchors = append(r.anchors, int32(m.location(c.slots, u)))
			}
			f.Adjacent, f.Weight = append(f.Adjacent, head), append(f.Weight, weights[k])
		}
		f.Start = append(f.Start, int32(len(f.Adjacent)))
	}
	c.extractBarred(t)
	if m.tree == nil {
		t.near = m.nearWithin(t.near, t.members, c.localSlot)
	}
	for _, member := range t.members {
		c.localSlot[member] = 0
	}
	for _, item := range t.items {
		c.localItem[item] = 0
	}
}

func (c *cutter) extractBarred(t *task) {
	if !c.model.restricted() {
		return
	}
	b := &t.part.barred
	b.Start, b.Adjacent = append(b.Start[:0], 0), b.Adjacent[:0]
	for i, item := range t.items {
		for _, slot := range c.model.barred.Neighbours(item) {
			if c.localSlot[slot] != 0 {
				b.Adjacent = append(b.Adjacent, c.localSlot[slot]-1)
			}
		}
		b.Start = append(b.Start, int32(len(b.Adjacent)))
		slices.Sort(b.Neighbours(int32(i)))
	}
}
